"""Whole numbers in place of ``mpf`` in the innermost loops, where they are some twenty times quicker."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from mpmath.libmp import from_man_exp, to_fixed

from priorbound.reference.precision import Context, Real


def fixed(number: Real, shift: int) -> int:
    """number · 2^shift, rounded down."""
    return int(to_fixed(number._mpf_, shift)) if number else 0


def floating(mp: Context, number: int, shift: int) -> Real:
    """The inverse of :func:`fixed`."""
    return mp.make_mpf(from_man_exp(number, -shift, mp.prec, "n"))


def magnitude(number: Real) -> int:
    """The m with 2^(m − 1) ≤ |number| < 2^m, for an ``mpf`` that is finite and not 0."""
    _, _, exponent, bits = number._mpf_
    return int(exponent + bits)


def is_negative(number: Real) -> bool:
    return bool(number._mpf_[0])


def times(number: int, factor: Fraction) -> int:
    return number * factor.numerator // factor.denominator


def horner(mp: Context, polynomial: Sequence[Real]) -> Callable[[Real], Real]:
    """The polynomial as a function of a finite x ≥ 0. Each step keeps a few more bits than an ``mpf``."""
    parts = [(c if hasattr(c, "_mpf_") else mp.mpf(c))._mpf_ for c in reversed(polynomial)]
    bits = mp.prec + 8

    def value(x: Real) -> Real:
        _, factor, power, _ = x._mpf_
        total = unit = 0  # the sum so far is total · 2^unit
        for sign, mantissa, exponent, length in parts:
            total, unit = total * factor, unit + power
            if mantissa:
                last = (max(unit + total.bit_length(), exponent + length) if total else exponent + length) - bits
                total = _shifted(total, unit - last) + _shifted(-mantissa if sign else mantissa, exponent - last)
                unit = last
        return floating(mp, total, -unit)

    return value


def _shifted(number: int, places: int) -> int:
    return number << places if places > 0 and number else number >> abs(places)
