"""Polynomials with wide coefficients, each a row of the state's table, and their real roots.

Their variable y is the offset from the stretch's origin. With a mission they are polynomials in its chance u too, and
the coefficient of y^j·u^k is at k·stride + j. Products then need no other rule, and the last place serves as a degree.
"""

import math

import numpy as np

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver.double_double import ZERO, Wide, add, binary_exponent, div, less, mul, shifted, sub
from priorbound.fast.solver.likelihood import mission_chance, survival
from priorbound.fast.solver.state import NAMED_POLYNOMIALS, NO, ROUNDING, YES, State, opaque

_SLOPE, _CHAIN = opaque(NAMED_POLYNOMIALS - 1), opaque(NAMED_POLYNOMIALS)  # the rows that finding roots uses
_FIRST = opaque(0)
_CANCELLED = 3e-3


@inner_kernel
def clear(s: State, row: int) -> None:
    s.degree[row], s.polynomial[row, 0] = 0, ZERO


@inner_kernel
def is_zero(s: State, row: int) -> bool:
    return bool(s.degree[row] == 0 and s.polynomial[row, 0].real == 0)


@inner_kernel
def has_chance(s: State, row: int) -> bool:
    """Whether u appears in a polynomial."""
    return bool(s.degree[row] >= s.stride)


@inner_kernel
def _rough_part(s: State, row: int, first: int, last: int, y: float) -> tuple[float, float]:
    """A run of coefficients as a polynomial in y, and the size of its terms."""
    rough = magnitude = 0.0
    for place in range(last, first - 1, -1):
        coefficient = s.polynomial[row, place].real
        rough, magnitude = rough * y + coefficient, magnitude * abs(y) + abs(coefficient)
    return rough, magnitude


@inner_kernel
def _wide_part(s: State, row: int, first: int, last: int, y: Wide) -> Wide:
    total: Wide = s.polynomial[row, last]
    for place in range(last - 1, first - 1, -1):
        total = add(mul(total, y), s.polynomial[row, place])
    return total


@inner_kernel
def _value_with_chance(s: State, row: int, y: Wide) -> float:
    x, degree = add(y, s.stretch_origin), s.degree[row]
    u, rough, magnitude = mission_chance(s, x, NO), 0.0, 0.0
    for first in range(degree - degree % s.stride, -1, -s.stride):
        part, size = _rough_part(s, row, first, min(first + s.stride - 1, degree), y.real)
        rough, magnitude = rough * u.real + part, magnitude * u.real + size
    if abs(rough) >= _CANCELLED * magnitude:
        return rough
    u, total = mission_chance(s, x, YES), ZERO
    for first in range(degree - degree % s.stride, -1, -s.stride):
        total = add(mul(total, u), _wide_part(s, row, first, min(first + s.stride - 1, degree), y))
    return total.real


@inner_kernel
def value(s: State, row: int, y: Wide) -> float:
    """The value to 13 digits: in floats, unless the terms cancel."""
    if has_chance(s, row):
        return _value_with_chance(s, row, y)
    rough, magnitude = _rough_part(s, row, _FIRST, s.degree[row], y.real)
    return rough if abs(rough) >= _CANCELLED * magnitude else _wide_part(s, row, _FIRST, s.degree[row], y).real


@inner_kernel
def trim(s: State, row: int, degree: int) -> None:
    """Set the degree: ``degree``, less any leading zeros."""
    while degree and s.polynomial[row, degree].real == 0:
        degree -= 1
    s.degree[row] = degree


@inner_kernel
def differentiate(s: State, row: int, result: int, lowering: bool) -> None:
    """F', or (1 − θ)·F' if u appears in F and θ is a probability, since (1 − θ)·u' = mission·(1 − u).

    ``lowering`` adds the multiple of F that cancels the last coefficient. The sum is a positive multiple of (w·F)' for
    some positive w, so Rolle's theorem holds for it as it does for F'.
    """
    degree = s.degree[row]
    if not has_chance(s, row):
        s.polynomial[result, 0], s.degree[result] = ZERO, max(degree - 1, 0)
        for power in range(degree):
            s.polynomial[result, power] = mul(s.polynomial[row, power + 1], complex(power + 1))
        return
    top_k, top_j = divmod(degree if lowering else 0, s.stride)
    at_origin = survival(s, s.stretch_origin)
    for place in range(degree + 1):
        k, j = divmod(place, s.stride)
        factor = add(mul(s.mission, complex(top_k - k)), complex(s.inverse_end * (top_j - j)))
        term = mul(s.polynomial[row, place], factor)
        if j + 1 < s.stride and place < degree:
            term = add(term, mul(s.polynomial[row, place + 1], mul(at_origin, complex(j + 1))))
        if place + s.stride <= degree:
            term = add(term, mul(s.polynomial[row, place + s.stride], mul(s.mission, complex(k + 1))))
        s.polynomial[result, place] = term
    trim(s, result, degree)


@inner_kernel
def add_product(s: State, first: int, second: int, exponent: float, result: int) -> None:
    """Add first·second·2^exponent to a polynomial that was begun with :func:`clear`."""
    degree = max(s.degree[result], s.degree[first] + s.degree[second])
    for power in range(s.degree[result] + 1, degree + 1):
        s.polynomial[result, power] = ZERO
    for i in range(s.degree[first] + 1):
        factor = shifted(s.polynomial[first, i], exponent)
        for j in range(s.degree[second] + 1):
            s.polynomial[result, i + j] = add(s.polynomial[result, i + j], mul(factor, s.polynomial[second, j]))
    trim(s, result, degree)


