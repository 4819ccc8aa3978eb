"""Pricing over the continuum: the atoms whose reduced cost, cost(x) − Σ y_k x^k − y_cell, is most negative.

A uniform's reduced cost, times its width, is the integral of an atom's from the mode. So it is negative somewhere only
if it is at an end of a cell, or at a point where an atom's reduced cost rises through 0, going away from the mode.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Protocol

from priorbound.reference.precision import Context, Real, rational, real
from priorbound.reference.solver.cells import ZERO, Cell, Column, Program
from priorbound.reference.solver.fixed_point import horner
from priorbound.reference.solver.likelihood import Smooth
from priorbound.reference.solver.polynomials import Polynomial, differentiate
from priorbound.reference.solver.roots import WithSlope, simple_fraction


class Curve(Protocol):
    """The cost of an atom, on a stretch of the support where one formula holds."""

    def dips(self) -> list[Real]:
        """Points inside the stretch among which, if a column's cost is negative, one's is about as low as any."""

    def minima(self, multipliers: Sequence[Real]) -> list[Real]:
        """The points inside the stretch, in order, at which to look for a negative reduced cost."""


@dataclass(frozen=True)
class SmoothCurve:
    """A cost that is a polynomial times the likelihood, from ``low`` to ``high``."""

    program: Program
    cost: Smooth
    low: Real
    high: Real

    def dips(self) -> list[Real]:
        """The integral falls while an atom's cost is negative, which may be for ever: follow that until it fades."""
        program, dips = self.program, list(self._cost_minima)
        for cell, breaks in self._monotone_steps(self._cost_turns) if program.at_mode else ():
            if (least := min(map(self.cost, breaks))) < 0:
                level = least * program.mp.eps
                ends = self._rises_through([level], cell, breaks) + breaks[-1:] * (self.cost(breaks[-1]) < level)
                dips += [*self._on_the_way(breaks[0], max(ends, default=0)), *ends]
        return dips

    def _on_the_way(self, start: Real, end: Real) -> Iterator[Real]:
        """Ever longer strides to a remote end, where a uniform is too thin to tell the size of the costs."""
        unit, factor = max(start, self.program.finder.typical), 2
        while 1_000 * unit * factor < end:
            yield unit * factor
            factor *= factor

    def minima(self, multipliers: Sequence[Real]) -> list[Real]:
        polynomial = multipliers[: self.program.order]
        if self.program.mode is None:
            return self._turns([0, *polynomial], upward=True) if any(polynomial) else self._cost_minima
        turns = self._turns([0, *polynomial]) if any(polynomial) else self._cost_turns
        return [
            x
            for cell, breaks in self._monotone_steps(turns)
            for x in self._rises_through([multipliers[cell.row], *polynomial], cell, breaks)
        ]

    def _monotone_steps(self, turns: Sequence[Real]) -> Iterator[tuple[Cell, list[Real]]]:
        """Each cell that the stretch meets, with the ends of their common part and the turns between them."""
        mp = self.program.mp
        for cell in self.program.cells:
            low, high = max(real(mp, cell.low), self.low), min(real(mp, cell.high), self.high)
            if low < high:
                yield cell, [low, *(x for x in turns if low < x < high), high]

    def _rises_through(self, polynomial: Polynomial, cell: Cell, breaks: Sequence[Real]) -> list[Real]:
        """Where the cost rises through a polynomial, going away from the mode."""
        difference, outward = _difference(self.cost, polynomial), self.program.is_above_mode(cell)
        return self.program.finder.sign_changes(difference, breaks, cell, rising=outward)

    def _turns(self, polynomial: Polynomial, upward: bool | None = None) -> list[Real]:
        """Where cost − polynomial turns: either way, or only ``upward``.

        Derivative m + 1 is the cost's own, whose roots can all be found. Between the roots of each derivative the one
        before it is monotone, so it has at most one root there.
        """
        levels = []
        cost = self.cost
        while len(polynomial := differentiate(polynomial)) > 0:
            cost = cost.derivative
            levels.append(_difference(cost, polynomial))
        roots = self._roots_past_the_moments
        for order, level in reversed(list(enumerate(levels, 1))):
            breaks = [self.low, *roots, self.high]
            roots = self.program.finder.sign_changes(level, breaks, order, rising=upward if order == 1 else None)
        return roots

    @cached_property
    def _cost_turns(self) -> list[Real]:
        return self.cost.derivative.roots(self.program.finder, self.low, self.high)

    @cached_property
    def _cost_minima(self) -> list[Real]:
        return [x for x in self._cost_turns if self.cost.derivative.derivative(x) > 0]

    @cached_property
    def _roots_past_the_moments(self) -> list[Real]:
        cost = self.cost
        for _ in range(self.program.order + 1):
            cost = cost.derivative
        return cost.roots(self.program.finder, self.low, self.high)


