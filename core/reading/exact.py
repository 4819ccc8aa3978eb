"""Exact numbers, and their decimal text. A number in a problem means its decimal value, never the nearest float."""

import decimal
import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from priorbound import limits
from priorbound.errors import InvalidInputError

Number: TypeAlias = int | float | str | Decimal | Fraction
"""What a caller may write for a number."""

Extended: TypeAlias = Fraction | float
"""An exact number or an infinity: the only floats of this type are ``inf`` and ``-inf``."""

_DECIMAL = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE](?P<exponent>[+-]?\d+))?", re.ASCII)
_RATIO = re.compile(r"[+-]?\d+/0*[1-9]\d*", re.ASCII)
_INFINITY = re.compile(r"[+-]?inf(?:inity)?", re.IGNORECASE)


def quoted(value: object) -> str:
    """A user's value for a message: short, and with control characters escaped."""
    if isinstance(value, list | tuple | dict):
        return "an object" if isinstance(value, dict) else "a list"
    try:
        text = str(value) if isinstance(value, Decimal) else repr(value)
    except (ValueError, RecursionError):  # Python will not write an integer of thousands of digits
        return "a value too long to show"
    return text if len(text) <= 60 else text[:57] + "..."


def read_extended(value: object, place: str) -> Extended:
    """The exact value of a number or of ``"inf"``. A float means its shortest decimal, so 0.1 is one tenth."""
    if isinstance(value, bool) or not isinstance(value, str | Decimal | numbers.Real):
        raise InvalidInputError(f"{place}: expected a number, found {quoted(value)}")
    if isinstance(value, numbers.Rational):
        number = _within_range(Fraction(int(value.numerator), int(value.denominator)), place)
        limits.NUMBER_LENGTH.check(math.log10(number.denominator), place)
        return number
    text = str(value).strip()
    limits.NUMBER_LENGTH.check(len(text), place)
    if _INFINITY.fullmatch(text):
        return float(text)
    if match := _DECIMAL.fullmatch(text):
        # Before Fraction builds the power of ten. Leading or trailing zeros can offset the written exponent.
        limits.EXPONENT.check(abs(int(match["exponent"] or 0)) - len(text), place)
    elif not _RATIO.fullmatch(text):
        raise InvalidInputError(f"{place}: expected a number, found {quoted(value)}")
    return _within_range(Fraction(text), place)


def _within_range(number: Fraction, place: str) -> Fraction:
    if number:
        size = math.log10(abs(number.numerator)) - math.log10(number.denominator)
        limits.EXPONENT.check(round(abs(size), 9), place)
    return number


def read_number(value: object, place: str) -> Fraction:
    """The exact value of a finite number."""
    number = read_extended(value, place)
    if isinstance(number, float):
        raise InvalidInputError(f"{place}: must be finite")
    return number


def read_nonnegative(value: object, place: str) -> Fraction:
    """A finite number that is 0 or more."""
    number = read_number(value, place)
    if number < 0:
        raise InvalidInputError(f"{place}: must not be negative, found {exact_text(number)}")
    return number


def read_positive(value: object, place: str) -> Fraction:
    """A finite number above 0."""
    number = read_number(value, place)
    if number <= 0:
        raise InvalidInputError(f"{place}: must be above 0, found {exact_text(number)}")
    return number


def read_count(value: object, place: str) -> int:
    """A whole number that is 0 or more, however it is written: ``1e9`` is a count."""
    number = read_nonnegative(value, place)
    if number.denominator != 1:
        raise InvalidInputError(f"{place}: must be a whole number, found {exact_text(number)}")
    return number.numerator


def read_probability(value: object, place: str) -> Fraction:
    """A number from 0 to 1."""
    number = read_number(value, place)
    if not 0 <= number <= 1:
        raise InvalidInputError(f"{place}: must be from 0 to 1, found {exact_text(number)}")
    return number


def read_level(value: object, place: str) -> Fraction:
    """A number strictly between 0 and 1."""
    number = read_number(value, place)
    if not 0 < number < 1:
        raise InvalidInputError(f"{place}: must be strictly between 0 and 1, found {exact_text(number)}")
    return number


def read_digits(value: object) -> int:
    """A number of significant digits to compute."""
    digits = read_count(value, "digits")
    if digits < 1:
        raise InvalidInputError("digits: must be at least 1")
    limits.DIGITS.check(digits, "digits")
    return digits


def rounded_text(number: Extended, digits: int, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    """``number`` to ``digits`` significant digits, rounded as :mod:`decimal` names it, without trailing zeros."""
    if isinstance(number, float) and math.isinf(number):
        return str(number)
    numerator, denominator = number.as_integer_ratio()
    context = decimal.Context(prec=digits, rounding=rounding, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
    value = context.normalize(context.divide(numerator, denominator))
    return format(value, "f" if -4 <= value.adjusted() < 16 else "e")


def exact_text(number: Extended) -> str:
    """Text that reads back as exactly ``number``: a decimal where there is one, else ``p/q``."""
    if isinstance(number, float):
        return str(number)
    size = number.denominator.bit_length()
    if pow(10, size, number.denominator):
        return str(number)
    return rounded_text(number, number.numerator.bit_length() + size)
