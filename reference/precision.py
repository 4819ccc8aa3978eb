"""Private mpmath contexts, and the passage between exact numbers and theirs.

mpmath's own precision is global, so threads would change each other's. Nothing here reads or writes it.
"""

import math
import threading
from fractions import Fraction
from typing import Any, TypeAlias

import mpmath

from priorbound.reading.exact import Extended, rounded_text

Real: TypeAlias = Any
"""An ``mpf`` of some context. mpmath has no type annotations."""

Context: TypeAlias = Any
"""An ``mpmath.MPContext``."""

DEFAULT_DIGITS = 30

_LARGEST_EXACT_EXPONENT = 100_000
_thread = threading.local()


def context(digits: int) -> Context:
    """This thread's context with ``digits`` significant digits. It is shared, so leave its precision as it is."""
    contexts: dict[int, Context] = vars(_thread).setdefault("contexts", {})
    if digits not in contexts:
        contexts[digits] = mpmath.MPContext()
        contexts[digits].dps = digits
        # Each context has a class of its own, which mpmath would pickle and copy through its global precision.
        contexts[digits].mpf.__reduce__ = lambda number: (_restored, (digits, *map(int, number._mpf_)))
    return contexts[digits]


def _restored(digits: int, sign: int, mantissa: int, exponent: int, bits: int) -> Real:
    return context(digits).make_mpf((sign, mpmath.libmp.MPZ(mantissa), exponent, bits))


def real(mp: Context, number: Extended | int) -> Real:
    """An exact number, rounded to the context's precision."""
    if isinstance(number, Fraction):
        return mp.make_mpf(mpmath.libmp.from_rational(number.numerator, number.denominator, mp.prec, "n"))
    return mp.mpf(number)


def rational(number: Real) -> Fraction:
    """The exact value of a finite ``mpf``."""
    numerator, denominator = mpmath.libmp.to_rational(number._mpf_)
    return Fraction(int(numerator), int(denominator))


def text(number: Real, digits: int) -> str:
    """An ``mpf`` or an exact number as a decimal string with ``digits`` significant digits."""
    if isinstance(number, Fraction | int):
        return rounded_text(Fraction(number), digits)
    if number in (math.inf, -math.inf):
        return str(float(number))
    if abs(number._mpf_[2]) > _LARGEST_EXACT_EXPONENT:  # exp(-1e12) has no fraction that fits in memory
        return str(mpmath.libmp.to_str(number._mpf_, digits))
    return rounded_text(rational(number), digits)


def result(number: Real, digits: int) -> Real:
    """A value to hand to the caller: an ``mpf`` that prints, and computes, with ``digits`` digits.

    It holds a few more, so that printing it rounds once, not twice.
    """
    return context(digits).make_mpf(real(context(digits + 3), number)._mpf_)
