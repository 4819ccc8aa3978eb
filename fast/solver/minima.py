"""Every local minimum of the reduced cost r = q·L − p, without a grid.

With W = x(1 − x/end), the likelihood obeys W·L' = (failures − exposure·x)·L. So (qL)' = L·Q1/W and (qL)'' = L·Q2/W² for
polynomials Q1 and Q2. The ratio p'/(qL)' is monotone between the roots of Q1 and of N = Q2·p' − Q1·W·p'', and so r'
changes sign at most once between them. The cells' constants do not enter r', so one sweep prices all the cells.
With a mission, all this holds for polynomials in x and its chance u.
"""

import numpy as np

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver import polynomials
from priorbound.fast.solver.double_double import LOG_TWO, ONE, ZERO, Wide, add, less, mul, sub
from priorbound.fast.solver.likelihood import log_likelihood, steepness_at, survival
from priorbound.fast.solver.objectives import objective_at
from priorbound.fast.solver.polynomials import add_product, clear, differentiate, translate, value
from priorbound.fast.solver.state import CERTAIN, COUNTED, NAMED_POLYNOMIALS, NO, TERMS, YES, State, opaque

# Rows of the table of polynomials.
_Q0, Q1, _Q2, P0, P1, _P2, _W, _X, _SCORE, _N, _SPARE = map(opaque, range(NAMED_POLYNOMIALS - 1))

COST, SLOPE = opaque(0), opaque(1)
"""r and r', by their order."""


@inner_kernel
def set_dual(s: State) -> None:
    """p, p' and p'', where p has the part of the allowance that grows with x, and none of the cells' constants."""
    s.polynomial[P0, 0] = ZERO
    for row in range(s.knots, s.rows):
        s.polynomial[P0, row + 1 - s.knots] = sub(s.multiplier[row], complex(s.allowance * s.growth[row]))
    polynomials.trim(s, P0, s.rows - s.knots)
    translate(s, P0, sub(s.stretch_origin, s.centre))
    differentiate(s, P0, P1, NO)
    differentiate(s, P1, _P2, NO)


@inner_kernel
def _differentiate_weighted(s: State, row: int, result: int) -> None:
    """result = W·row' + score·row."""
    clear(s, result)
    differentiate(s, row, _SPARE, NO)
    add_product(s, _SPARE, _X if polynomials.has_chance(s, row) else _W, 0.0, result)
    add_product(s, row, _SCORE, 0.0, result)


@inner_kernel
def _set_objective(s: State, row: int, sign: float) -> None:
    """±g above the threshold, in the offset from its own origin."""
    spacing = s.stride if s.mission.real else 1
    s.degree[row] = s.last_power * spacing
    for place in range(s.degree[row]):
        s.polynomial[row, place] = ZERO
    for power in range(s.last_power + 1):
        s.polynomial[row, power * spacing] = s.coefficient[power] if sign > 0 else -s.coefficient[power]


@inner_kernel
def find_objective_turns(s: State, memory: int, start: Wide, stop: Wide) -> None:
    """Put the turning points of g in ``roots[memory]``, for an objective whose origin is 0."""
    s.stretch_origin = ZERO
    _set_objective(s, _Q0, 1.0)
    differentiate(s, _Q0, Q1, NO)
    polynomials.find_roots(s, Q1, memory, start, stop)


@inner_kernel
def set_cost_polynomials(s: State, zone: int) -> None:
    """q, Q1 and Q2, divided by 2^stretch_exponent. A sense of 0 means that q is 0."""
    clear(s, _Q0)
    clear(s, Q1)
    if s.sense == 0:
        return
    if s.best_atoms == 0:
        s.polynomial[_Q0, 0] = -ONE
    else:
        constant = objective_at(s, complex(s.certain), YES) if zone == CERTAIN else complex(s.constant)
        s.polynomial[_Q0, 0] = constant if s.sense > 0 else -constant
        if zone == COUNTED:
            _set_objective(s, _Q0, s.sense)
        s.polynomial[_Q0, 0] = sub(s.polynomial[_Q0, 0], s.trial if s.sense > 0 else -s.trial)
    s.stretch_exponent = polynomials.normalise(s, _Q0)
    translate(s, _Q0, ZERO if s.mission.real else sub(s.stretch_origin, s.origin))
    s.polynomial[_W, 0], s.polynomial[_W, 1], s.polynomial[_W, 2] = ZERO, ONE, complex(-s.inverse_end)
    s.polynomial[_X, 0], s.polynomial[_X, 1] = s.stretch_origin, ONE
    s.polynomial[_SCORE, 0], s.polynomial[_SCORE, 1] = complex(s.failures), -s.exposure
    s.degree[_W], s.degree[_X], s.degree[_SCORE] = 2 if s.inverse_end else 1, 1, 1
    translate(s, _W, s.stretch_origin)
    translate(s, _SCORE, s.stretch_origin)
    _differentiate_weighted(s, _Q0, Q1)
    s.polynomial[_SCORE, 0] = sub(s.polynomial[_SCORE, 0], s.polynomial[_W, 1])
    s.polynomial[_SCORE, 1] = add(s.polynomial[_SCORE, 1], complex(2 * s.inverse_end))
    _differentiate_weighted(s, Q1, _Q2)


@inner_kernel
def _set_separator(s: State) -> None:
    """A positive multiple of N."""
    exponent = -polynomials.largest_exponent(s, P1)
    clear(s, _N)
    if s.degree[P1]:
        clear(s, _SPARE)
        add_product(s, _P2, _W, exponent, _SPARE)
        for power in range(s.degree[_SPARE] + 1):
            s.polynomial[_SPARE, power] = -s.polynomial[_SPARE, power]
        add_product(s, _SPARE, Q1, 0.0, _N)
    add_product(s, P1, _Q2, exponent, _N)


