"""A prior that meets every constraint exactly.

Places and weights may depend on a small number ε. If the witness gives ε a value, it is that one prior. If not, it
is a family of priors, which must be in the class for every small enough ε > 0.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from flint import arb, fmpq_poly

from priorbound.priors import PriorClass
from priorbound.reference.proof.balls import ZERO, Ball, Exact, Polynomial, ball_polynomial, rational, require, sign
from priorbound.reference.proof.work import Work

EPSILON = fmpq_poly([0, 1])


@dataclass(frozen=True)
class Term:
    """A quantity that is asymptotic to coefficient · ε^order · exp(−decay / ε)."""

    coefficient: Ball
    order: int = 0
    decay: Fraction = Fraction(0)

    def times(self, other: "Term", power: int = 1) -> "Term":
        coefficient = self.coefficient * other.coefficient**power
        return Term(coefficient, self.order + power * other.order, self.decay + power * other.decay)

    @property
    def smallness(self) -> tuple[Fraction, int]:
        return self.decay, self.order


def limit_of_ratio(above: Iterable[Term], below: Iterable[Term]) -> Ball:
    """The limit of one sum of terms ≥ 0 over another. Nothing cancels, so only the largest terms count."""
    above, below = ([term for term in terms if not term.coefficient.is_zero()] for terms in (above, below))
    require(bool(below), "the data are impossible under the witness")
    largest = min(term.smallness for term in below)
    if larger := [term for term in above if term.smallness < largest]:
        return arb.pos_inf() if all(term.coefficient > 0 for term in larger) else arb.nan()
    top, bottom = (sum(term.coefficient for term in terms if term.smallness == largest) for terms in (above, below))
    return top / bottom


@dataclass(frozen=True)
class Part:
    """An atom of mass ``weight``, if its ends are the same; else a piece of that density. Ends are times ``unit``."""

    low: Polynomial
    high: Polynomial
    weight: Polynomial
    unit: Polynomial

    @property
    def is_atom(self) -> bool:
        return bool(self.low == self.high)

    @property
    def mass(self) -> Polynomial:
        """The mass, times the unit."""
        return self.weight * (self.unit if self.is_atom else self.high - self.low)

    def moment(self, order: int) -> Polynomial:
        """The mean of (unit · θ)^order over the part."""
        if self.is_atom:
            return self.low**order
        return sum((self.low**k * self.high ** (order - k) for k in range(order + 1)), ZERO) / (order + 1)


@dataclass(frozen=True)
class Witness:
    """Atoms at positions[i] / unit or, with a ``mode``, pieces that end there. All are polynomials in ε.

    ``unit`` is a power of ε: the first, unless there is a mode. ``vanishing`` is 0 at ε: it is how an irrational ε can
    meet a constraint exactly. ``sizes`` has the terms and the bits of the positions and of the weights.
    """

    positions: tuple[Polynomial, ...]
    weights: tuple[Polynomial, ...]
    unit: Polynomial
    mode: Fraction | None
    epsilon: Ball | None
    vanishing: Polynomial
    sizes: tuple[tuple[int, int], ...]
    work: Work

    @cached_property
    def parts(self) -> list[Part]:
        parts = []
        for at, weight in zip(self.positions, self.weights, strict=True):
            ends = at, at
            if self.mode is not None and (outward := self.side(at, self.mode)):
                ends = (rational(self.mode) * self.unit, at)[::outward]
            parts.append(Part(*ends, weight, self.unit))
        return parts

    @cached_property
    def _unit(self) -> Term:
        return self.leading(self.unit)

    def charge(self, order: int) -> None:
        """Count the work of finding the moments up to ``order``."""
        (at_terms, at_bits), (weight_terms, weight_bits) = self.sizes
        bits = (order * at_terms + weight_terms) * (order * at_bits + weight_bits) // 4
        self.work.spend(len(self.positions) * order, bits)

    def leading(self, polynomial: Polynomial) -> Term:
        """A polynomial's value at ε or, in the limit, its lowest term."""
        if self.epsilon is not None:
            is_zero = self.vanishing != 0 and polynomial % self.vanishing == 0
            return Term(arb(0) if is_zero else ball_polynomial(polynomial)(self.epsilon))
        terms = (Term(arb(term), order) for order, term in enumerate(polynomial.coeffs()) if term != 0)
        return next(terms, Term(arb(0)))

    def sign(self, polynomial: Polynomial) -> int:
        """The sign at ε, or for every small enough ε."""
        value = self.leading(polynomial).coefficient
        require(bool(sign(value)) or value.is_zero(), "the witness is too close to a constraint to decide")
        return sign(value)

    def side(self, position: Polynomial, point: Exact) -> int:
        """The sign of position / unit − point."""
        if point == math.inf:
            return -1
        assert isinstance(point, Fraction)
        return self.sign(position - rational(point) * self.unit)

    def limit(self, above: Polynomial, below: Polynomial) -> Ball:
        """The ratio of two polynomials at ε, or its limit."""
        return limit_of_ratio([self.leading(above)], [self.leading(below)])

    def place(self, position: Polynomial) -> Ball:
        """The θ that a position stands for, or its limit."""
        return limit_of_ratio([self.leading(position)], [self._unit])

    def size(self, polynomial: Polynomial, power: int = 1) -> Term:
        """A polynomial over a power of the unit."""
        return self.leading(polynomial).times(self._unit, -power)

    def tends_to(self, position: Polynomial, point: Fraction) -> bool:
        """Whether a place is the point, or closes in on it."""
        term = self.size(position - rational(point) * self.unit)
        return bool(term.coefficient.is_zero()) or term.order > 0

    def sides(self, point: Exact) -> list[tuple[int, Part]]:
        """The parts, with each piece cut at the point, and the sign of θ − point on each."""
        sided = []
        for part in self.parts:
            low = self.side(part.low, point)
            high = low if part.is_atom else self.side(part.high, point)
            if low < 0 < high:
                assert isinstance(point, Fraction)
                cut = rational(point) * self.unit
                sided += [(-1, replace(part, high=cut)), (1, replace(part, low=cut))]
            else:
                sided.append((low or high, part))
        return sided

    def prove_member(self, prior: PriorClass) -> None:
        """Show that the witness is in the class."""
        self.charge(max(len(prior.moments), 2))
        require(bool(self.parts), "the witness has no mass")
        for part in self.parts:
            require(self.sign(part.weight) > 0, "the witness has a weight that is not positive")
            inside = self.side(part.low, prior.low) >= 0 >= self.side(part.high, prior.high)
            require(inside, "the witness leaves the support")
        total = total_mass(self.parts)

        def meets(least: Polynomial, most: Polynomial, unit: Polynomial, low: Fraction, high: Fraction) -> bool:
            return self.sign(least - rational(low) * unit) >= 0 >= self.sign(most - rational(high) * unit)

        for moment in prior.moments:
            value = sum((part.mass * part.moment(moment.order) for part in self.parts), ZERO)
            unit = total * self.unit**moment.order
            require(meets(value, value, unit, moment.low, moment.high), f"the witness does not have {moment.name}")
        for bound in prior.probabilities:
            sided = self.sides(bound.below)
            at_most, below = (total_mass([part for side, part in sided if side < end]) for end in (1, 0))
            require(meets(at_most, below, total, bound.low, bound.high), f"the witness does not have {bound.name}")


def total_mass(parts: Sequence[Part]) -> Polynomial:
    """The mass of some parts, times the unit."""
    return sum((part.mass for part in parts), ZERO)
