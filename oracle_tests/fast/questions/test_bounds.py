"""The fast engine's general solver on known cases, and at the awkward ends of the theory."""

import math
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from oracle_tests.support.cases import assert_expected, load_cases
from oracle_tests.support.effort import examples
from oracle_tests.support.step_priors import assert_in_class, value_under
from priorbound import ConvergenceError, InfeasibleError, Range, fast
from priorbound.audit.conform.random_problems.prior_classes import random_example
from priorbound.fast.solver import batch, tasks
from priorbound.problems import read_problem

BOUNDS = ("posterior_mean", "exceedance")


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def ends(bounds):
    return bounds.lower, bounds.upper


def moments_of(atoms, count):
    return [sum(Fraction(mass) * Fraction(at) ** k for at, mass in atoms.items()) for k in range(1, count + 1)]


@pytest.mark.parametrize(("problem", "expected"), load_cases("moments", "quantiles", "classes"))
def test_cases(problem, expected):
    assert_expected(fast.solve(problem), expected)


def test_the_general_solver_gets_the_cases_that_have_tuned_paths():
    cases = [case.values for case in load_cases("moments", "quantiles") if "upper" in case.values[1]]
    optima = batch.optimise(tasks.problem_tasks([read_problem(problem) for problem, _ in cases]), batch.QUICK)
    expected = [[float(expected["lower"]), float(expected["upper"])] for _, expected in cases]
    np.testing.assert_allclose(optima.values, expected, rtol=1e-10)


def test_searches_at_different_tolerances_agree_over_the_whole_range():
    """They take different paths in different arithmetic, so a missed minimum or an early stop shows."""
    problems = [read_problem(random_example(Random(seed), BOUNDS).problem) for seed in range(examples(500))]
    quick, finest = (batch.optimise(tasks.problem_tasks(problems), margin) for margin in (batch.QUICK, batch.FINEST))
    assert not quick.codes.any()
    assert not finest.codes.any()
    np.testing.assert_allclose(quick.values, finest.values, rtol=1e-10, atol=1e-299)


@pytest.mark.parametrize("seed", range(examples(60)))
def test_each_prior_is_in_the_class_and_gives_its_bound(seed):
    problem = random_example(Random(seed), BOUNDS).problem
    answer = fast.solve(problem)
    for end in ("lower", "upper"):
        prior = answer[f"{end}_prior"]
        assert_in_class(problem, prior, 1e-9)
        if not any(atom["at"] == "inf" or (atom["at"] in ("0", "1") and "side" in atom) for atom in prior["atoms"]):
            assert math.isclose(value_under(problem, prior), float(answer[end]), rel_tol=1e-8, abs_tol=1e-300)


def test_bounds_that_are_not_attained_are_shown_as_limits():
    bounds = fast.posterior_mean_bounds(failures=1, exposure=1000, mean=0.001)
    assert ends(bounds) == (0, math.inf)
    assert (bounds.lower_prior.atoms[0].at, bounds.upper_prior.atoms[-1].at) == (0, math.inf)
    assert bounds.lower_prior.is_limit
    assert bounds.upper_prior.atoms[-1].mass == 0


def test_with_no_data_the_bounds_are_those_of_markov_and_cantelli():
    no_data = {"failures": 0, "exposure": 0}
    assert ends(fast.exceedance_bounds(threshold=8, mean=2, **no_data)) == close((0, 1 / 4))
    assert ends(fast.exceedance_bounds(threshold=1, mean=2, **no_data)) == close((0, 1))
    assert fast.exceedance_bounds(threshold=5, mean=2, variance=1, **no_data).upper == close(1 / 10)
    assert ends(fast.posterior_mean_bounds(moments=[Range(0, 3), 4], **no_data)) == close((0, 2))


def test_a_cost_that_grows_like_the_variance_does_not_hide_a_minimum():
    mean, variance = 4.1624981417586794e-12, Range(1.7442237700425262e-24, 6.976895080170105e-24)
    problem = {"kind": "exceedance", "data": {"failures": 2, "demands": 2}, "threshold": 4.004987725688896e-12}
    task = tasks.problem_tasks([read_problem(problem | {"prior": {"mean": mean, "variance": variance}})])
    for tolerance in (batch.QUICK, batch.PRECISE, batch.FINEST):
        assert batch.optimise(task, tolerance).values[0, 0] == close(0.1707148610587)


def test_a_tiny_variance_keeps_its_digits():
    bounds = fast.exceedance_bounds(threshold="0.010000000000003", failures=0, demands=0, mean=0.01, variance=1e-30)
    assert bounds.upper == close(1 / 10)


