"""Single priors: their moments and quantiles, the method of moments, and the ordinary Bayes estimate and interval."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

from priorbound import limits
from priorbound.data import Binomial, Data
from priorbound.distributions import Beta, Gamma, Lognormal, StepPrior
from priorbound.errors import InfeasibleError, InvalidInputError, UnsupportedError
from priorbound.reading.exact import (
    Number,
    quoted,
    read_count,
    read_digits,
    read_level,
    read_nonnegative,
    read_positive,
    read_probability,
)
from priorbound.reading.keywords import read_data_keywords
from priorbound.reference.distributions.quadrature import Posterior, posterior_mean, posterior_quantile
from priorbound.reference.distributions.special import beta_quantile, gamma_quantile, normal_quantile
from priorbound.reference.precision import DEFAULT_DIGITS, Context, Real, context, real, result

RationalPrior: TypeAlias = Beta[Any] | Gamma[Any] | StepPrior[Any]
Prior: TypeAlias = RationalPrior | Lognormal[Any]

_GUARD_DIGITS = 20


def _parameters(prior: Beta[Any] | Gamma[Any], *, proper: bool = True) -> tuple[Fraction, Fraction]:
    read = read_positive if proper else read_nonnegative
    if isinstance(prior, Beta):
        return read(prior.alpha, "alpha"), read(prior.beta, "beta")
    if isinstance(prior, Gamma):
        return read(prior.shape, "shape"), read(prior.rate, "rate")
    raise InvalidInputError(f"prior: expected a Beta, Gamma, Lognormal or StepPrior, found {quoted(prior)}")


def _atoms(prior: StepPrior[Any]) -> list[tuple[Fraction, Fraction]]:
    """Each place that has mass, in increasing order, with its share of the whole mass."""
    atoms = sorted((read_nonnegative(atom.at, "at"), read_nonnegative(atom.mass, "mass")) for atom in prior.atoms)
    total = sum(mass for _, mass in atoms)
    if not total:
        raise InvalidInputError("mass: a step prior needs an atom with mass")
    return [(at, mass / total) for at, mass in atoms if mass]


def _mu_and_sigma(mp: Context, prior: Lognormal[Any]) -> tuple[Real, Real]:
    """The mean and standard deviation of log θ. The error factor is p95 / median = exp(1.645 σ)."""
    factor = read_positive(prior.error_factor, "error_factor")
    if factor < 1:
        raise InvalidInputError("error_factor: must be at least 1")
    limits.ERROR_FACTOR.check(float(factor), "error_factor")
    sigma = mp.log1p(real(mp, factor - 1)) / normal_quantile(Fraction(95, 100), digits=mp.dps)
    if prior.median is not None:
        return mp.ln(real(mp, read_positive(prior.median, "median"))), sigma
    return mp.ln(real(mp, read_positive(prior.mean, "mean"))) - sigma**2 / 2, sigma


def exact_raw_moment(prior: RationalPrior, order: int) -> Fraction:
    """E[θ^order] of a beta, gamma or step prior, with no rounding."""
    order = read_count(order, "order")
    if isinstance(prior, StepPrior):
        return sum((mass * at**order for at, mass in _atoms(prior)), Fraction(0))
    a, b = _parameters(prior)
    factors = ((a + j) / (a + b + j if isinstance(prior, Beta) else b) for j in range(order))
    return math.prod(factors, start=Fraction(1))


def exact_mean_and_variance(prior: RationalPrior) -> tuple[Fraction, Fraction]:
    """The mean and variance of a beta, gamma or step prior, with no rounding."""
    mean = exact_raw_moment(prior, 1)
    return mean, exact_raw_moment(prior, 2) - mean**2


def raw_moment(prior: Prior, order: int, *, digits: int = DEFAULT_DIGITS) -> Real:
    """E[θ^order]."""
    digits, order = read_digits(digits), read_count(order, "order")
    if not isinstance(prior, Lognormal):
        return result(exact_raw_moment(prior, order), digits)
    mp = context(digits + _GUARD_DIGITS)
    mu, sigma = _mu_and_sigma(mp, prior)
    return result(mp.exp(order * mu + (order * sigma) ** 2 / 2), digits)


def mean_and_variance(prior: Prior, *, digits: int = DEFAULT_DIGITS) -> tuple[Real, Real]:
    """The prior's mean and variance."""
    digits = read_digits(digits)
    if isinstance(prior, Lognormal):
        mp = context(digits + _GUARD_DIGITS)
        mu, sigma = _mu_and_sigma(mp, prior)
        mean = mp.exp(mu + sigma**2 / 2)
        variance = mean**2 * mp.expm1(sigma**2)
    else:
        mean, variance = exact_mean_and_variance(prior)
    return result(mean, digits), result(variance, digits)


