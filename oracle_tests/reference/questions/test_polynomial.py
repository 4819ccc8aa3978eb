"""The reference's bounds on polynomials, in θ and in the chance of a failure in a mission."""

from fractions import Fraction

import numpy as np
import pytest

from oracle_tests.support.step_priors import mp, number
from priorbound import reference
from priorbound.data import Binomial, Poisson
from priorbound.priors import read_prior_class
from priorbound.problems import PolynomialProblem
from priorbound.reference.questions import polynomial

TWO_OUT_OF_THREE = (0, 0, 3, -2)


def bounds(data, prior, coefficients, mission=None):
    problem = PolynomialProblem(data, read_prior_class(prior, data), tuple(map(Fraction, coefficients)), mission)
    return polynomial.bounds(problem, 30)


def assert_close(found, expected):
    assert abs(number(found) / number(expected) - 1) < 1e-29


@pytest.mark.parametrize("mode", [{}, {"mode": "0.005"}])
def test_a_mission_of_two_demands_is_a_polynomial_in_theta(mode):
    data, prior = Binomial(2, 220), {"mean": "0.01", "variance": "1e-4", **mode}
    in_theta = bounds(data, prior, (0, 0, 12, -28, 27, -12, 2))  # 3u² − 2u³ at u = 2θ − θ²
    in_mission = bounds(data, prior, TWO_OUT_OF_THREE, Binomial(0, 2))
    assert_close(in_mission.lower, in_theta.lower)
    assert_close(in_mission.upper, in_theta.upper)


@pytest.mark.parametrize("mode", [{}, pytest.param({"mode": "0.5"}, marks=pytest.mark.slow)])
def test_a_very_short_mission_cancels_no_digit(mode):
    data, prior, time = (
        Poisson(1, Fraction(2)),
        {"mean": 1, "quantiles": {0.1: 0.2, 0.9: 2}, **mode},
        Fraction(1, 10**60),
    )
    cubes = reference.posterior_moment_bounds(order=3, failures=1, exposure=2, **prior)
    short = bounds(data, prior, (0, 0, 0, 1), Poisson(0, time))
    assert_close(short.lower, number(cubes.lower) * number(time**3))
    assert_close(short.upper, number(cubes.upper) * number(time**3))


def test_a_polynomial_that_is_not_monotone_has_its_top_inside():
    exactly_one = bounds(Poisson(1, Fraction(1)), {"support": ["0.1", 5]}, (0, 2, -2), Poisson(0, Fraction(1)))
    assert_close(exactly_one.upper, "0.5")
    assert_close(exactly_one.lower, 2 * mp.exp(-5) * (1 - mp.exp(-5)))


def test_a_polynomial_in_a_long_mission_beats_every_prior_on_two_points():
    found = bounds(Poisson(0, Fraction(1)), {"mean": 1, "support": [0, 4]}, TWO_OUT_OF_THREE, Poisson(0, Fraction(2)))
    left, right = np.meshgrid(np.linspace(0, 0.999, 500), np.linspace(1, 4, 500))
    weights = [(right - 1) * np.exp(-left), (1 - left) * np.exp(-right)]
    gains = [np.polyval(TWO_OUT_OF_THREE[::-1], -np.expm1(-2 * x)) for x in (left, right)]
    values = (weights[0] * gains[0] + weights[1] * gains[1]) / sum(weights)
    assert (float(found.lower), float(found.upper)) == pytest.approx((values.min(), values.max()), rel=1e-4)


@pytest.mark.parametrize("zero", [Fraction(1, 3), Fraction("0.3141592653589793238462643383279502884197")])
def test_a_zero_inside_the_support_is_exact(zero):
    assert bounds(Binomial(1, 9), {"mean": ["0.2", "0.4"]}, (zero**2, -2 * zero, 1)).lower == 0


def test_a_constant_is_approached_where_theta_runs_to_0():
    assert_close(bounds(Poisson(1, Fraction(9)), {"mean": 1}, ("0.25", 1)).lower, "0.25")


def test_nothing_fails_in_a_mission_of_size_0():
    nothing = reference.prediction_bounds(future={"exposure": 0}, failures=1, exposure=9, mean=1)
    assert (nothing.lower, nothing.upper) == (0, 0)


def test_a_prediction_too_small_for_any_float_is_still_right():
    problem = {"failures": 1, "demands": 10**6, "mean": "0.01", "variance": "1e-4"}
    # Half is at 0.02 and half at a tiny x. The chance is 3x + g(0.02) · L(0.02) / x.
    expected = 2 * mp.sqrt(3 * (1 - mp.mpf("0.98") ** 3) * mp.mpf("0.02") * mp.mpf("0.98") ** (10**6 - 1))
    assert_close(reference.prediction_bounds(future={"demands": 3}, **problem).lower, expected)
