"""From a task to a linear program: θ rescaled, the support cut into closed cells, and a first basis."""

import numpy as np

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver.columns import add_point, cell_of
from priorbound.fast.solver.double_double import ONE, ZERO, Wide, add, binary_exponent, div, less, mul, shifted, sub
from priorbound.fast.solver.knots import has_gap, set_knots
from priorbound.fast.solver.likelihood import FLOAT_BLUR
from priorbound.fast.solver.minima import find_objective_turns
from priorbound.fast.solver.pieces import set_panel_limits
from priorbound.fast.solver.state import (
    EMPTY,
    FAILED,
    FIRST_CUT,
    FIRST_POINT,
    NEAREST,
    SMALLEST,
    SOLVED,
    TERMS,
    VALUE,
    Record,
    State,
    opaque,
)

_FIRST_MEMORY = opaque(0)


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
    s.unit, s.precise = shifted(ONE, exponent).real, s.tolerance < 10 * FLOAT_BLUR
    s.failures, s.exposure = task.failures, shifted(task.exposure, exponent)
    s.inverse_end, s.successes = (s.unit, task.exposure.real - task.failures) if task.binomial else (0.0, 0.0)
    s.likeliest = div(complex(s.failures), s.exposure) if s.failures else ZERO
    s.knots, s.moments, s.centre = 0, task.moments, shifted(task.centre, -exponent)
    s.unimodal, s.pinned, s.mode = task.unimodal, task.pinned, shifted(task.mode, -exponent)
    s.origin, s.threshold = shifted(task.origin, -exponent), shifted(task.threshold, -exponent)
    s.constant, s.mission = task.constant, shifted(task.mission, exponent)
    s.certain = 80 / s.mission.real if s.mission.real else np.inf


@inner_kernel
def _set_objective(s: State, coefficients: Record, exponent: float) -> bool:
    """False if the polynomial has too many terms, or a coefficient leaves the range of floats."""
    s.last_power, s.floor = len(coefficients) - 1, SMALLEST
    while s.last_power and coefficients[s.last_power] == ZERO:
        s.last_power -= 1
    s.cancels = s.origin.real > 0
    s.stride = max(s.moments, 1) + 2 if s.mission.real else TERMS
    if (s.last_power + 1) * (max(s.moments, 1) + 2) > TERMS:
        return False
    # Pricing raises the horizon to the power moments + degree + 1.
    s.horizon = 10.0 ** (240 / (s.moments + 1 + (2 if s.mission.real else max(s.last_power, 2))))
    for power in range(s.last_power + 1):
        s.coefficient[power] = shifted(coefficients[power], 0.0 if s.mission.real else power * exponent)
        size, s.cancels = abs(s.coefficient[power].real), s.cancels != 0 or s.coefficient[power].real < 0
        if not size < np.inf or (power and size < 1e-290 and coefficients[power] != ZERO):
            return False
        s.floor = max(s.floor, SMALLEST * size * max(s.mission.real, 1.0) if power else 0.0)
    return True


@inner_kernel
def _set_moments(s: State, task: Record, exponent: float) -> None:
    for order in range(1, s.moments + 1):
        row = s.knots + order - 1
        s.target[row] = shifted(task.target[order - 1], -order * exponent)
        s.lowest[row] = shifted(-task.fall[order - 1], -order * exponent)
        s.highest[row] = shifted(task.rise[order - 1], -order * exponent)
        if s.highest[row].real > 1e250:  # no prior within the horizon comes near it
            s.highest[row] = complex(1e250)


@inner_kernel
def _set_slacks(s: State) -> None:
    """A knot's slack is in its own row. A rise in raw moment j raises centred moment k by C(k, j)·(−centre)^(k − j)."""
    rows = s.knots + s.moments
    for row in range(rows):
        s.most[row], s.growth[row] = s.target[row].real, 0.0
    for slack in range(rows):
        s.cost[slack] = ZERO
        power, binomial = -ONE, 1.0
        for row in range(rows):
            s.column[slack, row] = mul(power, complex(binomial)) if row >= slack else ZERO
            effect = -s.column[slack, row].real
            s.most[row] += max(effect * s.lowest[slack].real, effect * s.highest[slack].real)
            if row >= slack:
                power = mul(power, -s.centre) if slack >= s.knots else ZERO
                binomial *= (row + 2 - s.knots) / (row + 1 - slack)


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
    """Cut i bounds the mass of the cells before it. False if those bounds clash. Knots are left out."""
    s.cells = 0
    s.lowest[FIRST_CUT] = s.highest[FIRST_CUT] = ZERO
    at_threshold = at_mode = ZERO
    for index in range(count):
        cut = cuts[index]
        below = shifted(cut.below, -exponent)
        if s.unimodal and not s.pinned:
            if below != s.mode:
                continue
            at_mode = cut.low if less(at_mode, cut.low) else at_mode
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
    return not has_gap(s, low, at_mode)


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
def _add_objective_turns(s: State) -> None:
    """With these, the points on offer hold the least and the greatest g, and so its exact zeros."""
    if s.certain < s.right[s.cells - 1].real:  # pricing's stretches meet here
        _add_if_allowed(s, complex(s.certain))
    if s.origin.real > 0:
        _add_if_allowed(s, s.origin)
    elif s.cancels:
        find_objective_turns(s, _FIRST_MEMORY, complex(NEAREST), complex(min(s.right[s.cells - 1].real, s.certain)))
        for index in range(s.root_count[_FIRST_MEMORY]):
            _add_if_allowed(s, s.roots[_FIRST_MEMORY, index])


