"""The range of J1(H) / J2(H) over the step functions on nested grids: robust-bayes section 6.

A linear functional (sections 4 and 5) is the case g2 = 1.
"""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import count

from priorbound.errors import InvalidInputError
from priorbound.grid.nested import GridBounds, NestedGrids, grid_bounds, no_usable_prior
from priorbound.reference.grid.simplex import Row, Simplex
from priorbound.reference.precision import Context, Real, context, real, result

_GUARD_DIGITS = 30
_PLAIN_STEPS = 6
_WARM_UP_POINTS = 12


@dataclass(frozen=True)
class Vertex:
    """Masses by point, their ratio J1 / J2, and the scale E|g1| / J2 on which the ratio is known."""

    masses: Mapping[int, Fraction]
    value: Real
    scale: Real


@dataclass(frozen=True)
class Ratio:
    """The functional (85), by the values of g1 and g2 at every point."""

    mp: Context
    numerator: Sequence[Real]
    denominator: Sequence[Real]

    def negated(self) -> "Ratio":
        return Ratio(self.mp, [-value for value in self.numerator], self.denominator)

    def at(self, masses: Mapping[int, Fraction]) -> Vertex | None:
        """(92). Where J2 = 0 the ratio is left out, unless J1 < 0: then it falls without limit on the way there."""
        top, top_size = self._expectations(self.numerator, masses)
        bottom, bottom_size = self._expectations(self.denominator, masses)
        rounding = 100 * self.mp.eps
        if bottom < -rounding * bottom_size:
            raise InvalidInputError("denominator: its expectation is negative under a distribution of the class")
        if bottom <= rounding * bottom_size:
            return Vertex(masses, self.mp.ninf, 0) if top < -rounding * top_size else None
        return Vertex(masses, top / bottom, top_size / bottom)

    def _expectations(self, values: Sequence[Real], masses: Mapping[int, Fraction]) -> tuple[Real, Real]:
        """E[g] and E|g|."""
        terms = [real(self.mp, mass) * values[j] for j, mass in masses.items()]
        return self.mp.fsum(terms), self.mp.fsum(terms, absolute=True)


_Improve = Callable[[Simplex, Ratio, range, Vertex], Vertex]


def working_context(digits: int) -> Context:
    """The context in which to evaluate g1 and g2 for bounds with ``digits`` digits."""
    return context(digits + _GUARD_DIGITS)


def ratio_bounds(
    ratio: Ratio, rows: Sequence[Row], grids: NestedGrids, digits: int, *, no_denominator: str, as_printed: bool = False
) -> GridBounds[Real]:
    """The least and the greatest ratio on each grid or, ``as_printed``, the paper's t_s after one step on each.

    ``no_denominator`` says what it means if J2 is always 0.
    """
    simplex = Simplex(ratio.mp, rows, len(grids.points))
    improve: _Improve = _step if as_printed else partial(_iterate, precision=ratio.mp.mpf(10) ** -(digits + 3))
    stages = [*([] if as_printed else _warm_ups(grids.sizes[0])), *map(range, grids.sizes)]
    highest = _minima(copy.copy(simplex), ratio.negated(), stages, improve)[-len(grids.sizes) :]
    lowest = _minima(simplex, ratio, stages, improve)[-len(grids.sizes) :]
    if lowest[-1] is None or highest[-1] is None:
        raise no_usable_prior(no_denominator if simplex.find_vertex(stages[-1]) else None)
    values = [[vertex and vertex.value for vertex in lowest], [vertex and -vertex.value for vertex in highest]]
    return grid_bounds(grids, values, [lowest[-1].masses, highest[-1].masses], lambda x: result(x, digits))


def _warm_ups(size: int) -> list[range]:
    """Nested parts of the first grid, every 4^k-th point, which leave few steps to take on the whole of it."""
    strides = (4**power for power in range(size.bit_length(), 0, -1))
    return [range(0, size, stride) for stride in strides if size >= _WARM_UP_POINTS * stride]


def _minima(simplex: Simplex, ratio: Ratio, stages: Sequence[range], improve: _Improve) -> list[Vertex | None]:
    """The best vertex on each grid, starting from the basis and the ratio that the one before left."""
    best = None
    minima = []
    for points in stages:
        if simplex.find_vertex(points) and (best := _start(simplex, ratio, points, best)):
            best = improve(simplex, ratio, points, best)
        minima.append(best)
    return minima


def _start(simplex: Simplex, ratio: Ratio, points: range, known: Vertex | None) -> Vertex | None:
    """H_0: a distribution with J2 > 0, if there is one. A negative J2, which the paper rules out, is found here."""
    if any(ratio.denominator[j] < 0 for j in points):
        simplex.minimize({j: ratio.denominator[j] for j in points})
        ratio.at(simplex.masses)
    if known:
        return known
    simplex.minimize({j: -ratio.denominator[j] for j in points})
    found = ratio.at(simplex.masses)
    return found if found and found.value > ratio.mp.ninf else None


def _solve(simplex: Simplex, ratio: Ratio, points: range, trial: Real) -> Vertex | None:
    """The program (89)-(91) for a trial value t, and the ratio (92) of its solution."""
    simplex.minimize({j: ratio.numerator[j] - trial * ratio.denominator[j] for j in points})
    return ratio.at(simplex.masses)


def _step(simplex: Simplex, ratio: Ratio, points: range, last: Vertex) -> Vertex:
    """(89)-(92) once. A solution with J2 = 0, which the paper rules out, leaves t as it was."""
    found = _solve(simplex, ratio, points, last.value) if last.value > ratio.mp.ninf else None
    return min(last, found or last, key=lambda vertex: vertex.value)


def _iterate(simplex: Simplex, ratio: Ratio, points: range, best: Vertex, precision: Real) -> Vertex:
    """(89)-(92), repeated on one grid until (86) shows that no ratio lies below the best.

    The trial value t is just below the best ratio. At the best ratio itself, a far better prior with a far smaller
    J2 would lower J1 − t J2 by less than its rounding. Where J2 is steep the iteration creeps from point to point, so
    after a few steps each is followed by a bisection.
    """
    out_of_reach = ratio.mp.ninf
    steps = count(1)
    while best.value > ratio.mp.ninf:
        margin = precision * best.scale
        found = _solve(simplex, ratio, points, best.value - margin)
        if found is None or found.value >= best.value - margin / 2:
            break
        best = found
        if next(steps) > _PLAIN_STEPS and (middle := _middle(ratio, points, out_of_reach, best.value)) is not None:
            found = _solve(simplex, ratio, points, middle)
            if found and found.value < middle:
                best = found
            else:
                out_of_reach = middle
    return best


def _middle(ratio: Ratio, points: range, low: Real, high: Real) -> Real | None:
    """The median of the points' own ratios g1 / g2 between ``low`` and ``high``."""
    own = (ratio.numerator[j] / ratio.denominator[j] for j in points if ratio.denominator[j])
    between = sorted(value for value in own if low < value < high)
    return between[len(between) // 2] if between else None
