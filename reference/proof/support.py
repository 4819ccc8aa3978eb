"""Where a prior of the class can have mass, and the functions whose mean it cannot make negative.

A unimodal prior is a mixture of uniform pieces with one end at the mode (Khinchine). With a mode, a cell is a place
for the other end z, and the piece that ends at the mode itself is an atom.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from flint import fmpq, fmpq_poly

from priorbound.priors import PriorClass
from priorbound.reading.exact import rounded_text
from priorbound.reference.proof.balls import (
    THETA,
    Ball,
    Exact,
    Polynomial,
    Rational,
    ball,
    fraction,
    rational,
    require,
)
from priorbound.reference.proof.curves import Curve
from priorbound.reference.proof.roots import root_boxes
from priorbound.reference.proof.work import Work


@dataclass(frozen=True)
class Cell:
    """The point ``low`` if ``low == high``, else the open interval between them. No cell has a cut inside it."""

    low: Exact
    high: Exact

    @property
    def is_point(self) -> bool:
        return self.low == self.high

    def direction_from(self, point: Exact) -> int:
        """The sign of θ − point on this cell, for a point that does not cut it."""
        return (self.high > point) - (self.low < point)

    def split(self, cuts: Sequence[Exact]) -> list["Cell"]:
        """The points and open intervals into which ``cuts`` divide this cell."""
        inner = sorted({cut for cut in cuts if self.low < cut < self.high})
        parts = [Cell(cut, cut) for cut in inner] + [Cell(*ends) for ends in pairwise([self.low, *inner, self.high])]
        return sorted(parts, key=lambda cell: (cell.low, cell.high))

    def __str__(self) -> str:
        low, high = (
            rounded_text(end, 6) if isinstance(end, Fraction) else f"{end:.6g}" for end in (self.low, self.high)
        )
        return f"at θ = {low}" if self.is_point else f"for θ in ({low}, {high})"


def whole_support(prior: PriorClass) -> list[Cell]:
    """The support, ends included, cut at the mode and wherever a probability constraint says; or nothing, if the mode
    is outside it.
    """
    cuts = [constraint.below for constraint in prior.probabilities]
    if prior.mode is not None:
        if not prior.low <= prior.mode <= prior.high:
            return []
        cuts.append(prior.mode)
    cells = [Cell(prior.low, prior.low)]
    if prior.low < prior.high:
        cells += Cell(prior.low, prior.high).split(cuts)
        cells += [Cell(prior.high, prior.high)] if prior.high < math.inf else []
    return cells


def combination(prior: PriorClass, multipliers: Sequence[Rational], cell: Cell) -> Polynomial:
    """p(θ) = Σ y_i (f_i(θ) − b_i) on one cell or, on a cell away from a mode, its integral between the mode and z.

    A positive y takes its constraint's lower limit and a negative y its upper, so E[p] ≥ 0 for every prior of the
    class, whatever the multipliers are.
    """
    count = len(prior.moments)
    ranges = [(each.low, each.high) for each in prior.moments] + [(each.low, each.high) for each in prior.probabilities]
    limits = (y * rational(low if y > 0 else high) for (low, high), y in zip(ranges, multipliers, strict=True))
    smooth = fmpq_poly([-sum(limits, fmpq(0)), *multipliers[:count]])
    steps = [(bound.below, y) for bound, y in zip(prior.probabilities, multipliers[count:], strict=True) if y]
    if prior.mode is None or not (outward := cell.direction_from(prior.mode)):
        return smooth + sum(y for cut, y in steps if cell.direction_from(cut) < (1 if y > 0 else 0))
    total = smooth.integral() - smooth.integral()(rational(prior.mode))
    for cut, y in steps:  # the integral of a step is min(z, cut) − min(mode, cut)
        total += y * ((THETA if cell.high <= cut else rational(cut)) - rational(min(prior.mode, cut)))
    return outward * total


def exclude(prior: PriorClass, multipliers: Sequence[Rational], cells: Sequence[Cell], work: Work) -> list[Cell]:
    """The cells that are left once p ≤ 0 is shown on them all: as E[p] ≥ 0, there is no mass where p < 0."""
    left = []
    for cell in cells:
        polynomial = combination(prior, multipliers, cell)
        require(is_nonnegative(-polynomial, cell, work), f"an exclusion does not hold {cell}")
        if polynomial == 0 or (cell.is_point and polynomial(_rational_end(cell)) == 0):
            left.append(cell)
        else:
            left += [zero for zero, _ in _zeros(polynomial, cell, work)]
    return left


def is_nonnegative(polynomial: Polynomial, cell: Cell, work: Work) -> bool:
    """Exactly: it starts out positive, and no root inside the cell has odd multiplicity."""
    start = _rational_end(cell)
    if polynomial == 0 or cell.is_point:
        return bool(polynomial(start) >= 0)
    first_term = next(term for term in polynomial(fmpq_poly([start, 1])).coeffs() if term != 0)
    return bool(first_term > 0) and all(multiplicity % 2 == 0 for _, multiplicity in _zeros(polynomial, cell, work))


def _zeros(polynomial: Polynomial, cell: Cell, work: Work) -> Iterator[tuple[Cell, int]]:
    """Cells that cover the roots inside a cell, with multiplicities. An irrational root gets a narrow interval."""
    if cell.is_point:
        return
    work.spend(100, polynomial.numer().height_bits())
    for factor, multiplicity in polynomial.factor()[1]:
        if factor.degree() == 1:
            root = fraction(-factor[0] / factor[1])
            if cell.low < root < cell.high:
                yield Cell(root, root), multiplicity
            continue
        for low, high in root_boxes(Curve.of(factor), ball(cell.low), ball(cell.high), work):
            start, end = max(cell.low, _exact(low)), min(cell.high, _exact(high))
            if start < end:
                yield Cell(start, end), multiplicity


def _rational_end(cell: Cell) -> Rational:
    assert isinstance(cell.low, Fraction)
    return rational(cell.low)


def _exact(end: Ball) -> Exact:
    if not end.is_finite():
        return math.inf
    mantissa, exponent = end.man_exp()
    return Fraction(int(mantissa)) * Fraction(2) ** int(exponent)
