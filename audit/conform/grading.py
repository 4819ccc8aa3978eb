"""Grading one answer against the right one."""

import decimal
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Any, TypeAlias

from priorbound.answers import STATUSES
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted, read_level
from priorbound.reading.fields import read_choice

DEFAULT_TOLERANCE = Decimal("1e-6")
_LEAST_TOLERANCE = Decimal("1e-18")

GRADED_FIELDS = {
    "posterior_mean": ("lower", "upper"),
    "exceedance": ("lower", "upper"),
    "credible_interval": ("lower", "upper"),
    "bayes_risk": ("lower", "upper", "sensitivity"),
    "point_estimates": ("conservative", "least_regret", "gamma_minimax", "worst_loss"),
    "posterior_moment": ("lower", "upper"),
    "prediction": ("lower", "upper"),
    "test_plan": ("needed",),
    "system": ("estimate", "lower_limit", "unreliability", "unreliability_limit"),
    "belief": ("lower", "upper", "unsampled_mass"),
    "fault_tree": ("lower", "upper"),
}

_SYSTEM_BOUNDS = ("lower", "upper", "unreliability_lower", "unreliability_upper")  # where leaves give prior classes
_REACHED = ("lower_reached", "upper_reached")  # where bounds are not sharp, any beyond these are right
_UNSAFE_WHEN_HIGH = ("lower", "estimate", "lower_limit", "unreliability_lower")  # the others, when too low
_ARITHMETIC = decimal.Context(prec=60, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])


class Outcome(StrEnum):
    """What became of one problem."""

    PASS = "pass"
    UNSAFE = "unsafe"
    TOO_CONSERVATIVE = "too conservative"
    WRONG_STATUS = "wrong status"
    MALFORMED = "malformed answer"
    CRASH = "crash"
    TIME_OUT = "time-out"
    UNSUPPORTED = "unsupported"
    NOT_RUN = "not run"

    @property
    def is_failure(self) -> bool:
        return self not in (Outcome.PASS, Outcome.UNSUPPORTED, Outcome.NOT_RUN)


@dataclass(frozen=True)
class Grade:
    """An outcome, the reason for it, and the largest relative error if numbers were compared."""

    outcome: Outcome
    reason: str = ""
    error: float | None = None


Reply: TypeAlias = Mapping[str, Any] | Grade
"""What came back for a problem: an answer, or the grade for there being none."""


def read_tolerance(value: object, place: str) -> Decimal:
    """A relative tolerance. One of 1 or more would pass an answer of 0 to anything."""
    tolerance = read_level(value, place)
    if tolerance < _LEAST_TOLERANCE:
        raise InvalidInputError(f"{place}: must be at least {_LEAST_TOLERANCE:e}, as the right answers have 20 digits")
    return _ARITHMETIC.divide(tolerance.numerator, tolerance.denominator)


def expectation(answer: Mapping[str, Any]) -> dict[str, str]:
    """The part of the reference's answer that another implementation must match."""
    fields = GRADED_FIELDS[answer["kind"]] if answer["status"] == "ok" else ()
    if answer.get("kind") == "system":
        fields += _SYSTEM_BOUNDS
    elif answer.get("sharp") is False:
        fields += _REACHED
    return {key: answer[key] for key in ("status", *fields) if key in answer}


def second_reply(first: Reply) -> Grade:
    """The grade of a problem that is answered again."""
    return first if isinstance(first, Grade) else Grade(Outcome.MALFORMED, "answered more than once")


def grade(expected: Mapping[str, str], reply: Reply, tolerance: Decimal = DEFAULT_TOLERANCE) -> Grade:
    """Hold a reply against the expected status and numbers. The tolerance is relative, with no absolute floor."""
    if isinstance(reply, Grade):
        return reply
    try:
        status = read_choice(reply.get("status"), "status", STATUSES)
        message = str(reply.get("message") or "")[:300]
        if status == "unsupported":
            return Grade(Outcome.UNSUPPORTED, message)
        if status != expected["status"]:
            reason = f"status is {status} and should be {expected['status']}"
            return Grade(Outcome.WRONG_STATUS, f"{reason}: {message}" if message else reason)
        numbers = {key: _read_field(reply, key) for key in expected if key not in ("status", *_REACHED)}
    except InvalidInputError as error:
        return Grade(Outcome.MALFORMED, str(error))
    with decimal.localcontext(_ARITHMETIC):
        return _compare(expected, numbers, tolerance)


def _read_field(reply: Mapping[str, Any], key: str) -> Decimal:
    if reply.get(key) is None:
        raise InvalidInputError(f"{key}: missing")
    number = _ARITHMETIC.create_decimal(str(reply[key]).strip())
    if number.is_nan():
        raise InvalidInputError(f"{key}: expected a number, found {quoted(reply[key])}")
    return number


def _relative_error(key: str, right: Decimal, given: Decimal) -> Decimal:
    if given == right or (not float(right) and not given):  # no double is nearer to such a number than 0
        return Decimal(0)
    if not right.is_finite():
        return Decimal("inf")
    # A sensitivity is itself a relative difference, upper / assumed − 1, so the error is that of the ratio.
    return abs(given - right) / abs(right + 1 if key == "sensitivity" else right)


def _compare(expected: Mapping[str, str], numbers: Mapping[str, Decimal], tolerance: Decimal) -> Grade:
    errors, reasons, unsafe = [], [], False
    for key, given in numbers.items():
        right = Decimal(expected[key])
        if reached := expected.get(f"{key}_reached"):
            right = (min if key in _UNSAFE_WHEN_HIGH else max)(Decimal(reached), given)
        errors.append(_relative_error(key, right, given))
        if errors[-1] > tolerance:
            too_high = given > right
            unsafe |= too_high == (key in _UNSAFE_WHEN_HIGH)
            digits = max(6, 3 - errors[-1].adjusted())  # enough to show the difference
            side = "high" if too_high else "low"
            reasons.append(f"{key} is {_shown(given, digits)} and should be {_shown(right, digits)} (too {side})")
    outcome = Outcome.UNSAFE if unsafe else Outcome.TOO_CONSERVATIVE if reasons else Outcome.PASS
    return Grade(outcome, "; ".join(reasons), max(map(float, errors), default=None))


def _shown(number: Decimal, digits: int) -> str:
    if not number.is_finite():
        return str(float(number))
    rounded = Decimal(f"{number:.{digits - 1}e}").normalize()
    return f"{rounded:f}" if -5 < rounded.adjusted() < digits else f"{rounded:e}"
