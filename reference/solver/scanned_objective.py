"""The expectation of a caller's function. Nothing is known of its derivatives, so its minima are found by a scan.

A dip narrower than the scan can be missed. The bounds are therefore inner ones: some prior reaches each.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import accumulate, pairwise

from priorbound.reference.precision import Real, rational, real
from priorbound.reference.solver.cells import Column, Program
from priorbound.reference.solver.polynomials import evaluate
from priorbound.reference.solver.pricing import Curve, reduced_cost

_POINTS = 120  # of each kind: evenly spaced, and evenly spaced in the logarithm


@dataclass(frozen=True)
class Scanned:
    """E[g(θ)] for any g ≥ 0 on a bounded support. ``g`` should remember its values."""

    program: Program
    g: Callable[[Real], Real]
    degree = 1
    _uniforms: dict[Real, tuple[Column, Real]] = field(default_factory=dict, repr=False)

    def terms(self, column: Column) -> tuple[Real, Real]:
        mp = self.program.mp
        if column.cell is None:
            return mp.zero, mp.zero
        return self.g(column.x) if self.program.mode is None else self._average(column.x), mp.one

    def reduced(self, sense: int, multipliers: Sequence[Real], x: Real) -> Real:
        """The reduced cost at x, but for a constant in each cell."""
        program = self.program
        if program.mode is None:
            return sense * self.g(x) - evaluate([0, *multipliers[: program.order]], x)
        if x not in self._uniforms:
            self._uniforms[x] = program.atom(program.cells[0], rational(x)), self._average(x)
        column, average = self._uniforms[x]
        return reduced_cost(program.mp, sense * average, multipliers, column.reals)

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
        mp, ends = self.program.mp, sorted(atom.x for atom in (*self.program.ends, *self.program.at_mode))
        low, high = ends[0], ends[-1]
        first = mp.log(min(real(mp, self.program.typical), high - low) / 10**4)
        offsets = [*mp.linspace(0, high - low, _POINTS), *map(mp.exp, mp.linspace(first, mp.log(high - low), _POINTS))]
        return sorted({*ends, *(low + offset for offset in offsets if low + offset < high)})

    def _average(self, x: Real) -> Real:
        """g, averaged between the mode and x: whole steps of the scan, and what is left."""
        mode = self.program.at_mode[0].x
        if x == mode:
            return self.g(x)
        first, last = bisect_left(self.points, mode), bisect_left(self.points, x) - (x > mode)
        return (self._areas[last] - self._areas[first] + self._area(self.points[last], x)) / (x - mode)

    @cached_property
    def _areas(self) -> list[Real]:
        """The integral of g up to each point of the scan."""
        return list(accumulate((self._area(*step) for step in pairwise(self.points)), initial=self.program.mp.zero))

    def _area(self, start: Real, end: Real) -> Real:
        return (end - start) * sum(weight * self.g(start + (end - start) * node) for node, weight in self._rule)

    @cached_property
    def _rule(self) -> list[tuple[Real, Real]]:
        """The five nodes of Gauss and Legendre on [0, 1], and their weights."""
        mp = self.program.mp
        rule = [(mp.one / 2, mp.mpf(64) / 225)]
        for sign in 1, -1:
            offset, weight = mp.sqrt(5 - sign * mp.sqrt(280) / 7) / 6, (322 + sign * 13 * mp.sqrt(70)) / 1800
            rule += [(0.5 - offset, weight), (0.5 + offset, weight)]
        return rule


@dataclass(frozen=True)
class _ScannedCurve:
    objective: Scanned
    sense: int

    def dips(self) -> list[Real]:
        return self.minima([0] * len(self.objective.program.targets))

    def minima(self, multipliers: Sequence[Real]) -> list[Real]:
        reduced = partial(self.objective.reduced, self.sense, multipliers)

        def ceiling(x: Real) -> Real:
            """Only the least minimum of each cell matters."""
            low, high = max(end for end in ends if end <= x), min(end for end in ends if end >= x)
            inside = [value for point, value in zip(points, values, strict=True) if low <= point <= high]
            return min(inside) if low < high else max(values)

        program, points = self.objective.program, self.objective.points
        ends = [atom.x for atom in (*program.ends, *program.at_mode)]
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
