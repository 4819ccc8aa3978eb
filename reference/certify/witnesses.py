"""Witnesses: the solver's best prior, with each of its limits made a family of priors that are exactly in the class.

A moving atom is at a polynomial in ε, over ε. A program is solved for one very small ε, to choose a basis, and that
basis is then solved for every ε.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from priorbound.errors import ConvergenceError
from priorbound.reference.certify.exact_simplex import first_basis, minimise
from priorbound.reference.certify.writing import exactly, of_real, rounded
from priorbound.reference.proof.balls import Polynomial, fraction, rational
from priorbound.reference.proof.objective import ONE, ZERO
from priorbound.reference.proof.witness import EPSILON, Witness
from priorbound.reference.solver.basis import Basis
from priorbound.reference.solver.cells import Cell, Column, Program
from priorbound.reference.solver.optimum import Candidate, Search


@dataclass(frozen=True, eq=False)
class _Moving:
    """An atom at ``position`` / ε. Its column is multiplied by ``damping``, to stay finite on the way to infinity."""

    cell: Cell
    position: Polynomial
    damping: Polynomial

    def entries(self, program: Program) -> dict[int, Polynomial]:
        moments = {
            row: self.damping * self.position ** (row + 1) // EPSILON ** (row + 1) for row in range(program.order)
        }
        return moments | {self.cell.row: self.damping}

    def column(self, program: Program, epsilon: Fraction) -> Column:
        entries = {row: fraction(entry(rational(epsilon))) for row, entry in self.entries(program).items()}
        return Column(entries, (), None, self.cell)


_Offer = Mapping[Column | _Moving, int]
"""The columns that a witness may use, each with its cost."""


def best_witness(search: Search, best: Candidate, digits: int) -> dict[str, Any]:
    """The prior ``best`` or, if it is a limit, priors that tend to it. Other atoms help out, with vanishing mass."""
    program = search.program
    moving = {column: atom for column in best.weights if (atom := _as_moving(program, column))}
    if not moving:
        return witness_json(_merged((_position(c), ONE * rational(w)) for c, w in best.weights.items() if c.cell and w))
    tiny = next((column.x for column in moving if column.at == 0 and column.x), None)
    others = [*best.basis.columns, *program.slacks]
    if tiny is None:  # else the least mass at another atom could outweigh the whole marginal
        others += [*search.region.member, *search.region.seeds, *program.ends]
    offer: dict[Column | _Moving, int] = {
        column: 1 for column in others if column not in best.basis.artificial and not _as_moving(program, column)
    }
    witness = _family(program, offer | {moving.get(column, column): 0 for column in best.weights})
    return witness_json(witness) | ({} if tiny is None else {"epsilon": rounded(of_real(tiny), digits + 30)})


def runaway_witness(search: Search, sense: int) -> dict[str, Any]:
    """Priors whose posterior, or their risk, runs off to infinity (``sense`` 1) or whose posterior runs to 0."""
    program, is_blind = search.program, lambda column: not search.objective.terms(column)[1]
    first, last = (
        next(cell for cell in cells if cell.low < cell.high) for cells in (program.cells, program.cells[::-1])
    )
    near = _Moving(first, EPSILON * (rational(first.low) + EPSILON), ONE)
    far = _far(program, last) if last.high == math.inf else _Moving(last, EPSILON * (1 - EPSILON), ONE)
    columns = [*program.ends, *program.slacks]
    if search.objective.terms(program.atom(last, last.low))[1] == 1:  # with no data, every atom may stay
        columns += [*search.region.member, *search.pool.columns]
    else:
        columns = list(filter(is_blind, columns))
    offer: dict[Column | _Moving, int] = {column: 0 for column in columns if not _as_moving(program, column)}
    offer |= {far: -1} if sense > 0 else {near: -1} | ({far: 0} if last.high in (1, math.inf) else {})
    return witness_json(_family(program, offer))


def witness_json(witness: Witness) -> dict[str, Any]:
    """The JSON form of the atoms, in order."""

    def series(polynomial: Polynomial, shift: int) -> str | dict[str, str]:
        terms = {
            str(power): exactly(fraction(term)) for power, term in enumerate(polynomial.coeffs(), shift) if term != 0
        }
        return terms.get("0", "0") if terms.keys() <= {"0"} else terms

    atoms = zip(witness.positions, witness.weights, strict=True)
    return {"atoms": [{"at": series(at, -1), "weight": series(weight, 0)} for at, weight in atoms]}


def _as_moving(program: Program, column: Column) -> _Moving | None:
    """The moving atom that a column stands for, unless it is an ordinary one."""
    if column.cell and column.at == math.inf:
        return _far(program, column.cell)
    if column.cell and (column.above or (column.at == 0 and column.x)):
        return _Moving(column.cell, _position(column) + EPSILON**2, ONE)
    return None


def _far(program: Program, cell: Cell) -> _Moving:
    return _Moving(cell, ONE, EPSILON**program.order)


def _position(column: Column) -> Polynomial:
    return EPSILON * rational(Fraction(column.at))


def _family(program: Program, offer: _Offer) -> Witness:
    """The cheapest priors that the offered columns make, for every small enough ε."""
    for places in 100, 400, 1600:
        epsilon = Fraction(1, 10**places)
        moving = {atom.column(program, epsilon): atom for atom in offer if isinstance(atom, _Moving)}
        costs = {column: Fraction(offer[atom]) for column, atom in moving.items()}
        costs |= {column: Fraction(cost) for column, cost in offer.items() if isinstance(column, Column)}
        columns = sorted(costs, key=costs.__getitem__)
        basis, _ = first_basis(program, columns)
        if not basis.is_feasible:
            continue
        basis = minimise(basis, columns, costs)
        weights = {column: weight for column, weight in _weights(program, basis, moving).items() if weight != 0}
        if basis.artificial.isdisjoint(weights) and all(_lowest(weight) > 0 for weight in weights.values()):
            return _merged(
                (moving[column].position, weight * moving[column].damping)
                if column in moving
                else (_position(column), weight)
                for column, weight in weights.items()
                if column.cell
            )
    raise ConvergenceError("no priors of the class were found that approach the bound")


def _weights(program: Program, basis: Basis, moving: Mapping[Column, _Moving]) -> dict[Column, Polynomial]:
    """A basis's weights as polynomials in ε, up to a positive factor: Cramer's rule on the few columns that move."""
    movers = [index for index, column in enumerate(basis.columns) if column in moving]
    directions = [
        [sum((entry * rational(row[k]) for k, entry in entries.items() if k in row), ZERO) for row in basis.inverse]
        for entries in (moving[basis.columns[index]].entries(program) for index in movers)
    ]
    start = [ONE * rational(weight) for weight in basis.weights]

    def determinant(columns: Sequence[Sequence[Polynomial]]) -> Polynomial:
        return _determinant([[column[index] for index in movers] for column in columns])

    common = determinant(directions)
    solved = [determinant([*directions[:j], start, *directions[j + 1 :]]) for j in range(len(movers))]
    weights = [
        solved[movers.index(index)]
        if index in movers
        else common * weight
        - sum((w * direction[index] for w, direction in zip(solved, directions, strict=True)), ZERO)
        for index, weight in enumerate(start)
    ]
    return {column: weight / _lowest(common) for column, weight in zip(basis.columns, weights, strict=True)}


def _determinant(rows: Sequence[Sequence[Polynomial]]) -> Polynomial:
    minors = ([[*row[:j], *row[j + 1 :]] for row in rows[1:]] for j in range(len(rows)))
    return sum(((-1) ** j * rows[0][j] * _determinant(minor) for j, minor in enumerate(minors)), ZERO) if rows else ONE


def _lowest(polynomial: Polynomial) -> Any:
    return next(term for term in polynomial.coeffs() if term != 0)


def _merged(atoms: Iterable[tuple[Polynomial, Polynomial]]) -> Witness:
    """The atoms in order, with those that two cells share made one."""
    weights: dict[tuple[Any, ...], Polynomial] = {}
    positions = {}
    for at, weight in atoms:
        key = (at[0], at[1], at[2])
        positions[key], weights[key] = at, weights.get(key, ZERO) + weight
    order = sorted(weights)
    return Witness(tuple(positions[key] for key in order), tuple(weights[key] for key in order))
