"""Interval arithmetic with rational ends. The result of an operation holds its value at all points of the operands.

Ends stay exact, so that 0.1 + 0.2 ≤ 0.3 can be proved, until they grow too long; then they are rounded outward.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from priorbound.reading.exact import Extended

LONGEST = 8_000
"""The bits in the numerator or denominator of an end that is kept exact."""

LARGEST_EXPONENT = 6_000
HUGE = Fraction(2**LARGEST_EXPONENT)
_ROUNDED_BITS = 1_500


@dataclass(frozen=True)
class Interval:
    """The real numbers from ``low`` to ``high``. ``low`` may be −∞, and ``high`` +∞."""

    low: Extended
    high: Extended

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low)

    def __add__(self, other: "Interval") -> "Interval":
        if self.low is self.high and other.low is other.high:
            total = _sum(self.low, other.low)
            return outward(total, total)
        return outward(_sum(self.low, other.low), _sum(self.high, other.high))

    def __sub__(self, other: "Interval") -> "Interval":
        return self + -other

    def __mul__(self, other: "Interval") -> "Interval":
        if other is ONE or self is ONE:
            return self if other is ONE else other
        products = [_product(mine, theirs) for mine in self.ends() for theirs in other.ends()]
        return outward(min(products), max(products))

    def __abs__(self) -> "Interval":
        return Interval(max(self.low, -self.high, Fraction(0)), max(-self.low, self.high))

    def ends(self) -> tuple[Extended, ...]:
        """Both ends, or just one if they are the same object, which spares work on points."""
        return (self.low,) if self.low is self.high else (self.low, self.high)

    def reciprocal(self) -> "Interval":
        """1/x for every x of the interval but 0."""
        if self.low < 0 < self.high or self.low == self.high == 0:
            return REAL_LINE
        return Interval(_inverse(self.high) if self.high else -math.inf, _inverse(self.low) if self.low else math.inf)

    def clipped(self, bounds: "Interval") -> "Interval":
        """The part inside ``bounds``, for a quantity that is known to lie there."""
        return Interval(min(max(self.low, bounds.low), bounds.high), max(min(self.high, bounds.high), bounds.low))


REAL_LINE = Interval(-math.inf, math.inf)
ONE = Interval(Fraction(1), Fraction(1))


def point(number: Fraction | int) -> Interval:
    """The interval that holds one number."""
    exact = Fraction(number)
    return Interval(exact, exact)


def hull(*intervals: Interval) -> Interval:
    """The least interval that holds them all."""
    return Interval(min(interval.low for interval in intervals), max(interval.high for interval in intervals))


def length(number: Fraction) -> int:
    """The bits in the longer of a fraction's two parts."""
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def outward(low: Extended, high: Extended) -> Interval:
    """An interval of manageable ends that holds [low, high]."""
    return Interval(
        low if isinstance(low, float) or length(low) <= LONGEST else _floor(low),
        high if isinstance(high, float) or length(high) <= LONGEST else -_floor(-high),
    )


def _floor(number: Fraction) -> Extended:
    if abs(number) > HUGE:
        return HUGE if number > 0 else -math.inf
    exponent = number.numerator.bit_length() - number.denominator.bit_length()
    unit = Fraction(2) ** (max(exponent, -LARGEST_EXPONENT) - _ROUNDED_BITS)
    return number // unit * unit


# Python would convert a fraction that meets an infinity to a float, and could overflow or underflow in doing so.


def _sum(a: Extended, b: Extended) -> Extended:
    return a if isinstance(a, float) else b if isinstance(b, float) else a + b


def _product(a: Extended, b: Extended) -> Extended:
    if isinstance(a, float) or isinstance(b, float):
        return Fraction(0) if a == 0 or b == 0 else math.inf if (a > 0) == (b > 0) else -math.inf
    return a * b


def _inverse(number: Extended) -> Fraction:
    return Fraction(0) if isinstance(number, float) else 1 / number
