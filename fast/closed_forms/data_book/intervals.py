"""The kernel for a credible interval: the threshold at which the largest tail comes down to the one allowed."""

import math

import numpy as np
from numpy.typing import NDArray

from priorbound.fast.arrays.compiling import inner_kernel, kernel
from priorbound.fast.arrays.conventions import Floats
from priorbound.fast.closed_forms.data_book.exchange import contest, first_prior
from priorbound.fast.closed_forms.data_book.posing import aim, load, typical_place
from priorbound.fast.closed_forms.data_book.state import FLOOR, Record, evaluate
from priorbound.fast.closed_forms.settled_rows import MOST_ERROR

_RESOLUTION = 2e-14


@inner_kernel
def _direction(s: Record, cells: Record, threshold: float) -> float:
    """1 if the end lies above a threshold, −1 if below, 0 if rounding decides; NaN if unknown."""
    aim(s, cells, 1.0, s.side, threshold)
    for index in range(len(cells)):
        evaluate(s, cells[index], cells[index].atom)
    evaluate(s, cells[s.split], s.spare)
    return float(s.side * contest(s, cells, s.side != 0))


@inner_kernel
def _is_bracketed(s: Record, cells: Record, place: float, low: float, high: float) -> bool:
    """Whether the end is certainly close to a place at which rounding decides."""
    below, above = place * (1 - MOST_ERROR), place * (1 + MOST_ERROR)
    return (below <= low or _direction(s, cells, below) > 0) and (above >= high or _direction(s, cells, above) < 0)


@inner_kernel
def _end_point(s: Record, cells: Record, side: float) -> float:
    """Stride out from a typical place until the end is bracketed, and bisect. NaN if in doubt."""
    low, high = max(cells[0].left.at, FLOOR), cells[len(cells) - 2].right.at
    below, above, middle, stride = low, high, typical_place(s, cells), 1.0
    aim(s, cells, 1.0, side, high)
    first_prior(s, cells)
    while above - below > _RESOLUTION * above:
        halfway = math.sqrt(below) * math.sqrt(above)
        middle, stride = min(max(halfway, middle / stride), middle * stride), max(2.0, stride * stride)
        middle = middle if below < middle < above else halfway
        direction = _direction(s, cells, middle)
        if math.isnan(direction) or (direction == 0 and not _is_bracketed(s, cells, middle, low, high)):
            return math.nan
        below, above = middle if direction >= 0 else below, middle if direction <= 0 else above
    for index in range(len(cells) - 1):
        for corner in (cells[index].left.at, cells[index].right.at):
            if below <= max(corner, FLOOR) <= above:
                return float(corner)
    return float(above if side > 0 else below)


@kernel
def interval_rows(
    start: int,
    stop: int,
    state: Record,
    cells: Record,
    failures: Floats,
    size: Floats,
    edges: Floats,
    tails: Floats,
    settled: NDArray[np.bool_],
    ends: Floats,
) -> None:
    """The ends past which no prior has more than the given tail. ``settled`` is as in ``bound_rows``."""
    s = state[0]
    for row in range(start, stop):
        if settled[row]:
            load(s, cells, failures[row], size[row], edges, row)
            s.trial = tails[row]
            for end in range(2):
                ends[row, end] = _end_point(s, cells, 2.0 * end - 1)
                settled[row] &= not math.isnan(ends[row, end])
