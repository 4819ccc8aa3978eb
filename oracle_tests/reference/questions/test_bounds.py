"""The reference's bounds on known cases, and at the awkward ends of the theory."""

import math
import threading
from fractions import Fraction

import mpmath
import pytest

from oracle_tests.support.cases import assert_expected, load_cases
from oracle_tests.support.step_priors import assert_in_class, mp, number
from priorbound import InfeasibleError, InvalidInputError, Range, reference

TABLE_3 = {"demands": 220, "mean": "0.01", "variance": "1e-4"}


def atoms(prior):
    return [(float(atom.at), float(atom.mass), atom.side) for atom in prior.atoms]


@pytest.mark.parametrize(
    ("problem", "expected"), load_cases("moments", "quantiles", "classes", "unimodal", "foresight")
)
def test_cases(problem, expected):
    assert_expected(reference.solve(problem, digits=20), expected)


def test_a_bound_with_a_closed_form_has_every_digit():
    # With no failures the worst prior has an atom at 1, which the data rule out, and one at μ − σ² / (1 − μ).
    upper = reference.posterior_mean_bounds(failures=0, digits=70, **TABLE_3).upper
    assert abs(number(upper) / number(Fraction(1, 100) - Fraction(1, 9900)) - 1) < 1e-70


def test_the_extremal_prior_is_shown():
    bounds = reference.posterior_mean_bounds(failures=1, **TABLE_3)
    assert atoms(bounds.upper_prior) == [(0, 0.5, None), (0.02, 0.5, None)]
    assert not bounds.upper_prior.is_limit


def test_bounds_that_are_not_attained_are_shown_as_limits():
    binomial = reference.posterior_mean_bounds(failures=1, demands=100, mean="0.01")
    assert (binomial.lower, binomial.upper) == (0, 1)
    assert atoms(binomial.lower_prior) == [(0, 0.99, "above"), (1, 0.01, None)]
    assert atoms(binomial.upper_prior) == [(0, 0.99, None), (1, 0.01, "below")]
    poisson = reference.posterior_mean_bounds(failures=1, exposure=1000, mean="0.001")
    assert poisson.upper == mpmath.inf
    assert atoms(poisson.upper_prior) == [(0, 1, None), (mpmath.inf, 0, None)]


def test_atoms_beside_a_quantile_and_at_infinity():
    bounds = reference.posterior_mean_bounds(failures=0, exposure=1e5, quantiles={0.05: 1e-6, 0.95: 5e-5})
    assert atoms(bounds.lower_prior) == [(0, 0.05, None), (1e-6, 0.9, "above"), (mpmath.inf, 0.05, None)]


def test_a_bound_too_small_for_any_float_is_still_right():
    # The worst prior is half at 0.02 and half at a tiny x. The mean is x + 0.02 · L(0.02) / x, least at 2 √(0.02 L).
    lower = reference.posterior_mean_bounds(failures=1, demands=10**6, mean="0.01", variance="1e-4", digits=20).lower
    expected = 2 * mp.sqrt(mp.mpf("0.02") ** 2 * mp.mpf("0.98") ** (10**6 - 1))
    assert abs(number(lower) / expected - 1) < 1e-19


@pytest.mark.parametrize("fourth", [20, Range(19, 20)])
def test_moments_on_the_boundary_with_irrational_atoms(fourth):
    bounds = reference.posterior_mean_bounds(failures=2, exposure=1, moments=[1, 2, 6, fourth])
    points = [(2 - mp.sqrt(2), (2 + mp.sqrt(2)) / 4), (2 + mp.sqrt(2), (2 - mp.sqrt(2)) / 4)]  # Gauss-Laguerre
    expected = sum(w * x**3 * mp.exp(-x) for x, w in points) / sum(w * x**2 * mp.exp(-x) for x, w in points)
    assert bounds.lower == bounds.upper
    assert abs(number(bounds.lower) / expected - 1) < 1e-30


@pytest.mark.parametrize(
    "prior",
    [
        {"mean": "0.2", "variance": 0},
        {"mean": "0.1", "quantiles": {"0.5": "0.2"}},  # Markov's inequality is tight
        {"mean": "0.1", "variance": "0.0025", "quantiles": {"0.8": "0.2"}},  # Cantelli's is
        {"moments": [["0.2", "0.3"], "0.04"]},
    ],
)
def test_an_atom_forced_onto_the_threshold_does_not_exceed_it(prior):
    assert reference.exceedance_bounds(failures=1, demands=10, threshold="0.2", **prior).upper == 0


