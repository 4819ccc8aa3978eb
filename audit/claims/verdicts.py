"""The verdict on an estimate that someone submitted, from the bounds over its prior class."""

import decimal
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Any

_ARITHMETIC = decimal.Context(prec=4_000, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])
_FACTOR = decimal.Context(prec=10, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])


class Verdict(StrEnum):
    """How a claim stands against the Bayes estimates of all the priors of its class, or why that is not known."""

    CONSERVATIVE = "conservative"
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

    def verdict(self, claim: Decimal) -> Verdict:
        """A claim that equals a bound, to the accuracy, reaches it."""
        with decimal.localcontext(_ARITHMETIC):
            if claim >= self.upper * (1 - self.accuracy):
                return Verdict.CONSERVATIVE
            return Verdict.IN_RANGE if claim >= self.lower * (1 - self.accuracy) else Verdict.BELOW_ALL


def judge_claim(claim: Decimal, bounds: Bounds) -> dict[str, Any]:
    """The verdict on a claim as it is written, how many times too low it may be, and what qualifies the verdict.

    A claim stands for every value that rounds to it. Where their verdicts differ, its rounding decides.
    """
    verdict, notes = bounds.verdict(claim), []
    half_unit = Decimal((0, (5,), int(claim.as_tuple().exponent) - 1))
    least, most = max(_ARITHMETIC.subtract(claim, half_unit), Decimal(0)), _ARITHMETIC.add(claim, half_unit)
    others = [other for other in Verdict if other != verdict and other in map(bounds.verdict, (least, most))]
    if others:
        notes.append(f"rounding decides: a value from {least:g} to {most:g} could be {' or '.join(others)}")
    if verdict is Verdict.CONSERVATIVE and claim < bounds.upper:
        notes.append(f"equals the upper bound to within {bounds.accuracy:.0e}, relative")
    return {
        "verdict": verdict.value,
        "factor": None if verdict is Verdict.CONSERVATIVE else _factor(bounds.upper, claim, decimal.ROUND_CEILING),
        "least_factor": _factor(bounds.lower, claim, decimal.ROUND_FLOOR) if verdict is Verdict.BELOW_ALL else None,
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


def accepted_verdicts(accept_in_range: bool) -> tuple[Verdict, ...]:
    """The verdicts with which a claim passes."""
    return (Verdict.CONSERVATIVE, Verdict.IN_RANGE) if accept_in_range else (Verdict.CONSERVATIVE,)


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
