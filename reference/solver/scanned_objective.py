"""The expectation of a caller's function. Nothing is known of its derivatives, so its minima are found by a scan.

A dip narrower than the scan can be missed. The bounds are therefore inner ones: some prior reaches each.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from priorbound.reference.precision import Real, real
from priorbound.reference.solver.cells import Column, Program
from priorbound.reference.solver.polynomials import Polynomial, evaluate
from priorbound.reference.solver.pricing import Curve

_POINTS = 120  # of each kind: evenly spaced, and evenly spaced in the logarithm


@dataclass(frozen=True)
class Scanned:
    """E[g(θ)] for any g ≥ 0 on a bounded support. ``g`` should remember its values."""

    program: Program
    g: Callable[[Real], Real]
    degree = 1

    def terms(self, column: Column) -> tuple[Real, Real]:
        mp = self.program.mp
        return (self.g(column.x), mp.one) if column.cell else (mp.zero, mp.zero)

    def corners(self) -> Sequence[Column]:
        return ()

    def zeros(self) -> Sequence[Column]:
        return ()

    def span(self) -> tuple[Real, Real]:
        return self.program.mp.zero, self.program.mp.inf

    def curves(self, sense: int, trial: Real) -> Sequence[Curve]:
        return [_ScannedCurve(self, sense)]

    @cached_property
    def points(self) -> list[Real]:
        mp, ends = self.program.mp, [atom.x for atom in self.program.ends]
        low, high = ends[0], ends[-1]
        first = mp.log(min(real(mp, self.program.typical), high - low) / 10**4)
        offsets = [*mp.linspace(0, high - low, _POINTS), *map(mp.exp, mp.linspace(first, mp.log(high - low), _POINTS))]
        return sorted({*ends, *(low + offset for offset in offsets if low + offset < high)})


@dataclass(frozen=True)
class _ScannedCurve:
    objective: Scanned
    sense: int

    def minima(self, polynomial: Polynomial) -> list[Real]:
        def reduced(x: Real) -> Real:
            return self.sense * self.objective.g(x) - evaluate(polynomial, x)

        def ceiling(x: Real) -> Real:
            """Only the least minimum of each cell matters."""
            low, high = max(end for end in ends if end <= x), min(end for end in ends if end >= x)
            inside = [value for point, value in zip(points, values, strict=True) if low <= point <= high]
            return min(inside) if low < high else max(values)

        points, ends = self.objective.points, [atom.x for atom in self.objective.program.ends]
        values = [reduced(x) for x in points]
        last = len(points) - 1
        brackets = [
            (points[max(index - 1, 0)], points[index], points[min(index + 1, last)])
            for index, value in enumerate(values)
            if (index == 0 or value < values[index - 1]) and (index == last or value <= values[index + 1])
        ]
        return [_halving_search(reduced, ceiling(bracket[1]), *bracket) for bracket in brackets]


def _halving_search(function: Callable[[Real], Real], ceiling: Real, left: Real, middle: Real, right: Real) -> Real:
    """A local minimum near ``middle``, left rough if it is clearly above ``ceiling``.

    Halving revisits the same points from call to call, so most values are remembered.
    """
    for _ in range(30):
        points = [left, (left + middle) / 2, middle, (middle + right) / 2, right]
        values = [function(x) for x in points]
        best = min((2, 1, 3), key=values.__getitem__)
        left, middle, right = points[best - 1 : best + 2]
        if values[best] - 8 * (max(values) - values[best]) > ceiling:
            break
    return middle
