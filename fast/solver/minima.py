"""Every local minimum of the reduced cost r = q·L − p, without a grid.

With W = x(1 − x/end), the likelihood obeys W·L' = (failures − exposure·x)·L. So (qL)' = L·Q1/W and (qL)'' = L·Q2/W² for
polynomials Q1 and Q2. The ratio p'/(qL)' is monotone between the roots of Q1 and of N = Q2·p' − Q1·W·p'', and so r'
changes sign at most once between them. The cells' constants do not enter r', so one sweep prices all the cells.
"""

import numpy as np

from priorbound.fast.arrays.compiling import inline_kernel, inner_kernel
from priorbound.fast.solver import polynomials
from priorbound.fast.solver.double_double import LOG_TWO, ONE, ZERO, Wide, add, less, mul, shifted, sub
from priorbound.fast.solver.objectives import log_likelihood
from priorbound.fast.solver.polynomials import DERIVATIVES, add_product, clear, differentiate, translate, value
from priorbound.fast.solver.state import DEGREES, State, opaque

# Rows of the table of polynomials.
Q1, _Q2, _W, _SCORE, P1, _P2, _N, _SPARE = map(opaque, range(DERIVATIVES))


@inner_kernel
def set_dual(s: State) -> None:
    """p' and p'', where p includes the part of the allowance that grows with x."""
    s.polynomial[_SPARE, 0] = ZERO
    for row in range(s.rows):
        s.polynomial[_SPARE, row + 1] = sub(s.multiplier[row], complex(s.allowance * s.growth[row]))
    polynomials.trim(s, _SPARE, s.rows)
    differentiate(s, _SPARE, P1)
    translate(s, P1, sub(s.stretch_origin, s.centre))
    differentiate(s, P1, _P2)


@inner_kernel
def _differentiate_weighted(s: State, row: int, result: int) -> None:
    """result = W·row' + score·row."""
    clear(s, result)
    differentiate(s, row, _SPARE)
    add_product(s, _SPARE, _W, 0.0, result)
    add_product(s, row, _SCORE, 0.0, result)


@inner_kernel
def set_cost_polynomials(s: State, counted: bool) -> None:
    """Q1 and Q2, divided by 2^stretch_exponent."""
    for power in range(3):
        term = s.quadratic[power] if counted and s.best_atoms else ZERO
        if power == 0:
            term = sub(term if counted else complex(s.constant), s.trial) if s.best_atoms else complex(-s.sense)
        s.polynomial[_N, power] = term if s.sense > 0 else -term
    polynomials.trim(s, _N, len(s.quadratic) - 1)
    s.stretch_exponent = polynomials.largest_exponent(s, _N)
    for power in range(3):
        s.polynomial[_N, power] = shifted(s.polynomial[_N, power], -s.stretch_exponent)
    translate(s, _N, sub(s.stretch_origin, s.origin))
    s.polynomial[_W, 0], s.polynomial[_W, 1], s.polynomial[_W, 2] = ZERO, ONE, complex(-s.inverse_end)
    s.polynomial[_SCORE, 0], s.polynomial[_SCORE, 1] = complex(s.failures), -s.exposure
    s.degree[_W], s.degree[_SCORE] = 2 if s.inverse_end else 1, 1
    translate(s, _W, s.stretch_origin)
    translate(s, _SCORE, s.stretch_origin)
    _differentiate_weighted(s, _N, Q1)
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
def steepness_at(s: State, x: Wide) -> float:
    """(log L)'."""
    return float((s.failures - s.exposure.real * x.real) / (x.real * sub(ONE, mul(complex(s.inverse_end), x)).real))


