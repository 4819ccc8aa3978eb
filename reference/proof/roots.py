"""Boxes that hold every real root of a polynomial, by Rolle's theorem, however far apart their scales are."""

from typing import TypeAlias

from flint import arb, ctx

from priorbound.reference.proof.balls import Ball, BallPolynomial, sign
from priorbound.reference.proof.work import Work

Box: TypeAlias = tuple[Ball, Ball]
"""A closed interval, by its exact ends."""


def root_boxes(polynomial: BallPolynomial, low: Ball, high: Ball, work: Work) -> list[Box]:
    """Boxes, in order, that cover the roots strictly between ``low`` ≥ 0 and ``high``, which may be infinite.

    A box need not hold a root. Too little precision makes boxes wider, and never loses a root.
    """
    if not high.is_finite():
        high = low + _root_bound(polynomial)
    return _cover(polynomial, low.lower(), high.upper(), work)


def _root_bound(polynomial: BallPolynomial) -> Ball:
    """Cauchy's bound: no root is as large as 1 + Σ |a_k / a_n|."""
    *others, leading = polynomial.coeffs() or [arb(0)]
    return 1 + sum(abs(other / leading) for other in others) if sign(leading) else arb.pos_inf()


def _cover(polynomial: BallPolynomial, low: Ball, high: Ball, work: Work) -> list[Box]:
    """Between the boxes of its derivative a polynomial is strictly monotone, so it has one root there at most."""
    if polynomial.degree() < 1 or not high.is_finite():
        return [] if sign(polynomial(low.union(high))) else [(low, high)]
    boxes = []
    for left, right in _cover(polynomial.derivative(), low, high, work):
        boxes += _monotone_root(polynomial, low, left, work)
        if not sign(polynomial(left.union(right))):
            boxes.append((left, right))
        low = right
    return boxes + _monotone_root(polynomial, low, high, work)


def _monotone_root(polynomial: BallPolynomial, low: Ball, high: Ball, work: Work) -> list[Box]:
    """A narrow box for the one root, if there can be one. An end moves only to a point of certain sign."""
    work.spend(3)
    at_low, at_high = sign(polynomial(low)), sign(polynomial(high))
    if low >= high or at_low * at_high > 0:
        return []
    rising = at_high or -at_low
    width = arb(2) ** -(ctx.prec * 5 // 8)
    slope, guess = polynomial.derivative(), _middle(low, high)
    while rising and not high - low < 4 * width * high and not polynomial(low).is_zero():
        work.spend(6)
        before = low, high
        for probe in (guess * (1 - width)).mid(), (guess * (1 + width)).mid(), _middle(low, high):
            side = rising * sign(polynomial(probe)) if low < probe < high else 0
            low, high = (probe if side < 0 else low), (probe if side > 0 else high)
        if (low, high) == before:
            break
        guess = (guess - polynomial(guess) / slope(guess)).mid()  # Newton's step only suggests where to probe
        if not low <= guess <= high:
            guess = _middle(low, high)
    return [(low, low if polynomial(low).is_zero() else high)]


def _middle(low: Ball, high: Ball) -> Ball:
    """The middle on a logarithmic scale. From 0, a point with twice the exponent of ``high``."""
    return ((low * high).sqrt() if low > 0 else high.min(arb(1)) ** 2 / 2).mid()
