"""Boxes that hold every real root of a curve, by Rolle's theorem, however far apart their scales are."""

from collections.abc import Callable
from typing import TypeAlias

from flint import arb, ctx

from priorbound.reference.proof.balls import Ball, sign
from priorbound.reference.proof.curves import Curve
from priorbound.reference.proof.work import Work

Box: TypeAlias = tuple[Ball, Ball]
"""A closed interval, by its exact ends."""

Enough: TypeAlias = Callable[[Ball], bool]
"""Whether a box, given as a ball, needs no more narrowing."""

_MOST_SQUARINGS = 64


def root_boxes(curve: Curve, low: Ball, high: Ball, work: Work, enough: Enough = lambda _: False) -> list[Box]:
    """Boxes that cover the roots of the reduced curve from ``low`` to ``high``, which may be infinite.

    A box need not hold a root. Too little precision makes boxes wider, and never loses a root. The search keeps
    inside the balls of both ends, because the weight that reducing takes out is positive only on the support.
    """
    curve = curve.reduced
    ends = [(end.lower(), end.upper()) for end in (low, high) if end.is_finite() and not sign(curve(end))]
    inside = low.upper(), high.lower()
    return ends + (_cover(curve, *inside, work, enough) if inside[0] < inside[1] else [])


def _cover(curve: Curve, low: Ball, high: Ball, work: Work, enough: Enough) -> list[Box]:
    """Between the boxes of its derivative a curve is strictly monotone, so it has one root there at most."""
    if curve.is_constant:
        return [] if sign(curve(low)) else [(low, high)]

    def has_no_root(box: Ball) -> bool:
        return bool(sign(curve(box)))

    boxes = []
    for left, right in _cover(curve.derivative.reduced, low, high, work, has_no_root):
        boxes += _monotone_root(curve, low, left, work, enough)
        if not has_no_root(left.union(right)):
            boxes.append((left, right))
        low = right
    return boxes + _monotone_root(curve, low, high, work, enough)


def _monotone_root(curve: Curve, low: Ball, high: Ball, work: Work, enough: Enough) -> list[Box]:
    """A box for the one root, if there can be one."""
    work.spend(3 * len(curve.terms))
    if low >= high:
        return []
    at_low, at_high = sign(curve(low)), sign(curve(high)) if high.is_finite() else curve.sign_at_infinity()
    if at_low * at_high > 0:
        return []
    if curve(low).is_zero():
        return [(low, low)]
    if not high.is_finite():
        high = _past_the_root(curve, low, at_high, work)
    rising = at_high or -at_low
    return [_narrowed(curve, low, high, rising, work, enough) if rising and high.is_finite() else (low, high)]


def _past_the_root(curve: Curve, point: Ball, last_sign: int, work: Work) -> Ball:
    """A later point at which the curve has its last sign; infinity if none is found."""
    for _ in range(_MOST_SQUARINGS):
        work.spend(len(curve.terms))
        point = ((point + 2) ** 2).mid()
        if sign(curve(point)) * last_sign > 0:
            return point
    return arb.pos_inf()


def _narrowed(curve: Curve, low: Ball, high: Ball, rising: int, work: Work, enough: Enough) -> Box:
    """An end moves only to a point of certain sign. Newton's step only suggests where to probe."""
    width, guess = arb(2) ** -(ctx.prec * 5 // 8), _middle(low, high)
    while not high - low < 4 * width * high and not enough(low.union(high)):
        work.spend(6 * len(curve.terms))
        before, step = (low, high), curve(guess) / curve.derivative(guess)
        guess = (guess - step).mid()
        reach = abs(step.mid()).max(width * guess)
        for probe in (guess - reach).mid(), (guess + reach).mid(), _middle(low, high):
            side = rising * sign(curve(probe)) if low < probe < high else 0
            low, high = (probe if side < 0 else low), (probe if side > 0 else high)
        if (low, high) == before:
            break
        if not low <= guess <= high:
            guess = _middle(low, high)
    return low, high


def _middle(low: Ball, high: Ball) -> Ball:
    """The middle on a logarithmic scale. From 0, a point with twice the exponent of ``high``."""
    return ((low * high).sqrt() if low > 0 else high.min(arb(1)) ** 2 / 2).mid()