def test_a_threshold_on_a_quantile_or_an_end_of_the_support():
    problem = {"failures": 0, "demands": 0, "support": (0.1, 0.5), "quantiles": {0.9: 0.3}}
    bounds = fast.exceedance_bounds(threshold=[0.05, 0.1, 0.3, 0.5], **problem)
    np.testing.assert_allclose(ends(bounds), [[1, 0.1, 0, 0], [1, 1, 0.1, 0]], rtol=1e-9)


@pytest.mark.parametrize(
    "atoms",
    [{"0.01": 1}, {"0": "0.3", "0.02": "0.7"}, {"1e-12": "0.5", "1e-6": "0.4999", "0.25": "0.0001"}],
)
def test_moments_on_the_boundary_leave_one_prior(atoms):
    weights = {float(at): float(mass) * float(at) * math.exp(-1e12 * float(at)) for at, mass in atoms.items()}
    moments = moments_of(atoms, 6)
    bounds = fast.posterior_mean_bounds(failures=1, exposure=10**12, moments=moments)
    assert ends(bounds) == close((min(at for at in weights if at),) * 2)
    assert [atom.at for atom in bounds.upper_prior.atoms] == list(weights)
    with pytest.raises(InfeasibleError, match="no prior"):
        fast.posterior_mean_bounds(failures=1, exposure=10, moments=[*moments[:5], moments[5] - Fraction(1, 10**90)])


def test_the_largest_variance_of_a_narrow_support_is_not_lost_to_rounding_in_an_array():
    problem = {"failures": [0], "exposure": 0, "support": (0.476999999, 0.477000003), "mean": 0.477}
    assert fast.exceedance_bounds(threshold=0.477, variance=3e-18, **problem).upper == close([0.25])


def test_a_quantile_can_leave_one_prior():
    # Cantelli's inequality is tight, so half the mass is at 0.01 and half at 0.03.
    bounds = fast.posterior_mean_bounds(failures=1, exposure=100, mean=0.02, variance=1e-4, quantiles={0.5: 0.03})
    assert ends(bounds) == close(((0.01 + 0.09 * math.exp(-2)) / (1 + 3 * math.exp(-2)),) * 2)


@pytest.mark.parametrize(
    ("failures", "demands", "lower", "upper"),
    [
        (5, 50, 0, 1),
        (45, 50, 0, 1),
        (20, 10_000, 0, 1),
        (1, 2, 1 / 30, 29 / 45),
        (1, 10, 0, 0.21181170553823),
        (9, 10, 0.18338759753642, 1),
    ],
)
def test_a_class_that_only_just_holds_a_prior_ruling_out_the_data(failures, demands, lower, upper):
    problem = {"demands": demands, "mean": 0.05, "quantiles": {0.95: 0.2}}
    assert ends(fast.posterior_mean_bounds(failures=failures, **problem)) == close((lower, upper))
    assert np.concatenate(ends(fast.posterior_mean_bounds(failures=[failures], **problem))) == close([lower, upper])


def test_fifty_quantiles_and_a_mean_hold_the_prior_that_they_describe():
    quantiles = {Fraction(k, 51): -math.log1p(-k / 51) / 100 for k in range(1, 51)}
    bounds = fast.posterior_mean_bounds(failures=2, exposure=200, mean=0.01, quantiles=quantiles)
    assert bounds.lower < 3 / 300 < bounds.upper < 1.1 * bounds.lower


def test_an_empty_class_names_only_the_constraints_that_clash():
    with pytest.raises(InfeasibleError, match=r"has mean 0\.0001 and 0\.5-quantile 0\.001 together"):
        fast.posterior_mean_bounds(failures=1, exposure=100, mean=1e-4, quantiles={0.05: 1e-6, 0.5: 1e-3})


def test_data_that_every_prior_rules_out():
    with pytest.raises(InfeasibleError, match="impossible"):
        fast.posterior_mean_bounds(failures=1, demands=10, mean=0.5, variance=0.25)


@pytest.mark.parametrize(
    "problem",
    [
        {"exposure": 100, "mean": 0.01, "variance": Range(0, 1e300)},
        {"exposure": 2e-13, "moments": [3e-13, 6e-8, 8e14]},
        {"exposure": 6e-240},
        {"exposure": 1e300, "mean": 1, "quantiles": {0.5: 1}},
        {"demands": 100, "moments": moments_of({"1e-10": "0.25", "2e-10": "0.25", "3e-10": "0.25", "1": "0.25"}, 5)},
    ],
)
def test_what_is_beyond_its_precision_fails_and_is_not_guessed(problem):
    with pytest.raises(ConvergenceError, match="reference engine"):
        fast.posterior_mean_bounds(failures=3, **problem)
