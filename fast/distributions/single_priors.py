"""Single priors: their moments and quantiles, the method of moments, and the ordinary Bayes estimate and interval.

Every number may be an array. An element whose input is bad gives NaN; a call with no array raises instead.
Nothing here is compiled, and SciPy is imported only for a quantile.
"""

from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from priorbound.distributions import Beta, Gamma, Lognormal, StepPrior
from priorbound.errors import (
    InfeasibleError,
    UnsupportedError,
)
from priorbound.fast.distributions.parameters import Inputs, Values, quietly
from priorbound.fast.distributions.posterior_quantiles import posterior_quantile
from priorbound.fast.distributions.quadrature import Floats, Posterior, posterior_mean
from priorbound.reading.exact import read_count

Prior: TypeAlias = Beta[Any] | Gamma[Any] | Lognormal[Any] | StepPrior[Any]


@quietly
def raw_moment(prior: Prior, order: int) -> Values:
    """E[θ^order]."""
    inputs, order = Inputs(), read_count(order, "order")
    if isinstance(prior, Lognormal):
        mu, sigma = inputs.mu_and_sigma(prior)
        return inputs.result(np.exp(order * (mu + order * sigma * sigma / 2)))
    if isinstance(prior, StepPrior):
        places, masses = inputs.atoms(prior)
        return inputs.result((masses * places**order).sum(axis=-1))
    (a, b), moment = inputs.parameters(prior), np.ones(())
    for step in range(order):
        moment = moment * ((a + step) / (a + b + step if isinstance(prior, Beta) else b))
    return inputs.result(moment)


@quietly
def mean_and_variance(prior: Prior) -> tuple[Values, Values]:
    """The prior's mean and variance."""
    inputs = Inputs()
    if isinstance(prior, Lognormal):
        mu, sigma = inputs.mu_and_sigma(prior)
        mean = np.exp(mu + sigma * sigma / 2)
        variance = mean * mean * np.expm1(sigma * sigma)
    elif isinstance(prior, StepPrior):
        places, masses = inputs.atoms(prior)
        mean = (masses * places).sum(axis=-1)
        variance = (masses * (places - mean[..., None]) ** 2).sum(axis=-1)
    else:
        a, b = inputs.parameters(prior)
        mean = a / (a + b) if isinstance(prior, Beta) else a / b
        variance = mean * (b / (a + b)) / (a + b + 1) if isinstance(prior, Beta) else mean / b
    return inputs.result(mean), inputs.result(variance)


@quietly
def mode(prior: Beta[Any] | Gamma[Any] | Lognormal[Any]) -> Values:
    """Where the prior's density is highest. A beta that is flat, or has a peak at each end, has no one mode."""
    inputs = Inputs()
    if isinstance(prior, Lognormal):
        mu, sigma = inputs.mu_and_sigma(prior)
        return inputs.result(np.exp(mu - sigma * sigma))
    a, b = inputs.parameters(prior)
    if isinstance(prior, Gamma):
        return inputs.result(np.maximum(a - 1, 0) / b)
    inputs.require(((a >= 1) | (b >= 1)) & ((a != 1) | (b != 1)), "prior: this beta has no single peak")
    rise, fall = np.maximum(a - 1, 0), np.maximum(b - 1, 0)
    return inputs.result(np.where(rise + fall > 0, rise / (rise + fall), a > b))


def _conjugate_quantile(prior: Prior, a: Floats, b: Floats, tail: Floats, upper: bool = False) -> Floats:
    from priorbound.fast.distributions.special import beta_quantile, gamma_quantile

    return (
        beta_quantile(a, b, tail, upper=upper) if isinstance(prior, Beta) else gamma_quantile(a, tail, upper=upper) / b
    )


@quietly
def quantile(prior: Prior, level: Any) -> Values:
    """The least θ at which the prior's distribution function reaches ``level``."""
    from priorbound.fast.distributions.special import normal_quantile

    inputs = Inputs()
    probability = inputs.number(level, "level")
    inputs.require(probability <= 1, "level: must be from 0 to 1")
    if isinstance(prior, Lognormal):
        mu, sigma = inputs.mu_and_sigma(prior)
        return inputs.result(np.exp(mu + np.where(sigma > 0, sigma * normal_quantile(probability), 0)))
    if isinstance(prior, StepPrior):
        places, masses = inputs.atoms(prior)
        order = np.argsort(places, axis=-1)
        places, masses = np.take_along_axis(places, order, -1), np.take_along_axis(masses, order, -1)
        reached = (masses > 0) & (masses.cumsum(axis=-1) >= probability[..., None] * (1 - 1e-14))  # sums round
        return inputs.result(np.where(reached, places, np.inf).min(axis=-1))
    return inputs.result(_conjugate_quantile(prior, *inputs.parameters(prior), probability))


@quietly
def fit_beta(mean: Any, variance: Any) -> Beta[Values]:
    """The beta with this mean and variance: the method of moments of robust-bayes, section 2."""
    inputs = Inputs()
    m, v = inputs.number(mean, "mean", positive=True), inputs.number(variance, "variance", positive=True)
    inputs.require(m < 1, "mean: must be strictly between 0 and 1")
    size = m * (1 - m) / v - 1
    inputs.require(size > 1e-15, "variance: a beta's variance is below mean × (1 − mean)")
    return Beta(inputs.result(m * size), inputs.result((1 - m) * size))