def exact_mode(prior: Beta[Any] | Gamma[Any]) -> Fraction:
    """The mode of a beta or gamma, with no rounding. A beta that is flat, or has a peak at each end, has none."""
    a, b = _parameters(prior)
    if isinstance(prior, Gamma):
        return (a - 1) / b if a > 1 else Fraction(0)
    if max(a, b) < 1 or a == b == 1:
        raise InvalidInputError("prior: this beta has no single peak")
    return (a - 1) / (a + b - 2) if min(a, b) > 1 else Fraction(a > b)


def mode(prior: Beta[Any] | Gamma[Any] | Lognormal[Any], *, digits: int = DEFAULT_DIGITS) -> Real:
    """Where the prior's density is highest."""
    digits = read_digits(digits)
    if not isinstance(prior, Lognormal):
        return result(exact_mode(prior), digits)
    mp = context(digits + _GUARD_DIGITS)
    mu, sigma = _mu_and_sigma(mp, prior)
    return result(mp.exp(mu - sigma**2), digits)


def quantile(prior: Prior, level: Number, *, digits: int = DEFAULT_DIGITS) -> Real:
    """The least θ at which the prior's distribution function reaches ``level``."""
    digits, probability = read_digits(digits), read_probability(level, "level")
    mp = context(digits + _GUARD_DIGITS)
    if isinstance(prior, Lognormal):
        mu, sigma = _mu_and_sigma(mp, prior)
        return result(mp.exp(mu + sigma * normal_quantile(probability, digits=mp.dps) if sigma else mu), digits)
    if isinstance(prior, StepPrior):
        atoms = _atoms(prior)
        while (probability := probability - atoms[0][1]) > 0:
            del atoms[0]
        return result(atoms[0][0], digits)
    a, b = _parameters(prior)
    if isinstance(prior, Beta):
        return beta_quantile(a, b, probability, digits=digits)
    return result(gamma_quantile(a, probability, digits=digits + 5) / real(mp, b), digits)


def fit_beta(mean: Number, variance: Number) -> Beta[Fraction]:
    """The beta with this mean and variance, exactly: the method of moments of robust-bayes, section 2."""
    m, v = read_level(mean, "mean"), read_positive(variance, "variance")
    if v >= m * (1 - m):
        raise InvalidInputError("variance: a beta's variance is below mean × (1 − mean)")
    size = m * (1 - m) / v - 1
    return Beta(m * size, (1 - m) * size)


def fit_gamma(mean: Number, variance: Number) -> Gamma[Fraction]:
    """The gamma with this mean and variance, exactly."""
    m, v = read_positive(mean, "mean"), read_positive(variance, "variance")
    return Gamma(m**2 / v, m / v)


def _is_conjugate(prior: Prior, data: Data) -> bool:
    return isinstance(prior, Beta if isinstance(data, Binomial) else Gamma)


def _updated(prior: Beta[Any] | Gamma[Any], data: Data) -> tuple[Fraction, Fraction]:
    """The parameters of the conjugate posterior. The prior may be improper, as Jeffreys' Gamma(1/2, 0) is."""
    a, b = _parameters(prior, proper=False)
    return _proper(
        a + data.failures, b + (data.demands - data.failures if isinstance(data, Binomial) else data.exposure)
    )


def _proper(first: Fraction, second: Fraction) -> tuple[Fraction, Fraction]:
    if not first or not second:
        raise InvalidInputError("prior: a parameter of 0 leaves the posterior improper with these data")
    return first, second


