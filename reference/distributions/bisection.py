"""Bisection for a positive number of any size."""

from collections.abc import Callable

from priorbound.reference.precision import Context, Real


def bisect(mp: Context, is_below: Callable[[Real], bool], low: Real, high: Real, digits: int) -> tuple[Real, Real]:
    """Narrow [low, high] round the finite, positive number at which ``is_below`` turns false."""
    tolerance = mp.mpf(10) ** -digits
    while high > low * (1 + tolerance):
        trial = _middle(mp, low, high)
        low, high = (trial, high) if is_below(trial) else (low, trial)
    return low, high


def _middle(mp: Context, low: Real, high: Real) -> Real:
    """The midpoint of close ends. For others, that of their exponents: halving would never reach exp(−1e12)."""
    if high == mp.inf:
        return 2 * low * max(low, 1) if low else mp.one
    if not low:
        return high * min(high, 1) / 2
    return (low + high) / 2 if high <= 4 * low else mp.sqrt(low * high)
