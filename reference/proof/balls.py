"""The checker's two kinds of number: exact ones, and balls that are certain to contain the true value.

A comparison of balls is true only if it holds for all their points, so ``not x > 0`` does not mean ``x <= 0``.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from priorbound.errors import InvalidInputError

Ball: TypeAlias = Any
"""An ``arb``."""

BallPolynomial: TypeAlias = Any
"""An ``arb_poly``."""

Rational: TypeAlias = Any
"""An ``fmpq``."""

Polynomial: TypeAlias = Any
"""An ``fmpq_poly``."""

Exact: TypeAlias = Fraction | Decimal | float
"""A Decimal only where no Fraction would fit in memory, as for 1e-400000000; a float only for infinity."""

THETA = fmpq_poly([0, 1])
ONE = fmpq_poly([1])
ZERO = fmpq_poly([])

_precision_lock = threading.RLock()


class NotProvedError(Exception):
    """A step of the proof is false, or could not be decided."""


def require(certain: bool, otherwise: str) -> None:
    """Stop the proof unless a step is certain."""
    if not certain:
        raise NotProvedError(otherwise)


@contextmanager
def claim(name: str) -> Iterator[None]:
    """Put a claim's name before whatever goes wrong with it."""
    try:
        yield
    except (NotProvedError, InvalidInputError) as error:
        raise type(error)(f"{name}: {error}") from None


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Set FLINT's precision and put it back. All threads share that one setting, so they take turns."""
    with _precision_lock:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before


def rational(number: Fraction | int) -> Rational:
    """The same number, for FLINT."""
    return fmpq(number.numerator, number.denominator)


def fraction(number: Rational) -> Fraction:
    """The same number, for Python."""
    return Fraction(int(number.p), int(number.q))


def ball(number: Exact) -> Ball:
    """A ball around an exact number."""
    if isinstance(number, Decimal):
        sign, digits, exponent = number.as_tuple()
        return int(Decimal((sign, digits, 0))) * arb(10) ** exponent
    return arb(rational(number) if isinstance(number, Fraction) else number)


def ball_polynomial(polynomial: Polynomial) -> BallPolynomial:
    """A ball around each coefficient."""
    return arb_poly([arb(coefficient) for coefficient in polynomial.coeffs()])


def power(base: Ball, exponent: int) -> Ball:
    """``base ** exponent``, which FLINT makes NaN for a large exponent and a ball around 0."""
    if exponent and not sign(base):
        return arb(0, 1) * base.abs_upper() ** exponent
    return base**exponent


def sign(number: Ball) -> int:
    """1 or −1 where that is certain, else 0."""
    return int(number > 0) - int(number < 0)
