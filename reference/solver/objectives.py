"""What is bounded: E[g(θ) L(θ)] / E[L(θ)], for a function g ≥ 0 and the likelihood L. Robust-bayes (85)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Protocol

from priorbound.reference.precision import Real, real
from priorbound.reference.solver.cells import Column, Program
from priorbound.reference.solver.likelihood import Weighted
from priorbound.reference.solver.polynomials import Polynomial, add, evaluate, multiply
from priorbound.reference.solver.pricing import Curve, SmoothCurve, searched_span
from priorbound.reference.solver.simplex import PrecisionError


class Objective(Protocol):
    """What the search for an optimum needs to know."""

    def terms(self, column: Column) -> tuple[Real, Real]:
        """What a unit of weight on the column adds to the numerator, and to the marginal."""

    def corners(self) -> Sequence[Column]:
        """The atoms at which g jumps."""

    def largest(self) -> Real:
        """An upper bound on g."""

    def curves(self, sense: int, trial: Real) -> Sequence[Curve]:
        """The cost, sense · (g − trial) · L, stretch by stretch."""


@dataclass(frozen=True)
class Posterior:
    """The posterior expectation of a g that is one polynomial up to ``threshold``, and another above it.

    ``threshold`` is exact, or an mpf if it is negligibly small.
    """

    program: Program
    likelihood: Weighted
    below: Polynomial
    above: Polynomial = ()
    threshold: Fraction | Real = math.inf
    _known: dict[Column, tuple[Real, Real]] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        mp = self.program.mp
        largest = max([real(mp, self.program.typical), *(atom.x for atom in self.program.ends if atom.x < math.inf)])
        if self.likelihood.exposure * largest > mp.ldexp(1, mp.prec // 5):
            raise PrecisionError("the likelihood is too steep to resolve")

    @property
    def jump(self) -> Real:
        return real(self.program.mp, self.threshold)

    def polynomial(self, column: Column) -> Polynomial:
        """The piece of g that applies to an atom."""
        return self.above if column.x > self.jump or (column.above and column.x == self.jump) else self.below

    def terms(self, column: Column) -> tuple[Real, Real]:
        if column not in self._known:
            self._known[column] = self._terms(column)
        return self._known[column]

    def _terms(self, column: Column) -> tuple[Real, Real]:
        mp, order = self.program.mp, self.program.order
        if column.cell is None or (column.at == math.inf and not self.likelihood.is_flat):
            return mp.zero, mp.zero
        g = self.polynomial(column)
        if column.at == math.inf:  # the limit of g(x) / x^m
            return mp.inf if len(g) > order + 1 else mp.mpf(sum(g[order:])), mp.mpf(order == 0)
        marginal = self.likelihood(column.x)
        return evaluate(g, column.x) * marginal, marginal

    def corners(self) -> Sequence[Column]:
        mp = self.program.mp
        at = self.threshold if isinstance(self.threshold, Fraction) else Fraction(0)
        return [
            self.program.atom(cell, at, x=self.jump, above=above)
            for cell in self.program.cells
            if real(mp, cell.low) <= self.jump < real(mp, cell.high)
            for above in (False, True)
        ]

    def largest(self) -> Real:
        """Each piece of g is at most quadratic, so it is largest at an end, or at the top of a parabola."""
        pieces = [(self.polynomial(atom), atom.x) for atom in (*self.program.ends, *self.corners())]
        pieces += [(g, -g[1] / (2 * g[2])) for g in (self.below, self.above) if len(g) == 3 and g[2] < 0]
        return max(self.program.mp.mpf(evaluate(g, x)) if x < math.inf or len(g) < 2 else x for g, x in pieces)

    def cost(self, g: Polynomial, sense: int, trial: Real) -> Weighted:
        return self.likelihood.times(multiply([sense], add(g, [-trial])))

    def curves(self, sense: int, trial: Real) -> Sequence[Curve]:
        roots = [abs(trial - g[0]) for g in (self.below, self.above) if len(g) == 2]
        low, high = searched_span(self.program, [self.likelihood.typical, self.jump, *roots])
        stretches = [(self.below, low, min(high, self.jump)), (self.above, max(low, self.jump), high)]
        return [SmoothCurve(self.program, self.cost(g, sense, trial), a, b) for g, a, b in stretches if a < b]
