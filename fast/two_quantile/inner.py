"""The two-quantile paper's inner objective, ψ1(H) − u ψ2(H) = Σ p_i h(x_i) with h(x) = x^s exp(−x t) (x − u).

It leaves the range of floats after a few dozen failures, so it is kept as a sign and a logarithm.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from priorbound.distributions import Atom
from priorbound.two_quantile.problem import TwoQuantiles


class Place(NamedTuple):
    """A point x or, with a ``side``, the paper's x + 0 or x − 0."""

    at: float
    side: Literal["above", "below"] | None = None

    def atom(self, mass: Fraction) -> Atom[float]:
        return Atom(self.at, float(mass), self.side)


Steps: TypeAlias = Sequence[tuple[Place, Fraction]]


class Value(NamedTuple):
    """sign · exp(sign · rank), in units of the likelihood at u. These sort as the numbers do."""

    sign: int
    rank: float


@dataclass(frozen=True)
class Inner:
    """The inner problem (8) for the trial value ``u``."""

    s: int
    t: float
    gamma1: Fraction
    gamma2: Fraction
    q1: float
    q2: float
    u: float

    @classmethod
    def at(cls, given: TwoQuantiles, u: float) -> "Inner":
        return cls(given.s, float(given.t), given.gamma1, given.gamma2, float(given.q1), float(given.q2), u)

    @property
    def z_min(self) -> float:
        """The paper's z1, where h is least, in a form that does not cancel. It is 0 for s = 0."""
        expected = self.u * self.t
        root = math.hypot(self.s + 1 - expected, 2 * math.sqrt(expected))
        return self.u * (2 * self.s / (self.s + 1 + expected + root))

    def value(self, steps: Steps) -> Value:
        """Σ p_i h(x_i). Masses at one point are added first, so that equal step functions tie exactly."""
        masses: dict[float, Fraction] = defaultdict(Fraction)
        for place, mass in steps:
            masses[place.at] += mass
        counted = [x for x in masses if x not in (self.u, math.inf) and (x or not self.s)]
        logs = {x: math.log(masses[x]) + math.log(abs(x - self.u)) + self._log_likelihood(x) for x in counted}
        peak = max(logs.values(), default=0)
        total = math.fsum(math.copysign(math.exp(log - peak), x - self.u) for x, log in logs.items())
        sign = (total > 0) - (total < 0)
        return Value(sign, sign * (peak + math.log(abs(total) or 1)))

    def in_floats(self, value: Value) -> float:
        """The nearest float, which may be 0 or infinite."""
        with np.errstate(over="ignore", under="ignore"):
            return value.sign and value.sign * float(np.exp(value.sign * value.rank + self._log_unit))

    @property
    def _log_unit(self) -> float:
        return self.s * math.log(self.u) - self.u * self.t

    def _log_likelihood(self, x: float) -> float:
        """Measured from u, so that large counts keep their digits."""
        rising = self.s * (math.log(x / self.u) if x < 1e300 * self.u else math.log(x) - math.log(self.u)) if x else 0
        return rising - (x - self.u) * self.t
