"""The paper's linear programs on a grid of θ."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import example, given

from oracle_tests.support.grid_cases import grid_cases, keywords
from oracle_tests.support.step_priors import assert_in_class, value_under
from priorbound import InfeasibleError, InvalidInputError, LimitError, Range, UnsupportedError, reference
from priorbound.fast import grid as fast_grid
from priorbound.reference import grid as reference_grid

KINDS = ("posterior_mean", "exceedance")
both = pytest.mark.parametrize("engine", [reference_grid, fast_grid], ids=["reference", "fast"])


def solve(engine, problem, grid, **options):
    return getattr(engine, f"{problem['kind']}_bounds")(grid=grid, **keywords(problem), **options)


def even(intervals):
    return [Fraction(step, intervals) for step in range(intervals + 1)]


def close(found, expected, tolerance=1e-9):
    return math.isclose(found, expected, rel_tol=tolerance, abs_tol=1e-295)  # floats end there


@given(grid_cases(kinds=KINDS))
def test_the_engines_agree_on_every_grid(case):
    exact, rounded = (solve(engine, *case, refinements=2) for engine in (reference_grid, fast_grid))
    assert exact.grid_sizes == rounded.grid_sizes
    assert all(map(close, exact.lower_values + exact.upper_values, rounded.lower_values + rounded.upper_values))


@both
@given(grid_cases(kinds=KINDS))
def test_bounds_widen_and_each_prior_is_in_the_class_and_gives_its_bound(engine, case):
    problem, grid = case
    bounds = solve(engine, problem, grid, refinements=2)
    assert all(coarse >= fine for coarse, fine in pairwise(bounds.lower_values))
    assert all(coarse <= fine for coarse, fine in pairwise(bounds.upper_values))
    assert (bounds.lower, bounds.upper) == (bounds.lower_values[-1], bounds.upper_values[-1])
    for bound, prior in (bounds.lower, bounds.lower_prior), (bounds.upper, bounds.upper_prior):
        decimal = prior.to_json(str)
        assert_in_class(problem, decimal, 1e-14)
        assert close(value_under(problem, decimal), bound)


@given(grid_cases(kinds=KINDS))
def test_bounds_lie_inside_the_true_ones(case):
    problem, grid = case
    inner, true = solve(fast_grid, problem, grid, refinements=3), reference.solve(problem, digits=12)
    assert inner.label == "inner bound"
    assert float(true.lower) <= inner.lower or close(true.lower, inner.lower)
    assert inner.upper <= float(true.upper) or close(true.upper, inner.upper)


@given(grid_cases(kinds=KINDS, shapes=["mean_variance", "moments", "boundary"]))
@example(({"kind": "posterior_mean", "data": {"failures": 2, "demands": 220}, "prior": {"mean": "0.01"}}, even(200)))
def test_30_and_60_digits_agree(case):
    short, long = (solve(reference_grid, *case, digits=digits) for digits in (30, 60))
    assert abs(long.lower - short.lower) <= 1e-29 * long.lower
    assert abs(long.upper - short.upper) <= 1e-29 * long.upper


@both
def test_a_warm_start_ends_where_a_cold_one_does(engine):
    problem = {"failures": 3, "demands": 40, "mean": "0.13", "variance": "0.001"}
    nested = engine.posterior_mean_bounds(grid=even(5), refinements=4, **problem)
    cold = engine.posterior_mean_bounds(grid=even(80), **problem)
    assert nested.grid_sizes == (6, 11, 21, 41, 81)
    assert nested.lower_values[:2] == (None, None)  # steps of 0.1 leave a variance of at least 0.0021
    assert close(nested.lower, cold.lower, 1e-11)
    assert close(nested.upper, cold.upper, 1e-11)


@both
@pytest.mark.parametrize("scale", [Fraction(1, 10**9), Fraction(1, 10**60)])
def test_tiny_moments_are_not_taken_for_an_empty_class(engine, scale):
    """HiGHS drops such entries. With 1 failure and no successes the estimate is E[θ²] / E[θ] under every prior."""
    grid = [1, *(step * scale for step in range(20))]
    bounds = engine.posterior_mean_bounds(grid=grid, failures=1, demands=1, moments=[scale, 10 * scale**2])
    assert close(bounds.lower, 10 * scale)
    assert close(bounds.upper, 10 * scale)


@both
def test_a_better_prior_is_found_under_a_far_smaller_marginal(engine):
    """Each step of the grid divides the likelihood by exp(1e9), and an atom at 0 takes up the mean unseen."""
    bounds = engine.posterior_mean_bounds(grid=even(1000), failures=1, demands=10**12, mean="0.3")
    assert close(bounds.lower, 0.001)
    assert close(bounds.upper, 0.999)


@both
def test_a_class_with_one_member(engine):
    bounds = engine.posterior_mean_bounds(grid=np.arange(11) / 10, failures=2, exposure=5, mean=0.3, variance=0)
    assert [(float(atom.at), float(atom.mass)) for atom in bounds.upper_prior.atoms] == [(0.3, 1)]
    assert float(bounds.lower) == float(bounds.upper) == pytest.approx(0.3, rel=1e-15)


@both
def test_the_grid_gains_the_quantiles_and_keeps_to_the_support(engine):
    given = {"failures": 0, "demands": 0, "support": Range("0.1", "0.8"), "quantiles": {"0.5": "0.25"}}
    bounds = engine.posterior_mean_bounds(grid=even(10), **given)
    assert bounds.grid_sizes == (9,)
    assert close(bounds.lower, (0.1 + 0.25) / 2)
    assert close(bounds.upper, (0.25 + 0.8) / 2)


@both
def test_mass_on_the_threshold_does_not_exceed_it(engine):
    bounds = engine.exceedance_bounds(threshold="0.25", grid=[0, 1], failures=0, demands=0, quantiles={"0.9": "0.25"})
    assert bounds.lower == 0
    assert close(bounds.upper, 0.1)


@both
@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"mean": "0.55", "variance": "0.001"}, InfeasibleError, "no prior on it meets.*too coarse"),
        ({"mean": "0.5", "variance": "0.25"}, InfeasibleError, "the data are impossible"),
        ({"varaince": 1}, InvalidInputError, "did you mean 'variance'"),
        ({"grid": 100}, InvalidInputError, "grid: expected a sequence"),
        ({"grid": [0, math.nan]}, InvalidInputError, r"grid\[1\]"),
        ({"grid": [2, 3]}, InvalidInputError, "no point lies in the support"),
        ({"grid": range(10**18)}, LimitError, "grid points"),
        ({"refinements": 25}, LimitError, "grid points"),
        ({"refinements": 10**12}, LimitError, "refinements"),
    ],
)
def test_refusals(engine, changes, error, message):
    with pytest.raises(error, match=message):
        engine.posterior_mean_bounds(**{"grid": even(10), "failures": 1, "demands": 10} | changes)


def test_fast_refuses_a_likelihood_past_the_range_of_floats():
    with pytest.raises(UnsupportedError, match="range of floats"):
        fast_grid.posterior_mean_bounds(grid=[1, 1e300], failures=1, exposure=1e300)


@both
def test_a_mode_is_refused(engine):
    with pytest.raises(UnsupportedError, match="mode"):
        engine.posterior_mean_bounds(grid=even(10), failures=1, demands=5, mean=0.3, mode=0.2)


@both
def test_as_printed_takes_one_ratio_step_on_each_grid(engine):
    """With no constraint a step moves all the mass to the point where (θ − t) L is least, from the likeliest."""
    found = engine.posterior_mean_bounds(grid=even(8), refinements=3, failures=4, demands=8, as_printed=True)
    trial, expected = Fraction(1, 2), []
    for size in found.grid_sizes:
        trial = min(((x * (1 - x)) ** 4 * (x - trial), x) for x in even(size - 1))[1]
        expected.append(trial)
    assert all(map(close, found.lower_values, expected))
    assert found.lower > engine.posterior_mean_bounds(grid=even(64), failures=4, demands=8).lower
