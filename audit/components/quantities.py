"""From a row's values to the arguments of its problems. The numbers are fractions for one row, or arrays for many."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from priorbound.audit.components.families import Single, Values
from priorbound.audit.components.headers import PROBABILITY_BELOW, is_moment_or_percentile, moment_order, quantile_level
from priorbound.audit.components.plans import Plan
from priorbound.audit.components.request import COLUMNS, Request
from priorbound.errors import InvalidInputError, UnsupportedError
from priorbound.priors import Range
from priorbound.reading.exact import exact_text

Kind: TypeAlias = Callable[[Fraction], Any]
"""``Fraction`` or ``float``, whichever the row's numbers are."""

CLASS_DIGITS = 4


def data(plan: Plan, values: Values) -> dict[str, Any]:
    """The failures, and the demands or the exposure."""
    return {"failures": values["failures"], plan.size: values[plan.size]}


def spread_agrees(values: Values) -> Any:
    """Whether a variance and an sd, if both are stated, differ by no more than rounding to two digits explains."""
    variance, sd = values.get("variance"), values.get("sd")
    if any(value is None or isinstance(value, Range) for value in (variance, sd)):
        return True
    return 4 * abs(values["sd"] ** 2 - values["variance"]) <= variance


def columns_of(kind: str, plan: Plan) -> Mapping[str, str]:
    """The column of each field of an answer. An ordinary interval is shown only under the prior of the estimate."""
    return {field: column for field, column in COLUMNS[kind].items() if plan.is_conjugate or "ordinary" not in field}


def converted(plan: Plan, written: Values, kind: Kind) -> dict[str, Any]:
    """The row's numbers in the prior's unit."""
    return {**written} | {role: _times(written[role], plan.scales[role], kind) for role in plan.scales}


def _times(value: Any, scale: Fraction, kind: Kind) -> Any:
    """Two steps keep a float as near as can be to the decimal that it stands for."""
    return _each_end(lambda end: end * kind(Fraction(scale.numerator)) / kind(Fraction(scale.denominator)), value)


def half_unit(text: str, *, zeros_count: bool = True) -> str:
    """Half a unit in the last digit of a printed number. Those of 166000 may be its three zeros, or may not."""
    if text == "0":
        return text
    digits, _, exponent = text.lower().partition("e")
    place = int(exponent or 0) - len(digits.partition(".")[2])
    if not zeros_count and text.isdigit():
        place += len(text) - len(text.rstrip("0"))
    return f"5e{place - 1}"


def as_printed(plan: Plan, values: Values, half: Callable[[str, int], Any], kind: Kind) -> Values:
    """If the form says so, widen each stated moment and percentile. ``half(role, end)`` is its :func:`half_unit`."""
    widened = {**values}
    for role in plan.constraints if plan.form.as_printed else ():
        if role not in plan.derived and is_moment_or_percentile(role):
            below, above = (_times(half(role, end), plan.scales.get(role, Fraction(1)), kind) for end in (0, 1))
            low, high = _ends(values[role])
            widened[role] = Range((low - below) * (low > below), high + above)
    return widened


def own_keys(kind: str, plan: Plan, values: Values, ordinary: Any, request: Request, number: Kind) -> dict[str, Any]:
    """The arguments that a kind of problem takes besides the data and the class."""

    def asked(role: str) -> Any:
        if role not in values:
            raise InvalidInputError(f"the {role} is empty")
        unit = dict(plan.form.units.of_roles).get(role, "")
        return values[role] if role == "level" else _times(values[role], plan.conversion.scale_of(role, unit), number)

    assumed = {"assumed_prior": ordinary} if plan.is_conjugate and ordinary is not None else {}
    match kind:
        case "exceedance":
            return {"threshold": asked("threshold")}
        case "credible_interval":
            return {"level": request.credible, **assumed}
        case "bayes_risk" if not assumed:
            raise UnsupportedError("the risk needs a conjugate prior: a beta with demands, a gamma with exposure")
        case "bayes_risk":
            return assumed
        case "posterior_moment":
            return {"order": request.moment}
        case "prediction":
            return {"future": {plan.size: asked("mission")}}
        case "test_plan":
            return {"threshold": asked("goal"), "level": asked("level")}
        case _:
            return {}


def constraints(plan: Plan, values: Values, prior: Any, single: Single) -> dict[str, Any]:
    """The value of each constraint of the class: as the row states it, or else as its ordinary ``prior`` has it."""

    def of_prior(role: str) -> Any:
        if role in ("mean", "variance"):
            return single("mean_and_variance", prior)[role == "variance"]
        if order := moment_order(role):
            return single("raw_moment", prior, order)
        return single("mode", prior) if role == "mode" else single("quantile", prior, quantile_level(role))

    found = {role: of_prior(role) if role in plan.derived else values[role] for role in plan.constraints}
    if isinstance(mean := found.get("mean"), Range) and (spread := found.keys() & {"variance", "sd"}):
        # A variance about an uncertain mean is no linear constraint. The second moments that it allows are one.
        role = spread.pop()
        low, high = (end * end if role == "sd" else end for end in _ends(found.pop(role)))
        return {"mean": mean, "moment2": Range(low + mean.low**2, high + mean.high**2)} | found
    return found


def prior_class(constraints: Values) -> dict[str, Any]:
    """The ``prior`` of a problem with these constraints, which come with their moments in order."""
    prior: dict[str, Any] = {}
    for role, value in constraints.items():
        if role == "sd":
            prior["variance"] = _each_end(lambda end: end * end, value)
        elif role.startswith("moment"):
            prior["moments"] = [*_raw_moments(prior), value]
        elif role.startswith(PROBABILITY_BELOW):
            below = role.removeprefix(PROBABILITY_BELOW)
            prior.setdefault("probabilities", []).append({"below": below, "probability": value})
        elif (level := quantile_level(role)) is not None:
            prior.setdefault("quantiles", {})[exact_text(level)] = value
        else:
            prior[role] = value
    return prior


def _raw_moments(prior: dict[str, Any]) -> list[Any]:
    """Take the moments so far out of ``prior``, as raw moments."""
    if "moments" in prior:
        return list(prior["moments"])
    mean = prior.pop("mean")
    return [mean, _each_end(lambda end: end + mean * mean, prior.pop("variance"))] if "variance" in prior else [mean]


def _ends(value: Any) -> tuple[Any, Any]:
    return (value.low, value.high) if isinstance(value, Range) else (value, value)


def _each_end(function: Callable[[Any], Any], value: Any) -> Any:
    return Range(function(value.low), function(value.high)) if isinstance(value, Range) else function(value)


def class_in_words(constraints: Values) -> tuple[str, list[Any]]:
    """A template such as ``mean {:.4g}, p95 {:.4g}``, and the numbers that fill it."""
    number, phrases, numbers = f"{{:.{CLASS_DIGITS}g}}", [], []
    for role, value in constraints.items():
        ends = [value.low, value.high] if isinstance(value, Range) else [value]
        phrases.append(f"{role.replace('_', ' ')}{':' * role.startswith(PROBABILITY_BELOW)} ")
        phrases[-1] += " to ".join([number] * len(ends))
        numbers += ends
    return ", ".join(phrases), numbers
