"""The likelihood, and its integral between two points."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import count

from flint import arb, ctx

from priorbound import limits
from priorbound.data import Binomial, Data
from priorbound.reference.proof.balls import THETA, Ball, Exact, Polynomial, Rational, power, rational
from priorbound.reference.proof.work import Work


@dataclass(frozen=True)
class Likelihood:
    """L(θ) = θ^failures (1 − θ)^successes exp(−exposure θ). It has successes or an exposure, never both."""

    failures: int = 0
    successes: int = 0
    exposure: Fraction = Fraction(0)

    @classmethod
    def of(cls, data: Data) -> "Likelihood":
        if isinstance(data, Binomial):
            return cls(data.failures, data.demands - data.failures)
        return cls(data.failures, exposure=data.exposure)

    def __call__(self, theta: Ball) -> Ball:
        value = power(theta, self.failures) if self.failures else arb(1)
        if self.successes:
            value *= power(1 - theta, self.successes)
        return value * (-theta * self.rate).exp() if self.rate else value

    @cached_property
    def rate(self) -> Rational:
        """The exposure, for FLINT."""
        return rational(self.exposure)

    def times(self, other: "Likelihood", exponent: int = 1) -> "Likelihood":
        return Likelihood(
            self.failures + exponent * other.failures,
            self.successes + exponent * other.successes,
            self.exposure + exponent * other.exposure,
        )

    def vanishes_at(self, theta: Exact) -> bool:
        return (theta == 0 and self.failures > 0) or (theta == 1 and self.successes > 0)

    def as_polynomial(self) -> Polynomial | None:
        """L itself, if it is a polynomial of so low a degree that the moments of a class could match it."""
        if self.exposure or self.failures + self.successes > limits.MOMENTS.most:
            return None
        return THETA**self.failures * (1 - THETA) ** self.successes

    def integral(self, start: Ball, end: Ball, work: Work) -> Ball:
        """∫ L from ``start`` to ``end``. With an exposure, ``end`` may be infinite."""
        (start_is_past, before), (end_is_past, after) = self._from_an_end(start, work), self._from_an_end(end, work)
        return after - before + (0 if start_is_past == end_is_past else (end_is_past - start_is_past) * self._total())

    def _from_an_end(self, theta: Ball, work: Work) -> tuple[bool, Ball]:
        """Whether θ is past the mean of L; and the integral to θ, from the far end if it is and from 0 if not.

        Integration by parts moves one factor at a time from θ to 1 − θ, or back. Each series has positive terms.
        """
        s, n, t = self.failures, self.successes, self.rate
        if theta == arb.pos_inf():
            return True, arb(0)
        if n and theta.mid() * (s + n + 2) > s + 1:
            odds = (1 - theta) / theta
            return True, -self(theta) * (1 - theta) / (n + 1) * _series(lambda j: odds * (s - j) / (n + 2 + j), work)
        if theta.mid() * t > s + 1:
            return True, -self(theta) / t * _series(lambda j: (s - j) / (theta * t), work)
        growth: Callable[[int], Ball] = (lambda j: theta * (n - j) / (1 - theta)) if n else (lambda _: theta * t)
        return False, self(theta) * theta / (s + 1) * _series(lambda j: growth(j) / (s + 2 + j), work)

    def _total(self) -> Ball:
        """The integral over all θ: a gamma or a beta function."""
        s, n = self.failures, self.successes
        if self.exposure:
            return arb(s + 1).gamma() / arb(self.rate) ** (s + 1)
        return arb(s + 1).gamma() * arb(n + 1).gamma() / arb(s + n + 2).gamma()


FLAT = Likelihood()


def _series(ratio: Callable[[int], Ball], work: Work) -> Ball:
    """1 + r(0) + r(0) r(1) + ..., for ratios that never rise, and end at 0 if they do not stay positive."""
    total, term, negligible = arb(0), arb(1), arb(2) ** -ctx.prec
    for index in count():
        work.spend(index % 4 == 0)
        total, factor = total + term, ratio(index)
        term *= factor
        if not (factor < 1 and term > negligible):
            break
    return total + term * (arb(0, 1) / (1 - factor)) if factor < 1 else arb.nan()  # the rest is at most geometric
