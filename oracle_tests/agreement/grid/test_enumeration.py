"""Brute force over small supports, as a check of the simplex method."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, strategies

from oracle_tests.support.grid_cases import grid_cases, keywords
from priorbound import InfeasibleError, LimitError
from priorbound.fast import grid as fast_grid
from priorbound.fast.grid import enumeration as fast_enumeration
from priorbound.reference import grid as reference_grid
from priorbound.reference.grid import enumeration as reference_enumeration

both = pytest.mark.parametrize("engine", [reference_enumeration, fast_enumeration], ids=["reference", "fast"])


def outcome(method, **arguments):
    try:
        bounds = method.posterior_mean_bounds(**arguments)
    except InfeasibleError as error:
        return str(error)
    return float(bounds.lower), float(bounds.upper)


def assert_same_outcome(methods, **arguments):
    first, *others = (outcome(method, **arguments) for method in methods)
    for other in others:
        assert other == (first if isinstance(first, str) else pytest.approx(first, rel=1e-9, abs=0))


@given(grid_cases(kinds=["posterior_mean"], shapes=["mean_variance", "moments", "boundary", "mean_quantiles"]))
def test_enumeration_agrees_with_the_grid_program_over_log_scaled_ranges(case):
    problem, grid = case
    assert_same_outcome([fast_enumeration, fast_grid, reference_grid], grid=grid, **keywords(problem))


def eighths(low=0, high=8):
    return strategies.integers(low, high).map(lambda count: Fraction(count, 8))


def ranges(low=0, high=8):
    return strategies.lists(eighths(low, high), min_size=2, max_size=2).map(sorted)


@given(
    grid=strategies.lists(eighths(), min_size=3, max_size=5, unique=True),
    failures=strategies.integers(0, 3),
    demands=strategies.sampled_from([3, 20, 10**4, 10**12]),
    mean=strategies.none() | eighths(2, 6) | ranges(),
    quantiles=strategies.dictionaries(eighths(), eighths(2, 6), max_size=1),
    probabilities=strategies.lists(
        strategies.fixed_dictionaries({"below": eighths(), "probability": ranges()}), max_size=1
    ),
)
def test_all_four_methods_agree_on_degenerate_classes(**arguments):
    """Every number is in eighths, so vertices coincide, constraints repeat, and some classes are empty."""
    assert_same_outcome([reference_enumeration, fast_enumeration, reference_grid, fast_grid], **arguments)


@both
def test_a_case_worked_by_hand(engine):
    """With 1 failure in 1 demand the estimate is E[θ²] / E[θ]: least at the mean, and most at the ends."""
    bounds = engine.posterior_mean_bounds(grid=[0, "0.25", "0.5", 1], failures=1, demands=1, mean="0.25")
    assert math.isclose(bounds.lower, 0.25)
    assert math.isclose(bounds.upper, 1)
    assert [(atom.at, atom.mass) for atom in bounds.upper_prior.atoms] == [(0, 0.75), (1, 0.25)]


@both
def test_too_many_supports_are_refused(engine):
    grid = [Fraction(step, 1000) for step in range(1000)]
    with pytest.raises(LimitError, match="supports to enumerate"):
        engine.posterior_mean_bounds(grid=grid, failures=0, demands=9, mean="0.1", variance="0.01")
