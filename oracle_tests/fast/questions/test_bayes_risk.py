"""The fast engine's Bayes risk, credible intervals and point estimates, where the answer is known."""

import math

import numpy as np
import pytest

from priorbound import Beta, Gamma, Range, fast


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


@pytest.mark.parametrize(("size", "family"), [("demands", "fit_beta"), ("exposure", "fit_gamma")])
def test_the_matching_conjugate_estimator_has_sensitivity_exactly_0(size, family):
    random = np.random.default_rng(0)
    mean = 10 ** random.uniform(-12, -1, 100)
    variance = mean**2 * 10 ** random.uniform(-8, 0.9, 100)
    assumed = getattr(fast.distributions, family)(mean, variance)
    data = {size: np.ceil(10 ** random.uniform(0, 12, 100))}
    risk = fast.bayes_risk_bounds(assumed_prior=assumed, mean=mean, variance=variance, **data)
    assert (risk.sensitivity == 0).all()
    np.testing.assert_allclose(risk.lower, risk.assumed_risk, rtol=1e-12)


def test_the_risk_of_a_rate_is_unbounded_without_a_variance():
    risk = fast.bayes_risk_bounds(exposure=220, assumed_prior=Gamma(1, 100), mean=0.01)
    assert (risk.lower, risk.upper, risk.sensitivity) == close((220 * 0.01 / 320**2, math.inf, math.inf))


@pytest.mark.parametrize(
    "problem",
    [
        {"demands": 10, "assumed_prior": Beta(1.2, 14.8), "mean": 0.075, "quantiles": {0.9: 0.17}},
        {"exposure": 2, "assumed_prior": Gamma(3, 4), "mean": 1, "support": [0, 3]},
    ],
)
def test_a_caller_s_squared_error_gives_the_closed_form(problem):
    closed = fast.bayes_risk_bounds(**problem)
    scanned = fast.bayes_risk_bounds(loss=lambda theta, estimate: (theta - estimate) ** 2, **problem)
    assert (closed.label, scanned.label) == ("numerical", "approximate")
    for name in ("lower", "upper", "assumed_risk", "sensitivity"):
        assert getattr(scanned, name) == close(getattr(closed, name))


def test_a_caller_s_estimator_whose_worst_prior_is_off_the_first_scan():
    # The sample proportion has the risk θ(1 − θ) / n.
    risk = fast.bayes_risk_bounds(demands=8, estimator=lambda failures: failures / 8, support=(0.013, 0.7))
    assert (risk.lower, risk.upper) == close((0.013 * 0.987 / 8, 0.25 / 8))
    assert risk.sensitivity is None


def test_with_no_data_the_credible_interval_is_the_prior_s():
    interval = fast.credible_interval(level=0.9, failures=0, exposure=0, quantiles={0.05: 0.001, 0.95: 0.03})
    assert (interval.lower, interval.upper, interval.ordinary_lower) == (0.001, 0.03, None)
    markov = fast.credible_interval(level=0.9, failures=0, exposure=0, mean=1)
    assert (markov.lower, markov.upper) == close((0, 20))


def test_a_mean_alone_leaves_the_credible_interval_unbounded():
    rate = fast.credible_interval(level=0.9, failures=1, exposure=10, mean=0.1)
    probability = fast.credible_interval(level=0.9, failures=2, demands=2, mean=0.1)
    assert (rate.lower, rate.upper, probability.upper) == (0, math.inf, 1)


def test_point_estimates_with_only_a_support():
    estimates = fast.point_estimates(failures=1, demands=10, support=(0.1, 0.5))
    assert (estimates.conservative, estimates.least_regret) == close((0.5, 0.3))
    assert (estimates.gamma_minimax, estimates.worst_loss) == close((0.3, 0.04))


def test_a_known_rate_is_estimated_without_loss():
    estimates = fast.point_estimates(failures=1, exposure=199_000_000, mean=0.221999999874348, variance=0)
    assert (estimates.gamma_minimax, estimates.worst_loss) == (0.221999999874348, 0)


@pytest.mark.parametrize(
    "prior",
    [
        {"moments": [Range("3/8", "3/2"), "9/16", "27/64"]},
        {"moments": [Range(0, 1), "1/18", "1/54", "1/162"]},  # half at 1/3, and half at 0, which a failure rules out
        {"mean": Range(0, 0.3), "support": (0.3, 1), "mode": 0.3},
    ],
)
def test_a_posterior_that_is_one_point_has_no_loss(prior):
    assert fast.point_estimates(failures=2, exposure=2, **prior).worst_loss == 0


def test_a_tiny_loss_is_not_taken_for_0():
    estimates = fast.point_estimates(failures=0, exposure=0, support=(1, "1.0000000000002"), quantiles={0.5: 1})
    assert estimates.worst_loss == close(1e-26)


@pytest.mark.parametrize("prior", [{}, {"mean": "1/3"}, {"mode": "1/3"}, {"mean": "1/3", "variance": Range(0, 1)}])
def test_a_risk_that_can_vanish_does_so_exactly(prior):
    assert fast.bayes_risk_bounds(demands=0, assumed_prior=Beta(1, 2), **prior).lower == 0


def test_an_unbounded_loss_has_no_finite_minimax_estimate():
    estimates = fast.point_estimates(failures=0, exposure=0, mean=1)
    assert (estimates.conservative, estimates.gamma_minimax, estimates.worst_loss) == (1, math.inf, math.inf)
