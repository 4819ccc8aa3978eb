"""Round numbers under data that conflict with the class, where wide numbers cannot tell which priors are in it."""

from random import Random

import numpy as np
import pytest

from oracle_tests.support.cases import assert_expected, load_cases
from oracle_tests.support.effort import examples
from oracle_tests.support.solver_problems import round_problem
from oracle_tests.support.step_priors import assert_in_class
from priorbound import fast
from priorbound.fast.solver import batch
from priorbound.fast.solver.exact_search import search_exactly
from priorbound.fast.solver.state import FAILED, SOLVED
from priorbound.fast.solver.tasks import problem_tasks
from priorbound.problems import read_problem


@pytest.mark.parametrize(("problem", "expected"), load_cases("round_numbers"))
def test_cases(problem, expected):
    answer = fast.solve(problem)
    assert_expected(answer, expected)
    assert_in_class(problem, answer["lower_prior"], 1e-9)
    assert_in_class(problem, answer["upper_prior"], 1e-9)


def test_a_row_of_an_array_gets_the_same_help():
    bounds = fast.posterior_mean_bounds(
        failures=[5], demands=10**4, mean=0.01, quantiles={0.95: 0.03}, support=(0, 0.2)
    )
    assert bounds.lower == pytest.approx([7.041264193667754e-163], rel=1e-9, abs=0)


def test_no_round_problem_fails():
    problems = [read_problem(round_problem(Random(seed))) for seed in range(examples(1000))]
    assert FAILED not in batch.optimise(problem_tasks(problems), batch.PRECISE).outcomes


def test_it_agrees_with_the_kernels_where_they_are_sure():
    tasks = problem_tasks([read_problem(round_problem(Random(seed))) for seed in range(max(20, examples(20)))])
    sure = batch.optimise(tasks, batch.PRECISE)
    rows = np.flatnonzero((sure.outcomes == SOLVED) & (tasks.records["moments"] > 0) & np.isfinite(sure.values[:, 1]))
    assert len(rows) > len(tasks) / 2
    for row in rows.tolist():
        end = row % 2
        bound = sure.bounds[row, end].copy()
        bound["value"] = np.nan
        search_exactly(tasks[row : row + 1], end, batch.QUICK, bound, sure.atoms[row, end])
        assert bound["value"].real == pytest.approx(sure.values[row, end], rel=1e-10, abs=0)
