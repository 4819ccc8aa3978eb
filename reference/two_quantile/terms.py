"""The terms of the two-quantile paper's inner problem (8): the least of ψ1(H) − u ψ2(H) over three-step functions H."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

from priorbound.distributions import Atom
from priorbound.reference.precision import Context, Real, real


@dataclass(frozen=True)
class Beside:
    """The paper's x + 0 or x − 0: a point that closes in on ``at``."""

    at: Real
    side: Literal["above", "below"]


Point: TypeAlias = Real | Beside
Steps: TypeAlias = list[Atom[Real]]
"""A step function's points and exact masses. A point that the paper leaves free has no mass, and is left out."""


def above(x: Real) -> Beside:
    return Beside(x, "above")


def below(x: Real) -> Beside:
    return Beside(x, "below")


def steps(*pairs: tuple[Point, Fraction]) -> Steps:
    """The step function with these (x_i, p_i). A mass that the paper writes γ − 0 is given as its limit, γ."""
    return [Atom(x.at, p, x.side) if isinstance(x, Beside) else Atom(x, p) for x, p in pairs if p]


@dataclass(frozen=True)
class Inner:
    """The inner problem for the trial value ``u``. The paper writes x_γ1 and x_γ2 for ``q1`` and ``q2``."""

    mp: Context
    s: int
    t: Real
    gamma1: Fraction
    gamma2: Fraction
    q1: Real
    q2: Real
    u: Real

    def h(self, x: Real) -> Real:
        """h(x) = x^s exp(−x t) (x − u), which for s = 0 is the paper's g."""
        return x**self.s * self.mp.exp(-x * self.t) * (x - self.u) if x < self.mp.inf else self.mp.zero

    @property
    def z_min(self) -> Real:
        """Where h is least: the paper's z1, written as s u / (t z2), which does not cancel."""
        b = self.s + 1 + self.u * self.t
        return 2 * self.s * self.u / (b + self.mp.sqrt(b * b - 4 * self.u * self.s * self.t))

    @property
    def first_is_less(self) -> bool:
        """h(x_γ1) < h(x_γ2), on which most of the solutions turn."""
        return bool(self.h(self.q1) < self.h(self.q2))

    def value(self, function: Steps) -> Real:
        """ψ1(H) − u ψ2(H) = Σ p_i h(x_i). Masses at one point are added first, so that equal functions tie exactly."""
        points = sorted({atom.at for atom in function})
        return sum(real(self.mp, sum(atom.mass for atom in function if atom.at == x)) * self.h(x) for x in points)
