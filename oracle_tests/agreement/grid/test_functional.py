"""The general algorithm, against the classical inequalities."""

import math
from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pytest
from hypothesis import given, strategies

from priorbound import Constraint, InfeasibleError, InvalidInputError, LimitError, Range, UnsupportedError
from priorbound.fast.grid import functional as fast_functional
from priorbound.reference.grid import functional as reference_functional

both = pytest.mark.parametrize(
    "bounds_of",
    [partial(engine.functional_bounds, refinements=1) for engine in (reference_functional, fast_functional)],
    ids=["reference", "fast"],
)
close = partial(math.isclose, rel_tol=1e-9)
SQUARE = [(0, 1), (0, 1)]


def atoms(prior):
    return [(np.array(atom.at, dtype=float).tolist(), pytest.approx(float(atom.mass))) for atom in prior.atoms]


@both
@given(mean=strategies.integers(1, 20), factor=strategies.integers(1, 50))
def test_markov(bounds_of, mean, factor):
    cut = mean * factor
    constraints = [Constraint(lambda x: x, high=mean)]
    bounds = bounds_of(lambda x: x >= cut, box=(0, 1001), constraints=constraints, discontinuities=[cut])
    assert bounds.lower == 0
    assert close(bounds.upper, 1 / factor)


@both
def test_a_discontinuity_that_is_not_declared_is_only_approached(bounds_of):
    bounds = bounds_of(lambda x: 3 * x >= 1, box=(0, 1), moments=["0.1"], refinements=4)
    assert bounds.upper_values[0] < bounds.upper
    assert 0.29 < bounds.upper < 0.3


@both
def test_cantelli(bounds_of):
    constraints = [Constraint(lambda x: x, low=0, high=0), Constraint(lambda x: x**2, high=1)]
    bounds = bounds_of(lambda x: x >= 2, box=(-5, 5), constraints=constraints)
    assert bounds.label == "inner bound"
    assert bounds.grid_sizes == (11, 21)
    assert bounds.upper_values[0] < bounds.upper
    assert close(bounds.upper, 1 / 5)
    assert atoms(bounds.upper_prior) == [(-0.5, 0.8), (2, 0.2)]


@both
def test_jensen_and_its_converse(bounds_of):
    bounds = bounds_of(lambda x: 1 / x, box=(1, 11), moments=[3])
    assert close(bounds.lower, 1 / 3)
    assert close(bounds.upper, 0.8 + 0.2 / 11)


def test_the_reference_keeps_the_digits_of_a_transcendental_function():
    mp = mpmath.MPContext()
    mp.dps = 70
    bounds = reference_functional.functional_bounds(mp.exp, box=(0, 1), moments=["0.3"], refinements=0, digits=50)
    assert abs(mp.exp("0.3") - bounds.lower) < 1e-49
    assert abs((7 + 3 * mp.e) / 10 - bounds.upper) < 1e-49


@both
def test_frechet_bounds_in_two_dimensions(bounds_of):
    bounds = bounds_of(lambda x, y: x * y, box=SQUARE, moments={(1, 0): "0.7", (0, 1): Range("0.5", "0.6")})
    assert close(bounds.lower, 0.7 + 0.5 - 1)
    assert close(bounds.upper, 0.6)


@both
def test_planes_of_discontinuity(bounds_of):
    """Markov's bound holds for each coordinate, and the smaller is reached at the corner of the two planes."""
    moments = {(1, 0): 1, (0, 1): 1}
    bounds = bounds_of(lambda x, y: (x >= 3) & (y >= 7), box=[(0, 11)] * 2, moments=moments, discontinuities=[(3, 7)])
    assert close(bounds.upper, 1 / 7)


@both
def test_a_slanted_surface_of_discontinuity(bounds_of):
    """All the mass can lie on the line y = 3x, which the grid of the box meets only at the origin."""

    def on_line(x, y):
        return y == 3 * x

    arguments = {"box": [(0, 8), (0, 23)], "moments": {(1, 0): 1}, "intervals": 4}
    assert bounds_of(on_line, **arguments).upper < 1
    assert close(bounds_of(on_line, discontinuities=[lambda u: (8 * u, 24 * u)], **arguments).upper, 1)


