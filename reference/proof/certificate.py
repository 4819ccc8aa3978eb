"""Reading a certificate. Its sizes are limited here, before any work is done on it."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from flint import arb, fmpq, fmpq_poly, fmpz

from priorbound import limits
from priorbound.errors import InvalidInputError
from priorbound.limits import Limit
from priorbound.priors import PriorClass
from priorbound.reading.exact import quoted
from priorbound.reading.fields import read_list, read_mapping, read_object
from priorbound.reference.proof.balls import ZERO, Ball, Exact, Polynomial, Rational, ball, fraction, rational, require
from priorbound.reference.proof.witness import EPSILON, Witness
from priorbound.reference.proof.work import Work

_RATIO = re.compile(r"(-?\d+)/([1-9]\d*)", re.ASCII)
_DECIMAL = re.compile(r"-?\d+(\.\d+)?(e[+-]?\d{1,17})?", re.ASCII | re.IGNORECASE)
_POWER = re.compile(r"0|-?[1-9]\d{0,8}", re.ASCII)

LARGEST_FRACTION = 5_000
"""A decimal whose exponent is larger than this in size stays a Decimal."""


@dataclass(frozen=True)
class Dual:
    """One multiplier for each constraint, moments first, and the positive factor that they share."""

    multipliers: tuple[Rational, ...]
    scale: Exact


def read_exact(value: object, place: str) -> Fraction | Decimal:
    """A string with a decimal of any size, or a ratio of integers."""
    if isinstance(value, str) and _DECIMAL.fullmatch(value):
        limits.DECIMAL_LENGTH.check(len(value), place)
        return of_decimal(Decimal(value))
    return fraction(_read_ratio(value, place))


def of_decimal(number: Decimal) -> Fraction | Decimal:
    """The same number, as a fraction if one can hold it."""
    return Fraction(number) if not number or abs(number.adjusted()) <= LARGEST_FRACTION else number


def read_bound(value: object, place: str) -> Exact:
    """A number of any size, or "inf"."""
    return math.inf if isinstance(value, str) and value == "inf" else read_exact(value, place)


def read_rational(value: object, place: str) -> Rational:
    """A number that takes part in exact arithmetic."""
    if isinstance(value, str) and "/" in value:
        return _read_ratio(value, place)
    number = read_exact(value, place)
    if isinstance(number, Decimal):
        raise InvalidInputError(f"{place}: its exponent is past the limit of {LARGEST_FRACTION:,}")
    return rational(number)


def _read_ratio(value: object, place: str) -> Rational:
    if not (isinstance(value, str) and (match := _RATIO.fullmatch(value))):
        raise InvalidInputError(f"{place}: expected a number in a string, found {quoted(value)}")
    limits.RATIO_LENGTH.check(len(value), place)
    return fmpq(fmpz(match[1]), fmpz(match[2]))


def read_positive(value: object, place: str) -> Exact:
    """A number above 0, of any size."""
    number = read_exact(value, place)
    require(number > 0, f"{place}: must be above 0")
    return number


def read_multipliers(value: object, prior: PriorClass, place: str) -> tuple[Rational, ...]:
    """As many numbers as the class has moments and probability constraints."""
    count = len(prior.moments) + len(prior.probabilities)
    multipliers = tuple(read_rational(entry, place) for entry in read_list(value, place, count))
    _bits(multipliers, limits.MULTIPLIER_BITS, place)
    return multipliers


def read_dual(value: object, prior: PriorClass) -> Dual:
    """The proof that no prior goes beyond a bound."""
    fields = read_object(value, "dual", ["multipliers", "scale"])
    multipliers = read_multipliers(fields["multipliers"], prior, "dual.multipliers")
    return Dual(multipliers, read_positive(fields["scale"], "dual.scale"))


def read_witness(value: object, prior: PriorClass, work: Work) -> Witness:
    """The prior that comes close to a bound: atoms or, if the class has a mode, pieces."""
    key, place = ("atoms", "at") if prior.mode is None else ("pieces", "end")
    where = f"witness.{key}"
    fields = read_object(value, "witness", [key], ["epsilon"])
    limits.WITNESS_ATOMS.check(len(read_list(fields[key], where)), where)
    entries = [read_object(entry, where, [place, "weight"]) for entry in fields[key]]
    powers = (
        (-1, limits.EPSILON_POWER.most) if prior.mode is None else (-limits.PIECE_POWER.most, limits.PIECE_POWER.most)
    )
    series = [
        [_read_series(entry[name], *powers, f"{where}.{name}") for entry in entries] for name in (place, "weight")
    ]
    shift = -min([-1, *(power for each in series for terms in each for power in terms)])
    bits = [_bits((term for terms in each for term in terms.values()), limits.WITNESS_BITS, where) for each in series]
    positions, weights = (tuple(_polynomial(terms, shift) for terms in each) for each in series)
    sizes = tuple(zip((max(map(len, each), default=0) for each in (positions, weights)), bits, strict=True))
    epsilon, vanishing = _read_epsilon(fields["epsilon"]) if "epsilon" in fields else (None, ZERO)
    return Witness(positions, weights, EPSILON**shift, prior.mode, epsilon, vanishing, sizes, work)


def _read_epsilon(value: object, place: str = "witness.epsilon") -> tuple[Ball, Polynomial]:
    """A ball around ε, and a polynomial that is 0 at ε. One that changes sign in an interval has a root there."""
    if isinstance(value, str):
        return ball(read_positive(value, place)), ZERO
    fields = read_object(value, place, ["root_of", "between"])
    limits.EPSILON_POWER.check(len(read_list(fields["root_of"], place)) - 1, place)
    terms = [read_rational(entry, place) for entry in fields["root_of"]]
    low, high = (read_rational(entry, place) for entry in read_list(fields["between"], place, 2))
    _bits([*terms, low, high], limits.MULTIPLIER_BITS, place)
    polynomial = fmpq_poly(terms)
    require(0 < low < high and polynomial(low) * polynomial(high) < 0, f"{place}: no positive root is shown")
    return arb(low).union(arb(high)), polynomial


def _read_series(value: object, least: int, most: int, place: str) -> dict[int, Rational]:
    """A number, or a sum of powers of ε written as {power: coefficient}."""
    terms = {}
    for power, coefficient in ({"0": value} if isinstance(value, str) else read_mapping(value, place)).items():
        if not (isinstance(power, str) and _POWER.fullmatch(power) and least <= int(power) <= most):
            raise InvalidInputError(f"{place}: a power must be from {least} to {most}, found {quoted(power)}")
        terms[int(power)] = read_rational(coefficient, place)
    return terms


def _polynomial(terms: Mapping[int, Rational], shift: int) -> Polynomial:
    """A series times ε to the power of ``shift``."""
    return fmpq_poly([terms.get(power, 0) for power in range(-shift, max(terms, default=0) + 1)])


def _bits(numbers: Iterable[Rational], limit: Limit, place: str) -> int:
    """About the size of the numbers over their common denominator."""
    denominator, bits = fmpz(1), 0
    for number in numbers:
        denominator = denominator.lcm(number.q)
        bits = max(bits, denominator.bit_length(), number.p.bit_length())
        limit.check(bits, place)
    return bits