@inner_kernel
def _log_cost_scale(s: State, x: Wide) -> float:
    """The logarithm of what multiplies the cost polynomials at x: L, at the present scale."""
    logarithm = log_likelihood(s, x, np.inf).real - s.level * LOG_TWO.real
    if abs(s.level) + 30 * s.failures > 4096 and abs(logarithm) < 2000 + 1e-14 * abs(s.level):
        logarithm = sub(log_likelihood(s, x, 4096.0), mul(complex(s.level), LOG_TWO)).real
    return float(logarithm + (s.stretch_exponent - s.lift) * LOG_TWO.real)


@inner_kernel
def reduced_at(s: State, order: int, y: Wide) -> tuple[float, float, float]:
    """A positive multiple of r or r', Newton's step towards its root, and how steep L is if it counts there."""
    x = add(y, s.stretch_origin)
    width = x.real * survival(s, x).real
    flat = polynomials.is_zero(s, _Q0) or polynomials.is_zero(s, P0)  # one side is 0, so the scale cannot matter
    logarithm = 0.0 if flat else _log_cost_scale(s, x)
    # The smaller side is scaled down, in two halves: the whole factor could underflow where the product does not.
    cost_half, dual_half = (np.exp(logarithm / 2), 1.0) if logarithm < 0 else (1.0, np.exp(-logarithm / 2))
    first_half = cost_half / width if order == SLOPE else cost_half
    cost = value(s, _Q0 + order, y) * first_half * cost_half
    cost_bend = value(s, Q1 + order, y) * first_half * cost_half
    dual = value(s, P0 + order, y) * dual_half * dual_half
    dual_bend = value(s, P1 + order, y) * width * dual_half * dual_half
    steepness = abs(s.failures - s.exposure.real * x.real) / width if abs(cost) > 1e-20 * abs(dual) else 0.0
    return cost - dual, -width * ((cost - dual) / (cost_bend - dual_bend)), steepness


@inner_kernel
def zero_between(s: State, order: int, memory: int, start: Wide, stop: Wide, direction: float) -> Wide:
    """Where r or r' rises through 0, or falls if ``direction`` is negative."""
    low, high, last_step = start, stop, np.inf
    y = polynomials.first_guess(s, memory, low, high)
    for _ in range(200):
        height, step, steepness = reduced_at(s, order, y)
        if polynomials.is_close(y, step, steepness, start, stop):
            return add(y, complex(step))
        low, high = (low, y) if direction * height > 0 else (y, high)
        if sub(high, low).real <= 1e-18 * abs(y.real) + 1e-306:
            break
        y, last_step = polynomials.advance(y, step, last_step, low, high)
    return y


@inner_kernel
def _find_turns(s: State, memory: int, start: Wide, stop: Wide) -> None:
    """The roots of N. Where L is very steep one is within rounding of a root of p', so add a point on each side."""
    _set_separator(s)
    polynomials.find_roots(s, _N, memory + 1, start, stop)
    count = 0
    for index in range(s.root_count[memory + 1]):
        y = s.roots[memory + 1, index]
        sides = int(abs(steepness_at(s, add(y, s.stretch_origin)) * y.real) > 1e10)
        for side in range(-sides, sides + 1):
            s.new_roots[count] = add(y, complex(side * 1e-13 * abs(y.real)))
            count += not less(stop, s.new_roots[count])
    polynomials.remember(s, memory, count)


@inner_kernel
def find_minima(s: State, memory: int, start: Wide, stop: Wide) -> None:
    """Walk the roots of Q1 and N in order, and put the minima of r in ``roots[memory]``. Pieces need its maxima too."""
    flats, turns = memory + 1, memory + TERMS + 2
    _find_turns(s, turns, start, stop)
    flat = turn = count = 0
    low, at_low = start, reduced_at(s, SLOPE, start)[0]
    for _ in range(s.root_count[flats] + s.root_count[turns] + 1):
        high = s.roots[turns, turn] if turn < s.root_count[turns] else stop
        if flat < s.root_count[flats] and not less(high, s.roots[flats, flat]):
            high = s.roots[flats, flat]
            at_high, flat = -value(s, P1, high), flat + 1  # (qL)' is 0 here, whatever rounding says
        else:
            at_high, turn = reduced_at(s, SLOPE, high)[0], turn + 1
        if not less(low, high):
            continue
        rises = at_low <= 0 <= at_high
        if rises or (s.unimodal and at_low >= 0 >= at_high):
            s.new_roots[count] = zero_between(s, SLOPE, memory, low, high, 1.0 if rises else -1.0)
            count += 1
        low, at_low = high, at_high
    polynomials.remember(s, memory, count)


@inner_kernel
def follow_minima(s: State, memory: int, start: Wide, stop: Wide) -> bool:
    """Move the last minima by Newton's method. False if there were none, or one has moved too far to follow."""
    for index in range(s.root_count[memory]):
        y, last_step = s.roots[memory, index], 0.25
        for _ in range(6):
            slope, step, steepness = reduced_at(s, SLOPE, y)
            y, size = add(y, complex(step)), abs(step) * max(steepness, 1 / abs(y.real))
            if not (slope * step <= 0 and size < last_step and less(start, y) and less(y, stop)):
                return False
            if size < 1e-4:
                break
            last_step = size
        s.roots[memory, index] = y
    return bool(s.root_count[memory])
