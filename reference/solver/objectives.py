"""What is bounded: E[g(θ) L(θ)] / E[L(θ)], for a function g ≥ 0 and the likelihood L. Robust-bayes (85)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Protocol

from priorbound.data import Data
from priorbound.reference.precision import Context, Real, real
from priorbound.reference.solver.cells import Column, Program
from priorbound.reference.solver.integrals import integral
from priorbound.reference.solver.likelihood import Weighted
from priorbound.reference.solver.polynomials import Polynomial, trimmed
from priorbound.reference.solver.pricing import Curve, SmoothCurve, searched_span
from priorbound.reference.solver.quantity import Quantity
from priorbound.reference.solver.simplex import PrecisionError


class Objective(Protocol):
    """What the search for an optimum needs to know."""

    @property
    def degree(self) -> int:
        """The highest power of θ that g can follow, on the way to 0 or to infinity."""

    def terms(self, column: Column) -> tuple[Real, Real]:
        """What a unit of weight on the column adds to the numerator, and to the marginal."""

    def corners(self) -> Sequence[Column]:
        """The columns at which g jumps."""

    def zeros(self) -> Sequence[Column]:
        """The columns inside cells at which g comes down to 0. Closing in on one would never give 0 itself."""

    def span(self) -> tuple[Real, Real]:
        """A lower and an upper bound on g."""

    def curves(self, sense: int, trial: Real) -> Sequence[Curve]:
        """The cost, sense · (g − trial) · L, stretch by stretch."""


def ratio(mp: Context, objective: Objective, weights: Mapping[Column, Real]) -> Real | None:
    """The objective's value under a prior, or None if the data are impossible."""
    terms = [(real(mp, weight), objective.terms(column)) for column, weight in weights.items() if weight]
    marginal = mp.fsum(weight * term[1] for weight, term in terms)
    return mp.fsum(weight * term[0] for weight, term in terms) / marginal if marginal else None


@dataclass(frozen=True)
class Posterior:
    """The posterior expectation of a g that is one polynomial up to ``threshold``, and another above it.

    Their coefficients are exact. They are in θ or, with a ``mission``, in the chance of a failure in it.
    ``threshold`` is exact, or an mpf if it is negligibly small.
    """

    program: Program
    likelihood: Weighted
    below: Polynomial
    above: Polynomial = ()
    threshold: Fraction | Real = math.inf
    mission: Data | None = None
    _known: dict[Column, tuple[Real, Real]] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        mp = self.program.mp
        largest = max([real(mp, self.program.typical), *(atom.x for atom in self.program.ends if atom.x < math.inf)])
        if self.likelihood.exposure * largest > mp.ldexp(1, mp.prec // 5):
            raise PrecisionError("the likelihood is too steep to resolve")

    @cached_property
    def jump(self) -> Real:
        return real(self.program.mp, self.threshold)

    @cached_property
    def quantities(self) -> tuple[Quantity, ...]:
        """g up to the threshold, and above it."""
        polynomials = map(trimmed, (self.below, self.above))
        return tuple(Quantity(self.program.mp, g, self.mission if len(g) > 1 else None) for g in polynomials)

    @property
    def degree(self) -> int:
        return max(1, *(g.degree for g in self.quantities))

    def quantity(self, column: Column) -> Quantity:
        """The piece of g that applies at a column's place."""
        return self.quantities[column.x > self.jump or (column.above and column.x == self.jump)]

    def terms(self, column: Column) -> tuple[Real, Real]:
        if column not in self._known:
            self._known[column] = self._terms(column)
        return self._known[column]

    def _terms(self, column: Column) -> tuple[Real, Real]:
        mp, order = self.program.mp, self.program.order
        if column.cell is None or (column.at == math.inf and not self.likelihood.is_flat):
            return mp.zero, mp.zero
        g = self.quantity(column)
        if column.at == math.inf:
            return g.over_power_at_infinity(order), mp.mpf(order == 0)
        if self.program.mode is None or column.x == real(mp, self.program.mode):
            marginal = self.likelihood(column.x)
            return g(column.point) * marginal, marginal
        return self._averages(*self.program.extent(column))

    def _averages(self, low: Fraction, high: Fraction | Real) -> tuple[Real, Real]:
        """g · L and L, averaged from ``low`` to ``high``."""
        mp, (below, above) = self.program.mp, self.quantities
        if real(mp, high) <= self.jump:
            parts = [(below, low, high)]
        elif real(mp, low) >= self.jump:
            parts = [(above, low, high)]
        else:
            parts = [(below, low, self.threshold), (above, self.threshold, high)]
        numerator = mp.fsum(integral(g, self.likelihood, start, end) for g, start, end in parts)
        width = real(mp, high - low if low else high)
        return numerator / width, integral(Quantity(mp, [1]), self.likelihood, low, high) / width

    def corners(self) -> Sequence[Column]:
        return self._corners

    @cached_property
    def _corners(self) -> Sequence[Column]:
        mp = self.program.mp
        at = self.threshold if isinstance(self.threshold, Fraction) else Fraction(0)
        return [
            self.program.atom(cell, at, x=self.jump, above=above)
            for cell in self.program.cells
            if real(mp, cell.low) <= self.jump < real(mp, cell.high)
            for above in (False, True)
        ]

    def zeros(self) -> Sequence[Column]:
        return self.program.atoms(at for g, low, high in self._stretches(0) for at in g.zeros(low, high))

    def span(self) -> tuple[Real, Real]:
        columns = [*self.program.ends, *self.program.at_mode, *self.corners(), *self.zeros()]
        values = [self.quantity(column)(column.point) for column in columns if column.at < math.inf]
        values += [self.quantity(column).over_power_at_infinity(0) for column in columns if column.at == math.inf]
        values += [value for g, low, high in self._stretches(0) for value in g.turning_values(low, high)]
        return min(values), max(values)

    def curves(self, sense: int, trial: Real) -> Sequence[Curve]:
        return [
            SmoothCurve(self.program, g.cost(self.likelihood, sense, trial), low, high)
            for g, low, high in self._stretches(trial)
        ]

    def _stretches(self, trial: Real) -> list[tuple[Quantity, Real, Real]]:
        below, above = self.quantities
        landmarks = [self.likelihood.typical, self.jump, *below.scales(trial), *above.scales(trial)]
        low, high = searched_span(self.program, landmarks)
        stretches = below.stretches(trial, low, min(high, self.jump)) + above.stretches(
            trial, max(low, self.jump), high
        )
        return [(g, start, end) for g, start, end in stretches if start < end]
