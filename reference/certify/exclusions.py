"""Exact proofs that parts of the support can hold no mass: all of it, if the class is empty.

On a class without room the multipliers of a bound need not exist, until these have cut the support down to points.
"""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

from priorbound.errors import ConvergenceError
from priorbound.priors import PriorClass
from priorbound.reference.certify.exact_simplex import first_basis, minimise, row_multipliers
from priorbound.reference.certify.multipliers import for_constraints, no_multipliers, of_polynomial, short_rows
from priorbound.reference.certify.writing import exactly
from priorbound.reference.precision import Context, context, rational
from priorbound.reference.proof import balls
from priorbound.reference.proof.support import Cell, exclude, whole_support
from priorbound.reference.proof.work import Work
from priorbound.reference.solver.basis import Basis
from priorbound.reference.solver.cells import ONE, ZERO, Column, Program, build_program, plain_column
from priorbound.reference.solver.feasibility import Region, first_phase, most_weight, resolution
from priorbound.reference.solver.moment_space import boundary
from priorbound.reference.solver.polynomials import multiply
from priorbound.reference.solver.roots import simple_fraction
from priorbound.reference.solver.simplex import Pool

_UNREMARKABLE = Fraction(31_830_988_618_379, 10**14)  # where in a cell to ask for mass


def find_exclusions(mp: Context, prior: PriorClass, region: Region | None) -> tuple[list[list[str]], list[Cell]]:
    """The exclusions in order, and the cells that they leave. An infeasible problem has no ``region``."""
    exclusions, cells = [], whole_support(prior)

    def apply(multipliers: list[Fraction]) -> None:
        if any(multipliers) and cells:
            exclusions.append([exactly(y) for y in multipliers])
            cells[:] = _left_by(prior, multipliers, cells, 2 * mp.prec)

    apply(_by_probabilities(prior))
    whole = build_program(mp, prior)
    if whole is None or (region and not region.is_confined and region.program.cells == whole.cells):
        return exclusions, cells
    if edge := boundary(prior):
        apply(of_polynomial(prior, multiply([-ONE], multiply(edge.factor, multiply(edge.orthogonal, edge.orthogonal)))))
    for order in range(prior.mode is None, len(prior.moments) + 1):  # the fewest moments leave the least freedom
        while not edge and not all(cell.is_point for cell in cells):
            found = _on_the_continuum(mp, replace(prior, moments=prior.moments[:order]), cells)
            before = list(cells)
            apply([*found[:order], *[ZERO] * (len(prior.moments) - order), *found[order:]])
            if cells == before:
                break
    if cells and (region is None or all(cell.is_point for cell in cells)):  # a narrow cell counts as a point
        apply(_on_points(whole, prior, [Fraction(cell.low) for cell in cells]))
    return exclusions, cells


def infeasibility(prior: PriorClass) -> list[list[str]]:
    """The exclusions of an infeasible problem. A class that is only just empty needs more digits."""
    for digits in 60, 250, 1000:
        with contextlib.suppress(ConvergenceError):
            return find_exclusions(context(digits), prior, None)[0]
    return find_exclusions(context(4000), prior, None)[0]


def on_points(program: Program, points: Sequence[Fraction]) -> Program:
    """A class's program, cut down to some points. A point on a cut is in the cells on both sides."""
    cells = [replace(cell, low=at, high=at) for at in points for cell in program.cells if cell.low <= at <= cell.high]
    return replace(program, cells=tuple(cells))


def _left_by(prior: PriorClass, multipliers: Sequence[Fraction], cells: Sequence[Cell], bits: int) -> list[Cell]:
    try:
        with balls.working_precision(bits):
            return exclude(prior, [balls.rational(y) for y in multipliers], cells, Work())
    except balls.NotProvedError as error:
        raise ConvergenceError(f"no proof was found: {error}") from None


def _by_probabilities(prior: PriorClass) -> list[Fraction]:
    """No mass lies between two cuts if as much must be below the first as may be below the second."""
    bounds = prior.probabilities
    multipliers = [ZERO] * len(bounds)
    for index, bound in enumerate(bounds):
        multipliers[index] += bound.low == 1 or (bound.low > 0 and bound.below < prior.low)
        multipliers[index] -= bound.high == 0 or (bound.high < 1 and bound.below > prior.high)
    for (first, left), (second, right) in permutations(enumerate(bounds), 2):
        if left.below < right.below and left.low >= right.high:
            multipliers[first] += 1
            multipliers[second] -= 1
    return [ZERO] * len(prior.moments) + multipliers