@inner_kernel
def _make_points(s: State) -> None:
    """The points that are always on offer. The first basis has an atom in each cell, at the end nearer the centre."""
    s.variables = s.free_slot = FIRST_POINT
    if s.unimodal:
        set_panel_limits(s)
        for row in range(-1, s.knots):
            _add_if_allowed(s, s.mode if row < 0 else s.knot[row])
    for cell in range(s.cells):
        left, right = add_point(s, s.left[cell], cell), add_point(s, s.right[cell], cell)
        s.atom[cell] = left if less(sub(s.centre, s.left[cell]), sub(s.right[cell], s.centre)) else right
        s.basic[s.atom[cell]] = True
    s.atoms, s.rows = s.cells, 0
    if s.centre.real > 0:  # pricing's stretches meet at the first two, and both sides could miss a minimum there
        for x in (shifted(s.centre, -1.0), s.centre, add(s.centre, ONE)):
            _add_if_allowed(s, x)
    _add_objective_turns(s)
    for index in range(s.table_points):
        _add_if_allowed(s, complex(s.table[0, index] / s.unit))
    s.permanent = s.variables


@inner_kernel
def reach(s: State) -> float:
    """The furthest that a cut may be. A piece's share beyond it nears its limit only as fast as 1 / horizon."""
    return float(s.horizon / (1e12 if s.unimodal else 1000))


@inner_kernel
def _fits_in_floats(s: State) -> bool:
    """Whether pricing is safe from overflow, and the horizon far enough to stand for all that lies beyond it."""
    size = s.mission.real
    for row in range(s.knots, s.knots + s.moments):
        size += abs(s.most[row]) + abs(s.lowest[row].real)
    if not (s.exposure.real < 1e25 and s.unit < 1e20 and size < np.inf):
        return False
    if s.right[s.cells - 1].real <= s.horizon:
        return True
    near, furthest = s.horizon / 1000, max(s.left[s.cells - 1].real, s.centre.real, s.mode.real)
    for row in range(s.knots):
        furthest = max(furthest, s.knot[row].real)
    for order in range(1, s.moments):  # an atom at the horizon must be able to carry a moment, and leave the one below
        row = s.knots + order
        carried = abs(s.target[row].real) / max(abs(s.target[row - 1].real), 1.0)
        if s.most[row] > near**order or carried > 1e-12 * s.horizon:
            return False
    decays = s.exposure.real == 0 or s.exposure.real * near > 1000 * (s.failures + 1)
    saturates = s.mission.real == 0 or s.certain < near
    return bool(decays and saturates and furthest <= reach(s) and s.horizon >= 1e13)


@inner_kernel
def load(s: State, task: Record, cuts: Record, coefficients: Record) -> int:
    """Set up a task. ``FAILED`` means that it spans more orders of magnitude than floats can."""
    exponent = _unit_exponent(task)
    _rescale(s, task, exponent)
    if not _set_objective(s, coefficients, exponent):
        return FAILED
    low, high = shifted(task.low, -exponent), shifted(task.high, -exponent)
    if s.unimodal and not s.pinned:
        if less(s.mode, low) or less(high, s.mode):
            return EMPTY
        low, high = set_knots(s, cuts, task.cuts, exponent, low, high)
    _set_moments(s, task, exponent)
    _set_slacks(s)
    if not _make_cuts(s, cuts, task.cuts, exponent, low, high):
        return EMPTY
    _make_cells(s, low)
    if not _fits_in_floats(s):
        return FAILED
    if s.right[s.cells - 1].real > s.horizon:
        s.right[s.cells - 1] = complex(s.horizon)
    else:
        s.horizon = np.inf
    for index in range(len(s.root_count)):
        s.root_count[index] = 0
    _make_points(s)
    return SOLVED
