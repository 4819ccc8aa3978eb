"""Polynomials with wide coefficients, each a row of the state's table, and their real roots."""

import math

import numpy as np

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver.double_double import ZERO, Wide, add, binary_exponent, div, less, mul, shifted, sub
from priorbound.fast.solver.state import DEGREES, State

DERIVATIVES = 8
"""The first of the rows that :func:`find_roots` uses."""


@inner_kernel
def clear(s: State, row: int) -> None:
    s.degree[row] = 0
    for power in range(DEGREES):
        s.polynomial[row, power] = ZERO


@inner_kernel
def is_zero(s: State, row: int) -> bool:
    return bool(s.degree[row] == 0 and s.polynomial[row, 0].real == 0)


@inner_kernel
def value(s: State, row: int, u: Wide) -> float:
    """The value to 13 digits: in floats, unless the terms cancel."""
    rough = magnitude = 0.0
    for power in range(s.degree[row], -1, -1):
        coefficient = s.polynomial[row, power].real
        rough, magnitude = rough * u.real + coefficient, magnitude * abs(u.real) + abs(coefficient)
    if abs(rough) >= 3e-3 * magnitude:
        return rough
    total = ZERO
    for power in range(s.degree[row], -1, -1):
        total = add(mul(total, u), s.polynomial[row, power])
    return total.real


@inner_kernel
def trim(s: State, row: int, degree: int) -> None:
    """Set the degree: ``degree``, less any leading zeros."""
    while degree and s.polynomial[row, degree].real == 0:
        degree -= 1
    s.degree[row] = degree


@inner_kernel
def differentiate(s: State, row: int, result: int) -> None:
    degree = s.degree[row]
    s.polynomial[result, 0], s.degree[result] = ZERO, max(degree - 1, 0)
    for power in range(degree):
        s.polynomial[result, power] = mul(s.polynomial[row, power + 1], complex(power + 1))


@inner_kernel
def add_product(s: State, first: int, second: int, exponent: float, result: int) -> None:
    """Add first·second·2^exponent to a polynomial that was begun with :func:`clear`."""
    for i in range(s.degree[first] + 1):
        factor = shifted(s.polynomial[first, i], exponent)
        for j in range(s.degree[second] + 1):
            s.polynomial[result, i + j] = add(s.polynomial[result, i + j], mul(factor, s.polynomial[second, j]))
    trim(s, result, max(s.degree[result], s.degree[first] + s.degree[second]))


@inner_kernel
def translate(s: State, row: int, distance: Wide) -> None:
    """p(u) becomes p(u + distance)."""
    if distance.real != 0:
        for done in range(s.degree[row]):
            for power in range(s.degree[row] - 1, done - 1, -1):
                s.polynomial[row, power] = add(s.polynomial[row, power], mul(s.polynomial[row, power + 1], distance))


@inner_kernel
def largest_exponent(s: State, row: int) -> float:
    largest = 0.0
    for power in range(s.degree[row] + 1):
        largest = max(largest, abs(s.polynomial[row, power].real))
    return binary_exponent(largest)


@inner_kernel
def _middle(low: Wide, high: Wide) -> Wide:
    """Halve a bracket that lies on one side of 0: by its exponents if it is wide, searching outwards from 1."""
    near, far = min(abs(low.real), abs(high.real)), max(abs(low.real), abs(high.real))
    if far <= 4 * near:
        return shifted(add(low, high), -1.0)
    middle = np.sqrt(max(near, 1e-307)) * np.sqrt(far)
    if far <= 1:
        middle = max(middle, far * min(0.25, far))
    elif near >= 1:
        middle = min(middle, near * max(4.0, near))
    else:
        middle = 1.0
    return complex(math.copysign(middle, low.real + high.real))


@inner_kernel
def first_guess(s: State, memory: int, low: Wide, high: Wide) -> Wide:
    """The root that the last pricing found in this bracket, if it found one."""
    for index in range(s.root_count[memory]):
        if less(low, s.roots[memory, index]) and less(s.roots[memory, index], high):
            return complex(s.roots[memory, index])
    return _middle(low, high)


@inner_kernel
def advance(u: Wide, step: float, last_step: float, low: Wide, high: Wide) -> tuple[Wide, float]:
    """Newton's step if it keeps to the bracket and is shrinking fast, or else bisection. Returns the step taken."""
    if abs(step) < 0.4 * last_step:
        moved = add(u, complex(step))
        for end in (low, high):  # a root may be within rounding of an end, so reflect a slight overshoot
            beyond = sub(moved, end).real
            if end != u and 0 <= beyond / step < 0.1:
                moved = sub(end, complex(beyond + 1e-8 * step))
        if less(low, moved) and less(moved, high):
            return moved, abs(step)
    return _middle(low, high), np.inf


@inner_kernel
def is_close(u: Wide, step: float, steepness: float, low: Wide, high: Wide) -> bool:
    """Whether Newton's step is small beside both the first bracket and the length 1 / steepness."""
    room = min(sub(u, low).real, sub(high, u).real)
    return abs(step) <= 1e-18 * abs(u.real) or (abs(step) <= 1e-8 * room and abs(step) * steepness <= 1e-8)


@inner_kernel
def _root_between(s: State, row: int, memory: int, start: Wide, stop: Wide, rising: bool) -> Wide:
    """The root of a monotone polynomial, whose derivative is in the next row."""
    if s.degree[row] == 1:
        return div(-s.polynomial[row, 0], s.polynomial[row, 1])
    low, high, last_step = start, stop, np.inf
    u = first_guess(s, memory, low, high)
    for _ in range(200):
        height = value(s, row, u)
        step = -height / value(s, row + 1, u)
        if is_close(u, step, 0.0, start, stop):
            return add(u, complex(step))
        low, high = (low, u) if (height > 0) == rising else (u, high)
        if sub(high, low).real <= 1e-18 * abs(u.real) + 1e-306:
            break
        u, last_step = advance(u, step, last_step, low, high)
    return u


@inner_kernel
def remember(s: State, memory: int, count: int) -> None:
    s.root_count[memory] = count
    for index in range(count):
        s.roots[memory, index] = s.new_roots[index]


@inner_kernel
def find_roots(s: State, row: int, memory: int, start: Wide, stop: Wide) -> None:
    """Put the points between start and stop where a polynomial changes sign in ``roots[memory]``, in order.

    Those of its derivatives go in the rows that follow. By Rolle's theorem, each list brackets the one before.
    """
    skipped = 0  # a factor u^skipped would only underflow
    while skipped < s.degree[row] and s.polynomial[row, skipped].real == 0:
        skipped += 1
    degree = s.degree[DERIVATIVES] = s.degree[row] - skipped
    for power in range(degree + 1):
        s.polynomial[DERIVATIVES, power] = s.polynomial[row, power + skipped]
    for order in range(degree - 1):
        differentiate(s, DERIVATIVES + order, DERIVATIVES + order + 1)
    s.root_count[memory + degree] = 0
    for order in range(degree - 1, -1, -1):
        turns, count = s.root_count[memory + order + 1], 0
        low, at_low = start, value(s, DERIVATIVES + order, start)
        for turn in range(turns + 1):
            high = s.roots[memory + order + 1, turn] if turn < turns else stop
            at_high = value(s, DERIVATIVES + order, high)
            if (at_low > 0) != (at_high > 0):
                s.new_roots[count] = _root_between(s, DERIVATIVES + order, memory + order, low, high, at_high > 0)
                count += 1
            low, at_low = high, at_high
        remember(s, memory + order, count)