@quietly
def fit_gamma(mean: Any, variance: Any) -> Gamma[Values]:
    """The gamma with this mean and variance."""
    inputs = Inputs()
    m, v = inputs.number(mean, "mean", positive=True), inputs.number(variance, "variance", positive=True)
    return Gamma(inputs.result(m / v * m), inputs.result(m / v))


def _step_estimate(inputs: Inputs, prior: StepPrior[Any], failures: Floats, rest: Floats, binomial: bool) -> Floats:
    places, masses = inputs.atoms(prior)
    failures, rest = failures[..., None], rest[..., None]
    if binomial:
        message = "at: with demands θ is a probability, so no atom may be above 1"
        inputs.require(((places <= 1) | (masses == 0)).all(axis=-1), message)
    survival = np.where(rest > 0, rest * (np.log1p(-places) if binomial else -places), 0)
    logs = np.where(
        masses > 0, np.log(masses) + np.where(failures > 0, failures * np.log(places), 0) + survival, -np.inf
    )
    inputs.require(np.isfinite(logs).any(axis=-1), "the data are impossible under the prior", InfeasibleError)
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return np.asarray((weights * places).sum(axis=-1) / weights.sum(axis=-1))


def _integrated(
    wanted: NDArray[np.bool_], *columns: ArrayLike, tail: Floats | None = None, upper: bool = False
) -> Floats:
    """The means of the :class:`Posterior` with these columns, or a tail's quantiles, where ``wanted``; else NaN."""
    rows, tails, *arrays = np.broadcast_arrays(wanted, 0 if tail is None else tail, *columns)
    found, posterior = np.full(rows.shape, np.nan), Posterior(*(array[rows].astype(np.float64) for array in arrays))
    found[rows] = posterior_mean(posterior) if tail is None else posterior_quantile(posterior, tails[rows], upper=upper)
    return found


def _under_lognormal(
    inputs: Inputs, prior: Lognormal[Any], failures: Floats, rest: Floats, binomial: bool, **quantile: Any
) -> Floats:
    """The posterior mean, or the ``quantile`` that :func:`_integrated` takes."""
    mu, sigma = inputs.mu_and_sigma(prior)
    if binomial:
        possible = (sigma > 0) | (mu < 0) | ((mu == 0) & (rest == 0))
        inputs.require(possible, "the data are impossible under the prior", InfeasibleError)
    copower, rate = (rest + 1, np.zeros(())) if binomial else (np.zeros(()), rest)
    spread = _integrated(inputs.valid & (sigma > 0), failures, copower, rate, 1 / (sigma * sigma), mu, **quantile)
    return np.where(sigma > 0, spread, np.exp(mu))


@quietly
def bayes_estimate(prior: Prior, *, failures: Any, demands: Any = None, exposure: Any = None) -> Values:
    """The posterior mean of θ under one prior. With ``demands``, a gamma or lognormal prior is cut off at 1."""
    inputs, binomial = Inputs(), exposure is None
    count, rest = inputs.data(failures, demands, exposure)
    if isinstance(prior, StepPrior):
        return inputs.result(_step_estimate(inputs, prior, count, rest, binomial))
    if isinstance(prior, Lognormal):
        return inputs.result(_under_lognormal(inputs, prior, count, rest, binomial))
    a, b = inputs.parameters(prior, proper=False)
    if isinstance(prior, Beta) == binomial:
        a, b = inputs.proper(a + count, b + rest)
        return inputs.result(a / (a + b) if binomial else a / b)
    power, copower = inputs.proper(a + count, rest + 1 if binomial else b)
    return inputs.result(_integrated(inputs.valid, power, copower, b if binomial else rest, 0, 0))


@quietly
def ordinary_interval(
    prior: Beta[Any] | Gamma[Any] | Lognormal[Any],
    *,
    level: Any,
    failures: Any,
    demands: Any = None,
    exposure: Any = None,
) -> tuple[Values, Values]:
    """The equal-tailed posterior interval of probability ``level``, under a conjugate prior or a lognormal."""
    inputs = Inputs()
    count, rest = inputs.data(failures, demands, exposure)
    if not isinstance(prior, (Beta if exposure is None else Gamma, Lognormal)):
        raise UnsupportedError(
            "prior: an ordinary interval needs a beta with demands, a gamma with exposure, or a lognormal"
        )
    probability = inputs.number(level, "level", positive=True)
    # An exact level keeps the digits of a tiny tail.
    tail = (float(1 - level) if isinstance(level, Fraction) else 1 - probability) / np.float64(2)
    inputs.require(tail > 0, "level: must be strictly between 0 and 1")

    def end(upper: bool) -> Floats:
        if isinstance(prior, Lognormal):
            return _under_lognormal(inputs, prior, count, rest, exposure is None, tail=tail, upper=upper)
        a, b = inputs.parameters(prior, proper=False)
        return _conjugate_quantile(prior, *inputs.proper(a + count, b + rest), np.asarray(tail), upper)

    lower, upper = (inputs.result(end(side)) for side in (False, True))
    return lower, upper
