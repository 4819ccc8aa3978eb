"""Single priors: their moments and quantiles, the method of moments, and the ordinary Bayes estimate and interval.

Every number may be an array. An element whose input is bad gives NaN; a call with no array raises instead.
Nothing here is compiled, and SciPy is imported only for a quantile.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import wraps
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from priorbound import limits
from priorbound.distributions import Beta, Gamma, Lognormal, StepPrior
from priorbound.errors import (
    ConvergenceError,
    InfeasibleError,
    InvalidInputError,
    LimitError,
    PriorboundError,
    UnsupportedError,
)
from priorbound.exact import quoted, read_count
from priorbound.fast.quadrature import Floats, Posterior, posterior_mean

Prior: TypeAlias = Beta[Any] | Gamma[Any] | Lognormal[Any] | StepPrior[Any]
Values: TypeAlias = Any
"""A float where every input was a number, else an array of floats."""

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_ERROR_FACTOR = limits.Limit(10**9, "for an error factor")
_Z95 = 1.6448536269514727  # the standard normal's 95th percentile


def _quietly(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Bad elements are computed with the rest and blanked at the end, so NumPy's warnings about them say nothing."""

    @wraps(function)
    def quiet(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        with np.errstate(all="ignore"):
            return function(*arguments, **keywords)

    return quiet


class _Inputs:
    """Reads the numbers of one call, and keeps track of the elements that break a rule."""

    def __init__(self) -> None:
        self.valid: NDArray[np.bool_] = np.asarray(True)
        self.fault: PriorboundError | None = None

    def require(self, holds: Any, message: str, error: type[PriorboundError] = InvalidInputError) -> None:
        try:
            self.valid = self.valid & holds
        except ValueError:
            raise InvalidInputError(f"{message.partition(':')[0]}: its shape does not fit the other arrays") from None
        if self.fault is None and not np.all(holds):
            self.fault = error(message)

    def number(self, value: Any, place: str, *, positive: bool = False) -> Floats:
        try:
            array = np.asarray(value, dtype=np.float64)
        except (TypeError, ValueError, OverflowError):
            raise InvalidInputError(f"{place}: expected numbers, found {quoted(value)}") from None
        self.require(np.isfinite(array), f"{place}: must be a finite number")
        self.require(
            array > 0 if positive else array >= 0, f"{place}: must be " + ("above 0" if positive else "0 or more")
        )
        return array

    def count(self, value: Any, place: str, limit: limits.Limit) -> Floats:
        array = self.number(value, place)
        self.require(array == np.floor(array), f"{place}: must be a whole number")
        self.within(array, place, limit)
        return array

    def within(self, array: Floats, place: str, limit: limits.Limit) -> None:
        self.require(array <= limit.most, f"{place}: past the limit of {limit.most:,} {limit.unit}", LimitError)

    def result(self, values: ArrayLike) -> Values:
        array = np.where(self.valid, values, np.nan)
        if array.ndim:
            return array
        if np.isnan(array):
            raise self.fault or ConvergenceError("the calculation did not converge")
        return float(array)

    def parameters(self, prior: Beta[Any] | Gamma[Any], *, proper: bool = True) -> tuple[Floats, Floats]:
        if not isinstance(prior, Beta | Gamma):
            raise InvalidInputError(f"prior: expected a Beta, Gamma, Lognormal or StepPrior, found {quoted(prior)}")
        first, second = (self.number(value, name, positive=proper) for name, value in vars(prior).items())
        return first, second

    def mu_and_sigma(self, prior: Lognormal[Any]) -> tuple[Floats, Floats]:
        """The mean and standard deviation of log θ."""
        factor = self.number(prior.error_factor, "error_factor")
        self.require(factor >= 1, "error_factor: must be at least 1")
        self.within(factor, "error_factor", _ERROR_FACTOR)
        sigma = np.log(factor) / _Z95
        if prior.mean is None:
            return np.log(self.number(prior.median, "median", positive=True)), sigma
        return np.log(self.number(prior.mean, "mean", positive=True)) - sigma * sigma / 2, sigma

    def atoms(self, prior: StepPrior[Any]) -> tuple[Floats, Floats]:
        """Places and shares of the mass, with the atoms along the last axis."""
        if not prior.atoms:
            raise InvalidInputError("mass: a step prior needs an atom with mass")
        numbers = [self.number(getattr(atom, key), key) for key in ("at", "mass") for atom in prior.atoms]
        places, masses = np.split(np.stack(np.broadcast_arrays(*numbers), axis=-1), 2, axis=-1)
        self.require(masses.any(axis=-1), "mass: a step prior needs an atom with mass")
        return places, masses / masses.sum(axis=-1, keepdims=True)

    def data(self, failures: Any, demands: Any, exposure: Any) -> tuple[Floats, Floats]:
        """The failures, and the successes or the exposure."""
        if (demands is None) == (exposure is None):
            raise InvalidInputError("data: give exactly one of demands and exposure")
        count = self.count(failures, "failures", limits.FAILURES)
        if exposure is None:
            successes = self.count(demands, "demands", limits.DEMANDS) - count
            self.require(successes >= 0, "failures: there are more failures than demands")
            return count, successes
        time = self.number(exposure, "exposure")
        self.require((time > 0) | (count == 0), "failures: there can be no failures in an exposure of 0")
        return count, time

    def proper(self, first: Floats, second: Floats) -> tuple[Floats, Floats]:
        self.require(
            (first > 0) & (second > 0), "prior: a parameter of 0 leaves the posterior improper with these data"
        )
        return first, second


@_quietly
def raw_moment(prior: Prior, order: int) -> Values:
    """E[θ^order]."""
    inputs, order = _Inputs(), read_count(order, "order")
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


@_quietly
def mean_and_variance(prior: Prior) -> tuple[Values, Values]:
    """The prior's mean and variance."""
    inputs = _Inputs()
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


def _conjugate_quantile(prior: Prior, a: Floats, b: Floats, tail: Floats, upper: bool = False) -> Floats:
    from priorbound.fast.special import beta_quantile, gamma_quantile

    return (
        beta_quantile(a, b, tail, upper=upper) if isinstance(prior, Beta) else gamma_quantile(a, tail, upper=upper) / b
    )


@_quietly
def quantile(prior: Prior, level: Any) -> Values:
    """The least θ at which the prior's distribution function reaches ``level``."""
    from priorbound.fast.special import normal_quantile

    inputs = _Inputs()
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


@_quietly
def fit_beta(mean: Any, variance: Any) -> Beta[Values]:
    """The beta with this mean and variance: the method of moments of robust-bayes, section 2."""
    inputs = _Inputs()
    m, v = inputs.number(mean, "mean", positive=True), inputs.number(variance, "variance", positive=True)
    inputs.require(m < 1, "mean: must be strictly between 0 and 1")
    size = m * (1 - m) / v - 1
    inputs.require(size > 1e-15, "variance: a beta's variance is below mean × (1 − mean)")
    return Beta(inputs.result(m * size), inputs.result((1 - m) * size))


@_quietly
def fit_gamma(mean: Any, variance: Any) -> Gamma[Values]:
    """The gamma with this mean and variance."""
    inputs = _Inputs()
    m, v = inputs.number(mean, "mean", positive=True), inputs.number(variance, "variance", positive=True)
    return Gamma(inputs.result(m / v * m), inputs.result(m / v))


def _step_estimate(inputs: _Inputs, prior: StepPrior[Any], failures: Floats, rest: Floats, binomial: bool) -> Floats:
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


def _integrated(wanted: NDArray[np.bool_], *columns: ArrayLike) -> Floats:
    """The means of the :class:`Posterior` with these columns where ``wanted``, and NaN elsewhere."""
    rows, *arrays = np.broadcast_arrays(wanted, *columns)
    means = np.full(rows.shape, np.nan)
    means[rows] = posterior_mean(Posterior(*(array[rows].astype(np.float64) for array in arrays)))
    return means


def _lognormal_estimate(
    inputs: _Inputs, prior: Lognormal[Any], failures: Floats, rest: Floats, binomial: bool
) -> Floats:
    mu, sigma = inputs.mu_and_sigma(prior)
    if binomial:
        possible = (sigma > 0) | (mu < 0) | ((mu == 0) & (rest == 0))
        inputs.require(possible, "the data are impossible under the prior", InfeasibleError)
    copower, rate = (rest + 1, np.zeros(())) if binomial else (np.zeros(()), rest)
    spread = _integrated(inputs.valid & (sigma > 0), failures, copower, rate, 1 / (sigma * sigma), mu)
    return np.where(sigma > 0, spread, np.exp(mu))


@_quietly
def bayes_estimate(prior: Prior, *, failures: Any, demands: Any = None, exposure: Any = None) -> Values:
    """The posterior mean of θ under one prior. With ``demands``, a gamma or lognormal prior is cut off at 1."""
    inputs, binomial = _Inputs(), exposure is None
    count, rest = inputs.data(failures, demands, exposure)
    if isinstance(prior, StepPrior):
        return inputs.result(_step_estimate(inputs, prior, count, rest, binomial))
    if isinstance(prior, Lognormal):
        return inputs.result(_lognormal_estimate(inputs, prior, count, rest, binomial))
    a, b = inputs.parameters(prior, proper=False)
    if isinstance(prior, Beta) == binomial:
        a, b = inputs.proper(a + count, b + rest)
        return inputs.result(a / (a + b) if binomial else a / b)
    power, copower = inputs.proper(a + count, rest + 1 if binomial else b)
    return inputs.result(_integrated(inputs.valid, power, copower, b if binomial else rest, 0, 0))


@_quietly
def ordinary_interval(
    prior: Beta[Any] | Gamma[Any], *, level: Any, failures: Any, demands: Any = None, exposure: Any = None
) -> tuple[Values, Values]:
    """The equal-tailed posterior interval of probability ``level``, under a conjugate prior."""
    inputs = _Inputs()
    count, rest = inputs.data(failures, demands, exposure)
    if not isinstance(prior, Beta if exposure is None else Gamma):
        raise UnsupportedError("prior: an ordinary interval needs a beta with demands, or a gamma with exposure")
    probability = inputs.number(level, "level", positive=True)
    # An exact level keeps the digits of a tiny tail.
    tail = (float(1 - level) if isinstance(level, Fraction) else 1 - probability) / np.float64(2)
    inputs.require(tail > 0, "level: must be strictly between 0 and 1")
    a, b = inputs.parameters(prior, proper=False)
    a, b = inputs.proper(a + count, b + rest)
    lower, upper = (inputs.result(_conjugate_quantile(prior, a, b, np.asarray(tail), side)) for side in (False, True))
    return lower, upper
