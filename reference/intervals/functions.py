"""The elementary functions on intervals, from Arb's balls at its working precision. Rational values come out exact.

An argument is taken to lie in its function's domain, which the caller must prove: the rest of it is cut off.
"""

import math
from collections.abc import Callable
from fractions import Fraction

from flint import arb, fmpz

from priorbound.reading.exact import Extended
from priorbound.reference.intervals.arithmetic import (
    HUGE,
    LARGEST_EXPONENT,
    LONGEST,
    REAL_LINE,
    Interval,
    hull,
    length,
    point,
)
from priorbound.reference.proof.balls import Ball, ball

NONNEGATIVE = Interval(Fraction(0), math.inf)
UNIT = Interval(Fraction(-1), Fraction(1))
_ANGLES = Interval(Fraction(-4), Fraction(4))


def pi() -> Interval:
    return _interval(arb.pi())


def exp(x: Interval) -> Interval:
    return _increasing(arb.exp, _tamed(x), NONNEGATIVE)


def log(x: Interval) -> Interval:
    return _increasing(arb.log, x.clipped(NONNEGATIVE))


def log10(x: Interval) -> Interval:
    def at(end: Extended) -> Interval:
        if isinstance(end, float) or end <= 0:
            return REAL_LINE
        nearest = round(math.log10(end.numerator) - math.log10(end.denominator))
        return point(nearest) if end == Fraction(10) ** nearest else _interval(ball(end).log() / arb(10).log())

    return Interval(at(x.low).low, at(x.high).high)


def sqrt(x: Interval) -> Interval:
    return power(x, point(Fraction(1, 2)))


def sin(x: Interval) -> Interval:
    return _wave(arb.sin, x, crest=Fraction(1, 4))


def cos(x: Interval) -> Interval:
    return _wave(arb.cos, x, crest=Fraction(0))


def tan(x: Interval) -> Interval:
    return _increasing(arb.tan, x) if abs(cos(x)).low > 0 else REAL_LINE


def asin(x: Interval) -> Interval:
    return _increasing(arb.asin, x.clipped(UNIT), _ANGLES)


def acos(x: Interval) -> Interval:
    return _increasing(lambda negated: (-negated).acos(), -x.clipped(UNIT), _ANGLES).clipped(NONNEGATIVE)


def atan(x: Interval) -> Interval:
    return _increasing(arb.atan, x, _ANGLES)


def sinh(x: Interval) -> Interval:
    return _increasing(arb.sinh, _tamed(x))


def cosh(x: Interval) -> Interval:
    return _increasing(arb.cosh, _tamed(abs(x)), Interval(Fraction(1), math.inf))


def tanh(x: Interval) -> Interval:
    return _increasing(arb.tanh, x, UNIT)


def power(base: Interval, exponent: Interval) -> Interval:
    """For x ≥ 0, x^y is monotone in x and in y, so here the corners do give the range."""
    whole = exponent.low
    if whole == exponent.high and isinstance(whole, Fraction) and whole.denominator == 1:
        if whole < 0:
            return power(base, -exponent).reciprocal()
        if whole % 2 == 0:
            base = abs(base)
        else:
            return hull(*(_raised(x, whole) if x >= 0 else -_raised(-x, whole) for x in base.ends()))
    return hull(*(_raised(x, y) for x in base.clipped(NONNEGATIVE).ends() for y in exponent.ends()))


def _raised(base: Extended, exponent: Extended) -> Interval:
    """base^exponent for base ≥ 0, or its limit."""
    if base == 1 or exponent == 0:
        return point(1)
    if base == 0 or isinstance(base, float) or isinstance(exponent, float):
        return Interval(HUGE, math.inf) if (base > 1) == (exponent > 0) else point(0)
    if length(base) * abs(exponent) <= LONGEST and exponent.denominator <= length(base):
        root = Fraction(*(int(fmpz(part).root(exponent.denominator)) for part in base.as_integer_ratio()))
        if root**exponent.denominator == base:
            return point(root**exponent.numerator)
    return exp(point(exponent) * log(point(base)))


def _tamed(x: Interval) -> Interval:
    """An argument of exp, widened toward 0 from where the value is past ``HUGE`` anyway and Arb might give up."""
    return Interval(min(x.low, Fraction(LARGEST_EXPONENT)), max(x.high, Fraction(-LARGEST_EXPONENT)))


def _increasing(function: Callable[[Ball], Ball], x: Interval, values: Interval = REAL_LINE) -> Interval:
    at_ends = [REAL_LINE if isinstance(end, float) else _interval(function(ball(end))) for end in x.ends()]
    return Interval(at_ends[0].low, at_ends[-1].high).clipped(values)


def _wave(function: Callable[[Ball], Ball], x: Interval, crest: Fraction) -> Interval:
    """A sinusoid that is 1 at ``crest`` of a turn. Its range is that of its ends, and of any extreme between."""
    turns = x * (point(2) * pi()).reciprocal() - point(crest)
    if isinstance(turns.low, float) or isinstance(turns.high, float):
        return UNIT
    half_turns = range(math.ceil(2 * turns.low), math.floor(2 * turns.high) + 1)[:2]
    extremes = [point(-1 if count % 2 else 1) for count in half_turns]
    return hull(*(_interval(function(ball(end))) for end in x.ends()), *extremes).clipped(UNIT)


def _interval(value: Ball) -> Interval:
    return Interval(_floor(value), -_floor(-value)) if value.is_finite() else REAL_LINE


def _floor(value: Ball) -> Extended:
    """A number that is at most any point of a finite ball."""
    mantissa, exponent = map(int, value.lower().man_exp())
    if exponent + mantissa.bit_length() > LARGEST_EXPONENT:
        return HUGE if mantissa > 0 else -math.inf
    if exponent + mantissa.bit_length() < -LARGEST_EXPONENT:
        return 1 / HUGE * (-1 if mantissa < 0 else 0)
    return mantissa * Fraction(2) ** exponent
