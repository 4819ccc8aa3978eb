"""The outer bound: h(θ) L(θ) ≥ scale · p(θ) at every θ that can have mass, with h = ±(bound − g).

Taking means gives E[h L] ≥ scale · E[p] ≥ 0 for every prior of the class, so none goes beyond the bound.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from flint import arb_poly

from priorbound.priors import PriorClass
from priorbound.reference.proof.balls import (
    BallPolynomial,
    Exact,
    Polynomial,
    ball,
    ball_polynomial,
    rational,
    require,
)
from priorbound.reference.proof.certificate import Dual
from priorbound.reference.proof.objective import FLAT, ONE, THETA, Likelihood, Objective
from priorbound.reference.proof.roots import root_boxes
from priorbound.reference.proof.support import Cell, combination, is_nonnegative
from priorbound.reference.proof.work import Work


def prove_bound(
    prior: PriorClass, cells: Sequence[Cell], objective: Objective, sense: int, bound: Exact, dual: Dual, work: Work
) -> None:
    """Show that ``bound`` is an upper (``sense`` 1) or a lower (``sense`` −1) bound of the objective."""
    for whole in cells:
        p = combination(prior, dual.multipliers, whole)
        for cell in whole.split([objective.threshold]):
            g = objective.below
            if cell.low >= objective.threshold:
                g = objective.at if cell.high == objective.threshold else objective.above
            if isinstance(bound, Fraction):
                holds = _holds_exactly(sense * (rational(bound) - g), objective.likelihood, dual.scale, p, cell, work)
            else:
                h = sense * (arb_poly([ball(bound)]) - ball_polynomial(g))
                holds = _holds_strictly(h, objective.likelihood, dual.scale, p, cell, work)
            require(holds, f"the multipliers do not prove the bound {cell}")


def _holds_exactly(h: Polynomial, likelihood: Likelihood, scale: Exact, p: Polynomial, cell: Cell, work: Work) -> bool:
    """Where L does not matter the inequality is between polynomials, and may hold with equality."""
    if not isinstance(cell.low, Decimal):
        if likelihood == FLAT and isinstance(scale, Fraction):
            return is_nonnegative(h - rational(scale) * p, cell, work)
        if is_nonnegative(h, cell, work) and is_nonnegative(-p, cell, work):
            return True
    return _holds_strictly(ball_polynomial(h), likelihood, scale, p, cell, work)


def _holds_strictly(
    h: BallPolynomial, likelihood: Likelihood, scale: Exact, p: Polynomial, cell: Cell, work: Work
) -> bool:
    """F = hL − scale · p is positive throughout if it is at the ends and at the roots of h and of (p / hL)′.

    Between two such points p / hL is strictly monotone or constant. So F = hL (1 − scale · p / hL) could only
    reach 0 by crossing it, once, and then would not be positive at both.
    """
    work.spend(10, p.numer().height_bits())
    if cell.is_point and likelihood.vanishes_at(cell.low):
        return bool(p(int(cell.low)) <= 0)
    likelihood, p = _without_common_zeros(likelihood, p)
    minorant = ball_polynomial(p) * ball(scale)
    low, high = ball(cell.low), ball(cell.high)
    points = [low]
    if not cell.is_point:
        for polynomial in [h] if p == 0 else [h, _turning_points(h, likelihood, ball_polynomial(p))]:
            points += [left.union(right) for left, right in root_boxes(polynomial, low, high, work)]
    if cell.high < math.inf:
        points.append(high)
    elif not _ends_positive(h, likelihood, minorant):
        return False
    return all(h(theta) * likelihood(theta) > minorant(theta) for theta in points)


def _without_common_zeros(likelihood: Likelihood, p: Polynomial) -> tuple[Likelihood, Polynomial]:
    """Divide both sides by the powers of θ and 1 − θ that they share. Where p = 0, divide by all of L."""
    if p == 0:
        return FLAT, p
    while likelihood.failures and p(0) == 0:
        likelihood, p = replace(likelihood, failures=likelihood.failures - 1), p // THETA
    while likelihood.successes and p(1) == 0:
        likelihood, p = replace(likelihood, successes=likelihood.successes - 1), p // (1 - THETA)
    return likelihood, p


def _turning_points(h: BallPolynomial, likelihood: Likelihood, p: BallPolynomial) -> BallPolynomial:
    """The numerator of (p / hL)′. It is a polynomial because L′ / L = rise / run is a ratio of two."""
    left, right = THETA if likelihood.failures else ONE, 1 - THETA if likelihood.successes else ONE
    run = left * right
    rise = likelihood.failures * right - likelihood.successes * left - rational(likelihood.exposure) * run
    return (p.derivative() * h - p * h.derivative()) * ball_polynomial(run) - p * h * ball_polynomial(rise)


def _ends_positive(h: BallPolynomial, likelihood: Likelihood, minorant: BallPolynomial) -> bool:
    """Whether F > 0 for all large θ. On an unbounded support L either is 1 or falls faster than any power."""
    coefficients = (h - minorant if likelihood == FLAT else -minorant).coeffs()
    return bool(coefficients and coefficients[-1] > 0)
