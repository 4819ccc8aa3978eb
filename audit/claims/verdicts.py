"""The verdict on an estimate that someone submitted, from the bounds over its prior class."""

import decimal
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import Any

from priorbound.errors import InvalidInputError
from priorbound.reading.exact import exact_text, quoted, read_number

TIE = "equals the upper bound to within"

_ARITHMETIC = decimal.Context(prec=4_000, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])
_FACTOR = decimal.Context(prec=10, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])
_TIE_DIGITS = 8
"""A number ties with a proved bound only if the two agree in so many digits beyond those that it is written with."""


class Verdict(StrEnum):
    """How a claim stands against the Bayes estimates of all the priors of its class, or why that is not known."""

    CONSERVATIVE = "conservative"
    WITHIN_TOLERANCE = "within tolerance"
    IN_RANGE = "in range"
    BELOW_ALL = "below all"
    EMPTY_CLASS = "empty class"
    BAD_ROW = "bad row"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Bounds:
    """The range of the Bayes estimate. Its true ends are within ``accuracy``, relative, of these."""

    lower: Decimal
    upper: Decimal
    accuracy: Decimal
    digits: int | None = None
    """The digits that are proved. The true ends are then inside these."""

    @classmethod
    def proved(cls, lower: Decimal, upper: Decimal, digits: int) -> "Bounds":
        """Bounds that were rounded outward, and proved to so many digits."""
        return cls(lower, upper, Decimal(f"2e{1 - digits}"), digits)

    def verdict(self, claim: Decimal, tolerance: Decimal | None = None) -> Verdict:
        """A claim that equals a bound, to the accuracy, reaches it."""
        with decimal.localcontext(_ARITHMETIC):
            if claim >= self.upper * (1 - self.accuracy):
                return Verdict.CONSERVATIVE
            if tolerance and claim * tolerance >= self.upper * (1 - self.accuracy):
                return Verdict.WITHIN_TOLERANCE
            lower = self.lower if self.digits else self.lower * (1 - self.accuracy)
            return Verdict.IN_RANGE if claim >= lower else Verdict.BELOW_ALL

    def is_close(self, claim: Decimal, tolerance: Decimal | None = None) -> bool:
        """Whether the verdict turns on digits beyond those that are proved."""
        with decimal.localcontext(_ARITHMETIC):
            inside = Bounds(self.lower * (1 + self.accuracy), self.upper * (1 - self.accuracy), Decimal(0))
        outside = Bounds(self.lower, self.upper, Decimal(0))
        return self.digits is not None and inside.verdict(claim, tolerance) != outside.verdict(claim, tolerance)


def read_tolerance(text: object, place: str = "--tolerance") -> Decimal | None:
    """The factor by which a claim may be too low and still pass."""
    if text is None:
        return None
    if (factor := read_number(text, place)) < 1:
        raise InvalidInputError(f"{place}: expected a factor of at least 1, such as 1.1 for 10%, found {quoted(text)}")
    if "/" in exact_text(factor):
        raise InvalidInputError(f"{place}: write {quoted(text)} as a decimal")
    return _ARITHMETIC.divide(factor.numerator, factor.denominator)


def in_unit(claim: Decimal, scale: Fraction) -> Decimal:
    """A claim in the unit of its bounds, to far more digits than any bound has."""
    return _ARITHMETIC.divide(_ARITHMETIC.multiply(claim, scale.numerator), scale.denominator)


def digits_for_tie(claim: Decimal, tolerance: Decimal | None = None) -> int:
    """The digits to which a bound must be proved before a claim that is close to it counts as equal to it."""
    return len(_ARITHMETIC.multiply(claim, tolerance or 1).normalize(_ARITHMETIC).as_tuple().digits) + _TIE_DIGITS


