"""The outer bound: F = h L − scale · p has a mean of 0 or more over each column, with h = ±(bound − g).

A column is an atom or, with a mode, a uniform piece from the mode. Every prior of the class is a mixture of columns,
so E[h L] ≥ scale · E[p] ≥ 0, and none goes beyond the bound.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from flint import arb, arb_poly

from priorbound.priors import PriorClass
from priorbound.reference.proof.balls import (
    THETA,
    ZERO,
    Ball,
    Exact,
    Polynomial,
    ball,
    ball_polynomial,
    rational,
    require,
)
from priorbound.reference.proof.certificate import Dual
from priorbound.reference.proof.curves import Curve
from priorbound.reference.proof.likelihood import Likelihood
from priorbound.reference.proof.objective import Objective
from priorbound.reference.proof.roots import root_boxes
from priorbound.reference.proof.support import Cell, combination, is_nonnegative
from priorbound.reference.proof.work import Work

_CHANCES = Cell(Fraction(0), Fraction(1))


def prove_bound(
    prior: PriorClass, cells: Sequence[Cell], objective: Objective, sense: int, bound: Exact, dual: Dual, work: Work
) -> None:
    """Show that ``bound`` is an upper (``sense`` 1) or a lower (``sense`` −1) bound of the objective."""
    gap = _Gap(objective, sense, bound, dual.scale, work)
    for whole in cells:
        p = combination(prior, dual.multipliers, whole)
        for cell in whole.split([objective.threshold]):
            work.spend(10, p.numer().height_bits())
            if prior.mode is None or not cell.direction_from(prior.mode):
                holds = _holds_for_atoms(gap, p, cell)
            else:
                holds = _holds_for_pieces(gap, p, cell, prior.mode)
            require(holds, f"the multipliers do not prove the bound {cell}")


@dataclass(frozen=True)
class _Gap:
    """h = sense · (bound − g), and what is made of it, on a cell that the threshold does not cut."""

    objective: Objective
    sense: int
    bound: Exact
    scale: Exact
    work: Work

    def polynomial(self, cell: Cell) -> Polynomial | None:
        """h, unless a number is too small or too large for a fraction."""
        if not isinstance(self.bound, Fraction) or isinstance(cell.low, Decimal):
            return None
        return self.sense * (rational(self.bound) - self._g(cell))

    def is_nonnegative(self, cell: Cell) -> bool:
        """Whether h ≥ 0 on the cell, exactly. With a mission it is shown for every chance u, but at θ = 0."""
        h, is_theta = self.polynomial(cell), self.objective.mission is None or cell.high == 0
        return h is not None and is_nonnegative(h, cell if is_theta else _CHANCES, self.work)

    def weighted(self, cell: Cell) -> Polynomial | None:
        """h L / scale, if that is a polynomial in θ of low degree."""
        h, likelihood = self.polynomial(cell), self.objective.likelihood.as_polynomial()
        if h is None or likelihood is None or self.objective.mission or not isinstance(self.scale, Fraction):
            return None
        return h * likelihood / rational(self.scale)

    def curve(self, cell: Cell, p: Polynomial = ZERO) -> Curve:
        """F. The powers of θ and 1 − θ that p shares with L become its weight, so that reducing divides them out."""
        likelihood, failures, successes = self.objective.likelihood, 0, 0
        while p != 0 and failures < likelihood.failures and p(0) == 0:
            failures, p = failures + 1, p // THETA
        while p != 0 and successes < likelihood.successes and p(1) == 0:
            successes, p = successes + 1, p // (1 - THETA)
        terms = [(weight, -self.sense * term) for weight, term in self.objective.weighted(self._g(cell)).terms]
        terms.append((likelihood, arb_poly([self.sense * ball(self.bound)])))
        return Curve([*terms, (Likelihood(failures, successes), -ball_polynomial(p) * ball(self.scale))])

    def _g(self, cell: Cell) -> Polynomial:
        return self.objective.on_side(cell.direction_from(self.objective.threshold))


def _holds_for_atoms(gap: _Gap, p: Polynomial, cell: Cell) -> bool:
    """F ≥ 0 on the cell. Equality can be shown only exactly; otherwise F, reduced, starts positive and has no root."""
    if cell.is_point and gap.objective.likelihood.vanishes_at(cell.low):
        return is_nonnegative(-p, cell, gap.work)
    if (weighted := gap.weighted(cell)) is not None:
        return is_nonnegative(weighted - p, cell, gap.work)
    if gap.is_nonnegative(cell) and is_nonnegative(-p, cell, gap.work):
        return True
    curve, low, high = gap.curve(cell, p).reduced, ball(cell.low), ball(cell.high)
    return bool(curve(low) > 0) and not root_boxes(curve, low, high, gap.work, lambda _: True)


def _holds_for_pieces(gap: _Gap, total: Polynomial, cell: Cell, mode: Fraction) -> bool:
    """G(z) ≥ 0 for z in the cell, where G is the integral of F between the mode and z, and ``total`` is that of p.

    G is monotone between the roots of F. So it is enough that it is positive there and at the cell's ends.
    """
    outward = cell.direction_from(mode)
    near, far = (cell.low, cell.high)[::outward]
    crossed = [part for part in Cell(*(mode, near)[::outward]).split([gap.objective.threshold]) if not part.is_point]
    if (exact := _exact_integral(gap, crossed, cell, near, outward)) is not None:
        return is_nonnegative(exact - total, cell, gap.work)
    if all(map(gap.is_nonnegative, [*crossed, cell])) and is_nonnegative(-total, cell, gap.work):
        return True
    at_near = sum((gap.curve(part).integral(ball(part.low), ball(part.high), gap.work) for part in crossed), arb(0))
    at_near -= ball_polynomial(total)(ball(near)) * ball(gap.scale) if crossed else 0
    if crossed and not at_near > 0:
        return False
    curve = gap.curve(cell, outward * total.derivative())

    def at(z: Ball) -> Ball:
        return at_near + outward * curve.integral(ball(near), z, gap.work)

    if cell.is_point:
        return True
    if far == math.inf and not all(weight.exposure for weight, _ in curve.terms):
        ends_positive = curve.sign_at_infinity() > 0
    else:
        ends_positive = at(ball(far)) > 0
    return ends_positive and all(
        right.is_finite() and at(left) + arb(0, 1) * (right - left) * curve(left.union(right)) > 0
        for left, right in root_boxes(curve, ball(cell.low), ball(cell.high), gap.work)
    )


def _exact_integral(gap: _Gap, crossed: Sequence[Cell], cell: Cell, near: Exact, outward: int) -> Polynomial | None:
    """The integral of h L / scale between the mode and z, if that is a polynomial in z."""
    total = gap.weighted(cell)
    if total is None or not isinstance(near, Fraction):
        return None
    total = outward * (total.integral() - total.integral()(rational(near)))
    for part in crossed:
        weighted = gap.weighted(part)
        if weighted is None or not isinstance(part.low, Fraction) or not isinstance(part.high, Fraction):
            return None
        total += weighted.integral()(rational(part.high)) - weighted.integral()(rational(part.low))
    return total
