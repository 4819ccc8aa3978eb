"""From the solver's multipliers, one a row of its program, to a certificate's, one a constraint of the class."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from priorbound.priors import PriorClass
from priorbound.reference.precision import Context, Real, rational, real
from priorbound.reference.proof.support import whole_support
from priorbound.reference.solver.cells import ONE, ZERO, Program, build_program
from priorbound.reference.solver.polynomials import Polynomial, add, differentiate, multiply


def for_constraints(prior: PriorClass, program: Program, rows: Sequence[Fraction]) -> list[Fraction]:
    """Multipliers whose combination is the rows' polynomial and step function, less its least mean over the class."""
    if prior.moments and not program.order:  # the class's one prior: each row is the mass of a point
        points = [cell.low for cell in program.cells]
        polynomial: Polynomial = []
        for cell in program.cells:
            polynomial = add(polynomial, multiply([rows[cell.row]], _lagrange(points, cell.low)))
        return of_polynomial(prior, polynomial)
    return [*rows[: program.order], *_of_steps(replace(prior, mode=None), program, rows)]


def of_polynomial(prior: PriorClass, polynomial: Polynomial) -> list[Fraction]:
    """Multipliers whose combination, over each column, is a polynomial in its place less that polynomial's mean."""
    if prior.mode is not None:  # the derivative of (z − mode) · polynomial has the polynomial as its mean over a piece
        polynomial = differentiate(multiply([-prior.mode, ONE], polynomial))
    return [*polynomial[1:], *no_multipliers(prior)][: len(no_multipliers(prior))]


def no_multipliers(prior: PriorClass) -> list[Fraction]:
    """A zero for each constraint."""
    return [ZERO] * (len(prior.moments) + len(prior.probabilities))


def short_rows(program: Program, rows: Sequence[Real]) -> list[Fraction]:
    """The solver's multipliers as decimals, for an objective of about 1."""
    return [short(program.mp, y, real(program.mp, 1 / program.row_size(row))) for row, y in enumerate(rows)]


def short(mp: Context, number: Real, unit: Real) -> Fraction:
    """A decimal that is as near as the solver's rounding errors, relative to ``unit``."""
    step = Fraction(10) ** (int(mp.log10(unit)) - 4 * int(mp.dps) // 5)
    return rational(mp.nint(number / real(mp, step))) * step


def _lagrange(points: Sequence[Fraction], point: Fraction) -> Polynomial:
    """The polynomial that is 1 at one point and 0 at the others."""
    polynomial: Polynomial = [ONE]
    for other in points:
        if other != point:
            polynomial = multiply(polynomial, [other / (other - point), 1 / (point - other)])
    return polynomial


def _of_steps(prior: PriorClass, program: Program, rows: Sequence[Fraction]) -> list[Fraction]:
    """Charge each step to the constraint that limits the mass on its left most tightly.

    A cut takes the higher of its neighbours' levels, and a cell that can hold no mass takes the lowest level of all.
    """
    plain = build_program(program.mp, prior)
    assert plain is not None
    whole = plain.cells
    floor = min(rows[cell.row] for cell in whole)
    bounds, multipliers = prior.probabilities, [ZERO] * len(prior.probabilities)
    levels = [
        (
            part,
            max((rows[cell.row] for cell in whole if cell.low <= part.low and part.high <= cell.high), default=floor),
        )
        for part in whole_support(prior)
    ]
    for (_, before), (right, after) in pairwise(levels):
        drop, cut = before - after, right.low
        if not drop:
            continue
        if drop > 0:
            limits = [(-bound.low, index) for index, bound in enumerate(bounds) if bound.below <= cut]
        else:
            limits = [(bound.high, index) for index, bound in enumerate(bounds) if bound.below >= cut]
        if limits:
            multipliers[min(limits)[1]] += drop
    return multipliers
