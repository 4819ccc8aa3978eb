"""What a row states, exactly: its data, its class and its ordinary prior. No solver is loaded."""

import contextlib
import importlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from priorbound import limits
from priorbound.audit.components import quantities
from priorbound.audit.components.blocks import Component, Value
from priorbound.audit.components.families import ordinary_prior
from priorbound.audit.components.plans import Plan, plan_for
from priorbound.audit.components.units import Unit
from priorbound.data import read_data
from priorbound.distributions import Beta, Gamma, Lognormal
from priorbound.errors import InvalidInputError, UnsupportedError
from priorbound.priors import Range
from priorbound.reading.exact import exact_text, read_extended, read_number

IMPROPER = "an improper prior gives no class, and so no bounds; state moments or percentiles for them"

_GUARD_DIGITS = 15  # for constraints that are taken from a distribution and are not rational
_CHECKING_DIGITS = 8


@dataclass(frozen=True)
class ExactSingle:
    """Calls a function of an engine's ``distributions``, and gives fractions: exact ones wherever the reference can."""

    engine: str
    digits: int

    def __call__(self, name: str, *arguments: Any, **keywords: Any) -> Any:
        is_exact = name in ("fit_beta", "fit_gamma")
        if hasattr(self._module, f"exact_{name}") and not isinstance(arguments[0], Lognormal):
            name, is_exact = f"exact_{name}", True
        if is_exact and self.engine == "reference":
            return getattr(self._module, name)(*arguments)
        return _fractions(self.inexact(name, *arguments, **keywords), f"the distribution's {name.replace('_', ' ')}")

    def inexact(self, name: str, *arguments: Any, **keywords: Any) -> Any:
        """The result in the engine's own numbers."""
        precision = {} if self.engine == "fast" else {"digits": min(self.digits + _GUARD_DIGITS, limits.DIGITS.most)}
        return getattr(self._module, name)(*arguments, **keywords, **precision)

    @property
    def _module(self) -> Any:
        return importlib.import_module(f"priorbound.{self.engine}.distributions")


def _fractions(found: Any, place: str) -> Any:
    if isinstance(found, Beta | Gamma | Lognormal):
        return replace(found, **{key: _fractions(part, place) for key, part in vars(found).items() if part is not None})
    return [_fractions(part, place) for part in found] if isinstance(found, tuple) else read_number(str(found), place)


@dataclass(frozen=True, kw_only=True)
class Statement:
    """Every number is in the prior's unit."""

    component: Component
    plan: Plan
    values: Mapping[str, Any]
    """A fraction or a ``Range`` for each role."""
    single: ExactSingle
    prior: dict[str, Any] | None
    """The JSON form of the class. An improper prior, such as Jeffreys' for a rate, gives none."""
    prior_class: str
    """The class in words."""
    ordinary_prior: Beta[Fraction] | Gamma[Fraction] | Lognormal[Fraction] | None

    @property
    def name(self) -> str:
        return self.component.name

    @property
    def data(self) -> dict[str, str]:
        """The JSON form of a problem's ``data``."""
        return dict(json_form(quantities.data(self.plan, self.values)))

    @property
    def estimate_prior(self) -> str | None:
        """The ordinary prior in words."""
        return self.plan.recipe.words if self.plan.recipe and self.ordinary_prior else None

    @property
    def unit(self) -> Unit | None:
        """None if the row is a rate and nothing says of what."""
        return self.plan.conversion.unit

    def problem(self, kind: str = "posterior_mean", **keys: Any) -> dict[str, Any]:
        """The JSON form of a problem about this row."""
        if self.prior is None:
            raise UnsupportedError(IMPROPER)
        return {"id": self.name, "data": self.data, "prior": self.prior, "kind": kind} | dict(json_form(keys))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """All but those that need the bounds."""
        from priorbound.audit.components.checks import before_solving

        texts = {role: [text] for role, text in self.component.values.items() if isinstance(text, str)}
        found = before_solving(self.plan, texts, self.columns, self._prior_from)
        notes = [*self.component.notes, *self.plan.notes, *(warning for _, warning in found)]
        if self.prior and "mode" in self.plan.constraints and "mode" not in self.prior:
            notes.append("the class has no mode: the row states none, and its ordinary prior has no single peak")
        return tuple(notes)

    @property
    def columns(self) -> dict[str, Any]:
        """The row's numbers as the checks take them."""
        import numpy as np

        return {role: np.array([_float(value)]) for role, value in self.values.items() if not isinstance(value, Range)}

    def _prior_from(self, columns: Mapping[str, Any]) -> Any:
        assert self.plan.recipe is not None
        single = replace(self.single, digits=_CHECKING_DIGITS - _GUARD_DIGITS)
        with contextlib.suppress(InvalidInputError, ArithmeticError):
            return ordinary_prior(self.plan.recipe, {role: Fraction(c[0]) for role, c in columns.items()}, single)
        return Gamma(0, 0)  # which is improper, and so is not checked


