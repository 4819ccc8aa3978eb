"""The simplex method over step priors: first among a pool of known columns, then over the continuum."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from priorbound.errors import ConvergenceError
from priorbound.reference.precision import Real, real
from priorbound.reference.solver.basis import Basis
from priorbound.reference.solver.cells import Column, Program
from priorbound.reference.solver.fixed_point import fixed, floating, magnitude, times
from priorbound.reference.solver.pricing import Curve, columns_near, is_negligible, reduced_cost

_MOST_PIVOTS = 5_000
_POOL_SIZE = 48


class PrecisionError(ConvergenceError):
    """Rounding could have decided a step. The work is repeated with more digits."""


@dataclass(frozen=True)
class Costs:
    """A linear objective to minimise. Reduced costs smaller than ``resolution``, for their size, count as 0."""

    of: Callable[[Column], Real]
    curves: Sequence[Curve]
    resolution: Real


@dataclass(frozen=True)
class Vertex:
    """A basis that no column of the pool improves, its objective value, and its multipliers."""

    basis: Basis
    value: Real
    multipliers: Sequence[Real]


@dataclass(frozen=True)
class Pricing:
    """What the continuum offers at a vertex.

    ``multipliers`` are the vertex's, lowered by a margin that costs at most half of its value. If there are no
    ``columns`` they hold on the whole support, which proves that the least value has the sign of the vertex's.
    """

    vertex: Vertex
    multipliers: Sequence[Real]
    minima: Sequence[Real]
    columns: Sequence[Column]


class Pool:
    """The columns tried before the continuum is searched: some that are always there, and the latest found."""

    def __init__(self, permanent: Iterable[Column], recent: Iterable[Column] = ()) -> None:
        self.permanent = list(permanent)
        self.recent = list(recent)

    def add(self, columns: Iterable[Column]) -> None:
        self.recent = [*self.recent[-_POOL_SIZE:], *columns]

    @property
    def columns(self) -> list[Column]:
        return self.permanent + self.recent


def best_vertex(program: Program, costs: Costs, basis: Basis, columns: Sequence[Column]) -> Vertex:
    """Pivot until none of ``columns`` improves the objective.

    Costs and multipliers are in fixed point, with as many digits below the resolution as rounding leaves in a cost.
    """
    mp = program.mp
    shift = mp.prec // 2 + max(0, *program.row_magnitudes) - magnitude(costs.resolution)
    resolution = fixed(costs.resolution, shift)
    cost_of = {column: fixed(costs.of(column), shift) for column in (*basis.columns, *columns)}
    for _ in range(_MOST_PIVOTS):
        basic_costs = [cost_of[column] for column in basis.columns]
        multipliers = basis.multipliers(basic_costs)
        least_gain = max(abs(sum(map(times, basic_costs, basis.weights))) // 10**14, resolution)
        charges = (times(max(map(abs, _charges(multipliers, each))), each.largest_weight) for each in basis.columns)
        rounding = 1000 * max(charges) >> mp.prec
        gains = {each: times(sum(_charges(multipliers, each)) - cost_of[each], each.largest_weight) for each in columns}
        if max(gains.values(), default=0) > max(least_gain, rounding):
            basis = basis.pivot(max(gains, key=gains.__getitem__))
        elif rounding > least_gain:
            raise PrecisionError("the multipliers lost too many digits")
        else:
            value = mp.fdot((costs.of(column), real(mp, weight)) for column, weight in basis.support.items())
            return Vertex(basis, value, [floating(mp, y, shift) for y in multipliers])
    raise ConvergenceError(f"the simplex method did not end in {_MOST_PIVOTS:,} pivots")


def _charges(multipliers: Sequence[int], column: Column) -> list[int]:
    return [times(multipliers[row], entry) for row, entry in column.entries.items()]


def price(program: Program, costs: Costs, vertex: Vertex) -> Pricing:
    """Search every cell for atoms that improve on the vertex by more than the margin."""
    mp, multipliers = program.mp, list(vertex.multipliers)
    margin = max(abs(vertex.value) / (2 * program.total_size), 4 * costs.resolution)
    for row in {cell.row for cell in program.cells}:
        multipliers[row] -= margin
    if program.order:
        multipliers[program.order - 1] -= margin / real(mp, program.moment_sizes[-1])
    minima = [x for curve in costs.curves for x in curve.minima(multipliers)]
    return Pricing(vertex, multipliers, minima, improving_columns(program, costs.of, multipliers, minima, vertex.basis))


def improving_columns(
    program: Program,
    cost_of: Callable[[Column], Real],
    multipliers: Sequence[Real],
    minima: Sequence[Real],
    basis: Basis,
) -> list[Column]:
    """Columns at or near those ``minima`` whose reduced cost is negative."""
    in_use = [column.x for column in basis.columns if column.cell and not is_negligible(program, column.x)]
    return [
        column
        for x in (
            *minima,
            *_stepping_stones(program.finder.typical, minima),
            *_tangent_points(program, basis, minima),
        )
        for column in columns_near(
            program,
            x,
            min([x, *(abs(x - other) for other in in_use)]),
            lambda column: reduced_cost(program.mp, cost_of(column), multipliers, column.reals),
        )
    ]


def _stepping_stones(typical: Real, minima: Sequence[Real]) -> Iterator[Real]:
    """Points on the way to a remote minimum. An atom that had to come back from there would only halve each pivot."""
    farthest, factor = max(minima, default=0), 16
    while 16 * typical * factor < farthest:
        yield typical * factor
        factor *= max(2, math.isqrt(factor) // 2)


def _tangent_points(program: Program, basis: Basis, minima: Sequence[Real]) -> Iterator[Real]:
    """Points much closer to an atom than the minimum beside it.

    A basic atom without weight only steers the multipliers. It would close in on its neighbour a bit a pivot.
    """
    support = basis.support
    atoms = [column.x for column in support if column.cell]
    if all(column in support for column in basis.columns if column.cell):
        return
    for x in minima:
        nearest = min(atoms, key=lambda atom: abs(atom - x))
        if 16 * abs(nearest - x) < x:
            yield from (nearest + program.mp.ldexp(x - nearest, -bits) for bits in (4, 16, 64))


def descend(
    program: Program, costs: Costs, basis: Basis, pool: Pool, enough: Callable[[Vertex], bool]
) -> tuple[Vertex, Pricing | None]:
    """Minimise over the continuum until a vertex is good ``enough``, or until pricing finds nothing.

    Returns the last vertex, and the last pricing if there was one.
    """
    pricing = None
    for _ in range(_MOST_PIVOTS):
        vertex = best_vertex(program, costs, basis, pool.columns)
        if enough(vertex):
            return vertex, pricing
        if pricing is not None and vertex.basis is basis:
            raise PrecisionError("an improving column did not enter")
        basis, pricing = vertex.basis, price(program, costs, vertex)
        if not pricing.columns:
            return vertex, pricing
        pool.add(pricing.columns)
    raise ConvergenceError(f"the simplex method did not end in {_MOST_PIVOTS:,} searches")