@both
def test_a_ratio(bounds_of):
    """E[X²] / E[X] runs from the least mean to the end of the box."""
    bounds = bounds_of(lambda x: x**2, denominator=lambda x: x, box=(0, 10), moments=[(2, 3)])
    assert close(bounds.lower, 2)
    assert close(bounds.upper, 10)


@both
def test_a_denominator_that_reaches_0_or_is_negative_at_some_points(bounds_of):
    over_mean = partial(bounds_of, lambda x: 1, denominator=lambda x: x, box=(-1, 1))
    assert close(over_mean(moments=[("0.25", "0.5")]).upper, 4)
    assert over_mean(moments=[(0, "0.5")]).upper == math.inf
    with pytest.raises(InvalidInputError, match="denominator: its expectation is negative"):
        over_mean(moments=[("-0.25", "0.5")])
    with pytest.raises(InfeasibleError, match="the denominator is 0"):
        over_mean(moments=[0], intervals=7)


@both
def test_rounding_in_a_redundant_constraint_does_not_narrow_the_class(bounds_of):
    once = [Constraint(lambda x: x / 3, low="0.1", high="0.1")]
    twice = [*once, Constraint(lambda x: 1 - x / 7, low=Fraction(67, 70), high=Fraction(67, 70))]
    bounds = bounds_of(lambda x: x**2, box=(0, 1), constraints=twice)
    assert close(bounds.lower, 0.09)
    assert close(bounds.upper, 0.3)


@given(strategies.lists(strategies.integers(-9, 9), min_size=6, max_size=6), strategies.integers(1, 9))
def test_the_engines_agree_on_ratios_in_two_dimensions(c, cap):
    arguments = {
        "function": lambda x, y: c[0] * x * y + c[1] * x**3 + c[2] * y**2 + c[3] * (x >= y),
        "denominator": lambda x, y: 1 + (c[4] * x + y) ** 2,
        "box": [(-1, 1), (0, 2)],
        "moments": {(0, 1): 1},
        "constraints": [Constraint(lambda x, y: abs(x + c[5] * (y - 1)), high=Fraction(cap, 8))],
        "intervals": 2,
        "refinements": 2,
    }
    exact, rounded = (e.functional_bounds(**arguments) for e in (reference_functional, fast_functional))
    expected = [float(value) for value in exact.lower_values + exact.upper_values]
    assert rounded.lower_values + rounded.upper_values == pytest.approx(expected, rel=1e-9, abs=1e-11)


def test_the_usual_grids_stop_short_of_10_000_points():
    sizes = [fast_functional.functional_bounds(lambda *x: 0, box=[(0, 1)] * n).grid_sizes[-1] for n in (1, 2, 3)]
    assert sizes == [5121, 81**2, 21**3]


@both
@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"function": 3}, InvalidInputError, "function: expected a function"),
        ({"function": lambda x: x * math.nan}, InvalidInputError, "function at 0"),
        ({"function": lambda x: x * 1j}, InvalidInputError, "function"),
        ({"box": (1, 0)}, InvalidInputError, "box: the low end"),
        ({"box": (0, "inf")}, InvalidInputError, "box: must be finite"),
        ({"box": []}, InvalidInputError, "box"),
        ({"box": [(0, 1)] * 9}, LimitError, "grid points"),
        ({"box": SQUARE, "moments": [1]}, InvalidInputError, "map orders to values"),
        ({"moments": {(1, 1): 1}}, InvalidInputError, "expected 1 entries"),
        ({"moments": {10**9: 1}}, LimitError, "order of a moment"),
        ({"moments": [2]}, InfeasibleError, "no prior on it"),
        ({"constraints": [abs]}, InvalidInputError, "expected a Constraint"),
        ({"constraints": [Constraint(abs)]}, InvalidInputError, "give low, high or both"),
        ({"discontinuities": [2]}, InvalidInputError, "outside the box"),
        ({"intervals": 0}, InvalidInputError, "at least 1"),
    ],
)
def test_refusals(bounds_of, changes, error, message):
    with pytest.raises(error, match=message):
        bounds_of(**{"function": abs, "box": (0, 1)} | changes)


def test_fast_refuses_a_ratio_past_the_range_of_floats():
    with pytest.raises(UnsupportedError, match="range of floats"):
        fast_functional.functional_bounds(lambda x: 1e300, denominator=lambda x: 1e-300, box=(0, 1), refinements=0)