def test_a_threshold_that_is_a_quantile():
    bounds = reference.exceedance_bounds(failures=0, exposure=0, quantiles={"0.75": 2}, threshold=2)
    assert (bounds.lower, bounds.upper) == (0, 0.25)


def test_exceedance_without_data_is_cantelli_s_bound():
    assert reference.exceedance_bounds(failures=0, exposure=0, mean=1, variance=1, threshold=4).upper == pytest.approx(
        0.1, rel=1e-15
    )


@pytest.mark.parametrize(
    ("prior", "named", "not_named"),
    [
        ({"mean": 0, "variance": 1}, ["mean 0", "variance 1"], []),  # only mass at infinity could do it
        ({"moments": [1, 1, 5]}, ["moment 3"], []),
        ({"mean": "0.1", "variance": 1, "quantiles": {"0.5": "0.2"}}, ["variance 1", "0.5-quantile"], []),
        ({"mean": 1, "quantiles": {"0.1": "0.5", "0.5": 3}}, ["mean 1", "0.5-quantile 3"], ["0.1-quantile"]),
        ({"mean": 1, "quantiles": {"0.1": 2, "0.2": 1}}, ["0.1-quantile", "0.2-quantile"], ["mean"]),
        ({"support": [1, 2], "quantiles": {"0.5": 3}}, ["[1, 2]", "0.5-quantile"], []),
    ],
)
def test_an_empty_class_names_the_constraints_that_clash(prior, named, not_named):
    with pytest.raises(InfeasibleError) as refusal:
        reference.posterior_mean_bounds(failures=0, exposure=1, **prior)
    assert all(words in str(refusal.value) for words in named)
    assert not any(words in str(refusal.value) for words in not_named)


def test_a_class_a_hair_from_empty_is_told_from_an_empty_one():
    bounds = reference.posterior_mean_bounds(failures=1, demands=10, mean="0.5", variance="0.24" + "9" * 40)
    assert (bounds.lower, bounds.upper) != (0, 1)
    with pytest.raises(InfeasibleError, match="no prior"):
        reference.posterior_mean_bounds(failures=1, demands=10, mean="0.5", variance="0.25" + "0" * 40 + "1")
    with pytest.raises(InfeasibleError, match="data are impossible"):
        reference.posterior_mean_bounds(failures=1, demands=10, mean="0.5", variance="0.25")


def test_fifty_quantiles_with_a_mean():
    quantiles = {f"{k / 51:.4f}": f"{-math.log(1 - k / 51) / 1000:.4e}" for k in range(1, 51)}  # of an exponential
    prior = {"mean": "0.001", "quantiles": quantiles}
    problem = {"kind": "posterior_mean", "data": {"failures": 2, "exposure": 1000}, "prior": prior}
    answer = reference.solve(problem)
    assert 0.0014 < answer.lower < 0.0015 < answer.upper < 0.0016  # the exponential's own estimate is 3 / 2000
    assert_in_class(problem, answer["upper_prior"], 1e-25)


def test_a_misspelt_argument_is_named():
    with pytest.raises(InvalidInputError, match="did you mean 'variance'"):
        reference.posterior_mean_bounds(failures=1, demands=10, mean=0.1, varience=0.01)


def test_two_threads_keep_their_own_precision():
    def upper(digits):
        return str(reference.posterior_mean_bounds(failures=4, digits=digits, **TABLE_3).upper)

    before, alone, together = mpmath.mp.prec, {digits: upper(digits) for digits in (5, 60)}, {}
    threads = [threading.Thread(target=lambda d=digits: together.update({d: upper(d)})) for digits in alone]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert together == alone
    assert alone[5] == "0.023358"
    assert mpmath.mp.prec == before


@pytest.mark.parametrize(("failures", "demands"), [(5, 50), (45, 50), (20, 10_000)])
def test_priors_that_close_in_on_one_that_rules_out_the_data(failures, demands):
    # Half at 0 and half at 1 is in the class, and only just. Moving one half inward by ε lets a mass of about ε go
    # anywhere in the other's cell. It adds ε² or less to the marginal, so the posterior follows that mass.
    bounds = reference.posterior_mean_bounds(failures=failures, demands=demands, mean="0.5", quantiles={"0.5": "0.3"})
    assert (bounds.lower, bounds.upper) == (0, 1)
    assert bounds.lower_prior.is_limit
    assert bounds.upper_prior.is_limit


def test_where_many_priors_reach_a_bound_one_with_few_atoms_is_shown():
    bounds = reference.exceedance_bounds(
        failures=0, exposure=151000, mean=8.02e-6, variance=4.19e-11, threshold=5.96e-4
    )
    assert bounds.lower == 0
    assert len(bounds.lower_prior.atoms) <= 3
