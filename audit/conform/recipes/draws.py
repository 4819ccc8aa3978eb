"""The pieces of which recipes make problems. Numbers are short decimals, which any JSON reader keeps exactly."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from statistics import NormalDist
from typing import Any, TypeAlias

Json: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Recipe:
    """How to make problems that catch one defect: ``count`` are frozen, starting with any that are ``published``.

    ``draw`` takes a source of randomness and the problem's number, by which it takes its variants in turn.
    """

    count: int
    draw: Callable[[Random, int], Json]
    published: tuple[Json, ...] = ()


def rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits - 1}e}")


def between(random: Random, low: float, high: float) -> float:
    """A number of three digits, uniform in its logarithm."""
    return rounded(low * math.pow(high / low, random.random()))


def demands(failures: int, size: float) -> Json:
    return {"failures": failures, "demands": max(failures + 1, round(rounded(size)))}


def exposure(failures: int, size: float) -> Json:
    return {"failures": failures, "exposure": rounded(size)}


def either_data(random: Random, failures: int, size: float) -> Json:
    return random.choice([demands, exposure])(failures, size)


def sparse_data(random: Random, mean: float, *, least_failures: int = 0) -> Json:
    """A few failures, where about one is expected."""
    return either_data(random, random.randint(least_failures, 5), between(random, 0.5, 4) / mean)


def mean_and_variance(random: Random, mean: float, least: float = 0.3, most: float = 3) -> Json:
    """A class whose variance is from ``least`` to ``most`` times the square of its mean."""
    return {"mean": mean, "variance": rounded(mean**2 * between(random, least, most))}


def gamma_moments(random: Random, mean: float, count: int) -> list[float]:
    """The raw moments of a gamma distribution with this mean."""
    shape = between(random, 0.5, 5)
    factors = [mean * (shape + order) / shape for order in range(count)]
    return [rounded(math.prod(factors[: order + 1]), 6) for order in range(count)]


def lognormal_quantiles(median: float, sigma: float, levels: tuple[float, ...] = (0.05, 0.95)) -> Json:
    return {str(level): rounded(median * math.exp(sigma * NormalDist().inv_cdf(level))) for level in levels}


def problem(data: Json, prior: Json, kind: str = "posterior_mean", **others: Any) -> Json:
    return {"kind": kind, "data": data, "prior": prior, **others}
