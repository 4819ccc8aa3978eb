"""A fault tree's parameters: each has a prior class, a single distribution, or both."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from priorbound import limits
from priorbound.data import Binomial, Data, read_data
from priorbound.distributions import Beta, Gamma
from priorbound.errors import InvalidInputError
from priorbound.priors import PriorClass, read_prior_class
from priorbound.reading.exact import read_nonnegative, read_number, read_positive
from priorbound.reading.fields import read_list, read_object

FAMILIES = ("beta", "gamma", "lognormal", "uniform", "value")


@dataclass(frozen=True)
class LogMoments:
    """A lognormal by the mean and the standard deviation of log θ."""

    mu: Fraction
    sigma: Fraction


@dataclass(frozen=True)
class ErrorFactor:
    """A lognormal by its ``centre``, the mean or the median, and the ratio of its ``level``-quantile to its median."""

    centre: Fraction
    is_mean: bool
    factor: Fraction
    level: Fraction


@dataclass(frozen=True)
class Uniform:
    """Mass spread evenly from ``low`` up to ``high``."""

    low: Fraction
    high: Fraction


Distribution: TypeAlias = Beta[Fraction] | Gamma[Fraction] | LogMoments | ErrorFactor | Uniform | Fraction
"""A number stands for all the mass at that value."""


@dataclass(frozen=True)
class Parameter:
    """Beside a ``prior`` class, the ``distribution`` is the ordinary prior. A class always comes with ``data``."""

    data: Data | None
    prior: PriorClass | None
    distribution: Distribution | None


def read_parameter(value: object, place: str) -> Parameter:
    """Read one entry of ``parameters``."""
    fields = read_object(value, place, [], ["data", "prior", "distribution"])
    if "prior" not in fields and "distribution" not in fields:
        raise InvalidInputError(f"{place}: give a prior class with data, or a distribution")
    data = read_data(fields["data"], f"{place}.data") if "data" in fields else None
    prior = distribution = None
    if "prior" in fields:
        if data is None:
            raise InvalidInputError(f"{place}.data: missing; a prior class needs data, if only 0 failures in 0 demands")
        prior = read_prior_class(fields["prior"], data, f"{place}.prior")
    if "distribution" in fields:
        distribution = _read_distribution(fields["distribution"], f"{place}.distribution")
        _check_posterior(distribution, data, f"{place}.distribution")
    return Parameter(data, prior, distribution)


def _read_distribution(value: object, place: str) -> Distribution:
    fields = read_object(value, place, [], FAMILIES)
    if len(fields) != 1:
        raise InvalidInputError(f"{place}: give exactly one of " + ", ".join(FAMILIES))
    ((family, entry),) = fields.items()
    place = f"{place}.{family}"
    if family == "value":
        return read_nonnegative(entry, place)
    if family == "lognormal":
        return _read_lognormal(entry, place)
    first, second = (read_nonnegative(end, f"{place}[{index}]") for index, end in enumerate(read_list(entry, place, 2)))
    if family != "uniform":
        return Beta(first, second) if family == "beta" else Gamma(first, second)
    if first > second:
        raise InvalidInputError(f"{place}: the low end is above the high end")
    return Uniform(first, second) if first < second else first


def _read_lognormal(value: object, place: str) -> Distribution:
    fields = read_object(value, place, [], ["mu", "sigma", "mean", "median", "error_factor", "level"])
    if fields.keys() == {"mu", "sigma"}:
        mu, sigma = read_number(fields["mu"], f"{place}.mu"), read_positive(fields["sigma"], f"{place}.sigma")
        limits.EXPONENT.check(float(abs(mu)) / 2.303, f"{place}.mu")
        limits.ERROR_FACTOR.check(5.18 ** min(float(sigma), 100), f"{place}.sigma")  # exp(1.645 σ)
        return LogMoments(mu, sigma)
    if fields.keys() - {"level"} not in ({"mean", "error_factor"}, {"median", "error_factor"}):
        raise InvalidInputError(f"{place}: give mu and sigma, or error_factor with one of mean and median")
    key = "mean" if "mean" in fields else "median"
    centre = read_positive(fields[key], f"{place}.{key}")
    factor = read_number(fields["error_factor"], f"{place}.error_factor")
    level = read_number(fields.get("level", "0.95"), f"{place}.level")
    if factor < 1:
        raise InvalidInputError(f"{place}.error_factor: must be at least 1")
    limits.ERROR_FACTOR.check(float(factor), f"{place}.error_factor")
    if not Fraction(1, 2) < level < 1:
        raise InvalidInputError(f"{place}.level: must be strictly between 0.5 and 1")
    return ErrorFactor(centre, key == "mean", factor, level) if factor > 1 else centre


def _check_posterior(distribution: Distribution, data: Data | None, place: str) -> None:
    """A beta or a gamma may be improper, as Jeffreys' Gamma(1/2, 0) is, if the data make up for it."""
    failures = data.failures if data else 0
    successes = data.demands - failures if isinstance(data, Binomial) else 0
    match distribution:
        case Beta(alpha, beta):
            proper = alpha + failures > 0 and beta + successes > 0
        case Gamma(shape, rate):
            bounded = isinstance(data, Binomial) or (data is not None and data.exposure > 0)
            proper = shape + failures > 0 and (rate > 0 or bounded)
        case _:
            proper = True
    if not proper:
        raise InvalidInputError(f"{place}: a parameter of 0 leaves it improper" + (" with these data" if data else ""))
    if isinstance(distribution, Fraction) and ((failures and distribution == 0) or (successes and distribution == 1)):
        raise InvalidInputError(f"{place}: the data are impossible at this value")
    above_one = distribution.low >= 1 if isinstance(distribution, Uniform) else False
    if isinstance(data, Binomial) and (above_one or (isinstance(distribution, Fraction) and distribution > 1)):
        raise InvalidInputError(f"{place}: with demands θ is a probability, so it cannot lie above 1")
