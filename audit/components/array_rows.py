"""Answering a block of components at once: the rows of each form go through the fast engine as arrays."""

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from priorbound import fast
from priorbound.audit.components import checks, quantities
from priorbound.audit.components.blocks import Block
from priorbound.audit.components.cells import RANGE
from priorbound.audit.components.exact_rows import answer_row
from priorbound.audit.components.families import ordinary_prior
from priorbound.audit.components.laws import Floats
from priorbound.audit.components.plans import Plan, plan_for
from priorbound.audit.components.request import Request
from priorbound.distributions import Lognormal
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
    "posterior_moment": "posterior_moment_bounds",
    "prediction": "prediction_bounds",
    "test_plan": "test_plan",
}


def answer_block(block: Block, request: Request) -> dict[str, list[Any]]:
    """Each field of the results, as a column. A row that arrays cannot answer is looked at alone, to say why."""
    keys = [*request.columns, *(("lower_prior", "upper_prior") if request.priors else ())]
    fields = {key: np.full(len(block), "", object) for key in keys}
    is_left = np.ones(len(block), bool)
    for form, members in block.groups.items():
        with contextlib.suppress(PriorboundError), np.errstate(all="ignore"):
            texts = {role: list(map(block.texts[role].__getitem__, members)) for role in form.stated}
            columns, is_sound = _answer_group(plan_for(form), texts, request)
            places = np.array(members)
            for key, column in columns.items():
                fields[key][places] = column
            is_left[places] = ~is_sound
    for place, notes in block.notes.items():
        fields["warnings"][place] = [*notes, *fields["warnings"][place]]
    left = np.flatnonzero(is_left).tolist()
    for place, component in zip(left, block.components(left), strict=True) if left else ():
        row = answer_row(component, request)
        for key in keys:
            fields[key][place] = row.get(key, "")
    return {key: column.tolist() for key, column in fields.items()}


def _floats(texts: Sequence[str]) -> Floats:
    try:
        return np.fromiter(map(float, texts), np.float64, len(texts))
    except ValueError:  # a ratio
        return np.array([float(Fraction(text)) for text in texts])


def _ends(texts: Sequence[str], end: int) -> list[str]:
    return [text.split(RANGE)[-end] for text in texts]


def _single(name: str, *arguments: Any, **keywords: Any) -> Any:
    return getattr(distributions, name)(*arguments, **keywords)


def _answer_group(plan: Plan, texts: Mapping[str, Sequence[str]], request: Request) -> tuple[dict[str, Any], Any]:
    """The columns of the results, each an array or one value for all, and which rows they hold good for."""
    written = {
        role: Range(_floats(_ends(column, 0)), _floats(_ends(column, 1)))
        if role in plan.form.ranges
        else _floats(column)
        for role, column in texts.items()
    }
    values = quantities.converted(plan, written, float)

    def halves(role: str, end: int) -> Floats:
        return np.array([float(quantities.half_unit(text)) for text in _ends(texts[role], end)])

    prior_from = partial(ordinary_prior, plan.recipe, single=_single) if plan.recipe else lambda _: None
    ordinary = prior_from(values)
    constraints = quantities.constraints(plan, quantities.as_printed(plan, values, halves, float), ordinary, _single)
    numbers, columns = _solved(plan, values, quantities.prior_class(constraints), ordinary, request)
    is_sound = ~np.isnan(list(numbers.values())).any(axis=0) & quantities.spread_agrees(values)
    if plan.may_refit:
        is_sound &= (numbers["lower"] <= numbers["estimate"]) & (numbers["estimate"] <= numbers["upper"])
    template, parts = quantities.class_in_words(constraints)
    columns |= {column: _texts(array) for column, array in numbers.items()}
    columns["prior_class"] = _objects(map(template.format, *(array.tolist() for array in parts)))
    points = {role: value for role, value in values.items() if not isinstance(value, Range)}
    found = checks.before_solving(plan, texts, points, prior_from)
    found += checks.after_solving(
        plan, points, numbers.get("estimate", np.nan * numbers["lower"]), numbers["lower"], numbers["upper"]
    )
    columns["warnings"] = warnings = np.empty(is_sound.size, object)
    warnings.fill(plan.notes or "")
    for place, warning in found:
        warnings[place] = [*warnings[place], warning]
    unit, words = plan.conversion.unit, plan.recipe.words if plan.recipe else ""
    return columns | {
        "estimate_prior": words,
        "prior_unit": unit.name if unit else "",
        "label": "numerical",
        "status": "ok",
    }, is_sound


def _solved(
    plan: Plan, values: Mapping[str, Any], prior: dict[str, Any], ordinary: Any, request: Request
) -> tuple[dict[str, Floats], dict[str, Any]]:
    """The columns of numbers, and those of the extremal priors if they are wanted."""
    data, priors = quantities.data(plan, values), {}
    numbers: dict[str, Floats] = {}
    for kind in request.kinds:
        observed = {plan.size: values[plan.size]} if kind == "bayes_risk" else data
        own = quantities.own_keys(kind, plan, values, ordinary, request, float)
        result = getattr(fast, _FUNCTIONS[kind])(**observed, **own, **prior)
        numbers |= {column: getattr(result, field) for field, column in quantities.columns_of(kind, plan).items()}
        for key in ("lower_prior", "upper_prior") if request.priors and kind == "posterior_mean" else ():
            priors[key] = _objects(prior and prior.to_json(text) for prior in getattr(result, key))
    if ordinary is not None:
        numbers["estimate"] = distributions.bayes_estimate(ordinary, **data)
    if request.credible and isinstance(ordinary, Lognormal):
        ends = distributions.ordinary_interval(ordinary, level=Fraction(request.credible), **data)
        numbers["ordinary_lower"], numbers["ordinary_upper"] = ends
    return numbers, priors


def _objects(items: Iterable[Any]) -> Any:
    return np.fromiter(items, object)


def _texts(numbers: Floats) -> Any:
    texts = _objects(map(repr, numbers.tolist()))
    is_whole = numbers == np.floor(numbers)
    texts[is_whole] = _objects(map(text, numbers[is_whole].tolist()))
    return texts