@inner_kernel
def translate(s: State, row: int, distance: Wide) -> None:
    """p(y) becomes p(y + distance), for a polynomial without u."""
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
def normalise(s: State, row: int) -> float:
    """Divide by the power of 2 that brings the largest coefficient to about 1. Returns its exponent."""
    exponent = largest_exponent(s, row)
    for power in range(s.degree[row] + 1):
        s.polynomial[row, power] = shifted(s.polynomial[row, power], -exponent)
    return exponent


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
def advance(y: Wide, step: float, last_step: float, low: Wide, high: Wide) -> tuple[Wide, float]:
    """Newton's step if it keeps to the bracket and is shrinking fast, or else bisection. Returns the step taken."""
    if abs(step) < 0.4 * last_step:
        moved = add(y, complex(step))
        for end in (low, high):  # a root may be within rounding of an end, so reflect a slight overshoot
            beyond = sub(moved, end).real
            if end != y and 0 <= beyond / step < 0.1:
                moved = sub(end, complex(beyond + 1e-8 * step))
        if less(low, moved) and less(moved, high):
            return moved, abs(step)
    return _middle(low, high), np.inf


@inner_kernel
def is_close(y: Wide, step: float, steepness: float, low: Wide, high: Wide) -> bool:
    """Whether Newton's step is small beside both the first bracket and the length 1 / steepness."""
    room = min(sub(y, low).real, sub(high, y).real)
    return abs(step) <= 1e-18 * abs(y.real) or (abs(step) <= 1e-8 * room and abs(step) * steepness <= 1e-8)


@inner_kernel
def _root_between(s: State, row: int, memory: int, start: Wide, stop: Wide, rising: bool) -> Wide:
    """The root of a polynomial of the chain that changes sign once in a bracket."""
    if s.degree[row] == 1:
        return div(-s.polynomial[row, 0], s.polynomial[row, 1])
    slope = row + 1
    if has_chance(s, row):
        slope = _SLOPE
        differentiate(s, row, slope, NO)
    low, high, last_step = start, stop, np.inf
    y = first_guess(s, memory, low, high)
    for _ in range(200):
        height = value(s, row, y)
        step = -height / value(s, slope, y)
        if has_chance(s, row):
            step *= survival(s, add(y, s.stretch_origin)).real
        if is_close(y, step, 0.0, start, stop):
            return add(y, complex(step))
        low, high = (low, y) if (height > 0) == rising else (y, high)
        if sub(high, low).real <= 1e-18 * abs(y.real) + 1e-306:
            break
        y, last_step = advance(y, step, last_step, low, high)
    return y


@inner_kernel
def remember(s: State, memory: int, count: int) -> None:
    s.root_count[memory] = count
    for index in range(count):
        s.roots[memory, index] = s.new_roots[index]


@inner_kernel
def _divide_by_success(s: State, row: int) -> bool:
    """Divide by 1 − u, if that is a factor. It is with no data, and as u nears 1 it would leave only rounding."""
    for power in range(s.stride):
        total, magnitude = ZERO, 0.0
        for place in range(power, s.degree[row] + 1, s.stride):
            total, magnitude = add(total, s.polynomial[row, place]), magnitude + abs(s.polynomial[row, place].real)
        if abs(total.real) > 100 * ROUNDING * magnitude:
            return False
    for place in range(s.stride, s.degree[row] + 1):
        s.polynomial[row, place] = add(s.polynomial[row, place], s.polynomial[row, place - s.stride])
    trim(s, row, s.degree[row] - s.stride)
    return True


@inner_kernel
def _make_chain(s: State, row: int) -> int:
    """A polynomial and its derivatives, down to a line. Returns how many they are."""
    skipped = s.degree[row]  # a factor y^skipped would only underflow
    for place in range(s.degree[row] + 1):
        if s.polynomial[row, place].real != 0:
            skipped = min(skipped, place if place < s.stride else place % s.stride)
    s.degree[_CHAIN] = s.degree[row] - skipped
    for place in range(s.degree[_CHAIN] + 1):
        s.polynomial[_CHAIN, place] = s.polynomial[row, place + skipped]
    while has_chance(s, _CHAIN) and _divide_by_success(s, _CHAIN):
        pass
    last = _CHAIN
    while s.degree[last] > 1:
        if has_chance(s, last):
            normalise(s, last)
        differentiate(s, last, last + 1, YES)
        last += 1
    return last + 1 - _CHAIN


@inner_kernel
def find_roots(s: State, row: int, memory: int, start: Wide, stop: Wide) -> None:
    """Put the points between start and stop where a polynomial changes sign in ``roots[memory]``, in order.

    Those of its derivatives go in the rows that follow. By Rolle's theorem, each list brackets the one before.
    """
    length = _make_chain(s, row)
    s.root_count[memory + length] = 0
    for order in range(length - 1, -1, -1):
        turns, count = s.root_count[memory + order + 1], 0
        low, at_low = start, value(s, _CHAIN + order, start)
        for turn in range(turns + 1):
            high = s.roots[memory + order + 1, turn] if turn < turns else stop
            at_high = value(s, _CHAIN + order, high)
            if (at_low > 0) != (at_high > 0):
                s.new_roots[count] = _root_between(s, _CHAIN + order, memory + order, low, high, at_high > 0)
                count += 1
            low, at_low = high, at_high
        remember(s, memory + order, count)
