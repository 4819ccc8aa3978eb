"""Answering many components at once: rows that share a plan go through the fast engine as arrays."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from priorbound import fast
from priorbound.audit.components import quantities
from priorbound.audit.components.plans import Plan, plan_for
from priorbound.audit.components.request import Request
from priorbound.audit.components.rows import Component
from priorbound.errors import PriorboundError
from priorbound.fast import distributions
from priorbound.fast.arrays.results import text
from priorbound.priors import Range

_FUNCTIONS = {
    "posterior_mean": "posterior_mean_bounds",
    "exceedance": "exceedance_bounds",
    "credible_interval": "credible_interval",
    "bayes_risk": "bayes_risk_bounds",
    "point_estimates": "point_estimates",
}


def answer_together(components: Sequence[Component], request: Request) -> list[dict[str, Any] | None]:
    """The fields of each component's result, or None for one that needs a closer look, if only to say why not."""
    groups: dict[Plan, list[int]] = {}
    for index, component in enumerate(components):
        if component.error is None:
            with contextlib.suppress(PriorboundError):
                keep = request.keep or component.settings.keep
                groups.setdefault(plan_for(component.family, component.values, keep), []).append(index)
    results: list[dict[str, Any] | None] = [None] * len(components)
    for plan, members in groups.items():
        if _suits_arrays(plan, components[members[0]].values, request):
            rows = [components[index].values for index in members]
            values = {role: _stacked([row[role] for row in rows]) for role in rows[0]}
            with contextlib.suppress(PriorboundError):
                for index, fields in zip(members, _answer_group(plan, values, request), strict=True):
                    results[index] = fields
    return results


def _suits_arrays(plan: Plan, stated: Mapping[str, Any], request: Request) -> bool:
    lacks_threshold = request.exceedance and request.threshold is None and "threshold" not in stated
    return not (lacks_threshold or (request.risk and not plan.is_conjugate))


def _stacked(values: list[Any]) -> Any:
    if isinstance(values[0], list):
        return Range(*(_stacked(list(ends)) for ends in zip(*values, strict=True)))
    return np.fromiter(map(float, values), np.float64, len(values))


def _single(name: str, *arguments: Any) -> Any:
    return getattr(distributions, name)(*arguments)


def _answer_group(plan: Plan, values: Mapping[str, Any], request: Request) -> Iterator[dict[str, Any] | None]:
    with np.errstate(all="ignore"):
        constraints = quantities.constraints(plan, values, _single)
        assumed = quantities.assumed_prior(plan, values, _single)
        solved = _solved(plan, values, quantities.prior_class(constraints), assumed, request)
        columns = {
            column: getattr(result, field)
            for kind, result in solved.items()
            for field, column in quantities.columns_of(kind, plan).items()
        }
        if assumed is not None:
            columns["estimate"] = distributions.bayes_estimate(assumed, **quantities.data(plan, values))
        sound = ~np.isnan(list(columns.values())).any(axis=0) & quantities.spread_agrees(values)
    template, numbers = quantities.class_in_words(constraints)
    cells: dict[str, Iterable[Any]] = {column: map(text, array.tolist()) for column, array in columns.items()}
    cells["prior_class"] = map(template.format, *(array.tolist() for array in numbers))
    for key in ("lower_prior", "upper_prior") if request.priors else ():
        cells[key] = [prior and prior.to_json(text) for prior in getattr(solved["posterior_mean"], key)]
    notes = {"estimate_prior": plan.estimate_prior, "label": "numerical", "status": "ok"}
    for is_sound, row in zip(sound.tolist(), zip(*cells.values(), strict=True), strict=True):
        yield dict(zip(cells, row, strict=True), **notes) if is_sound else None


def _solved(
    plan: Plan, values: Mapping[str, Any], prior: dict[str, Any], assumed: Any, request: Request
) -> dict[str, Any]:
    """The engine's result for each kind of problem that is asked for."""
    data, conjugate = quantities.data(plan, values), assumed if plan.is_conjugate else None
    arguments = {
        "exceedance": data | {"threshold": values.get("threshold", request.threshold)},
        "credible_interval": data | {"level": request.level, "assumed_prior": conjugate},
        "bayes_risk": {plan.size: values[plan.size], "assumed_prior": conjugate},
    }
    return {kind: getattr(fast, _FUNCTIONS[kind])(**arguments.get(kind, data), **prior) for kind in request.kinds}
