"""The steps of the simplex method, over the points on offer, the cuts and the rows' slacks."""

import numpy as np

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver import basis
from priorbound.fast.solver.double_double import ONE, ZERO, Wide, div, less, mul, sub
from priorbound.fast.solver.state import FIRST_CUT, FIRST_POINT, RATE, ROUNDING, VALUE, State, opaque

NONE = opaque(-1)
"""No variable."""

CLEARLY = 1000.0
"""A number this many times its noise is not 0."""


@inner_kernel
def _basic_variable(s: State, index: int) -> int:
    """The index-th of the slacks, the cuts and the atoms, or −1 if it is not basic."""
    if index >= s.rows + s.cells:
        return int(s.atom[index - s.rows - s.cells])
    variable = index if index < s.rows else FIRST_CUT + index - s.rows
    return variable if s.basic[variable] else -1


@inner_kernel
def _bound(s: State, variable: int, upper: bool) -> Wide:
    """A basic variable's bound. It is infinite for a cut that could only reach it by emptying part of its block."""
    bound: Wide = s.highest[variable] if upper else s.lowest[variable]
    if FIRST_CUT <= variable < FIRST_POINT:
        block = s.block[variable - FIRST_CUT]
        if bound == s.amount[VALUE, FIRST_CUT + (s.block_end[block] if upper else block)]:
            return complex(np.inf)
    return bound


@inner_kernel
def _snap_to_bounds(s: State) -> int:
    """Put each value that is within its noise of a bound on it. Returns a variable that is clearly outside, or −1."""
    for index in range(s.rows + s.cells + s.atoms):
        variable = _basic_variable(s, index)
        for side in range(2 if variable >= 0 else 0):
            bound, inward = _bound(s, variable, side == 1), 1.0 - 2 * side
            if abs(bound.real) < np.inf:
                room = inward * sub(s.amount[VALUE, variable], bound).real
                if not room >= -CLEARLY * s.noise[VALUE, variable]:
                    s.amount[RATE, variable] = complex(-inward)
                    return variable
                if room <= min(s.noise[VALUE, variable], 1e-13):
                    s.amount[VALUE, variable] = bound
    return -1


@inner_kernel
def _meets_rows(s: State) -> bool:
    """Check the total mass and each row directly. A basic slack takes up what snapping lost, if it can."""
    mass = 0.0
    for index in range(s.atoms):
        mass += s.amount[VALUE, s.atom[index]].real
    for row in range(s.rows):
        miss, magnitude = -s.target[row].real, 1e-20
        for index in range(s.rows + s.atoms):
            variable = index if index < s.rows else s.atom[index - s.rows]
            term = s.amount[VALUE, variable].real * s.column[variable, row].real if variable != row else 0.0
            miss, magnitude = miss + term, magnitude + abs(term)
        if not abs(miss - s.amount[VALUE, row].real) <= 1e-12 * magnitude:
            if not (s.basic[row] and s.lowest[row].real <= miss <= s.highest[row].real):
                return False
            s.amount[VALUE, row] = complex(miss)
    return abs(mass - 1) <= 1e-12


@inner_kernel
def reduced_cost(s: State, variable: int) -> tuple[float, float]:
    """The change in cost for a unit more of a nonbasic variable, and its noise."""
    if FIRST_CUT <= variable < FIRST_POINT:
        before, after = s.block[variable - FIRST_CUT - 1], variable - FIRST_CUT
        return sub(s.block_price[before], s.block_price[after]).real, s.block_noise[before] + s.block_noise[after]
    reduced, noise = s.cost[variable], 0.0
    if variable >= FIRST_POINT:
        block = s.block[s.cell[variable]]
        noise = s.block_noise[block] + s.cost_noise[variable]
        reduced = sub(reduced, s.block_price[block])
    rough, magnitude = reduced.real, 0.0
    for row in range(s.rows):
        term = s.multiplier[row].real * s.column[variable, row].real
        rough, magnitude = rough - term, magnitude + abs(term)
    if abs(rough) < 1e-9 * magnitude:  # floats have lost too many digits
        for row in range(s.rows):
            reduced = sub(reduced, mul(s.multiplier[row], s.column[variable, row]))
        rough = reduced.real
    return rough, noise + ROUNDING * magnitude