@inner_kernel
def _slope(s: State, u: Wide) -> tuple[float, float, float]:
    """A positive multiple of r', Newton's step towards its root, and how steep L is if it counts there."""
    x = add(u, s.stretch_origin)
    width = x.real * sub(ONE, mul(complex(s.inverse_end), x)).real
    logarithm = log_likelihood(s, x, np.inf).real - s.level * LOG_TWO.real
    if abs(s.level) + 30 * s.failures > 4096 and abs(logarithm) < 2000 + 1e-14 * abs(s.level):
        logarithm = sub(log_likelihood(s, x, 4096.0), mul(complex(s.level), LOG_TWO)).real
    logarithm += (s.stretch_exponent - s.lift) * LOG_TWO.real
    # The smaller side is scaled down, in two halves: the whole factor could underflow where the product does not.
    cost_half, dual_half = (np.exp(logarithm / 2), 1.0) if logarithm < 0 else (1.0, np.exp(-logarithm / 2))
    cost = value(s, Q1, u) * (cost_half / width) * cost_half
    cost_bend = value(s, _Q2, u) * (cost_half / width) * cost_half
    dual = value(s, P1, u) * dual_half * dual_half
    dual_bend = value(s, _P2, u) * width * dual_half * dual_half
    steepness = abs(s.failures - s.exposure.real * x.real) / width if abs(cost) > 1e-20 * abs(dual) else 0.0
    return cost - dual, -width * ((cost - dual) / (cost_bend - dual_bend)), steepness


@inner_kernel
def _minimum_between(s: State, memory: int, start: Wide, stop: Wide) -> Wide:
    """Where r' rises through 0."""
    low, high, last_step = start, stop, np.inf
    u = polynomials.first_guess(s, memory, low, high)
    for _ in range(200):
        slope, step, steepness = _slope(s, u)
        if polynomials.is_close(u, step, steepness, start, stop):
            return add(u, complex(step))
        low, high = (low, u) if slope > 0 else (u, high)
        if sub(high, low).real <= 1e-18 * abs(u.real) + 1e-306:
            break
        u, last_step = polynomials.advance(u, step, last_step, low, high)
    return u


@inline_kernel
def _find_turns(s: State, memory: int, start: Wide, stop: Wide) -> None:
    """The roots of N. Where L is very steep one is within rounding of a root of p', so add a point on each side."""
    _set_separator(s)
    polynomials.find_roots(s, _N, memory + 1, start, stop)
    count = 0
    for index in range(s.root_count[memory + 1]):
        u = s.roots[memory + 1, index]
        sides = int(abs(steepness_at(s, add(u, s.stretch_origin)) * u.real) > 1e10)
        for side in range(-sides, sides + 1):
            s.new_roots[count] = add(u, complex(side * 1e-13 * abs(u.real)))
            count += not less(stop, s.new_roots[count])
    polynomials.remember(s, memory, count)


@inline_kernel
def find_minima(s: State, memory: int, start: Wide, stop: Wide) -> None:
    """Walk the roots of Q1 and N in order, and put the minima of r in ``roots[memory]``."""
    flats, turns = memory + 1, memory + DEGREES
    _find_turns(s, turns, start, stop)
    flat = turn = count = 0
    low, at_low = start, _slope(s, start)[0]
    for _ in range(s.root_count[flats] + s.root_count[turns] + 1):
        high = s.roots[turns, turn] if turn < s.root_count[turns] else stop
        if flat < s.root_count[flats] and not less(high, s.roots[flats, flat]):
            high = s.roots[flats, flat]
            at_high, flat = -value(s, P1, high), flat + 1  # (qL)' is 0 here, whatever rounding says
        else:
            at_high, turn = _slope(s, high)[0], turn + 1
        if not less(low, high):
            continue
        if at_low <= 0 <= at_high:
            s.new_roots[count] = _minimum_between(s, memory, low, high)
            count += 1
        low, at_low = high, at_high
    polynomials.remember(s, memory, count)


@inner_kernel
def follow_minima(s: State, memory: int, start: Wide, stop: Wide) -> bool:
    """Move the last minima by Newton's method. False if there were none, or one has moved too far to follow."""
    for index in range(s.root_count[memory]):
        u, last_step = s.roots[memory, index], 0.25
        for _ in range(6):
            slope, step, steepness = _slope(s, u)
            u, size = add(u, complex(step)), abs(step) * max(steepness, 1 / abs(u.real))
            if not (slope * step <= 0 and size < last_step and less(start, u) and less(u, stop)):
                return False
            if size < 1e-4:
                break
            last_step = size
        s.roots[memory, index] = u
    return bool(s.root_count[memory])
