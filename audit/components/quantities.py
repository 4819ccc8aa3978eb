"""From a row's values to the arguments of its problems. The numbers are fractions for one row, or arrays for many."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from priorbound.audit.components.headers import PROBABILITY_BELOW, moment_order, quantile_level
from priorbound.audit.components.plans import Plan
from priorbound.audit.components.request import COLUMNS
from priorbound.distributions import Beta, Gamma, Lognormal
from priorbound.priors import Range
from priorbound.reading.exact import exact_text

Values: TypeAlias = Mapping[str, Any]
"""A number or a ``Range`` for each role."""
Single: TypeAlias = Callable[..., Any]
"""``single(name, *arguments)`` calls the function of that name in an engine's ``distributions``."""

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


def assumed_prior(plan: Plan, values: Values, single: Single) -> Any:
    """The prior of the ordinary estimate, or None."""
    if not plan.parameters:
        return None
    first, second = (values[role] for role in plan.parameters)
    if plan.family == "lognormal":
        factor = second / first if plan.parameters[1] == "p95" else second
        return Lognormal(error_factor=factor, **{plan.parameters[0]: first})
    if plan.parameters[0] == "alpha":
        return Beta(first, second) if plan.family == "beta" else Gamma(first, second)
    return single(f"fit_{plan.family}", first, second * second if plan.parameters[1] == "sd" else second)


def constraints(plan: Plan, values: Values, single: Single) -> dict[str, Any]:
    """The value of each constraint of the class: as the row states it, or else as its named distribution has it."""
    prior = assumed_prior(plan, values, single) if plan.derived else None

    def of_prior(role: str) -> Any:
        if role in ("mean", "variance"):
            return single("mean_and_variance", prior)[role == "variance"]
        if order := moment_order(role):
            return single("raw_moment", prior, order)
        return single("quantile", prior, quantile_level(role))

    return {role: of_prior(role) if role in plan.derived else values[role] for role in plan.constraints}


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
