"""From a task to a linear program: θ rescaled, the support cut into closed cells, and a first basis."""

import numpy as np

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver.double_double import ONE, ZERO, Wide, add, binary_exponent, less, mul, shifted, sub
from priorbound.fast.solver.objectives import add_point, cell_of
from priorbound.fast.solver.state import (
    EMPTY,
    FAILED,
    FIRST_CUT,
    FIRST_POINT,
    MOMENTS,
    SOLVED,
    VALUE,
    Record,
    State,
)


@inner_kernel
def _unit_exponent(task: Record) -> float:
    """log₂ of the smallest length that the class resolves: its mean, or its spread if that is less."""
    unit = task.centre.real if task.centre.real > 0 else np.inf
    for row in range(task.moments):
        most = task.target[row].real + task.rise[row].real
        if most > 0 and (task.centre.real == 0 or row == 1):
            unit = min(unit, most ** (1 / (row + 1)))
    if unit == np.inf:
        unit = 1.0 if task.binomial else 1 / max(task.exposure.real, 1.0)
    return binary_exponent(min(unit, 1.0) if task.binomial else unit)


@inner_kernel
def _rescale(s: State, task: Record, exponent: float) -> None:
    s.unit = shifted(ONE, exponent).real
    s.failures, s.exposure = task.failures, shifted(task.exposure, exponent)
    s.inverse_end = s.unit if task.binomial else 0.0
    s.moments, s.centre = task.moments, shifted(task.centre, -exponent)
    s.origin, s.threshold = shifted(task.origin, -exponent), shifted(task.threshold, -exponent)
    s.constant = task.constant
    s.horizon = 10.0 ** (240 / (s.moments + 3))  # pricing raises it to the power moments + 3
    for power in range(3):
        s.quadratic[power] = shifted(task.quadratic[power], power * exponent)
    for row in range(s.moments):
        s.target[row] = shifted(task.target[row], -(row + 1) * exponent)
        s.lowest[row] = shifted(-task.fall[row], -(row + 1) * exponent)
        s.highest[row] = shifted(task.rise[row], -(row + 1) * exponent)
        if s.highest[row].real > 1e250:  # no prior within the horizon comes near it
            s.highest[row] = complex(1e250)


@inner_kernel
def _set_slacks(s: State) -> None:
    """A rise in raw moment j raises centred moment k by C(k, j)·(−centre)^(k − j)."""
    for row in range(MOMENTS):
        s.most[row], s.growth[row] = s.target[row].real, 0.0
    for slack in range(s.moments):
        s.cost[slack] = ZERO
        power, binomial = -ONE, 1.0
        for row in range(s.moments):
            s.column[slack, row] = mul(power, complex(binomial)) if row >= slack else ZERO
            effect = -s.column[slack, row].real
            s.most[row] += max(effect * s.lowest[slack].real, effect * s.highest[slack].real)
            if row >= slack:
                power, binomial = mul(power, -s.centre), binomial * (row + 2) / (row + 1 - slack)


@inner_kernel
def _insert_cut(s: State, below: Wide, low: Wide, high: Wide) -> None:
    """Keep the cuts in order of place, then of level. Until the cells are made, ``right`` holds the places."""
    index = s.cells
    while index and (
        less(below, s.right[index - 1]) or (below == s.right[index - 1] and less(low, s.lowest[FIRST_CUT + index]))
    ):
        s.right[index] = s.right[index - 1]
        s.lowest[FIRST_CUT + index + 1] = s.lowest[FIRST_CUT + index]
        s.highest[FIRST_CUT + index + 1] = s.highest[FIRST_CUT + index]
        index -= 1
    s.right[index], s.lowest[FIRST_CUT + index + 1], s.highest[FIRST_CUT + index + 1] = below, low, high
    s.cells += 1


@inner_kernel
def _make_cuts(s: State, cuts: Record, count: int, exponent: float, low: Wide, high: Wide) -> bool:
    """Cut i bounds the mass of the cells before it. False if those bounds clash."""
    s.cells = 0
    s.lowest[FIRST_CUT] = s.highest[FIRST_CUT] = ZERO
    at_threshold = ZERO
    for index in range(count):
        cut = cuts[index]
        below = shifted(cut.below, -exponent)
        if (less(below, low) and cut.low != ZERO) or (less(high, below) and cut.high != ONE):
            return False
        if not (less(below, low) or less(high, below)):
            _insert_cut(s, below, cut.low, cut.high)
            if below == s.threshold and less(at_threshold, cut.low):
                at_threshold = cut.low
    if not less(s.threshold, low) and less(s.threshold, high):
        _insert_cut(s, s.threshold, at_threshold, ONE)  # after any quantile there: an atom on it does not exceed it
    _insert_cut(s, high, ONE, ONE)
    for cut in range(FIRST_CUT + 1, FIRST_CUT + s.cells + 1):
        if less(s.lowest[cut], s.lowest[cut - 1]):
            s.lowest[cut] = s.lowest[cut - 1]
    for cut in range(FIRST_CUT + s.cells - 1, FIRST_CUT, -1):
        if less(s.highest[cut + 1], s.highest[cut]):
            s.highest[cut] = s.highest[cut + 1]
        if less(s.highest[cut], s.lowest[cut]):
            return False
    return True


