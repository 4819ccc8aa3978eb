"""Priors from what data books print, in both engines, against SciPy's distributions."""

import math

import numpy as np
import pytest
from scipy import stats

from priorbound import InvalidInputError
from priorbound.fast import distributions as fast
from priorbound.reference import distributions as reference

ENGINES = pytest.mark.parametrize("engine", [fast, reference], ids=["fast", "reference"])


@ENGINES
def test_each_form_of_a_lognormal_gives_the_same_one(engine):
    mu, sigma = -9.5, 1.3
    law = stats.lognorm(sigma, scale=math.exp(mu))
    for prior in (
        engine.lognormal_from_logs(mu, sigma),
        engine.lognormal_from_percentiles(*law.ppf([0.05, 0.95]).tolist()),
        engine.fit_lognormal(float(law.mean()), float(law.var())),
    ):
        assert [float(engine.quantile(prior, p)) for p in (0.1, 0.8)] == pytest.approx(law.ppf([0.1, 0.8]), rel=1e-12)


@ENGINES
@pytest.mark.parametrize("factor", [1.01, 3, 8.4, 1e9])
def test_a_gamma_has_the_error_factor_that_it_was_made_from(engine, factor):
    by_mean, by_median = (engine.gamma_from_error_factor(factor, **{key: 1e-5}) for key in ("mean", "median"))
    law = stats.gamma(float(by_median.shape), scale=1 / float(by_median.rate))
    assert (law.median(), law.ppf(0.95)) == pytest.approx((1e-5, 1e-5 * factor), rel=1e-10)
    assert float(by_mean.shape / by_mean.rate) == pytest.approx(1e-5, rel=1e-14)
    assert by_mean.shape == by_median.shape


def test_a_gammas_shape_has_every_digit_asked_for():
    prior = reference.gamma_from_error_factor("8.4", mean=1, digits=45)
    high, middle = (reference.quantile(prior, level, digits=45) for level in ("0.95", "0.5"))
    assert abs(10 * high / middle - 84) < 1e-40


def test_a_bad_element_costs_only_itself():
    shapes = fast.gamma_from_error_factor([8.4, 1, 3, 8.4], mean=1).shape
    assert np.isnan(shapes).tolist() == [False, True, False, False]
    assert shapes[0] == shapes[3] == pytest.approx(0.5, rel=0.01)


@ENGINES
@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda engine: engine.gamma_from_error_factor(1, mean=1), "above 1"),
        (lambda engine: engine.gamma_from_error_factor(3), "exactly one"),
        (lambda engine: engine.lognormal_from_percentiles(2, 1), "no more than p95"),
        (lambda engine: engine.lognormal_from_logs(1e9, 1), "mu: past the limit"),
        (lambda engine: engine.lognormal_from_logs(0, 50), "sigma: past the limit"),
        (lambda engine: engine.fit_lognormal(0, 1), "above 0"),
    ],
)
def test_what_fits_no_prior_is_refused(engine, make, cause):
    with pytest.raises(InvalidInputError, match=cause):
        make(engine)
