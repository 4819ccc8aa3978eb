"""The closed form for an exact mean and variance. docs/methods/mean-variance.md proves that its bounds are global.

A two-atom prior is the best of the whole class if the parabola that touches g(x) = (x − t) L(x) at its atoms opens the
right way. On the default support that is so at the one root of :func:`pull`.
"""

import math

import numpy as np
from numpy.typing import NDArray

from priorbound.fast.arrays.compiling import inner_kernel, kernel, on_all_cores
from priorbound.fast.arrays.conventions import ABOVE, EPSILON, Floats
from priorbound.fast.closed_forms.settled_rows import LARGEST, MOST_ERROR, SMALLEST, SettledRows, columns
from priorbound.fast.closed_forms.two_atom_family import (
    END,
    Family,
    Pair,
    masses_of,
    overhang,
    pair_at,
    position_of,
    pull,
    tangency,
)

_TOLERANCE = 3e-5  # on Newton's last step, which squares the error; the bound is stationary, which squares it again
_NARROWEST = 1e-6  # between atoms closer than this, relative to the mean, rounding can decide the sign of the pull
_MOST_STEPS = 200


def mean_variance_bounds(
    *, failures: Floats, size: Floats, binomial: bool, mean: Floats, variance: Floats, low: Floats, high: Floats
) -> SettledRows:
    """Bounds on the posterior mean for each row. ``size`` is the demands or the exposure; the support is [low, high].

    A row is left unsettled if its class is empty or nearly one prior, or if a narrowed support calls for three atoms.
    """
    found = SettledRows.unsettled(len(mean), 2)
    inputs = columns(failures, size, mean, variance, low, high)
    outputs = found.bounds, found.atoms, found.masses, found.sides, found.settled
    on_all_cores(_solve_rows, len(mean), bool(binomial), *inputs, *outputs, least_share=2048)
    return found


@kernel
def _solve_rows(
    start: int,
    stop: int,
    binomial: bool,
    failures: Floats,
    size: Floats,
    mean: Floats,
    variance: Floats,
    low: Floats,
    high: Floats,
    bounds: Floats,
    atoms: Floats,
    masses: Floats,
    sides: NDArray[np.int8],
    settled: NDArray[np.bool_],
) -> None:
    for row in range(start, stop):
        family = _family(binomial, failures[row], size[row], mean[row], variance[row])
        rounding = _rounding(family, low[row], high[row])
        if not rounding < MOST_ERROR or (binomial and high[row] > 1):
            continue
        settled[row] = True
        for end in range(2):
            sense = 2.0 * end - 1
            position = _best_position(family, low[row], high[row], sense)
            pair = pair_at(family, position)
            left, right = _atoms(family, pair, position, low[row], high[row], sense)
            if right == math.inf:  # a vanishing mass at infinity carries the variance
                left, bound, sensitivity = family.mean, family.mean, 1.0
                masses[row, end, 0], masses[row, end, 1] = 1.0, 0.0
            else:
                bound, sensitivity = _posterior_mean(pair, left, right)
                masses[row, end, 0], masses[row, end, 1] = masses_of(pair)
            if bound == 0 and family.failures > 0:  # it underflows, and so does the atom that sets it
                left, sides[row, end, 0] = 0.0, ABOVE
            bounds[row, end], atoms[row, end, 0], atoms[row, end, 1] = bound, left, right
            in_support = low[row] <= left < right <= high[row]
            settled[row] &= in_support and not math.isnan(position) and rounding * sensitivity < MOST_ERROR


@inner_kernel
def _family(binomial: bool, failures: float, size: float, mean: float, variance: float) -> Family:
    if binomial:
        return Family(failures, size - failures, 0.0, mean, variance, variance / (mean * (1 - mean) - variance))
    return Family(failures, 0.0, size, mean, variance, 0.0)


@inner_kernel
def _rounding(family: Family, low: float, high: float) -> float:
    """The relative error that rounding the inputs puts into the atoms. Infinite for a row that is out of range."""
    failures, successes, exposure, mean, variance, _ = family
    fullness = variance / ((mean - low) * (high - mean))
    possible = failures >= 0 and successes >= 0 and (exposure > 0 or (exposure == 0 and family.crowding > 0))
    in_range = 1 / LARGEST < mean < LARGEST and 1 / LARGEST < variance / (mean * mean) < LARGEST
    ends_in_range = (low == 0 or mean / LARGEST < low < mean) and (high == math.inf or mean < high < mean * LARGEST)
    if not (possible and in_range and ends_in_range and exposure * mean < LARGEST and fullness < 1):
        return math.inf
    near_one = 1 / (1 - high) if successes > 0 and high < 1 else 0.0
    return EPSILON * (mean / (mean - low) + 1 / (1 - mean / high) + near_one) / (1 - fullness)


