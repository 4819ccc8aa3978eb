"""Whole numbers in place of ``mpf`` in the innermost loops, where they are some twenty times quicker."""

from fractions import Fraction

from mpmath.libmp import to_fixed

from priorbound.reference.precision import Real


def fixed(number: Real, shift: int) -> int:
    """number · 2^shift, rounded down."""
    return int(to_fixed(number._mpf_, shift))


def magnitude(number: Real) -> int:
    """The m with 2^(m − 1) ≤ |number| < 2^m, for an ``mpf`` that is finite and not 0."""
    _, _, exponent, bits = number._mpf_
    return int(exponent + bits)


def times(number: int, factor: Fraction) -> int:
    return number * factor.numerator // factor.denominator
