"""Interval arithmetic on arrays. A span is an array of intervals; no result misses a value that it should hold.

The same code runs on floats, rounding outward, and on arrays of fractions, which settle the ties that floats cannot.
"""

import math
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

_LARGEST = Fraction(sys.float_info.max)

LONGEST = 1020
"""Bits in either part of a fraction that is kept exact. A float holds its size, as meeting an infinity needs."""


class Span(NamedTuple):
    low: Array
    high: Array

    @property
    def is_exact(self) -> bool:
        return bool(self.low.dtype == object)


def elementwise(function: Callable[..., Any], *arrays: Any) -> Array:
    """``function`` on each element, as an array of objects."""
    return np.asarray(np.frompyfunc(function, len(arrays), 1)(*arrays), dtype=object)


def constant(value: Fraction | int, exact: bool) -> Span:
    """A span of one element, which broadcasts."""
    ends = np.array([Fraction(value)], dtype=object)
    return outward(ends, ends) if exact else Span(*(np.array([_float_toward(value, end)]) for end in (-np.inf, np.inf)))


def outward(low: Array, high: Array) -> Span:
    """A span that holds the true results, given those of one operation. Floats are taken to be exact at 0."""
    if low.dtype == object:
        return Span(elementwise(_short, low, -np.inf), elementwise(_short, high, np.inf))
    return Span(np.nextafter(low, np.where(low == 0, 0, -np.inf)), np.nextafter(high, np.where(high == 0, 0, np.inf)))


def in_floats(function: Callable[..., Span], *spans: Span) -> Span:
    """Apply a function of float spans to spans of either kind."""
    if not spans[0].is_exact:
        return function(*spans)
    floats = (
        Span(
            elementwise(_float_toward, low, -np.inf).astype(float),
            elementwise(_float_toward, high, np.inf).astype(float),
        )
        for low, high in spans
    )
    return outward(*(end.astype(object) for end in function(*floats)))


def _float_toward(number: Fraction | float, infinity: float) -> float:
    if isinstance(number, float):
        return number
    nearest = float(min(max(number, -_LARGEST), _LARGEST))
    return math.nextafter(nearest, infinity) if (nearest < number if infinity > 0 else nearest > number) else nearest


def _short(number: Fraction | float, infinity: float) -> Fraction | float:
    if not isinstance(number, float) and (abs(number.numerator) | number.denominator).bit_length() <= LONGEST:
        return number
    rounded = _float_toward(number, infinity)
    return Fraction(rounded) if math.isfinite(rounded) else rounded


def hull(*spans: Span) -> Span:
    return Span(reduce(np.minimum, (span.low for span in spans)), reduce(np.maximum, (span.high for span in spans)))


def clip(x: Span, least: float, most: float) -> Span:
    """For a quantity that is known to lie from ``least`` to ``most``, each a whole number or infinite."""
    return Span(*(np.minimum(np.maximum(end, least), most) for end in x))


def negate(x: Span) -> Span:
    return Span(-x.high, -x.low)


def absolute(x: Span) -> Span:
    return Span(np.maximum(np.maximum(x.low, -x.high), 0), np.maximum(-x.low, x.high))


def add(x: Span, y: Span) -> Span:
    return outward(x.low + y.low, x.high + y.high)


def multiply(x: Span, y: Span) -> Span:
    products = [_product(a, b) for a in x for b in y]
    return outward(reduce(np.minimum, products), reduce(np.maximum, products))


def _product(a: Array, b: Array) -> Array:
    """0·∞ is 0, and nothing else is: an underflow gives the least float of its sign."""
    product = a * b
    if product.dtype != object:
        product = np.copysign(np.maximum(np.abs(product), math.ulp(0)), product)
    return np.where((a == 0) | (b == 0), 0, product)


def reciprocal(x: Span) -> Span:
    """1/x for every x of the span but 0."""
    one = Fraction(1) if x.is_exact else 1.0
    low, high = outward(*(one / np.where(end == 0, 1, end) for end in (x.high, x.low)))
    straddles = (x.low < 0) & (x.high > 0)
    return Span(np.where(straddles | (x.high == 0), -np.inf, low), np.where(straddles | (x.low == 0), np.inf, high))
