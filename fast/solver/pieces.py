"""The means of L, g·L and x·L over a piece: a uniform distribution between the mode and a point.

The closed forms are sums that cancel badly, so these are Gauss-Legendre sums, whose terms are all positive. log L is
concave. So the panels start where L is greatest, and go downhill until the rest cannot matter.
"""

import numpy as np

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver import double_double
from priorbound.fast.solver.double_double import ZERO, Wide, add, binary_exponent, div, less, mul, shifted, sub
from priorbound.fast.solver.gauss_rules import NODES, SIZES, STARTS, WEIGHTS
from priorbound.fast.solver.likelihood import NEVER, log_likelihood, scaled_likelihood, steepness_at, survival
from priorbound.fast.solver.objectives import objective_at
from priorbound.fast.solver.state import FIRST_POINT, State

_MOST_FAILURES_IN_FLOATS = 1000  # past this the two terms of log L cancel too many digits


@inner_kernel
def set_panel_limits(s: State) -> None:
    """The most that a panel's width times :func:`_roughness` may be, for each rule.

    These come from the rule's error for an exponential and for a normal density. g and x use up some of its degree.
    """
    s.neglected = 1e-31 if s.precise else 1e-15
    for rule in range(len(SIZES)):
        size = SIZES[rule] - max(s.last_power, 1) / 2
        s.panel_limit[rule] = s.neglected ** (0.5 / size) * min(size / 6, np.sqrt(0.6 * size)) if size > 0 else -1.0


@inner_kernel
def _roughness(s: State, x: Wide) -> float:
    """The reciprocal of a length over which L changes by at most 16 in its logarithm, or 4 standard deviations."""
    bend = np.sqrt(s.failures) / x.real if s.failures else 0.0
    if s.successes:
        bend += np.sqrt(s.successes) * s.inverse_end / survival(s, x).real
    return float(abs(steepness_at(s, x)) / 16 + bend / 4)


@inner_kernel
def _next_panel(s: State, x: Wide, remaining: Wide) -> tuple[Wide, int]:
    """The signed width of the panel that starts at x, and the smallest rule that is enough for it."""
    roughness, width = _roughness(s, x), remaining
    if x.real < 2 * s.certain:
        roughness += s.last_power * s.mission.real / 16
    elif -remaining.real > x.real / 2:  # stop short of where the mission's chance begins to fall
        width = complex(-x.real / 2)
    for rule in range(len(SIZES)):
        if abs(width.real) * roughness <= s.panel_limit[rule]:
            return width, rule
    return complex(np.sign(width.real) * s.panel_limit[len(SIZES) - 1] / roughness), len(SIZES) - 1


@inner_kernel
def _wide_panel(s: State, start: Wide, width: Wide, rule: int, counted: bool) -> tuple[Wide, Wide, Wide]:
    """The means of L, g·L and x·L over a panel, divided by L at its start."""
    log_at_start = log_likelihood(s, start, 0.0)
    total = objective = place = ZERO
    for node in range(STARTS[rule], STARTS[rule] + SIZES[rule]):
        x = add(start, mul(width, NODES[node]))
        weight = mul(WEIGHTS[node], double_double.exp(sub(log_likelihood(s, x, 0.0), log_at_start)))
        total, place = add(total, weight), add(place, mul(weight, x))
        objective = add(objective, mul(weight, objective_at(s, x, counted)))
    return total, objective, place


@inner_kernel
def _float_panel(s: State, start: Wide, width: Wide, rule: int, counted: bool) -> tuple[Wide, Wide, Wide]:
    """The same in floats."""
    stretch = width.real / start.real if s.failures else 0.0
    shrink = width.real * s.inverse_end / survival(s, start).real if s.successes else 0.0
    total = objective = place = 0.0
    for node in range(STARTS[rule], STARTS[rule] + SIZES[rule]):
        share = NODES[node].real
        fall = s.exposure.real * width.real * share
        if s.inverse_end:
            fall = -s.successes * _log_of_complement(share * shrink)
        weight = WEIGHTS[node].real * (1 + share * stretch) ** int(s.failures) * np.exp(-fall)
        x = start.real + width.real * share
        if counted and not (s.cancels or s.mission.real):
            height = 0.0
            for power in range(s.last_power, -1, -1):
                height = height * x + s.coefficient[power].real
        else:
            height = objective_at(s, add(start, complex(width.real * share)), counted).real
        total, objective, place = total + weight, objective + weight * height, place + weight * x
    return complex(total), complex(objective), complex(place)