@inner_kernel
def _best_position(family: Family, low: float, high: float, sense: float) -> float:
    """Where the posterior mean is greatest (``sense`` 1) or least (−1), or NaN. The atoms may yet leave the support."""
    failures, successes, binomial = family.failures, family.successes, family.crowding > 0
    if (sense > 0 and failures == 0) or (sense < 0 and successes == 1 and high == 1):
        return position_of(family, high) if high < math.inf else math.inf
    if (sense < 0 and binomial and successes == 0) or (sense > 0 and failures == 1 and low == 0):
        return position_of(family, low)
    if (low > 0 or failures == 0) and _end_is_best(family, low, sense):
        return position_of(family, low)
    if high < math.inf and (high < 1 or successes == 0) and _end_is_best(family, high, sense):
        return position_of(family, high)
    position = _root_of_pull(family, sense)
    pair = pair_at(family, position)
    return position if pair.down + pair.up > _NARROWEST * family.mean else math.nan


@inner_kernel
def _end_is_best(family: Family, end: float, sense: float) -> bool:
    """Whether the parabola that meets g at this end of the support, and touches it at the other atom, bounds g."""
    left_gap, right_gap = tangency(pair_at(family, position_of(family, end)))
    at_end, inside = (left_gap, right_gap) if end < family.mean else (right_gap, left_gap)
    return sense * at_end >= sense * inside * (1 - 8 * EPSILON) >= 0


@inner_kernel
def _first_position(family: Family) -> float:
    """A prior with one atom a little past the peak of the likelihood, seen from the mean."""
    size = family.exposure if family.crowding == 0 else family.failures + family.successes + 1
    peak = (family.failures + 0.5) / size
    width = math.sqrt((family.failures + 0.5) * (1 if family.crowding == 0 else 1 - peak)) / size
    position = position_of(family, peak + 0.5 * width if peak > family.mean else peak - 0.5 * width)
    return position if abs(position) < END else 0.0


@inner_kernel
def _root_of_pull(family: Family, sense: float) -> float:
    """Newton's method. Where it strays or creeps: strides until the pull turns, and bisection after. NaN if endless."""
    position, below, above = _first_position(family), -math.inf, math.inf
    stride, last_step, step_before = 3.0, math.inf, math.inf
    for _ in range(_MOST_STEPS):
        value, slope = pull(family, position, sense)
        step = -value / slope
        if slope < 0 and abs(value) < _TOLERANCE and abs(step) < _TOLERANCE:
            return position + step
        below, above = (position, above) if value > 0 else (below, position)
        if above - below <= 4 * EPSILON * (1 + abs(position)):  # a cliff: take the side that is on top
            return below if sense > 0 else above
        if not (below < position + step < above and abs(step) < min(stride, 0.5 * step_before)):
            if above - below < math.inf:
                step = 0.5 * (below + above) - position
            else:
                step, stride = math.copysign(stride, value), 3 * stride
        position, last_step, step_before = position + step, abs(step), last_step
    return math.nan


@inner_kernel
def _atoms(family: Family, pair: Pair, position: float, low: float, high: float, sense: float) -> tuple[float, float]:
    """The atoms as floats: exactly on an end of the support if they are meant to be there.

    Near 1, and among the smallest floats, the last digit can change L by any factor. There it goes the bound's way.
    """
    left, right = pair.left * math.exp(min(overhang(position), 0.0)), family.mean + pair.up
    if low > 0 and position == position_of(family, low):
        left = low
    if position == math.inf or (high < math.inf and position == position_of(family, high)):
        right = high
    elif pair.room < 0.5:
        right = 1 - pair.room
        if sense * (pair.room - (1 - right)) > 0:
            right -= sense * 0.5 * EPSILON
    return 0.0 if sense > 0 and left < SMALLEST else left, right


@inner_kernel
def _posterior_mean(pair: Pair, left: float, right: float) -> tuple[float, float]:
    """The pair's posterior mean, and the factor by which a rounding error in the atoms can grow in it."""
    log_odds = math.log(pair.down / pair.up) + pair.log_ratio
    root = math.exp(-0.5 * abs(log_odds))  # its square alone could underflow where the product below does not
    shift = (pair.down + pair.up) * root * root / (1 + root * root)
    bound = right - shift if log_odds > 0 else left + shift
    return (0.0, 1.0) if bound < SMALLEST else (bound, 1 + pair.rounding * shift / bound)
