"""The reference on classes with a mode, where the answer is known or the class is awkward."""

from fractions import Fraction

import mpmath
import pytest

from oracle_tests.support.step_priors import mp, number
from priorbound import Beta, InfeasibleError, UnsupportedError, reference

NO_DATA = {"failures": 0, "exposure": 0}


def pieces(density):
    return [(float(piece.low), float(piece.high), float(piece.mass), piece.side) for piece in density.pieces]


def assert_close(found, expected):
    assert abs(number(found) / number(expected) - 1) < 1e-29


def test_without_data_the_tail_is_gauss_s():
    # P(θ > w) ≤ 4 E[θ²] / (9 w²) for a mode of 0.
    bounds = reference.exceedance_bounds(moments=[[0, 1], 1], mode=0, threshold=2, **NO_DATA)
    assert_close(bounds.upper, Fraction(1, 9))
    assert pieces(bounds.upper_prior) == [(0, 0, 2 / 3, None), (0, 3, 1 / 3, None)]


@pytest.mark.parametrize("support", [[0, "inf"], [0, 1e40]])
def test_without_data_a_mode_of_0_halves_markov_s_bound(support):
    assert_close(reference.exceedance_bounds(mean=0.1, mode=0, threshold=1, support=support, **NO_DATA).upper, "0.05")


def test_without_data_the_likeliest_failure_is_under_one_uniform():
    upper = reference.prediction_bounds(future={"exposure": 1}, mean=0.5, mode=0, **NO_DATA).upper
    assert_close(upper, mp.exp(-1))


def test_with_a_mode_alone_the_worst_prior_is_flat():
    bounds = reference.posterior_moment_bounds(order=8, failures=1, exposure=1, mean="1e-6", mode=0)
    assert_close(bounds.upper, 362_880)  # 9!, which is over 1e30 times the value under a prior near the mean
    assert (bounds.lower, bounds.lower_prior.is_limit) == (0, True)


def test_a_tiny_probability_is_not_taken_for_0():
    bounds = reference.exceedance_bounds(failures=0, exposure=1000, mode=1, threshold=0.5, support=[0, "inf"])
    assert bounds.lower > 0
    assert_close(bounds.lower, mp.exp(-500))


@pytest.mark.parametrize(
    "prior",
    [
        {"mode": 1, "mean": 0.5},  # the least mean that the mode allows
        {"mode": 0, "mean": 0.5, "variance": "1/12"},
        {"mode": 0, "quantiles": {0.25: 0.25}},  # the least mass that a falling density can put there
        {"mode": 0.5, "quantiles": {0.1: 0.1, 0.2: 0.2, 0.8: 0.8, 0.9: 0.9}},
        {"mode": 0, "mean": 0.5, "quantiles": {0.5: 0.5}},
    ],
)
def test_a_class_whose_only_prior_is_uniform(prior):
    bounds = reference.posterior_mean_bounds(failures=2, demands=10, **prior)
    assert_close(bounds.lower, Fraction(3, 12))
    assert_close(bounds.upper, Fraction(3, 12))
    interval = reference.credible_interval(failures=0, demands=0, level=0.9, **prior)
    assert (str(interval.lower), str(interval.upper)) == ("0.05", "0.95")


def test_a_level_density_leaves_room_beyond_it_and_none_at_the_mode():
    prior = {"mode": 0, "quantiles": {0.25: 1, 0.5: 2}}
    assert reference.exceedance_bounds(threshold=0, **prior, **NO_DATA).lower == 1
    far = reference.exceedance_bounds(threshold=3, **prior, **NO_DATA)
    assert (far.lower, far.upper) == (0.25, 0.5)
    assert pieces(far.upper_prior) == [(0, 2, 0.5, None), (0, mpmath.inf, 0.5, None)]


def test_mass_at_the_mode_can_close_in_on_a_threshold_there():
    bounds = reference.exceedance_bounds(failures=1, exposure=1, mode=1, mean=[0.9, 1], support=[0, 3], threshold=1)
    assert (bounds.lower, bounds.upper) == (0, 1)


@pytest.mark.parametrize(
    ("prior", "clash"),
    [
        ({"mode": 3, "support": [0, 2], "mean": 1}, "has mode 3$"),
        ({"mode": 3, "mean": 1, "quantiles": {0.9: 5}}, "has mean 1 and mode 3 together"),
        ({"mode": 0, "mean": 1, "variance": 0.3}, "variance 0.3 and mode 0"),
        ({"mode": 0, "quantiles": {0.4: 1, 0.6: 1}}, "0.4-quantile 1, 0.6-quantile 1 and mode 0"),  # an atom off it
        ({"mode": 0, "probabilities": [{"below": 1, "probability": 0}]}, "probability 0 below 1 and mode 0"),
    ],
)
def test_an_empty_class_names_the_mode(prior, clash):
    with pytest.raises(InfeasibleError, match=clash):
        reference.posterior_mean_bounds(failures=0, exposure=1, **prior)


def test_a_narrow_piece_and_many_failures_lose_no_digit():
    narrow = reference.posterior_mean_bounds(failures=3, demands=9, mode="0.3", support=["0.3", "0.3" + "0" * 19 + "2"])
    assert_close(narrow.upper, "0.3" + "0" * 19 + "1")
    many = reference.posterior_mean_bounds(failures=10**6, demands=10**8, mode=1, mean=0.5)
    assert_close(many.upper, Fraction(10**6 + 1, 10**8 + 2))


def test_the_minimax_estimate_under_a_uniform_prior_is_the_posterior_mean():
    estimates = reference.point_estimates(failures=2, demands=10, mode=1, mean=0.5)
    assert_close(estimates.gamma_minimax, Fraction(1, 4))
    assert_close(estimates.worst_loss, Fraction(3 * 9, 12**2 * 13))


def test_a_class_that_is_confined_in_two_steps():
    prior = {"mean": "17/24", "quantiles": {"2/45": 0.1, "2/9": 0.5}, "mode": 0.75}
    bounds = reference.posterior_mean_bounds(failures=0, demands=2, **prior)
    assert pieces(bounds.lower_prior) == pieces(bounds.upper_prior) == [(0, 0.75, 1 / 3, None), (0.75, 1, 2 / 3, None)]


@pytest.mark.slow
def test_a_caller_s_loss_is_averaged_over_the_pieces():
    problem = {
        "demands": 2,
        "assumed_prior": Beta("1.2", "14.8"),
        "mean": "0.075",
        "quantiles": {0.9: 0.2},
        "mode": 0.02,
    }
    closed = reference.bayes_risk_bounds(**problem)
    scanned = reference.bayes_risk_bounds(loss=lambda theta, estimate: (theta - estimate) ** 2, **problem)
    assert (float(scanned.lower), float(scanned.upper)) == pytest.approx(
        (float(closed.lower), float(closed.upper)), rel=1e-11
    )


def test_the_closed_form_for_quantiles_refuses_a_mode():
    with pytest.raises(UnsupportedError, match="quantiles alone"):
        reference.quantiles.quantile_bounds(failures=0, exposure=1, quantiles={0.5: 1}, mode=0)