@inner_kernel
def _log_of_complement(p: float) -> float:
    """log(1 − p). The series is much quicker than the library."""
    return -p * (1 + p * (1 / 2 + p * (1 / 3 + p * (1 / 4 + p / 5)))) if abs(p) < 5e-4 else float(np.log1p(-p))


@inner_kernel
def _add_to_sums(s: State, exponent: float, size: Wide, objective: Wide, place: Wide) -> None:
    """Add size·2^exponent to the integral of L, and that times the means of g and x to the other two."""
    power = binary_exponent(size.real)
    if exponent + power > s.sum_exponent:
        for index in range(3):
            s.sums[index] = shifted(s.sums[index], s.sum_exponent - exponent - power)
        s.sum_exponent = exponent + power
    size = shifted(size, exponent - s.sum_exponent)
    s.sums[0], s.sums[1] = add(s.sums[0], size), add(s.sums[1], mul(size, objective))
    s.sums[2] = add(s.sums[2], mul(size, place))


@inner_kernel
def _add_downhill(s: State, start: Wide, end: Wide, counted: bool) -> float:
    """Integrate from ``start`` to ``end``, where L only falls. Returns the relative error."""
    blur = 0.0
    while start != end:
        mantissa, exponent, at_start = scaled_likelihood(s, start)
        # By concavity, what is left of the integral is at most L here times the distance from the mode.
        rest = abs(shifted(sub(start, s.mode), exponent + 1 - s.sum_exponent).real) / s.neglected
        if exponent == NEVER or (
            rest < s.sums[0].real and rest * objective_at(s, start, counted).real <= s.sums[1].real and start != s.mode
        ):
            break
        remaining = sub(end, start)
        width, rule = _next_panel(s, start, remaining)
        if s.precise or s.failures > _MOST_FAILURES_IN_FLOATS:
            total, objective, place = _wide_panel(s, start, width, rule, counted)
        else:
            total, objective, place = _float_panel(s, start, width, rule, counted)
        size = mul(mul(mantissa, total), width if width.real > 0 else -width)
        _add_to_sums(s, exponent, size, div(objective, total), div(place, total))
        moved = end if width == remaining else add(start, width)
        if moved == start or not np.isfinite(moved.real):  # L falls too steeply for wide numbers to follow
            break
        start, blur = moved, max(blur, at_start)
    return blur


@inner_kernel
def _clipped(x: Wide, low: Wide, high: Wide) -> Wide:
    return low if less(x, low) else high if less(high, x) else x


@inner_kernel
def _nearest_shorter(s: State, point: int) -> int:
    """The point on offer whose piece is the longest within this one's, or −1."""
    nearest, low, high, z = -1, s.mode, s.at[point], s.at[point]
    if less(z, s.mode):
        low, high = z, s.mode
    for other in range(FIRST_POINT, s.variables):
        if less(low, s.at[other]) and less(s.at[other], high):
            nearest = other
            low, high = (low, s.at[other]) if low == z else (s.at[other], high)
    return nearest


@inner_kernel
def weigh_piece(s: State, point: int) -> None:
    """Set a piece's mean likelihood, and the means of g and x that L weights. A shorter piece gives a head start."""
    z, shorter = s.at[point], _nearest_shorter(s, point)
    inner, blur, outward = s.mode, 0.0, complex(1.0 if less(s.mode, z) else -1.0)
    s.sum_exponent, s.sums[0], s.sums[1], s.sums[2] = NEVER, ZERO, ZERO, ZERO
    if shorter >= 0:
        inner, blur = s.at[shorter], s.blur[shorter]
        size = mul(s.mantissa[shorter], mul(outward, sub(inner, s.mode)))
        _add_to_sums(s, s.exponent[shorter], size, s.objective[shorter], s.mean_place[shorter])
    low, high = (inner, z) if outward.real > 0 else (z, inner)
    split = _clipped(s.threshold, low, high)
    for part in range(4):  # below and above the threshold, and on each side of the greatest L there
        first, last = (low, split) if part < 2 else (split, high)
        top, end = _clipped(s.likeliest, first, last), last if part % 2 else first
        if top != end:
            blur = max(blur, _add_downhill(s, top, end, part >= 2))
    length = mul(outward, sub(z, s.mode))
    mean = div(s.sums[0], shifted(length, -binary_exponent(length.real)))
    s.mantissa[point], s.exponent[point], s.blur[point] = mean, s.sum_exponent - binary_exponent(length.real), blur
    s.objective[point], s.mean_place[point] = div(s.sums[1], s.sums[0]), div(s.sums[2], s.sums[0])
