"""The integral of g · L over an interval, to the working precision however much cancels.

Each power of θ makes an incomplete beta or gamma function with whole parameters. Integration by parts gives the tail
on the side away from the peak as a sum of positive, falling terms.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import count

from priorbound.reference.precision import Context, Real, context, real
from priorbound.reference.solver.likelihood import Weighted
from priorbound.reference.solver.quantity import Quantity
from priorbound.reference.solver.simplex import PrecisionError

_GUARD_DIGITS = (20, 80, 320, 1_280, 5_120, 20_480)


def integral(g: Quantity, likelihood: Weighted, low: Fraction | Real, high: Fraction | Real) -> Real:
    """∫ g L from ``low`` to ``high``, which are finite and exact. Digits are added until they cover those lost."""
    if not g.coefficients:
        return g.mp.zero
    for guard in _GUARD_DIGITS:
        mp = context(g.mp.dps + guard)
        ends = real(mp, low), real(mp, high)
        parts = [
            coefficient * part
            for term in g.terms(likelihood.within(mp))
            for power, coefficient in enumerate(term.polynomial)
            if coefficient
            for part in _parts(Weighted(mp, term.failures + power, term.successes, term.exposure), *ends)
        ]
        total = mp.fsum(parts)
        if abs(total) * 10**guard >= max(map(abs, parts)):
            return g.mp.mpf(total)
    raise PrecisionError("an integral of the likelihood lost too many digits")


def _parts(weight: Weighted, low: Real, high: Real) -> Iterator[Real]:
    """Tails whose sum is the integral."""
    peak = _peak(weight)
    if low <= peak:
        yield -_lower_tail(weight, low)
        yield _lower_tail(weight, min(high, peak))
    if high > peak:
        yield _upper_tail(weight, max(low, peak))
        yield -_upper_tail(weight, high)


def _peak(weight: Weighted) -> Real:
    """The mean of the weight, as a distribution. It is near enough to the peak, and never at an end."""
    if not (weight.successes or weight.exposure):
        return math.inf
    return weight.mp.mpf(weight.failures + 1) / (weight.exposure or weight.failures + weight.successes + 2)


@lru_cache(maxsize=1_024)
def _lower_tail(weight: Weighted, x: Real) -> Real:
    s, r = weight.failures, weight.successes
    if r:
        total = _series(weight.mp, x / (1 - x), ((r - j, s + 2 + j) for j in range(r)))
    else:
        total = _series(weight.mp, x * weight.exposure, ((1, s + 2 + j) for j in count()))
    return weight.weight(x) * x / (s + 1) * total


@lru_cache(maxsize=1_024)
def _upper_tail(weight: Weighted, x: Real) -> Real:
    s, r = weight.failures, weight.successes
    if r:
        total = _series(weight.mp, (1 - x) / x, ((s - j, r + 2 + j) for j in range(s))) * (1 - x) / (r + 1)
    else:
        total = _series(weight.mp, 1 / (x * weight.exposure), ((s - j, 1) for j in range(s))) / weight.exposure
    return weight.weight(x) * total


def _series(mp: Context, y: Real, ratios: Iterable[tuple[int, int]]) -> Real:
    """1 + y a₀ / b₀ (1 + y a₁ / b₁ (1 + ...)), in fixed point, which is many times quicker than ``mpf``."""
    shift = mp.prec - mp.frexp(y)[1]
    factor = int(mp.ldexp(y, shift))
    total = term = 1 << mp.prec
    for top, bottom in ratios:
        term = (term * factor * top >> shift) // bottom
        if not term:
            break
        total += term
    return mp.ldexp(total, -mp.prec)
