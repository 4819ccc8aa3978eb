"""Where a rising function crosses 0, when it has no derivative, may jump, and costs a whole search to evaluate."""

from collections.abc import Callable

from priorbound.errors import ConvergenceError
from priorbound.reference.precision import Context, Real


def crossing(mp: Context, function: Callable[[Real], Real], low: Real, high: Real, tolerance: Real) -> Real:
    """The crossing between 0 < low < high, to a relative tolerance: Dekker's secant steps, guarded by bisection."""
    points: list[tuple[Real, Real]] = []  # where the function was finite, the latest last
    steps = [high - low] * 2
    x = (low + high) / 2
    for _ in range(8 * mp.prec):
        value = function(x)
        low, high = (low, x) if value > 0 else (x, high)
        if high - low <= tolerance * high:
            return (low + high) / 2
        following = None
        if mp.isfinite(value):
            points.append((x, value))
            if len(points) > 1 and value != points[-2][1]:
                step = value * (x - points[-2][0]) / (value - points[-2][1])
                # Step a little past the root, so that the bracket closes from both sides.
                following = x - step + tolerance * x / 4 * (-1 if value > 0 else 1)
        if following is None or not low < following < high or 2 * abs(following - x) > steps[-2]:
            following = (low + high) / 2
        steps.append(abs(following - x))
        x = following
    raise ConvergenceError("the search for a crossing did not end")


def first_whole(passes: Callable[[int], bool], low: int, stride: int) -> int:
    """The least whole number from ``low`` on that passes, given that one does, and that all later ones do."""
    high = low
    while not passes(high):
        low, high, stride = high + 1, high + stride, 2 * stride
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if passes(middle) else (middle + 1, high)
    return low