def _float(number: Fraction) -> float:
    return float(max(min(number, Fraction(10**305)), Fraction(-(10**305))))


def state(component: Component, digits: int = 30, engine: str = "reference") -> Statement:
    """The statement for an answer of so many digits. A bad row raises a ``PriorboundError`` that says why."""
    if component.error:
        raise InvalidInputError(component.error)
    plan, single = plan_for(component.form), ExactSingle(engine, digits)
    values = quantities.converted(plan, {role: _exact(value) for role, value in component.values.items()}, Fraction)
    _check(plan, values)
    ordinary = _ordinary(plan, values, single)
    prior, words = None, ""
    if not (isinstance(ordinary, Beta | Gamma) and 0 in vars(ordinary).values() and plan.derived - {"mode"}):
        widened = quantities.as_printed(plan, values, lambda role, end: _half(component.values[role], end), Fraction)
        constraints = quantities.constraints(_with_mode_if_any(plan, ordinary, single), widened, ordinary, single)
        template, numbers = quantities.class_in_words(constraints)
        prior, words = json_form(quantities.prior_class(constraints)), template.format(*map(_shown, numbers))
    return Statement(
        component=component,
        plan=plan,
        values=values,
        single=single,
        prior=prior,
        prior_class=words,
        ordinary_prior=ordinary,
    )


def _shown(number: Fraction | float) -> float:
    return number if isinstance(number, float) else _float(number)


def _exact(value: Value) -> Any:
    return Range(*map(_exact, value)) if isinstance(value, list) else read_extended(value, "")


def _half(value: Value, end: int) -> Fraction:
    return Fraction(quantities.half_unit(value[end] if isinstance(value, list) else value))


def _check(plan: Plan, values: Mapping[str, Any]) -> None:
    read_data(quantities.data(plan, values))
    parameters = plan.recipe.parameters if plan.recipe else ()
    if parameters == ("median", "p95") and not 0 < values["median"] <= values["p95"]:
        raise InvalidInputError("median: for a lognormal it must be above 0, and no more than p95")
    if "scale" in parameters and not values["scale"]:
        raise InvalidInputError("scale: must be above 0")
    if plan.recipe and parameters in (("mean",), ("mean", "alpha")):
        is_beta = plan.recipe.family == "beta"
        if not values["mean"] or (is_beta and values["mean"] >= 1):
            raise InvalidInputError(f"mean: for a {plan.recipe.family} it must be above 0{' and below 1' * is_beta}")
    if not quantities.spread_agrees(values):
        raise InvalidInputError("variance: is not the square of the sd; remove one of them")


def _ordinary(plan: Plan, values: Mapping[str, Any], single: ExactSingle) -> Any:
    """No such prior may have the stated moments. The class may still have some, unless it is taken from that prior."""
    try:
        return plan.recipe and ordinary_prior(plan.recipe, values, single)
    except InvalidInputError:
        if plan.derived - {"mode"}:
            raise
        return None


def _with_mode_if_any(plan: Plan, ordinary: Any, single: ExactSingle) -> Plan:
    try:
        if "mode" in plan.derived:
            single("mode", ordinary)
    except InvalidInputError:
        return replace(plan, constraints=tuple(role for role in plan.constraints if role != "mode"))
    return plan


def json_form(value: Any) -> Any:
    """``value`` with each number as exact text, and each range as a list."""
    if isinstance(value, dict):
        return {key: json_form(entry) for key, entry in value.items()}
    if isinstance(value, list | Range):
        return [json_form(entry) for entry in (value if isinstance(value, list) else (value.low, value.high))]
    return exact_text(value) if isinstance(value, Fraction) else str(value)
