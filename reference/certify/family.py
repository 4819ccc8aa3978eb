"""Families of priors that are exactly in a class, with some atoms that move as ε tends to 0.

A program is solved for one very small ε, to choose a basis. That basis is then solved for every ε.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import TypeAlias

from priorbound.errors import ConvergenceError
from priorbound.reference.certify.exact_simplex import first_basis, minimise
from priorbound.reference.proof.balls import ONE, ZERO, Polynomial, Rational, fraction, rational
from priorbound.reference.proof.witness import EPSILON
from priorbound.reference.solver.basis import Basis
from priorbound.reference.solver.cells import Cell, Column, Program


@dataclass(frozen=True, eq=False)
class Moving:
    """An atom at ``position`` / ε. Its column is multiplied by ``damping``, to stay finite on the way to infinity."""

    cell: Cell
    position: Polynomial
    damping: Polynomial

    @classmethod
    def beside(cls, cell: Cell, at: Fraction, offset: Polynomial) -> "Moving":
        return cls(cell, EPSILON * (rational(at) + offset), ONE)

    @classmethod
    def to_infinity(cls, program: Program) -> "Moving":
        return cls(program.cells[-1], ONE, EPSILON**program.order)

    def entries(self, program: Program) -> dict[int, Polynomial]:
        powers = range(1, program.order + 1)
        return {k - 1: self.damping * self.position**k // EPSILON**k for k in powers} | {self.cell.row: self.damping}

    def column(self, program: Program, epsilon: Fraction) -> Column:
        entries = {row: fraction(entry(rational(epsilon))) for row, entry in self.entries(program).items()}
        return Column(entries, (), None, self.cell)


Atom: TypeAlias = tuple[Polynomial, Polynomial]
"""ε times an atom's place, and its weight."""

Offer: TypeAlias = dict[Column | Moving, Fraction | int]
"""The columns that a family may use, each with its cost."""


def cheapest_family(program: Program, offer: Offer, helpers: Sequence[Column] = (), places: int = 100) -> list[Atom]:
    """The cheapest priors that the offered columns make, for every small enough ε. The first ε has ``places`` places.

    ``helpers`` cost so much that they get only the vanishing mass which makes up for the others' moves.
    """
    for epsilon in (Fraction(1, 10 ** (places * factor)) for factor in (1, 4, 16)):
        prices = dict.fromkeys(helpers, math.isqrt(epsilon.denominator)) | offer
        origins = {each.column(program, epsilon) if isinstance(each, Moving) else each: each for each in prices}
        costs = {column: Fraction(prices[origin]) for column, origin in origins.items()}
        columns = sorted(costs, key=costs.__getitem__)
        basis, _ = first_basis(program, columns)
        if basis.is_feasible:
            basis = minimise(basis, columns, costs)
            weights = _weights(program, basis, [origins.get(column, column) for column in basis.columns])
            if basis.artificial.isdisjoint(weights) and all(_lowest(weight) > 0 for weight in weights.values()):
                return atoms_of(weights.items())
    raise ConvergenceError("no priors of the class were found that approach the bound")


def atoms_of(weights: Iterable[tuple[Column | Moving, Polynomial]]) -> list[Atom]:
    """The atoms among some weighted columns, in order, with those that two cells share made one."""
    atoms = [
        (each.position, weight * each.damping)
        if isinstance(each, Moving)
        else (EPSILON * rational(Fraction(each.at)), weight)
        for each, weight in weights
        if each.cell
    ]
    length = max(len(at) for at, _ in atoms)
    atoms.sort(key=lambda atom: [atom[0][power] for power in range(length)])
    return [(at, sum((weight for _, weight in same), ZERO)) for at, same in groupby(atoms, lambda atom: atom[0])]


def _weights(
    program: Program, basis: Basis, origins: Sequence[Column | Moving]
) -> Mapping[Column | Moving, Polynomial]:
    """A basis's weights that are not 0, up to a positive factor: Cramer's rule on the few columns that move."""
    directions = {
        index: [_dot(row, origin.entries(program)) for row in basis.inverse]
        for index, origin in enumerate(origins)
        if isinstance(origin, Moving)
    }

    def determinant(columns: Mapping[int, Sequence[Polynomial]]) -> Polynomial:
        return _determinant([[column[index] for index in directions] for column in columns.values()])

    start, common = [ONE * rational(weight) for weight in basis.weights], determinant(directions)
    weights = [common * weight for weight in start]
    moved = {index: determinant(directions | {index: start}) for index in directions}
    for index, direction in directions.items():
        weights = [weight - moved[index] * rate for weight, rate in zip(weights, direction, strict=True)]
    weights = [moved.get(index, weight) / _lowest(common) for index, weight in enumerate(weights)]
    return {origin: weight for origin, weight in zip(origins, weights, strict=True) if weight != 0}


def _dot(row: Mapping[int, Fraction], entries: Mapping[int, Polynomial]) -> Polynomial:
    return sum((entry * rational(row[index]) for index, entry in entries.items() if index in row), ZERO)


def _determinant(rows: Sequence[Sequence[Polynomial]]) -> Polynomial:
    minors = ([[*row[:j], *row[j + 1 :]] for row in rows[1:]] for j in range(len(rows)))
    return sum(((-1) ** j * rows[0][j] * _determinant(minor) for j, minor in enumerate(minors)), ZERO) if rows else ONE


def _lowest(polynomial: Polynomial) -> Rational:
    return next(term for term in polynomial.coeffs() if term != 0)