def _step_estimate(mp: Context, prior: StepPrior[Any], data: Data) -> Real:
    """Σ θ L(θ) mass / Σ L(θ) mass."""
    atoms = _atoms(prior)
    if atoms[-1][0] > data.largest_theta:
        raise InvalidInputError("at: with demands θ is a probability, so no atom may be above 1")

    def survival(at: Fraction) -> Real:
        if isinstance(data, Binomial):
            return real(mp, 1 - at) ** (data.demands - data.failures)
        return mp.exp(-real(mp, (at - atoms[0][0]) * data.exposure))

    weights = [real(mp, mass) * real(mp, at) ** data.failures * survival(at) for at, mass in atoms]
    if not any(weights):
        raise InfeasibleError("the data are impossible under the prior")
    return mp.fdot(weights, [real(mp, at) for at, _ in atoms]) / mp.fsum(weights)


def _integrated(
    mp: Context,
    prior: Beta[Any] | Gamma[Any] | Lognormal[Any],
    data: Data,
    summary: Callable[[Context, Posterior], Real],
) -> Real:
    """The mean or a quantile of the posterior of a prior that is not conjugate. With demands it is cut off at 1."""
    copower = data.demands - data.failures + 1 if isinstance(data, Binomial) else None
    exposure = Fraction(0) if isinstance(data, Binomial) else data.exposure
    if isinstance(prior, Lognormal):
        mu, sigma = _mu_and_sigma(mp, prior)
        if not sigma:
            if copower is not None and (mu > 0 or (mu == 0 and copower > 1)):
                raise InfeasibleError("the data are impossible under the prior")
            return mp.exp(mu)
        mp = context(mp.dps + max(0, -int(mp.mag(sigma))))  # the exponent grows as 1 / σ²
        rate, precision = real(mp, exposure), 1 / real(mp, sigma) ** 2
        posterior = Posterior(power=data.failures, copower=copower, rate=rate, precision=precision, centre=mu)
    else:
        a, b = _parameters(prior, proper=False)
        a, c = _proper(a + data.failures, b if copower is None else Fraction(copower))
        rate = real(mp, exposure if copower is None else b)
        mp = context(mp.dps + max(0, int(mp.mag(real(mp, a + b + exposure))) // 3))
        posterior = Posterior(power=real(mp, a), copower=real(mp, c), rate=real(mp, rate))
    return summary(mp, posterior)


def bayes_estimate(
    prior: Prior,
    *,
    failures: Number,
    demands: Number | None = None,
    exposure: Number | None = None,
    digits: int = DEFAULT_DIGITS,
) -> Real:
    """The posterior mean of θ under one prior. With ``demands``, a gamma or lognormal prior is cut off at 1."""
    digits = read_digits(digits)
    data = read_data_keywords({"failures": failures, "demands": demands, "exposure": exposure})
    mp = context(digits + 2 * _GUARD_DIGITS)
    if isinstance(prior, StepPrior):
        return result(_step_estimate(mp, prior, data), digits)
    if isinstance(prior, Lognormal) or not _is_conjugate(prior, data):
        return result(_integrated(mp, prior, data, partial(posterior_mean, digits=digits)), digits)
    a, b = _updated(prior, data)
    return result(a / (a + b) if isinstance(prior, Beta) else a / b, digits)


def ordinary_interval(
    prior: Beta[Any] | Gamma[Any] | Lognormal[Any],
    *,
    level: Number,
    failures: Number,
    demands: Number | None = None,
    exposure: Number | None = None,
    digits: int = DEFAULT_DIGITS,
) -> tuple[Real, Real]:
    """The equal-tailed posterior interval of probability ``level``, under a conjugate prior or a lognormal."""
    digits = read_digits(digits)
    data = read_data_keywords({"failures": failures, "demands": demands, "exposure": exposure})
    if not (isinstance(prior, Lognormal) or _is_conjugate(prior, data)):
        raise UnsupportedError(
            "prior: an ordinary interval needs a beta with demands, a gamma with exposure, or a lognormal"
        )
    tail = (1 - read_level(level, "level")) / 2

    def end(upper: bool) -> Real:
        if isinstance(prior, Lognormal):
            working = digits + len(str(int(1 / tail)))  # the tail is as small a part of the whole integral
            find = partial(posterior_quantile, tail=tail, upper=upper, digits=working)
            return result(_integrated(context(working + 2 * _GUARD_DIGITS), prior, data, find), digits)
        a, b = _updated(prior, data)
        if isinstance(prior, Beta):
            return beta_quantile(a, b, tail, upper=upper, digits=digits)
        return result(gamma_quantile(a, tail, upper=upper, digits=digits + 5) / real(context(digits + 5), b), digits)

    return end(False), end(True)
