"""The fast engine's polynomial objectives, with the posterior moments and predictions that come to them."""

import math
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from oracle_tests.support.cases import assert_expected, load_cases
from oracle_tests.support.effort import examples
from oracle_tests.support.solver_problems import unimodal_problem
from priorbound import Range, fast
from priorbound.data import Binomial, Poisson
from priorbound.fast.questions.polynomial import polynomial_bounds
from priorbound.priors import read_prior_class
from priorbound.problems import PolynomialProblem, read_problem


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def polynomial(data, prior, coefficients, mission=None):
    return PolynomialProblem(data, read_prior_class(prior, data), tuple(map(Fraction, coefficients)), mission)


@pytest.mark.parametrize(("problem", "expected"), load_cases("foresight"))
def test_cases(problem, expected):
    assert_expected(fast.solve(problem), expected)


def test_order_1_and_a_mission_of_one_demand_are_the_posterior_mean():
    problem = {"failures": np.arange(4), "demands": 220, "mean": 0.01, "quantiles": {0.9: 0.03}}
    mean = fast.posterior_mean_bounds(**problem)
    for same in (
        fast.posterior_moment_bounds(order=1, **problem),
        fast.prediction_bounds(future={"demands": 1}, **problem),
    ):
        np.testing.assert_allclose([same.lower, same.upper], [mean.lower, mean.upper], rtol=1e-10)


def test_each_row_has_its_own_order_or_mission():
    problem = {"failures": 1, "demands": 10, "support": (0.1, 0.5)}
    moments = fast.posterior_moment_bounds(order=[1, 8, 0, 2.5, 9], **problem)
    assert moments.status.tolist() == ["ok"] * 2 + ["invalid"] * 3
    assert moments.upper[:2] == close([0.5, 0.5**8])
    missions = fast.prediction_bounds(future={"demands": [0, 3, 0.5, -1]}, **problem)
    assert missions.status.tolist() == ["ok"] * 2 + ["invalid"] * 2
    assert missions.lower[:2] == close([0, 1 - 0.9**3])


@pytest.mark.parametrize("seed", range(examples(40)))
def test_one_of_k_missions_fails_as_one_of_k_times_the_length_does(seed):
    """The first is a polynomial of degree k with terms that cancel, and the second has degree 1."""
    random = Random(seed)
    problem = unimodal_problem(random, ["prediction"])
    if seed % 2:
        del problem["prior"]["mode"]
    read, count = read_problem(problem), random.choice([2, 3, 8])
    terms = [Fraction(-((-1) ** power) * math.comb(count, power) * (power > 0)) for power in range(count + 1)]
    longer = type(read.future)(0, count * list(vars(read.future).values())[1])
    bounds = polynomial_bounds(
        [
            PolynomialProblem(read.data, read.prior, tuple(terms), read.future),
            PolynomialProblem(read.data, read.prior, (Fraction(0), Fraction(1)), longer),
        ]
    )
    assert bounds.status.tolist() == ["ok", "ok"]
    assert (bounds.lower[0], bounds.upper[0]) == pytest.approx(
        (bounds.lower[1], bounds.upper[1]), rel=1e-10, abs=1e-290
    )


def test_a_minimum_far_past_where_a_mission_is_certain_to_fail_is_found():
    moments = ["2.86208e-8", "8.6535506e-16", "2.7348989192e-23"]
    bounds = fast.prediction_bounds(failures=179, exposure=196e9, moments=moments, future={"exposure": 7.31})
    assert bounds.lower == close(1.16985677111e-21)


def test_a_polynomial_that_turns_has_its_extremes_inside_and_its_zeros_exact():
    data, mission = Poisson(1, Fraction(1)), Poisson(0, Fraction(7))
    bounds = polynomial_bounds(
        [
            polynomial(Binomial(0, 5), {}, [0, 1, -1]),
            polynomial(data, {}, [0, 1, -1], mission),
            polynomial(data, {"support": [0, 1]}, ["1/9", "-2/3", 1]),
            polynomial(data, {"mean": 1, "support": [2, 3]}, [1]),
        ]
    )
    assert bounds.status.tolist() == ["ok", "ok", "ok", "infeasible"]
    assert bounds.lower[:3].tolist() == [0, 0, 0]
    assert bounds.upper[:3] == close([1 / 4, 1 / 4, 4 / 9])
    assert [atom.at for atom in bounds.upper_prior[1].atoms] == close([math.log(2) / 7])
    assert math.isnan(bounds.upper[3])


def test_a_degree_past_the_solver_s_tables_fails_and_is_not_guessed():
    problems = [polynomial(Binomial(0, 5), {"support": [0, "1/2"]}, [0] * degree + [1]) for degree in (32, 33)]
    bounds = polynomial_bounds(problems)
    assert bounds.status.tolist() == ["ok", "failed"]
    assert bounds.upper[0] == close(0.5**32)


def test_with_no_data_a_moment_above_those_given_is_unbounded():
    bounds = fast.posterior_moment_bounds(order=[1, 2, 3], failures=0, exposure=0, moments=[Range(1, 2), 4])
    assert (bounds.lower, bounds.upper) == (close([1, 4, 8]), close([2, 4, math.inf]))
