"""The fast engine's test plans."""

import math
from fractions import Fraction
from random import Random

import pytest

from oracle_tests.support.effort import examples
from oracle_tests.support.solver_problems import unimodal_problem
from priorbound import Range, fast
from priorbound.fast.questions.test_plan import _has_prior_above_threshold
from priorbound.problems import read_problem


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def test_the_plan_suffices_and_a_shorter_one_does_not():
    kinds = set()
    for seed in range(max(30, examples(30))):
        problem = unimodal_problem(Random(seed), ["test_plan"])
        answer, limit = fast.solve(problem), 1 - float(Fraction(problem["level"]))
        needed, (size,) = float(answer["needed"]), problem["data"].keys() - {"failures"}
        kinds.add(needed if needed in (0, math.inf) else size)

        def tail_after(further, problem=problem, size=size):
            data = problem["data"] | {size: int(problem["data"][size]) + further}
            claim = {"kind": "exceedance", "data": data, "prior": problem["prior"], "threshold": problem["threshold"]}
            return float(fast.solve(claim)["upper"])

        if needed < math.inf:
            assert tail_after(needed) <= limit * (1 + 1e-12)
        if 0 < needed < math.inf and needed + int(problem["data"][size]) < 1e14:
            assert tail_after(needed - 1 if size == "demands" else needed * (1 - 1e-9)) > limit
    assert kinds == {0, math.inf, "demands", "exposure"}


def test_a_plan_with_two_atoms_in_closed_form():
    # The worst prior has half its mass at 0.1, and half just above the threshold.
    claim = {"failures": 0, "threshold": 0.2, "level": 0.99, "quantiles": {0.5: 0.1}}
    hours = fast.test_plan(exposure=[6, 100], **claim)
    assert hours.needed == close([10 * math.log(99) - 6, 0])
    assert hours.classical == close([5 * math.log(100) - 6, 0])
    demands = fast.test_plan(demands=6, **claim)
    assert demands.needed == math.ceil(math.log(99) / math.log(9 / 8)) - 6
    assert demands.classical == math.ceil(math.log(100) / math.log(10 / 8)) - 6


@pytest.mark.parametrize(
    ("failures", "threshold", "level", "classical"),
    [(0, 0.05, 0.95, 59), (1, 0.05, 0.95, 93), (2, 0.1, 0.9, 52), (0, 0.5, 0.9375, 4), (2, 0, 0.9, math.inf)],
)
def test_the_classical_figure_is_the_usual_sample_size(failures, threshold, level, classical):
    assert fast.test_plan(failures=failures, demands=2, threshold=threshold, level=level).classical == classical - 2


def test_a_tail_that_is_exactly_on_its_limit_passes():
    assert fast.test_plan(failures=0, demands=0, threshold=0.01, level=0.95, quantiles={0.95: 0.01}).needed == 0
    # After 3 demands the odds of 1/2 against 0 are 1 to 8.
    cut = {"below": 0, "probability": Range(0.5, 1)}
    assert fast.test_plan(failures=0, demands=0, threshold=0.5, level="8/9", probabilities=[cut]).needed == 3


@pytest.mark.parametrize(
    "problem",
    [
        {"failures": 1, "exposure": 10, "mean": 0.01},  # the failure rules out the mass at 0
        {"failures": 0, "demands": 10, "quantiles": {0.9: 0.1}},  # the mass may lie just each side of the threshold
        {"failures": 2, "demands": 2, "support": (1, 1)},  # no demand can succeed
    ],
)
def test_no_testing_may_be_enough(problem):
    assert fast.test_plan(threshold=0.1, level=0.95, **problem).needed == math.inf


def test_a_plan_is_endless_though_the_longest_tests_are_beyond_the_solver():
    prior = {"mean": "3.37792", "variance": "1567418363/1875000000", "support": ["0.473", "9.54"], "mode": "3.87"}
    data = {"failures": 10**6, "exposure": 193000}
    answer = fast.solve({"kind": "test_plan", "data": data, "prior": prior, "threshold": "1.72", "level": "0.5"})
    assert (answer["status"], answer.get("needed")) == ("ok", "inf")


@pytest.mark.parametrize(
    ("prior", "found"),
    [
        ({"mean": "0.2"}, True),
        ({"mean": "0.1"}, False),
        ({"mean": "0.2", "mode": "0.3"}, True),  # only the uniform prior from the threshold to the mode
        ({"mean": "0.19", "mode": "0.3"}, False),
        ({"mean": "0.3", "mode": "0.05"}, False),
        ({"mean": "0.2", "variance": "0.1"}, False),
        ({"quantiles": {"0.01": "0.05"}}, False),
        ({"quantiles": {"0.01": "0.1"}}, False),
        ({"probabilities": [{"below": "0.05", "probability": [0, "0.5"]}]}, True),
        ({"support": [0, "0.1"]}, False),
        ({"mean": 1}, False),  # no demand can succeed
    ],
)
def test_a_prior_above_the_threshold_is_found_only_where_there_is_one(prior, found):
    claim = {"kind": "test_plan", "data": {"failures": 2, "demands": 2}, "threshold": "0.1", "level": "0.9"}
    assert _has_prior_above_threshold(read_problem(claim | {"prior": prior})) is found