@inner_kernel
def most_mass(s: State, point: int) -> float:
    """Roughly the most that the moments let a point hold."""
    bulk = 1.0
    for row in range(s.knots, s.knots + s.moments):
        bulk = max(bulk, abs(s.column[point, row].real) / (1 + abs(s.most[row])))
    return 1 / bulk


@inner_kernel
def choose_entering(s: State) -> int:
    """The variable that promises most, or −1 if all of them together cannot gain more than the allowance permits."""
    entering, promise = -1, 0.0
    for index in range(s.rows + s.cells):
        variable = index if index < s.rows else FIRST_CUT + index - s.rows
        if not s.basic[variable] and s.lowest[variable] != s.highest[variable]:
            reduced, noise = reduced_cost(s, variable)
            gain = -reduced if s.amount[VALUE, variable] == s.lowest[variable] else reduced
            gain = (gain - noise) * sub(s.highest[variable], s.lowest[variable]).real
            if gain > max(promise, s.allowance / (s.rows + s.cells)):
                entering, promise = variable, gain
    for point in range(FIRST_POINT, s.variables):
        if not s.basic[point]:
            reduced, noise = reduced_cost(s, point)
            if -reduced > noise + s.allowance:
                growth = 1.0
                for row in range(s.knots, s.knots + s.moments):
                    growth += s.growth[row] * s.column[point, row].real
                if -reduced > noise + s.allowance * growth and -reduced * most_mass(s, point) >= promise:
                    entering, promise = point, -reduced * most_mass(s, point)
    return entering


@inner_kernel
def find_leaving(s: State, entering: int) -> int:
    """The first variable to reach a bound as ``entering`` moves off its own."""
    for index in range(s.rows + s.cells + 1):
        s.amount[RATE, index if index < s.rows else FIRST_CUT + index - s.rows] = ZERO
    rising = entering >= FIRST_POINT or s.amount[VALUE, entering] == s.lowest[entering]
    s.amount[RATE, entering] = ONE if rising else -ONE
    basis.solve(s, RATE, entering)
    leaving, step, firmness = -1, complex(np.inf), 0.0
    if entering < FIRST_POINT:
        leaving, step, firmness = entering, sub(s.highest[entering], s.lowest[entering]), np.inf
    for index in range(s.rows + s.cells + s.atoms):
        variable = _basic_variable(s, index)
        if variable < 0 or abs(s.amount[RATE, variable].real) <= s.noise[RATE, variable]:
            continue
        rate = s.amount[RATE, variable]
        bound = _bound(s, variable, rate.real > 0)
        if abs(bound.real) < np.inf:
            distance = div(sub(bound, s.amount[VALUE, variable]), rate)
            if less(distance, step) or (distance == step and abs(rate.real) / s.noise[RATE, variable] > firmness):
                leaving, step, firmness = variable, distance, abs(rate.real) / s.noise[RATE, variable]
    return leaving


@inner_kernel
def _exchange(s: State, entering: int, leaving: int) -> None:
    """The leaving variable stays at the bound that it was moving towards."""
    s.basic[entering] = True
    if entering >= FIRST_POINT:
        s.atom[s.atoms] = entering
        s.atoms += 1
    s.basic[leaving], s.last_left = False, leaving
    s.amount[VALUE, leaving] = s.highest[leaving] if s.amount[RATE, leaving].real > 0 else s.lowest[leaving]
    for index in range(s.atoms):
        if s.atom[index] == leaving:
            s.atoms -= 1
            s.atom[index] = s.atom[s.atoms]
            break


@inner_kernel
def pivot(s: State, entering: int, leaving: int) -> bool:
    """Change the basis, unless ``entering`` is −1, and compute its prior. False if that is not in the class.

    Two variables can reach their bounds in steps that differ by less than rounding, as when an atom is very distant.
    If the wrong one left, the other is now outside its bounds, and they change places.
    """
    for _ in range(8):
        if entering >= 0:
            _exchange(s, entering, leaving)
        if not basis.factor(s):
            return False
        basis.solve(s, VALUE, NONE)
        outside = _snap_to_bounds(s)
        if outside < 0 or entering < 0:
            return outside < 0 and _meets_rows(s)
        entering, leaving = leaving, outside
    return False