def judge_claim(
    claim: Decimal, bounds: Bounds, *, tolerance: Decimal | None = None, scale: Fraction = Fraction(1)
) -> dict[str, Any]:
    """The verdict on a claim as it is written, how many times too low it may be, and what qualifies the verdict.

    A claim stands for every value that rounds to it. Where their verdicts differ, its rounding decides.
    ``scale`` takes the claim to the unit of the bounds.
    """
    value = in_unit(claim, scale)
    if bounds.digits and bounds.is_close(value, tolerance) and bounds.digits < digits_for_tie(claim, tolerance):
        note = f"the claim is too close to a bound for the {bounds.digits} digits that are proved"
        unknown = dict.fromkeys(["factor", "least_factor", "rounding_decides"])
        return {"verdict": Verdict.UNDECIDED.value, **unknown, "note": note}
    verdict, notes = bounds.verdict(value, tolerance), []
    half_unit = Decimal((0, (5,), int(claim.as_tuple().exponent) - 1))
    least, most = max(_ARITHMETIC.subtract(claim, half_unit), Decimal(0)), _ARITHMETIC.add(claim, half_unit)
    rounded = [bounds.verdict(in_unit(end, scale), tolerance) for end in (least, most)]
    if others := [other for other in Verdict if other != verdict and other in rounded]:
        notes.append(f"rounding decides: a value from {least:g} to {most:g} could be {' or '.join(others)}")
    if verdict is Verdict.CONSERVATIVE and value < bounds.upper:
        notes.append(f"{TIE} {bounds.accuracy:.0e}, relative")
    is_below_all = bounds.verdict(value) is Verdict.BELOW_ALL
    return {
        "verdict": verdict.value,
        "factor": None if verdict is Verdict.CONSERVATIVE else _factor(bounds.upper, value, decimal.ROUND_CEILING),
        "least_factor": _factor(bounds.lower, value, decimal.ROUND_FLOOR) if is_below_all else None,
        "rounding_decides": bool(others),
        "note": "; ".join(notes),
    }


def _factor(bound: Decimal, claim: Decimal, rounding: str) -> str:
    with decimal.localcontext(_FACTOR, rounding=rounding):
        factor = (bound / claim).normalize()
    return f"{factor:f}" if factor < 10**9 else f"{factor:e}" if factor.is_finite() else "inf"


def factor_in_words(claim: Mapping[str, Any]) -> str:
    """How much too low a judged claim may be, with digits enough to tell the factor from 1."""

    def shown(text: str) -> str:
        factor = Decimal(text)
        return f"{float(factor):.{max(3, 2 - (factor - 1).adjusted())}g}"

    if claim["factor"] is None:
        return ""
    if claim["factor"] == "inf":
        return "too low by any factor"
    start = "up to" if claim["least_factor"] is None else f"{shown(claim['least_factor'])} to"
    return f"{start} {shown(claim['factor'])} times too low"


def accepted_verdicts(accept_in_range: bool, tolerance: Decimal | None = None) -> tuple[Verdict, ...]:
    """The verdicts with which a claim passes."""
    wanted = {Verdict.CONSERVATIVE: True, Verdict.WITHIN_TOLERANCE: tolerance, Verdict.IN_RANGE: accept_in_range}
    return tuple(verdict for verdict, is_wanted in wanted.items() if is_wanted)


def tally(claims: Sequence[Mapping[str, Any]]) -> dict[str, int]:
    """How many claims have each verdict."""
    counts = Counter(claim["verdict"] for claim in claims)
    return {verdict.value: counts[verdict] for verdict in Verdict}


def conclusion(claims: Sequence[Mapping[str, Any]], accepted: Sequence[Verdict]) -> str:
    """The whole audit in a sentence."""
    counts = tally(claims)
    passed, standard = sum(counts[verdict] for verdict in accepted), " or ".join(accepted)
    if passed == len(claims):
        return f"The claim is {standard}." if passed == 1 else f"All {passed} claims are {standard}."
    others = ", ".join(f"{count} {verdict}" for verdict, count in counts.items() if count and verdict not in accepted)
    return f"Not shown to be {standard}: {len(claims) - passed} of {len(claims)} claims ({others})."
