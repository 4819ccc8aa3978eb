"""Ordinary priors in floats, for the checks of a table. Nothing here enters a result, so neither engine is used."""

from collections.abc import Sequence
from fractions import Fraction
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from priorbound.audit.components.headers import moment_order, quantile_level
from priorbound.distributions import Beta, Gamma, Lognormal

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

Z95 = NormalDist().inv_cdf(0.95)

_SCORES = np.linspace(-7, 7, 43)


class Law(NamedTuple):
    """A beta's two parameters, a gamma's shape and rate, or a lognormal's μ and σ. NaN if it is improper."""

    family: str
    first: Any
    second: Any

    @classmethod
    def of(cls, prior: Beta[Any] | Gamma[Any] | Lognormal[Any]) -> "Law":
        given = {key: np.atleast_1d(np.asarray(value, float)) for key, value in vars(prior).items()}
        if isinstance(prior, Lognormal):
            sigma = np.log(np.where(given["error_factor"] >= 1, given["error_factor"], np.nan)) / Z95
            mu = np.log(given["median"]) if prior.mean is None else np.log(given["mean"]) - sigma**2 / 2
            return cls("lognormal", mu, sigma)
        first, second = given.values()
        blank = np.where((first > 0) & (second > 0), 0, np.nan)
        return cls(type(prior).__name__.lower(), first + blank, second + blank)

    @staticmethod
    def normal_score(level: Fraction) -> float:
        return float(special.ndtri(float(level)))

    def rows(self, index: Any) -> "Law":
        return Law(self.family, self.first[index], self.second[index])

    def below(self, theta: Any) -> Any:
        """P(θ ≤ ``theta``)."""
        a, b = self.first, self.second
        if self.family == "lognormal":
            return special.ndtr((np.log(np.maximum(theta, 0)) - a) / b)
        return (
            special.betainc(a, b, np.clip(theta, 0, 1))
            if self.family == "beta"
            else special.gammainc(a, b * np.maximum(theta, 0))
        )

    def moment(self, order: int) -> Any:
        a, b = self.first, self.second
        if self.family == "lognormal":
            return np.exp(order * (a + order * b * b / 2))
        return np.prod([(a + step) / (a + b + step if self.family == "beta" else b) for step in range(order)], axis=0)

    def implied(self, role: str) -> Any:
        """The value that a column of this role would have."""
        a, b = self.first, self.second
        if role in ("variance", "sd"):
            spread = (
                np.expm1(b * b)
                if self.family == "lognormal"
                else b / a / (a + b + 1)
                if self.family == "beta"
                else 1 / a
            )
            return (self.moment(1) ** 2 * spread) ** (1 if role == "variance" else 0.5)
        if order := moment_order(role):
            return self.moment(order)
        if role == "error_factor":
            return self.implied("p95") / self.implied("median")
        if (level := quantile_level(role)) is None:
            return a if role in ("alpha", "mu") else b
        if self.family == "lognormal":
            return np.exp(a + b * self.normal_score(level))
        return (
            special.betaincinv(a, b, float(level))
            if self.family == "beta"
            else special.gammaincinv(a, float(level)) / b
        )

    def excess(self, role: str, value: Any) -> Any:
        """A number with the sign of ``value`` less the implied one. A probability is quicker than a quantile."""
        level = quantile_level(role)
        return value - self.implied(role) if level is None else self.below(value) - float(level)

    def grid(self, binomial: bool) -> Floats:
        """Values of θ that cover the bulk of each prior, spaced evenly in log θ or in log-odds."""
        a, b = self.first[:, None], self.second[:, None]
        if self.family == "lognormal":
            points = np.exp(a + b * _SCORES)
        else:
            width = np.sqrt(np.minimum(1 / a + (self.family == "beta") / b, 4))
            odds = a / b * np.exp(width * _SCORES)
            points = odds / (1 + odds) if self.family == "beta" else odds
        return np.asarray(np.minimum(points, 1) if binomial else points)


def _waiting(count: Floats, size: Floats, binomial: bool) -> Law:
    """The law of W, where there are at least ``count`` failures just when W ≤ θ."""
    return Law("beta", count, size - count + 1) if binomial else Law("gamma", count, size)


def at_least(law: Law, count: Floats, size: Floats, binomial: bool) -> Floats:
    """The prior predictive probability of at least ``count`` failures, P(W ≤ θ), by the trapezoid rule."""
    waiting = _waiting(count, size, binomial)
    points = np.sort(np.concatenate([law.grid(binomial), waiting.grid(binomial)], axis=1), axis=1)
    prior, chance = (each.rows((slice(None), None)).below(points) for each in (law, waiting))
    prior, chance = (np.pad(part, ((0, 0), (1, 1)), constant_values=(0, 1)) for part in (prior, chance))
    return np.asarray((np.diff(prior) * (chance[:, 1:] + chance[:, :-1]) / 2).sum(axis=1))


def predictive_tails(law: Law, failures: Floats, size: Floats, binomial: bool, least: float) -> tuple[Flags, Flags]:
    """Where as few failures as these, and where as many, have a prior predictive probability below ``least``.

    Most rows need no integral. For any c, P(X ≥ k) ≥ P(θ ≥ c) P(X ≥ k | c), and at c = k / size the last factor is at
    least a half; the other tail is alike.
    """
    below = law.below(np.maximum(failures, 0.5) / size)
    few = (below < 2 * least) & (size > 0) & ((failures < size) | (not binomial))
    many = (1 - below < 2 * least) & (failures > 0) & ((failures <= size) | (not binomial))
    doubtful, mean = law.rows(many), law.moment(1)[many]
    many[many] = (1 - doubtful.below(mean)) * _waiting(failures[many], size[many], binomial).below(mean) < least
    if few.any():
        few[few] = 1 - at_least(law.rows(few), failures[few] + 1, size[few], binomial) < least
    if many.any():
        many[many] = at_least(law.rows(many), failures[many], size[many], binomial) < least
    return few, many


def beta_conflicts(rows: Sequence[Sequence[float]], least: float) -> list[bool]:
    """For each alpha, beta, failures and demands, whether either predictive tail is below ``least``."""
    alpha, beta, failures, demands = np.array(rows, float).reshape(-1, 4).T
    is_large = alpha > beta  # floats hold the smaller probability better
    law = Law("beta", np.minimum(alpha, beta), np.maximum(alpha, beta))
    with np.errstate(all="ignore"):
        few, many = predictive_tails(law, np.where(is_large, demands - failures, failures), demands, True, least)
    return list(few | many)
