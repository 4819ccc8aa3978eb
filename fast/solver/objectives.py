"""The points that a prior may use, and what each costs.

Every objective is a ratio E[g·L] / E[L]. A prior beats the trial value t if its cost E[±(g − t)·L] is negative.
L spans far more than a float's range, so each point keeps it as a mantissa and an exponent.
"""

import math

import numpy as np

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver import double_double
from priorbound.fast.solver.double_double import LOG_TWO, ONE, ZERO, Wide, add, binary_exponent, less, mul, shifted, sub
from priorbound.fast.solver.state import FIRST_CUT, FIRST_POINT, VALUE, VARIABLES, State

NEVER = -1e300
"""The logarithm, and the exponent, of a likelihood of 0."""

FLOAT_BLUR = 1e-13
"""The relative error of a likelihood computed in floats. A finer tolerance gets wide likelihoods."""

_SATURATED = 700.0  # the exponent at which costs are clipped: past it, only their sign matters


@inner_kernel
def _times_log(count: Wide, x: Wide, largest_in_floats: float) -> Wide:
    if count.real == 0:
        return ZERO
    if x.real <= 0:
        return complex(NEVER)
    rough = count.real * (np.log(x.real) + x.imag / x.real)
    return complex(rough) if abs(rough) < largest_in_floats else mul(count, double_double.log(x))


@inner_kernel
def log_likelihood(s: State, x: Wide, largest_in_floats: float) -> Wide:
    """log L(x). A term is computed in floats only if it is small enough for their absolute error not to matter."""
    rising = _times_log(complex(s.failures), x, largest_in_floats)
    if s.inverse_end == 0:
        return sub(rising, mul(s.exposure, x))
    successes = complex(s.exposure.real / s.inverse_end - s.failures)
    return add(rising, _times_log(successes, sub(ONE, mul(complex(s.inverse_end), x)), largest_in_floats))


@inner_kernel
def _set_likelihood(s: State, point: int) -> None:
    precise = s.tolerance < 10 * FLOAT_BLUR
    logarithm = log_likelihood(s, s.at[point], 0.0 if precise else 128.0)
    s.blur[point] = min(FLOAT_BLUR, 1e-28 * (1 + s.failures + abs(logarithm.real))) if precise else FLOAT_BLUR
    if logarithm.real <= NEVER / 2:
        s.mantissa[point], s.exponent[point] = ZERO, NEVER
        return
    s.exponent[point] = np.floor(logarithm.real / LOG_TWO.real)
    rest = sub(logarithm, mul(complex(s.exponent[point]), LOG_TWO))
    if abs(rest.real) > 8:  # the exponent is too large to be exact, so the mantissa cannot matter
        rest = ZERO
    mantissa = complex(np.exp(rest.real))
    s.mantissa[point] = mul(mantissa, add(ONE, sub(rest, double_double.log(mantissa)))) if precise else mantissa


@inner_kernel
def _interpolated(s: State, theta: float) -> float:
    low, high = 0, s.table_points - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if s.table[0, middle] <= theta else (low, middle)
    if theta >= s.table[0, high]:
        return float(s.table[1, high])
    share = max(0.0, (theta - s.table[0, low]) / (s.table[0, high] - s.table[0, low]))
    return float((1 - share) * s.table[1, low] + share * s.table[1, high])


@inner_kernel
def objective_at(s: State, x: Wide, cell: int) -> Wide:
    """g(x)."""
    if cell < s.first_counted:
        return complex(s.constant)
    if s.table_points:
        return complex(_interpolated(s, x.real * s.unit))
    offset = sub(x, s.origin)
    return add(mul(add(mul(s.quadratic[2], offset), s.quadratic[1]), offset), s.quadratic[0])


@inner_kernel
def add_point(s: State, x: Wide, cell: int) -> int:
    """Offer x as an atom, in the next slot that the basis is not using. Returns the slot, or −1 if there is none."""
    point: int = s.free_slot
    while point < s.variables and s.basic[point]:
        point += 1
    if point == VARIABLES:
        return -1
    s.free_slot, s.variables = point + 1, max(s.variables, point + 1)
    s.at[point], s.cell[point], s.basic[point] = x, cell, False
    s.lowest[point], s.highest[point], s.amount[VALUE, point] = ZERO, complex(np.inf), ZERO
    s.objective[point], s.cost[point] = objective_at(s, x, cell), ZERO
    power, offset = ONE, sub(x, s.centre)
    for row in range(s.moments):
        power = mul(power, offset)
        s.column[point, row] = power
    _set_likelihood(s, point)
    return point


@inner_kernel
def cell_of(s: State, x: Wide) -> int:
    """The first cell that holds x, or −1 if the class allows no mass there."""
    for cell in range(s.cells):
        if not less(s.right[cell], x):
            return -1 if less(x, s.left[cell]) else cell
    return -1


@inner_kernel
def excess(s: State, point: int) -> Wide:
    """±(g − t). Until some prior explains the data, every point gains by its likelihood alone."""
    if s.best_atoms == 0:
        return -ONE
    return sub(s.objective[point], s.trial) if s.sense > 0 else sub(s.trial, s.objective[point])


@inner_kernel
def _set_scale(s: State) -> None:
    """Scale the costs so that the largest which reaches the multipliers is about 1."""
    s.level, s.lift = NEVER, 0.0
    for index in range(s.atoms):
        point = s.atom[index]
        block = s.block[s.cell[point]]
        massless = s.amount[VALUE, FIRST_CUT + block] == s.amount[VALUE, FIRST_CUT + s.block_end[block]]
        factor = excess(s, point).real
        if factor == 0 or s.exponent[point] == NEVER or (massless and not s.shared[block]):
            continue
        lift = binary_exponent(factor)
        if s.moments:
            lift -= binary_exponent(1 + abs(s.column[point, s.moments - 1].real))
        if s.exponent[point] - s.level > s.lift - lift:
            s.level, s.lift = s.exponent[point], lift


@inner_kernel
def set_costs(s: State, first: int, last: int) -> None:
    """The costs of the points from ``first`` to before ``last``, at the present scale."""
    for point in range(first, last):
        cost = mul(excess(s, point), s.mantissa[point])
        exponent = s.exponent[point] - s.level - s.lift
        if cost.real != 0 and binary_exponent(cost.real) + exponent >= _SATURATED:
            cost, exponent = complex(math.copysign(1.0, cost.real)), _SATURATED
        s.cost[point] = shifted(cost, exponent)


@inner_kernel
def aim_at(s: State, trial: Wide) -> None:
    """Cost every point against a trial value, and set the allowance: how far below 0 a reduced cost may harmlessly be.

    If the present prior costs V > 0 and no reduced cost is below −V·(1 + z^k / most E[z^k]) / 4, then no prior costs
    less than V / 2. The power z^k must not be negative.
    """
    s.trial = trial
    _set_scale(s)
    set_costs(s, FIRST_POINT, s.variables)
    total = ZERO
    for index in range(s.atoms):
        total = add(total, mul(s.amount[VALUE, s.atom[index]], s.cost[s.atom[index]]))
    s.allowance = max(total.real, 0.0) / 4