def _on_the_continuum(mp: Context, prior: PriorClass, cells: Sequence[Cell]) -> list[Fraction]:
    """Multipliers that leave nothing of ``cells``, or only points of those without room; zeros if all have room."""
    whole = build_program(mp, prior)
    assert whole is not None
    # For atoms, room in one cell is room in all. A mode can force a level density, which confines some cells only.
    program = whole if prior.mode is None else _within(whole, cells)
    wide = [cell for cell in program.cells if cell.low < cell.high]
    pool = Pool([*program.ends, *program.slacks])
    basis, pricing = first_phase(program, pool)
    if not basis.is_feasible:
        assert pricing is not None
        return for_constraints(prior, program, short_rows(program, pricing.multipliers))
    for cell in wide[:1] if prior.mode is None else wide:
        probe = program.atom(cell, cell.low + _UNREMARKABLE * Fraction(min(cell.high - cell.low, program.typical)))
        best, _ = most_weight(program, basis, pool, probe)
        if probe not in best.support:
            touching = sorted(set(_touching_points(program, best, probe)))
            columns = [*_tangents(program, best, touching), *program.atoms(touching), *pool.columns, probe]
            costs = {probe: -ONE}
            return for_constraints(prior, program, row_multipliers(minimise(best, columns, costs), costs))
    return no_multipliers(prior)


def _within(program: Program, cells: Sequence[Cell]) -> Program:
    """A class's program, cut down to the cells that earlier exclusions have left."""
    ends = {end for cell in cells if not cell.is_point for end in (cell.low, cell.high)}
    left = [
        replace(whole, low=Fraction(cell.low), high=whole.high if cell.high == whole.high else Fraction(cell.high))
        for cell in cells
        for whole in program.cells
        if whole.low <= cell.low and cell.high <= whole.high
        if not cell.is_point or cell.low not in ends or cell.low == program.mode
    ]
    return replace(program, cells=tuple(left))


def _touching_points(program: Program, basis: Basis, probe: Column) -> Iterator[Fraction]:
    """Where the multipliers' polynomial has a double root: at an inner atom with mass, or where atoms close in."""
    rounding = 1000 * rational(program.mp.sqrt(resolution(program.mp)))
    for atom, weight in zip(basis.columns, basis.weights, strict=True):
        inner = atom is not probe and atom.cell and atom.cell.low < atom.at < atom.cell.high
        if inner and isinstance(atom.at, Fraction):
            point = simple_fraction(atom.at, rounding * max(atom.at, program.typical))
            if weight or point != atom.at:
                yield point


def _tangents(program: Program, basis: Basis, points: Sequence[Fraction]) -> Iterator[Column]:
    """Columns which keep the multipliers' polynomial exactly from rising, either way from each of ``points``.

    With a mode they also keep it from rising into a cell, from an end at which a piece has mass.
    """
    moves = [(atom.cell, atom.at, way) for atom in program.atoms(points) for way in (1, -1)]
    if program.mode is not None:
        used = {(column.cell.row, column.at) for column in basis.support if column.cell and column.at < math.inf}
        places = {at for _, at in used} - {program.mode}  # the atom at the mode is another column in each row
        ends = [(cell, at, way) for cell in program.cells for at, way in ((cell.low, 1), (cell.high, -1))]
        moves += [
            (cell, at, way)
            for cell, at, way in ends
            if cell.low < cell.high and (at in places or (cell.row, at) in used)
        ]
    for cell, at, way in moves:
        assert cell is not None
        if program.mode in (None, at):
            slope = {row: way * (row + 1) * Fraction(at) ** row for row in range(program.order)}
        else:  # lengthening a piece adds an atom at its end
            outward = way if program.is_above_mode(cell) else -way
            slope = {row: outward * entry for row, entry in replace(program, mode=None).atom(cell, at).entries.items()}
        yield plain_column(program.mp, slope, ONE)


def _on_points(whole: Program, prior: PriorClass, points: Sequence[Fraction]) -> list[Fraction]:
    """Multipliers that exclude each of ``points`` that can have no mass."""
    program = on_points(whole, points)
    columns = [*program.ends, *program.slacks]
    basis, rows = first_basis(program, columns)
    if basis.is_feasible:
        rows = [ZERO] * len(rows)
        for point in points:
            costs = {atom: -ONE for atom in program.ends if atom.at == point}
            basis = minimise(basis, columns, costs)
            if costs.keys().isdisjoint(basis.support):
                rows = [y + more for y, more in zip(rows, row_multipliers(basis, costs), strict=True)]
    return for_constraints(prior, program, rows)
