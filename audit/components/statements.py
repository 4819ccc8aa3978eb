"""What a row states, exactly: its data, its class and its ordinary prior. No solver is loaded."""

import contextlib
import importlib
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from priorbound import limits
from priorbound.audit.components import quantities
from priorbound.audit.components.plans import Plan, plan_for
from priorbound.audit.components.rows import Component
from priorbound.audit.components.units import PER_DEMAND, Unit
from priorbound.data import read_data
from priorbound.distributions import Beta, Gamma, Lognormal
from priorbound.errors import InvalidInputError
from priorbound.priors import Range
from priorbound.reading.exact import exact_text, read_extended, read_number

_GUARD_DIGITS = 15  # for constraints that are taken from a distribution and are not rational


@dataclass(frozen=True, kw_only=True)
class Statement:
    """Every number is in the prior's unit."""

    name: str
    data: dict[str, str]
    """The JSON form of a problem's ``data``."""
    prior: dict[str, Any] | None
    """The JSON form of the class. An improper prior, such as Jeffreys' for a rate, gives none."""
    prior_class: str
    """The class in words."""
    ordinary_prior: Beta[Fraction] | Gamma[Fraction] | Lognormal[Fraction] | None
    estimate_prior: str | None
    """The ordinary prior in words."""
    unit: Unit | None
    """None if the row is a rate and nothing says of what."""
    warnings: tuple[str, ...]

    def problem(self, kind: str = "posterior_mean", **keys: Any) -> dict[str, Any]:
        """The JSON form of a problem about this row."""
        if self.prior is None:
            raise InvalidInputError("an improper prior gives no class, and so no bounds")
        return {"id": self.name, "data": self.data, "prior": self.prior, "kind": kind} | keys


def state(component: Component, digits: int = 30, engine: str = "reference") -> Statement:
    """The statement for an answer of so many digits. A bad row raises a ``PriorboundError`` that says why."""
    if component.error:
        raise InvalidInputError(component.error)
    module = importlib.import_module(f"priorbound.{engine}.distributions")
    precision = {} if engine == "fast" else {"digits": min(digits + _GUARD_DIGITS, limits.DIGITS.most)}

    def single(name: str, prior: Any, *arguments: Any) -> Any:
        if name.startswith("fit_"):
            return getattr(module, name)(prior, *arguments)
        if hasattr(module, f"exact_{name}") and not isinstance(prior, Lognormal):
            return getattr(module, f"exact_{name}")(prior, *arguments)
        found = getattr(module, name)(prior, *arguments, **precision)
        place = f"the distribution's {name.replace('_', ' ')}"
        if isinstance(found, tuple):
            return [read_number(str(number), place) for number in found]
        return read_number(str(found), place)

    plan = plan_for(component.family, component.values, component.settings.keep)
    values = {role: exact(value) for role, value in component.values.items()}
    check(plan, values)
    constraints = quantities.constraints(plan, values, single)
    template, numbers = quantities.class_in_words(constraints)
    ordinary = None
    with contextlib.suppress(InvalidInputError):  # no such prior has these moments; the class may still have some
        ordinary = quantities.assumed_prior(plan, values, single)
    return Statement(
        name=component.name,
        data=json_form(quantities.data(plan, values)),
        prior=json_form(quantities.prior_class(constraints)),
        prior_class=template.format(*map(float, numbers)),
        ordinary_prior=ordinary,
        estimate_prior=plan.estimate_prior if ordinary else None,
        unit=PER_DEMAND if plan.size == "demands" else None,
        warnings=(),
    )


def exact(value: str | list[str]) -> Any:
    return Range(*map(exact, value)) if isinstance(value, list) else read_extended(value, "")


def check(plan: Plan, values: Mapping[str, Any]) -> None:
    read_data(quantities.data(plan, values))
    if plan.parameters == ("median", "p95") and not 0 < values["median"] <= values["p95"]:
        raise InvalidInputError("median: for a lognormal it must be above 0, and no more than p95")
    if not quantities.spread_agrees(values):
        raise InvalidInputError("variance: is not the square of the sd; remove one of them")


def json_form(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: json_form(entry) for key, entry in value.items()}
    if isinstance(value, list | Range):
        return [json_form(entry) for entry in (value if isinstance(value, list) else (value.low, value.high))]
    return exact_text(value) if isinstance(value, Fraction) else str(value)
