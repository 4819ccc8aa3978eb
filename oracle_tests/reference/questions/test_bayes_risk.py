"""The reference's Bayes risk, and what both engines ask of a caller's functions."""

import mpmath
import pytest
from hypothesis import given

from priorbound import Beta, Gamma, InvalidInputError, UnsupportedError, fast, reference
from priorbound.audit.conform.random_problems.strategies import class_problems


@given(class_problems(kinds=["bayes_risk"], shapes=["mean_variance"]))
def test_the_matching_conjugate_estimator_has_sensitivity_exactly_0(problem):
    fit = reference.distributions.fit_beta if "demands" in problem["data"] else reference.distributions.fit_gamma
    prior = problem["prior"]
    risk = reference.bayes_risk_bounds(assumed_prior=fit(prior["mean"], prior["variance"]), **problem["data"], **prior)
    assert risk.sensitivity == 0
    assert abs(risk.lower / risk.assumed_risk - 1) < 1e-29


def test_the_risk_of_a_rate_is_unbounded_without_a_variance():
    risk = reference.bayes_risk_bounds(exposure=220, assumed_prior=Gamma(1, 100), mean="0.01")
    assert (risk.upper, risk.sensitivity) == (mpmath.inf, mpmath.inf)
    assert float(risk.lower) == pytest.approx(220 * 0.01 / 320**2, rel=1e-15)  # all the mass at the mean, so no bias
    assert float(risk.assumed_risk) == pytest.approx(1 / (100 * 320), rel=1e-15)


@pytest.mark.parametrize(
    "problem",
    [
        {"demands": 10, "assumed_prior": Beta("1.2", "14.8"), "mean": "0.075"},
        {"exposure": 2, "assumed_prior": Gamma(3, 4), "mean": 1, "support": [0, 3]},
    ],
)
def test_a_caller_s_squared_error_gives_the_closed_form(problem):
    closed = reference.bayes_risk_bounds(**problem)
    scanned = reference.bayes_risk_bounds(loss=lambda theta, estimate: (theta - estimate) ** 2, **problem)
    assert (closed.label, scanned.label) == ("numerical", "approximate")
    for name in ("lower", "upper", "assumed_risk", "sensitivity"):
        assert float(getattr(scanned, name)) == pytest.approx(float(getattr(closed, name)), rel=1e-11)


def test_a_caller_s_estimator():
    # The sample proportion has the risk θ(1 − θ) / n: 0 for a prior on 0 and 1, and greatest with no spread.
    risk = reference.bayes_risk_bounds(demands=8, estimator=lambda failures: failures / 8, mean="0.3")
    assert (float(risk.lower), float(risk.upper)) == pytest.approx((0, 0.21 / 8), rel=1e-11, abs=0)
    assert risk.sensitivity is None


@pytest.mark.parametrize("engine", [fast, reference])
def test_what_a_caller_s_functions_need(engine):
    with pytest.raises(UnsupportedError, match="bounded support"):
        engine.bayes_risk_bounds(exposure=2, estimator=lambda failures: failures / 2, mean=1)
    with pytest.raises(InvalidInputError, match="not negative"):
        engine.bayes_risk_bounds(demands=2, assumed_prior=Beta(1, 1), loss=lambda theta, estimate: theta - estimate)
    with pytest.raises(InvalidInputError, match="assumed_prior"):
        engine.bayes_risk_bounds(demands=2, mean=0.5)


@pytest.mark.parametrize(
    "prior", [{}, {"mean": "1/3"}, {"mean": [0.1, 0.5], "mode": "1/3"}, {"quantiles": {0.5: "1/3"}}]
)
def test_an_estimate_that_may_be_right_has_a_least_risk_of_exactly_0(prior):
    assert reference.bayes_risk_bounds(demands=0, assumed_prior=Beta(1, 2), **prior).lower == 0
