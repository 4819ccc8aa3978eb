"""Whether a class has priors, and where they can put mass.

A class is empty, or confined to finitely many points, or has room: then a little mass can go anywhere in its cells.
Only with room do limits count (an atom at infinity, or just above a threshold), and only then do multipliers exist.
A class with a mode can also have room in some cells and be confined in others, as when it forces a level density.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from priorbound.errors import ConvergenceError, InfeasibleError
from priorbound.priors import PriorClass, describe_clash
from priorbound.reference.precision import Context, Real, rational, real
from priorbound.reference.solver.basis import Basis
from priorbound.reference.solver.cells import ZERO, Cell, Column, Program, build_program, plain_column
from priorbound.reference.solver.likelihood import likelihood
from priorbound.reference.solver.moment_space import only_candidate
from priorbound.reference.solver.pricing import SmoothCurve, searched_span
from priorbound.reference.solver.roots import simple_fraction
from priorbound.reference.solver.simplex import Costs, Pool, PrecisionError, Pricing, best_vertex, descend


@dataclass(frozen=True)
class Region:
    """A class that is not empty: its program, a feasible basis, and useful first columns and bases.

    If the class is confined, the program's cells are its points. The data are possible under ``member`` if they are
    under any prior of the class.
    """

    program: Program
    basis: Basis
    member: Mapping[Column, Fraction]
    seeds: Sequence[Column] = ()
    starts: Sequence[Basis] = ()

    @property
    def is_confined(self) -> bool:
        return all(cell.low == cell.high for cell in self.program.cells)

    def vertex_of_member(self, atom: Column) -> dict[Column, Fraction]:
        """A prior on few of the member's points, ``atom`` among them."""
        columns = list(self.member)
        basis, _ = first_phase(self.program, Pool(columns), continuum=False)
        return most_weight_among(self.program, basis, columns, [atom])

    def starting_from(self, *bases: Basis) -> "Region":
        """The same region, for a search whose optimum should lie near these bases."""
        atoms = [column for basis in bases for column in basis.columns if column.cell and column.x < math.inf]
        return replace(self, basis=bases[0], seeds=[*self.seeds, *atoms], starts=bases) if bases else self


def feasible_region(mp: Context, prior: PriorClass) -> Region:
    """The class's region, or :class:`InfeasibleError` with the constraints that clash."""
    region = _region(mp, prior)
    if region is None:
        raise InfeasibleError(describe_clash(prior, lambda weaker: _region(mp, weaker) is None))
    return region


