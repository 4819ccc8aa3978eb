"""The kernel for a range: the trial value at which the best prior stops beating it."""

import math

import numpy as np
from numpy.typing import NDArray

from priorbound.fast.arrays.compiling import inner_kernel, kernel
from priorbound.fast.arrays.conventions import ABOVE, BELOW, Floats
from priorbound.fast.closed_forms.data_book.exchange import assess, contest, first_prior, mass_of
from priorbound.fast.closed_forms.data_book.posing import aim, load, typical_place
from priorbound.fast.closed_forms.data_book.state import FLOOR, VANISHING, Record
from priorbound.fast.closed_forms.settled_rows import MOST_ERROR

_TOLERANCE = 5e-12  # widened, as far as MOST_ERROR, where rounding hides a sign
_HASTY_STEPS = 9  # so many trials may move on without a sign; a few after that, every other one bisects
_MOST_STEPS = 200


@inner_kernel
def _write_prior(s: Record, cells: Record, atoms: Floats, masses: Floats, sides: NDArray[np.int8]) -> None:
    for index in range(len(cells)):
        point = cells[index].atom if index < len(cells) - 1 else s.spare
        atoms[index], masses[index], sides[index] = point.at, mass_of(s, cells, index), 0
        if point.log <= VANISHING and point.weight > 0:
            sides[index] = BELOW if point.at > 0 else ABOVE
        elif s.side > 0 and point.at == s.threshold and point.value > 0:
            sides[index] = ABOVE


@inner_kernel
def _is_sound(s: Record, cells: Record) -> bool:
    """Whether rounding leaves the present prior's ratio as good as exact. This may move the trial value."""
    allowed = 0.25 * MOST_ERROR * s.marginal * max(s.ratio, FLOOR)
    if not (abs(s.ratio - s.trial) < 0.1 * s.trial and s.noise <= allowed):
        s.trial = s.ratio
        assess(s, cells)
    return bool(s.noise <= allowed)


@inner_kernel
def _newton_target(s: Record, sign: float) -> float:
    """Newton's step on the balance, in the variable in which the far tail of log L is a straight line.

    If one side of the balance is empty, the bound is either at the best ratio or, where that only creeps, far past it.
    """
    step = math.log(s.balance) / s.slope
    if abs(step) < math.inf:
        target = s.trial + step if s.sense > 0 else s.trial * math.exp(-step / s.trial)
        return float(target * (1 + s.sense * 0.2 * s.tolerance))
    return float(s.barrier if s.creeping and sign != 0 else -s.sense * math.inf)


@inner_kernel
def _choose_trial(s: Record, target: float, best: float) -> None:
    """Just past the best ratio, unless the target is further. A distant one is approached by strides, or bisection."""
    sense = s.sense
    just_past = best * (1 + sense * 0.9 * s.tolerance)
    s.closing = not sense * (target - just_past) > 0
    limit = math.sqrt(best) * math.sqrt(s.barrier) if s.barrier_tried else best * s.stride
    if s.closing:
        s.trial = just_past
    elif sense * (s.barrier - target) > 0 and (sense * (limit - target) > 0 or 0.5 < target / best < 2):
        s.trial = target
    elif sense * (s.barrier - limit) > 0:
        s.trial, s.stride = limit, s.stride * s.stride
    else:
        s.trial, s.barrier_tried = s.barrier * (1 - sense * 0.5 * s.tolerance), True


@inner_kernel
def _begin(s: Record, cells: Record) -> None:
    """A first prior, and a first trial value. The guesses only save steps."""
    top = cells[len(cells) - 2].right.at if s.side == 0 else 1.0
    s.barrier, s.stride = (top, 4.0) if s.sense > 0 else (FLOOR, 0.25)
    s.tolerance, s.trial = _TOLERANCE, typical_place(s, cells) if s.side == 0 else 0.5
    s.barrier_tried = s.closing = s.creeping = False
    first_prior(s, cells)
    if s.side == 0 and s.sense > 0:
        s.trial = min(max(3 * s.trial, -cells[len(cells) - 1].right.at), 0.5 * (s.trial + top))
    elif s.side == 0:
        assess(s, cells)
        if FLOOR < s.ratio < s.trial:
            s.trial = s.ratio


@inner_kernel
def _bound(s: Record, cells: Record, atoms: Floats, masses: Floats, sides: NDArray[np.int8]) -> float:
    """Close the gap between a ratio that is ``reached`` and a ``barrier`` that no prior passes. NaN if in doubt."""
    _begin(s, cells)
    reached = -s.sense * math.inf
    for count in range(_MOST_STEPS):
        patient = s.closing or count >= _HASTY_STEPS
        sign, trial = contest(s, cells, patient), s.trial
        if sign > 0:
            s.creeping = s.closing
        elif sign < 0:
            s.barrier, s.barrier_tried = trial, True
        elif s.closing:
            s.tolerance *= 3
        if math.isnan(sign) or s.tolerance > MOST_ERROR:
            break
        target = _newton_target(s, sign)
        if s.sense * (s.ratio - reached) > 0 and _is_sound(s, cells):
            reached = s.ratio
            _write_prior(s, cells, atoms, masses, sides)
        best = max(reached, FLOOR)
        if abs(reached) == math.inf:
            s.trial = s.ratio if s.ratio > FLOOR and (s.side == 0 or s.ratio < 1) else trial
        elif s.sense * (s.barrier - best) <= s.tolerance * best:
            return float(reached) if reached > 1.01 * FLOOR else 0.0
        elif sign == 0 and patient:
            _choose_trial(s, best, best)
        else:
            _choose_trial(s, s.barrier if count > _HASTY_STEPS + 3 and count % 2 == 1 else target, best)
    return math.nan


@kernel
def bound_rows(
    start: int,
    stop: int,
    state: Record,
    cells: Record,
    failures: Floats,
    size: Floats,
    edges: Floats,
    thresholds: Floats,
    settled: NDArray[np.bool_],
    bounds: Floats,
    atoms: Floats,
    masses: Floats,
    sides: NDArray[np.int8],
) -> None:
    """Bound the posterior mean or, where the threshold is not NaN, the tail above it.

    It tries the rows that are marked ``settled``, and clears the mark of each that it cannot settle.
    """
    s = state[0]
    for row in range(start, stop):
        if settled[row]:
            load(s, cells, failures[row], size[row], edges, row)
            for end in range(2):
                aim(s, cells, 2.0 * end - 1, 0.0 if math.isnan(thresholds[row]) else 1.0, thresholds[row])
                bounds[row, end] = _bound(s, cells, atoms[row, end], masses[row, end], sides[row, end])
                settled[row] &= not math.isnan(bounds[row, end])