@inner_kernel
def _make_cells(s: State, low: Wide) -> None:
    """Keep the cells that may have mass."""
    kept, left = 0, low
    s.first_counted = 0
    for cell in range(s.cells):
        right, cut = s.right[cell], FIRST_CUT + cell + 1
        if less(s.lowest[FIRST_CUT + kept], s.highest[cut]):
            s.left[kept], s.right[kept] = left, right
            kept += 1
            s.lowest[FIRST_CUT + kept], s.highest[FIRST_CUT + kept] = s.lowest[cut], s.highest[cut]
            if not less(s.threshold, right):
                s.first_counted = kept
        left = right
    s.cells = kept
    for cut in range(FIRST_CUT, FIRST_CUT + kept + 1):
        s.basic[cut], s.amount[VALUE, cut] = False, s.highest[cut]


@inner_kernel
def _add_if_allowed(s: State, x: Wide) -> None:
    if cell_of(s, x) >= 0:
        add_point(s, x, cell_of(s, x))


@inner_kernel
def _make_points(s: State) -> None:
    """Each cell's ends are always on offer. The first basis has an atom in each cell, at the end nearer the centre."""
    s.variables = s.free_slot = FIRST_POINT
    for cell in range(s.cells):
        left, right = add_point(s, s.left[cell], cell), add_point(s, s.right[cell], cell)
        s.atom[cell] = left if less(sub(s.centre, s.left[cell]), sub(s.right[cell], s.centre)) else right
        s.basic[s.atom[cell]] = True
    s.atoms, s.rows = s.cells, 0
    if s.centre.real > 0:  # pricing's stretches meet at the first two, and both sides could miss a minimum there
        for x in (shifted(s.centre, -1.0), s.centre, add(s.centre, ONE)):
            _add_if_allowed(s, x)
    for index in range(s.table_points):
        _add_if_allowed(s, complex(s.table[0, index] / s.unit))
    s.permanent = s.variables


@inner_kernel
def _fits_in_floats(s: State) -> bool:
    """Whether pricing is safe from overflow, and the horizon far enough to stand for all that lies beyond it."""
    size = abs(s.quadratic[0].real) + abs(s.quadratic[1].real) + abs(s.quadratic[2].real)
    for row in range(s.moments):
        size += abs(s.most[row]) + abs(s.lowest[row].real)
    if not (s.exposure.real < 1e25 and s.unit < 1e20 and size < np.inf):
        return False
    if s.right[s.cells - 1].real <= s.horizon:
        return True
    near = s.horizon / 1000
    for row in range(1, s.moments):  # an atom at the horizon must be able to carry a moment, and leave the one below
        carried = abs(s.target[row].real) / max(abs(s.target[row - 1].real), 1.0)
        if s.most[row] > near**row or carried > 1e-12 * s.horizon:
            return False
    decays = s.exposure.real == 0 or s.exposure.real * near > 1000 * (s.failures + 1)
    return bool(decays and max(s.left[s.cells - 1].real, s.centre.real) <= near)


@inner_kernel
def load(s: State, task: Record, cuts: Record) -> int:
    """Set up a task. ``FAILED`` means that it spans more orders of magnitude than floats can."""
    exponent = _unit_exponent(task)
    _rescale(s, task, exponent)
    _set_slacks(s)
    low, high = shifted(task.low, -exponent), shifted(task.high, -exponent)
    if not _make_cuts(s, cuts, task.cuts, exponent, low, high):
        return EMPTY
    _make_cells(s, low)
    if not _fits_in_floats(s):
        return FAILED
    if s.right[s.cells - 1].real > s.horizon:
        s.right[s.cells - 1] = complex(s.horizon)
    else:
        s.horizon = np.inf
    _make_points(s)
    for index in range(len(s.root_count)):
        s.root_count[index] = 0
    return SOLVED