def resolution(mp: Context) -> Real:
    """The relative size below which a reduced cost counts as 0. The remaining digits absorb rounding."""
    return mp.ldexp(1, -3 * mp.prec // 5)


def first_phase(program: Program, pool: Pool, *, continuum: bool = True) -> tuple[Basis, Pricing | None]:
    """Minimise the artificial weights. If some remain, the pricing's multipliers show that they must (Farkas)."""
    start = Basis.of_artificials(program)
    costs = _costs(program, {column: column.size for column in start.columns}, continuum)
    vertex, pricing = descend(program, costs, start, pool, lambda vertex: vertex.basis.is_feasible)
    if continuum and not vertex.basis.is_feasible and vertex.value < 16 * program.total_size * costs.resolution:
        raise ConvergenceError("the class is too near the edge of what is possible to tell whether it is empty")
    return vertex.basis, pricing


def most_weight(program: Program, basis: Basis, pool: Pool, column: Column) -> tuple[Basis, Pricing | None]:
    """Give ``column`` some weight. If it can have none, the pricing's minima are the only places for mass."""
    costs = _costs(program, {column: -column.size}, continuum=True)
    pool = Pool([*pool.permanent, column], pool.recent)
    vertex, pricing = descend(program, costs, basis, pool, lambda vertex: column in vertex.basis.support)
    return vertex.basis, pricing


def most_weight_among(
    program: Program, basis: Basis, columns: Sequence[Column], atoms: Sequence[Column]
) -> dict[Column, Fraction]:
    """A prior made of ``columns`` that has mass on each of ``atoms`` that can have any."""
    priors = [
        best_vertex(program, _costs(program, {atom: -atom.size}, continuum=False), basis, columns).basis.support
        for atom in atoms
    ]
    used = [column for column in columns if any(column in prior for prior in priors)]
    return {column: sum((prior.get(column, ZERO) for prior in priors), ZERO) / len(priors) for column in used}


def _costs(program: Program, special: Mapping[Column, Real], continuum: bool) -> Costs:
    """Costs under which atoms are free."""
    mp = program.mp
    curves = []
    if continuum and program.order > (program.mode is None):  # else the least reduced cost is at an end
        curves = [SmoothCurve(program, likelihood(mp, None).times([]), *searched_span(program, []))]
    return Costs(lambda column: special.get(column, mp.zero), curves, resolution(mp))


def _region(mp: Context, prior: PriorClass) -> Region | None:
    program = build_program(mp, prior)
    if program is None:
        return None
    masses = only_candidate(mp, prior)
    if masses is None:
        return _region_of(program, _seeds(mp, prior))
    if not masses:
        return None
    cells = tuple(Cell(at, at, row) for row, at in enumerate(masses))
    return _confined(Program(mp, cells, tuple(masses.values()), (), (), max(masses) or program.typical, prior.mode))


def _region_of(program: Program, points: Sequence[Fraction]) -> Region | None:
    wide = [cell for cell in program.cells if cell.low < cell.high]
    if not wide:
        return _confined(program)
    seeds = program.atoms(points)
    pool = Pool([*program.ends, *program.slacks], seeds)
    basis, _ = first_phase(program, pool)
    if not basis.is_feasible:
        return None
    # For atoms, room in one cell is room in all.
    member, touching = _room(program, basis, pool, wide[:1] if program.mode is None else wide)
    if member:
        return Region(program, basis, member, seeds)
    roomy = []
    if program.mode is not None:
        trials = {cell: _room(program, basis, pool, [cell]) for cell in wide}
        roomy = [cell for cell, (member, _) in trials.items() if member]
        touching = [column for cell, (_, found) in trials.items() for column in found if column.cell == cell]
        if roomy == wide:
            raise PrecisionError("the class is too near the edge of what is possible to tell where it has room")
    columns = (column for column in (*program.ends, *touching, *basis.support) if column.cell not in roomy)
    places = {Cell(each.at, each.at, each.cell.row) for each in columns if each.cell and isinstance(each.at, Fraction)}
    cells = sorted([*roomy, *places], key=lambda cell: (cell.low, cell.high, cell.row))
    return _region_of(replace(program, cells=tuple(cells)), points)


def _room(
    program: Program, basis: Basis, pool: Pool, cells: Sequence[Cell]
) -> tuple[dict[Column, Fraction], list[Column]]:
    """A prior with mass inside each of ``cells``, or else none and the only inner columns that might have mass.

    A polynomial that confines a class has at most m roots in a cell, or m + 1 with a mode. So one more point decides.
    """
    mp, count = program.mp, program.order + 1 + (program.mode is not None)
    spread = program.atoms(
        cell.low + Fraction(min(cell.high - cell.low, program.typical)) * step / (count + 1)
        for cell in cells
        for step in range(1, count + 1)
    )
    rows = {row for column in spread for row in column.entries}
    entries = {row: sum((column.entries.get(row, ZERO) for column in spread), ZERO) for row in rows}
    together = plain_column(mp, entries, 1 / rational(mp.fsum(column.size for column in spread)))
    roomy, pricing = most_weight(program, basis, pool, together)
    if together in (member := roomy.support):
        share = member.pop(together)
        return member | dict.fromkeys(spread, share), []
    assert pricing is not None
    rounding = 1000 * rational(mp.sqrt(resolution(mp)))
    minima = map(rational, pricing.minima)
    return {}, program.atoms(simple_fraction(x, max(x, program.typical) * rounding) for x in minima)


def _confined(program: Program) -> Region | None:
    """The region of a program whose cells are points, without the points that can have no mass."""
    columns = [*program.ends, *program.slacks]
    basis, _ = first_phase(program, Pool(columns), continuum=False)
    if not basis.is_feasible:
        return None
    member = most_weight_among(program, basis, columns, program.ends)
    cells = tuple(atom.cell for atom in program.ends if atom.cell and atom in member)
    if len(cells) < len(program.cells):
        return _confined(replace(program, cells=cells))
    return Region(program, basis, member)


def _seeds(mp: Context, prior: PriorClass) -> list[Fraction]:
    """A few points around the mean, on the scales of the mean and of the standard deviation."""
    if not prior.moments:
        return []
    mean = (prior.moments[0].low + prior.moments[0].high) / 2
    points = {mean * Fraction(2) ** power for power in (-3, -2, -1, 0, 1, 2, 3)}
    if len(prior.moments) > 1 and (variance := prior.moments[1].high - mean**2) > 0:
        deviation = rational(mp.sqrt(real(mp, variance)))
        deviation = simple_fraction(deviation, deviation / 10)
        points |= {mean + deviation * steps / 2 for steps in (-4, -2, -1, 1, 2, 4, 8)}
    return sorted(points)
