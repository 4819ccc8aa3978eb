"""The objective, and what each column costs.

Every objective is a ratio E[g·L] / E[L]. A prior beats the trial value t if its cost E[±(g − t)·L] is negative.
"""

import math

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver.double_double import ONE, ZERO, Wide, add, binary_exponent, mul, shifted, sub
from priorbound.fast.solver.likelihood import NEVER, mission_chance
from priorbound.fast.solver.state import FIRST_CUT, FIRST_POINT, ROUNDING, VALUE, State

_SATURATED = 700.0  # the exponent at which costs are clipped: past it, only their sign matters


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
def objective_at(s: State, x: Wide, counted: bool) -> Wide:
    """g(x), where x is ``counted`` if it is above the threshold.

    As with a mass, what is within its own rounding of 0 is 0. So a risk or a loss that vanishes does so exactly.
    """
    if not counted:
        return complex(s.constant)
    if s.table_points:
        return complex(_interpolated(s, x.real * s.unit))
    u = mission_chance(s, x, s.precise != 0) if s.mission.real else sub(x, s.origin)
    if abs(u.real) <= ROUNDING * s.origin.real:
        u = ZERO
    total: Wide = s.coefficient[s.last_power]
    magnitude = abs(total.real)
    for power in range(s.last_power - 1, -1, -1):
        total = add(mul(total, u), s.coefficient[power])
        magnitude = magnitude * abs(u.real) + abs(s.coefficient[power].real)
    return ZERO if total.real < ROUNDING * magnitude else total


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
        massless = (massless and not s.shared[block]) or s.amount[VALUE, point].real == s.noise[VALUE, point] == 0
        factor = excess(s, point).real
        if factor == 0 or s.exponent[point] == NEVER or massless:
            continue
        lift = binary_exponent(factor)
        if s.moments:
            lift -= binary_exponent(1 + abs(s.column[point, s.knots + s.moments - 1].real))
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
        s.cost_noise[point] = s.blur[point] * abs(s.cost[point].real)
        if (s.unimodal or s.mission.real) and exponent < _SATURATED and s.best_atoms:  # g is as blurred as L
            s.cost_noise[point] += shifted(s.objective[point], exponent).real * s.blur[point] / 10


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
