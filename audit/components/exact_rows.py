"""Answering one component, by writing its problems with exact numbers and handing them to a solver."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeAlias

from priorbound.answers import Answer
from priorbound.audit.components import quantities
from priorbound.audit.components.blocks import Component
from priorbound.audit.components.families import ordinary_prior
from priorbound.audit.components.plans import AS_PRINTED_ADVICE
from priorbound.audit.components.request import WITHOUT_MODE, Request
from priorbound.audit.components.statements import Statement, state
from priorbound.distributions import Lognormal
from priorbound.errors import InvalidInputError, UnsupportedError, as_refusal

Solve: TypeAlias = Callable[[dict[str, Any]], Answer]

_KEY = re.compile(
    r"^(?:data\.|prior\.)?(failures|demands|exposure|support|mean|median|variance|error_factor|mu|sigma|scale|p05):"
)


def answer_row(component: Component, request: Request, solve: Solve | None = None) -> dict[str, Any]:
    """The fields of a row's result. It raises nothing. ``solve`` answers each problem in place of the solver."""
    fields: dict[str, Any] = {}
    try:
        _fill(fields, state(component, request.solver.digits, request.solver.engine), request, solve)
    except Exception as error:
        refusal = as_refusal(error)
        fields |= {"status": refusal.status, "message": str(refusal)}
    if "message" in fields:
        fields["message"] = _KEY.sub(r"column '\1':", fields["message"])
    if not fields.get("warnings"):
        fields.pop("warnings", None)
    return fields


def _fill(fields: dict[str, Any], statement: Statement, request: Request, solve: Solve | None) -> None:
    plan, unit = statement.plan, statement.unit
    fields.update(status="ok", data=statement.data, warnings=list(statement.warnings))
    fields.update(
        {
            key: text
            for key, text in (("prior_class", statement.prior_class), ("prior_unit", unit and unit.name))
            if text
        }
    )
    if statement.ordinary_prior is not None:
        _add_ordinary(fields, statement, request)
    problem = statement.problem()

    def record(problem: dict[str, Any], columns: Mapping[str, str]) -> Answer:
        answer = (solve or request.solver)(problem)
        fields.update({column: answer[field] for field, column in columns.items() if field in answer})
        fields["warnings"] += answer.get("warnings", [])
        if request.answers:
            fields.setdefault("answers", []).append(dict(answer))
        if answer["status"] != "ok":
            _fall_short(fields, answer["status"], answer["message"])
        return answer

    answer = record(problem, quantities.columns_of("posterior_mean", plan))
    fields.update({key: answer[key] for key in ("label", "lower_prior", "upper_prior") if key in answer})
    if answer["status"] == "infeasible" and "mode" in problem["prior"] and not plan.form.as_printed:
        fields["message"] += AS_PRINTED_ADVICE
    if "lower" in fields:
        statement = _allowing_for_rounding(fields, statement, request)
        fields["warnings"] += _of_bounds(fields, statement)
    for kind in request.kinds[1:] if "lower" in fields else ():
        try:
            keys = quantities.own_keys(kind, plan, statement.values, statement.ordinary_prior, request, Fraction)
        except (InvalidInputError, UnsupportedError) as error:
            _fall_short(fields, error.status, str(error))
        else:
            record(statement.problem(kind, **_as_keys(kind, statement, keys)), quantities.columns_of(kind, plan))
    if request.without_mode and "mode" in problem["prior"]:
        prior = {key: value for key, value in problem["prior"].items() if key != "mode"}
        record(problem | {"prior": prior}, WITHOUT_MODE)


def _fall_short(fields: dict[str, Any], status: str, message: str) -> None:
    """The row's status and message are those of its first answer that is not ok."""
    if fields["status"] == "ok":
        fields.update(status=status, message=message)


def _as_keys(kind: str, statement: Statement, keys: dict[str, Any]) -> dict[str, Any]:
    """The keyword arguments of an engine's function, as the keys of a problem."""
    if (assumed := keys.pop("assumed_prior", None)) is not None:
        keys["assumed_prior"] = {type(assumed).__name__.lower(): list(vars(assumed).values())}
    size = statement.plan.size
    return {"data": {size: statement.values[size]}} | keys if kind == "bayes_risk" else keys


def _add_ordinary(fields: dict[str, Any], statement: Statement, request: Request) -> None:
    """The estimate, and the interval if no engine's answer will hold it."""
    prior, single, solver = statement.ordinary_prior, statement.single, request.solver
    data = quantities.data(statement.plan, statement.values)
    found = {"estimate": single.inexact("bayes_estimate", prior, **data)}
    if request.credible and (isinstance(prior, Lognormal) or (statement.plan.is_conjugate and not statement.prior)):
        ends = single.inexact("ordinary_interval", prior, level=Fraction(request.credible), **data)
        found["ordinary_lower"], found["ordinary_upper"] = ends
    fields["estimate_prior"] = statement.estimate_prior
    if solver.engine == "fast":
        fields.update({column: str(number) for column, number in found.items()})
        return
    from priorbound.reference.precision import text

    fields.update({column: text(number, solver.digits) for column, number in found.items()})


def _allowing_for_rounding(fields: dict[str, Any], statement: Statement, request: Request) -> Statement:
    """As printed, ``beta`` is rounded too. If that puts the estimate outside its bounds, the mean takes its place."""

    def is_inside(found: Mapping[str, Any]) -> bool:
        return float(fields["lower"]) <= float(found["estimate"]) <= float(fields["upper"])

    plan = statement.plan
    if not plan.may_refit or statement.ordinary_prior is None or statement.warnings or is_inside(fields):
        return statement
    assert plan.recipe is not None
    recipe = plan.recipe._replace(parameters=("mean", "alpha"))
    refitted = replace(statement, ordinary_prior=ordinary_prior(recipe, statement.values, statement.single))
    found: dict[str, Any] = {}
    _add_ordinary(found, refitted, request)
    if not is_inside(found):
        return statement
    fields.update(found, estimate_prior=f"{recipe.words} (by mean and alpha)")
    return refitted


def _of_bounds(fields: Mapping[str, Any], statement: Statement) -> list[str]:
    import numpy as np

    from priorbound.audit.components.checks import after_solving

    texts = (fields.get(column, "nan") for column in ("estimate", "lower", "upper"))
    numbers = (np.array([float(text) or math.ulp(0) * (text != "0")]) for text in texts)  # too small is not 0
    return [warning for _, warning in after_solving(statement.plan, statement.columns, *numbers)]
