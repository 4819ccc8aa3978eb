"""Priors from the other pairs of numbers that data books print. Every number may be an array."""

from typing import Any

import numpy as np

from priorbound import limits
from priorbound.distributions import Gamma, Lognormal
from priorbound.errors import InvalidInputError
from priorbound.fast.distributions.parameters import Z95, Inputs, Values, quietly
from priorbound.fast.distributions.quadrature import Floats

_MOST_STEPS = 30


@quietly
def fit_lognormal(mean: Any, variance: Any) -> Lognormal[Values]:
    """The lognormal with this mean and variance."""
    inputs = Inputs()
    m, v = inputs.number(mean, "mean", positive=True), inputs.number(variance, "variance")
    return Lognormal(mean=inputs.result(m), error_factor=inputs.result(np.exp(Z95 * np.sqrt(np.log1p(v / m / m)))))


@quietly
def lognormal_from_logs(mu: Any, sigma: Any) -> Lognormal[Values]:
    """The lognormal whose logarithm has the mean ``mu`` and the standard deviation ``sigma``."""
    inputs = Inputs()
    centre, spread = inputs.finite(mu, "mu"), inputs.number(sigma, "sigma")
    inputs.within(np.abs(centre) / np.log(10), "mu", limits.EXPONENT)
    inputs.within(factor := np.exp(Z95 * spread), "sigma", limits.ERROR_FACTOR)
    return Lognormal(median=inputs.result(np.exp(centre)), error_factor=inputs.result(factor))


@quietly
def lognormal_from_percentiles(p05: Any, p95: Any) -> Lognormal[Values]:
    """The lognormal with these 5th and 95th percentiles."""
    inputs = Inputs()
    low, high = inputs.number(p05, "p05", positive=True), inputs.number(p95, "p95")
    inputs.require(low <= high, "p05: must be no more than p95")
    factor = np.sqrt(high / low)
    return Lognormal(median=inputs.result(low * factor), error_factor=inputs.result(factor))


@quietly
def gamma_from_error_factor(error_factor: Any, *, mean: Any = None, median: Any = None) -> Gamma[Values]:
    """The gamma whose p95 / median is ``error_factor``, with this mean or this median."""
    from priorbound.fast.distributions.special import gamma_quantile

    if (mean is None) == (median is None):
        raise InvalidInputError("gamma: give exactly one of median and mean")
    inputs = Inputs()
    factor = inputs.number(error_factor, "error_factor")
    inputs.require(factor > 1, "error_factor: for a gamma it must be above 1")
    inputs.within(factor, "error_factor", limits.ERROR_FACTOR)
    distinct, places = np.unique(np.where(inputs.valid, factor, 2), return_inverse=True)
    shape = _shape(distinct)[places].reshape(factor.shape)
    if mean is None:
        rate = gamma_quantile(shape, 0.5) / inputs.number(median, "median", positive=True)
    else:
        rate = shape / inputs.number(mean, "mean", positive=True)
    return Gamma(inputs.result(shape), inputs.result(rate))


def _shape(factor: Floats) -> Floats:
    """By secants on log log(p95 / median), which falls with the log of the shape at a slope from 1/2 to about 1."""
    from priorbound.fast.distributions.special import gamma_quantile

    def miss(log_shape: Floats) -> Floats:
        high, middle = (gamma_quantile(np.exp(log_shape), level) for level in (0.95, 0.5))
        return np.asarray(np.log(np.log(high / middle) / np.log(factor)))

    log_shape = np.log(0.64 / np.log(factor) + (Z95 / np.log(factor)) ** 2 / 2)
    gap, slope = miss(log_shape), np.full_like(factor, 0.75)
    for _ in range(_MOST_STEPS):
        step = gap / slope
        log_shape = log_shape + step
        if (np.abs(step) < 1e-13).all():
            break
        gap, earlier = miss(log_shape), gap
        slope = np.where(np.abs(step) > 1e-9, np.clip((earlier - gap) / step, 0.45, 1.1), slope)
    return np.where(np.abs(step) < 1e-6, np.exp(log_shape), np.nan)