def _difference(cost: Smooth, polynomial: Polynomial) -> WithSlope:
    value_at, slope_at = horner(cost.mp, polynomial), horner(cost.mp, differentiate(polynomial))

    def with_slope(x: Real) -> tuple[Real, Real]:
        value, slope = cost.with_slope(x)
        return value - value_at(x), slope - slope_at(x)

    return with_slope


def searched_span(program: Program, landmarks: Sequence[Real]) -> tuple[Real, Real]:
    """The support, with its ends moved inward by less than the precision can tell, and infinity made finite.

    A derivative can vanish at 0 or 1, where its sign would say nothing. The true ends are columns of their own.
    """
    mp = program.mp
    ends = [column.x for column in program.ends]
    sizes = [x for x in (*landmarks, *ends, program.finder.typical) if x and mp.isfinite(x)]
    low = ends[0] or mp.ldexp(min(sizes), -mp.prec)
    high = ends[-1] * (1 - mp.ldexp(1, 16 - mp.prec)) if mp.isfinite(ends[-1]) else mp.ldexp(max(sizes), mp.prec)
    return low, high


def reduced_cost(mp: Context, cost: Real, multipliers: Sequence[Real], entries: Sequence[tuple[int, Real]]) -> Real:
    return cost - mp.fdot((multipliers[row], entry) for row, entry in entries)


def columns_near(program: Program, x: Real, spacing: Real, reduced: Callable[[Column], Real]) -> Iterator[Column]:
    """Columns at short fractions near the local minimum ``x``, up to one that is nearly as good as x itself.

    ``spacing`` is the distance to the nearest atom in use. The first, coarse fractions find a rational optimum exactly.
    """
    for column in column_at(program, x):
        least = reduced(column)
        if column.at:
            yield from _short_columns(program, column, least, spacing, reduced)
        elif least < 0:
            yield column


def column_at(program: Program, x: Real) -> list[Column]:
    """The column at x, if x is inside a cell."""
    if is_negligible(program, x):
        return [program.atom(cell, ZERO, x=x) for cell in program.cells if cell.low == 0 < cell.high]
    return program.atoms([rational(x)])


def _short_columns(
    program: Program, best: Column, least: Real, spacing: Real, reduced: Callable[[Column], Real]
) -> Iterator[Column]:
    assert best.cell is not None
    cell, exact = best.cell, Fraction(best.at)
    within = min(rational(spacing), exact) / 2 or exact
    while least < 0:
        at = simple_fraction(exact, within)
        if cell.low < at < cell.high and (found := reduced(column := program.atom(cell, at))) < 0:
            yield column
            if found <= least * 0.999:
                return
        within = abs(at - exact) / 1000


def is_negligible(program: Program, x: Real) -> bool:
    """Whether x is so small that the constraints cannot tell it from 0. The likelihood still can."""
    return bool(x < program.mp.ldexp(program.finder.typical, -3 * program.mp.prec))
