"""Families of priors that are exactly in a class, with some atoms that move as ε tends to 0.

A program is solved for one very small ε, to choose a basis. That basis is then solved for every ε.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby
from typing import Any, TypeAlias

from priorbound.errors import ConvergenceError
from priorbound.reference.certify.exact_simplex import first_basis, minimise
from priorbound.reference.certify.writing import witness_json
from priorbound.reference.proof.balls import ONE, ZERO, Polynomial, Rational, fraction, rational
from priorbound.reference.proof.witness import EPSILON, Part
from priorbound.reference.solver.basis import Basis
from priorbound.reference.solver.cells import Cell, Column, Program


@dataclass(frozen=True, eq=False)
class Moving:
    """An atom, or the end of a piece, at ``position`` / ε^``speed``. A unit of its weight is a mass of ``damping``.

    The damping keeps the column finite on the way to infinity, and clears the width of a piece from its denominators.
    """

    cell: Cell
    position: Polynomial
    damping: Polynomial
    speed: int = 1

    @classmethod
    def beside(cls, program: Program, cell: Cell, at: Fraction, offset: Polynomial) -> "Moving":
        return cls(cell, EPSILON * (rational(at) + offset), ONE)._cleared(program)

    @classmethod
    def to_infinity(cls, program: Program, speed: int = 1) -> "Moving":
        return cls(program.cells[-1], ONE, EPSILON ** (speed * program.order), speed)._cleared(program)

    def _cleared(self, program: Program) -> "Moving":
        if program.mode is None:
            return self
        width = self.position - rational(program.mode) * EPSILON**self.speed
        return replace(self, damping=self.damping * width // _lowest_term(width))

    def entries(self, program: Program) -> dict[int, Polynomial]:
        unit = EPSILON**self.speed
        start = self.position if program.mode is None else rational(program.mode) * unit
        part = Part(start, self.position, ONE, unit)
        entries = {k - 1: self.damping * part.moment(k) // unit**k for k in range(1, program.order + 1)}
        entries[self.cell.row] = self.damping
        if program.mode is None:
            return entries
        for crossed in program.parts:
            if min(program.mode, self.cell.high) <= crossed.low and crossed.high <= max(program.mode, self.cell.low):
                length = rational(Fraction(crossed.high) - crossed.low) * (1 if crossed.low >= program.mode else -1)
                share = self.damping * length * unit // (self.position - start)
                entries[crossed.row] = entries.get(crossed.row, ZERO) + share
                entries[self.cell.row] -= share
        return entries

    def column(self, program: Program, epsilon: Fraction) -> Column:
        entries = {row: fraction(entry(rational(epsilon))) for row, entry in self.entries(program).items()}
        return Column(entries, (), None, self.cell)


Atom: TypeAlias = tuple[Polynomial, Polynomial]
"""A place, times a power of ε; and the mass that is there, or that is spread from the mode to there."""

Offer: TypeAlias = dict[Column | Moving, Fraction | int]
"""The columns that a family may use, each with its cost."""


def cheapest_family(
    program: Program, offer: Offer, helpers: Sequence[Column] = (), places: int = 100
) -> dict[str, Any]:
    """The witness of the cheapest priors that the offered columns make, for every small enough ε.

    The first ε has ``places`` places.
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
                return witness_of(program, weights)
    raise ConvergenceError("no priors of the class were found that approach the bound")


def witness_of(program: Program, weights: Mapping[Any, Polynomial]) -> dict[str, Any]:
    """The witness that some weighted columns make, in order, with those that two cells share made one."""
    speed = max(each.speed if isinstance(each, Moving) else 1 for each in weights)
    unit = EPSILON**speed
    atoms = [
        (each.position * EPSILON ** (speed - each.speed), weight * each.damping)
        if isinstance(each, Moving)
        else (unit * rational(Fraction(each.at)), weight)
        for each, weight in weights.items()
        if each.cell
    ]
    length = max(len(at) for at, _ in atoms)
    atoms.sort(key=lambda atom: [atom[0][power] for power in range(length)])
    atoms = [(at, sum((mass for _, mass in same), ZERO)) for at, same in groupby(atoms, lambda atom: atom[0])]
    if program.mode is not None:
        atoms = _with_densities(atoms, rational(program.mode) * unit, unit)
    return witness_json(atoms, program.mode, speed)


def _with_densities(atoms: Sequence[Atom], mode: Polynomial, unit: Polynomial) -> list[Atom]:
    """Each piece's mass over its width, all times the power of ε that leaves them polynomials."""
    widths = [unit if at == mode else (at - mode) * (1 if _lowest(at - mode) > 0 else -1) for at, _ in atoms]
    power = max(_lowest_term(width).degree() for width in widths)
    densities = [mass * EPSILON**power // width for (_, mass), width in zip(atoms, widths, strict=True)]
    common = EPSILON ** min(_lowest_term(density).degree() for density in densities)
    return [(at, density // common) for (at, _), density in zip(atoms, densities, strict=True)]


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


def _lowest_term(polynomial: Polynomial) -> Polynomial:
    return next(term * EPSILON**power for power, term in enumerate(polynomial.coeffs()) if term != 0)


def _lowest(polynomial: Polynomial) -> Rational:
    return next(term for term in polynomial.coeffs() if term != 0)
