"""Numbers as a certificate writes them."""

import decimal
import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from priorbound.errors import UnsupportedError
from priorbound.reading.exact import exact_text, rounded_text
from priorbound.reference.precision import Real
from priorbound.reference.proof.balls import Ball, Exact, Polynomial, fraction, rational

OUTWARD = {-1: decimal.ROUND_FLOOR, 1: decimal.ROUND_CEILING}
"""The rounding for a lower (−1) and an upper (1) bound."""

_LONGEST_DECIMAL = 4_000  # bits; Python refuses to write much longer integers


def exactly(number: Fraction) -> str:
    """A decimal where that is short, else a ratio."""
    longest = max(number.numerator.bit_length(), number.denominator.bit_length())
    return exact_text(number) if longest < _LONGEST_DECIMAL else f"{rational(number).p}/{rational(number).q}"


def rounded(number: Exact, digits: int, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    """A decimal of ``digits`` significant digits, with an exponent of any size."""
    if not isinstance(number, Decimal):
        return rounded_text(number, digits, rounding)
    context = decimal.Context(prec=digits, rounding=rounding, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
    value = context.normalize(number)
    return format(value, "f" if -4 <= value.adjusted() < 16 else "e")


def of_real(number: Real) -> Exact:
    """An mpf as a decimal with all its digits."""
    return math.inf if number == math.inf else _decimal(str(number))


def of_ball(number: Ball, digits: int) -> Exact:
    """A ball's midpoint as a decimal."""
    return _decimal(number.mid().str(digits, radius=False)) if number.is_finite() else math.inf


def _decimal(text: str) -> Decimal:
    if len(text.partition("e")[2].lstrip("+-")) > 17:
        raise UnsupportedError("a certificate cannot hold a bound whose decimal exponent has more than 17 digits")
    return Decimal(text)


def witness_json(atoms: Iterable[tuple[Polynomial, Polynomial]], mode: Fraction | None, speed: int) -> dict[str, Any]:
    """The JSON form of a witness, from its weights and its places times ε^``speed``."""
    key, place = ("atoms", "at") if mode is None else ("pieces", "end")
    return {key: [{place: _series(at, -speed), "weight": _series(weight, 0)} for at, weight in atoms]}


def _series(polynomial: Polynomial, shift: int) -> str | dict[str, str]:
    terms = {str(power): exactly(fraction(term)) for power, term in enumerate(polynomial.coeffs(), shift) if term != 0}
    return terms.get("0", "0") if terms.keys() <= {"0"} else terms
