"""The elementary functions on spans. An argument is taken to lie in its function's domain.

NumPy does not promise an accuracy. Its results are widened by 16 units in the last place, several times the error of
the libraries that it is built on; that is why this engine's answers are numerical and not proved.
"""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial

import numpy as np

from priorbound.fast.belief.spans import (
    LONGEST,
    Array,
    Span,
    absolute,
    clip,
    constant,
    elementwise,
    hull,
    in_floats,
    multiply,
    negate,
    reciprocal,
)

_ERROR = 16 * 2.0**-52
_LARGEST = np.finfo(float).max


def pi(exact: bool) -> Span:
    return hull(*(constant(Fraction(end), exact) for end in (math.pi, math.nextafter(math.pi, 4))))


def power(base: Span, exponent: Span) -> Span:
    """x^y for x ≥ 0. It is monotone in x and in y."""
    base = clip(base, 0, np.inf)
    if not base.is_exact:
        return _float_power(base, exponent)
    corners = [(x, y) for x in base for y in exponent]
    rough = [in_floats(_float_power, Span(x, x), Span(y, y)) for x, y in corners]
    return hull(
        *(_or_exact(span, elementwise(_exact_power, *corner)) for span, corner in zip(rough, corners, strict=True))
    )


def whole_power(base: Span, exponent: int) -> Span:
    """x^n for x of either sign."""
    if exponent <= 0:
        return reciprocal(whole_power(base, -exponent)) if exponent else constant(1, base.is_exact)
    if exponent % 2 == 0:
        return _repeated(absolute(base), exponent)
    above, below = (_repeated(clip(side, 0, np.inf), exponent) for side in (base, negate(base)))
    return Span(above.low - below.high, above.high - below.low)  # one term of each is exactly 0


def _repeated(base: Span, exponent: int) -> Span:
    """x^n for x ≥ 0 and n ≥ 1, by squaring."""
    if exponent > LONGEST:
        return power(base, constant(exponent, base.is_exact))
    if exponent == 1:
        return base
    even = _repeated(multiply(base, base), exponent // 2)
    return multiply(even, base) if exponent % 2 else even


def _widened(values: Array, exact: Array) -> Span:
    finite = np.clip(values, -_LARGEST, _LARGEST)
    error = np.where(exact, 0, _ERROR * np.abs(finite) + 16 * math.ulp(0))
    return Span(finite - error, finite + error)


def _float_power(base: Span, exponent: Span) -> Span:
    corners = (_widened(abs(x) ** y, (x == 1) | (y == 0) | ((x == 0) & (y > 0))) for x in base for y in exponent)
    return clip(hull(*corners), 0, np.inf)


def _exact_power(base: Fraction | float, exponent: Fraction | float) -> Fraction | None:
    if isinstance(base, float) or isinstance(exponent, float) or base == 0:
        return None
    size = (base.numerator | base.denominator).bit_length()
    if size * abs(exponent) > LONGEST or not exponent.denominator <= size <= LONGEST:
        return None
    root = Fraction(*(_whole_root(part, exponent.denominator) for part in base.as_integer_ratio()))
    return root**exponent.numerator if root**exponent.denominator == base else None


def _whole_root(number: int, degree: int) -> int:
    """Newton's method from above."""
    root = 1 << -(-number.bit_length() // degree)
    while (smaller := ((degree - 1) * root + number // root ** (degree - 1)) // degree) < root:
        root = smaller
    return int(root)


def _or_exact(span: Span, values: Array) -> Span:
    return Span(*(elementwise(lambda value, end: end if value is None else value, values, end) for end in span))


def _monotone(function: Callable[[Array], Array], exact_at: float, x: Span) -> Span:
    return hull(*(_widened(function(end), end == exact_at) for end in x))


def _passes(x: Span, start: float, period: float) -> Array:
    """Whether the span may hold one of start + k·period."""
    low, high = ((end - start) / period for end in x)
    margin = _ERROR * (np.maximum(np.abs(low), np.abs(high)) + 1)
    return np.asarray(~(np.ceil(low - margin) > high + margin))


def _wave(function: Callable[[Array], Array], crest: float, x: Span) -> Span:
    low, high = clip(_monotone(function, 0, x), -1, 1)
    return Span(
        np.where(_passes(x, crest + math.pi, math.tau), -1, low), np.where(_passes(x, crest, math.tau), 1, high)
    )


def _tan(x: Span) -> Span:
    (low, high), pole = _monotone(np.tan, 0, x), _passes(x, math.pi / 2, math.pi)
    return Span(np.where(pole, -np.inf, low), np.where(pole, np.inf, high))


def _log10(x: Span) -> Span:
    def exact(number: Fraction | float) -> int | None:
        nearest = round(math.log10(number)) if 0 < number < math.inf else 0
        return nearest if number == Fraction(10) ** nearest else None

    x = clip(x, 0, np.inf)
    rough = in_floats(partial(_monotone, np.log10, 1), x)
    if not x.is_exact:
        return rough
    return Span(_or_exact(rough, elementwise(exact, x.low)).low, _or_exact(rough, elementwise(exact, x.high)).high)


_ON_FLOATS: Mapping[str, Callable[[Span], Span]] = {
    "exp": lambda x: clip(_monotone(np.exp, 0, x), 0, np.inf),
    "log": lambda x: _monotone(np.log, 1, clip(x, 0, np.inf)),
    "sin": partial(_wave, np.sin, math.pi / 2),
    "cos": partial(_wave, np.cos, 0),
    "tan": _tan,
    "asin": lambda x: _monotone(np.arcsin, 0, clip(x, -1, 1)),
    "acos": lambda x: _monotone(np.arccos, 1, clip(x, -1, 1)),
    "atan": partial(_monotone, np.arctan, 0),
    "sinh": partial(_monotone, np.sinh, 0),
    "cosh": lambda x: clip(_monotone(np.cosh, 0, absolute(x)), 1, np.inf),
    "tanh": lambda x: clip(_monotone(np.tanh, 0, x), -1, 1),
}

FUNCTIONS: Mapping[str, Callable[[Span], Span]] = {
    **{name: partial(in_floats, function) for name, function in _ON_FLOATS.items()},
    "sqrt": lambda x: power(x, constant(Fraction(1, 2), x.is_exact)),
    "log10": _log10,
    "abs": absolute,
    "reciprocal": reciprocal,
}
"""The operations of one operand."""
