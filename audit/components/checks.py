"""The checks that an analyst would make. They only warn, so floats will do, and they take whole columns at once."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from priorbound.audit.components.headers import moment_order, quantile_level
from priorbound.audit.components.laws import Z95, Floats, Law, predictive_tails
from priorbound.audit.components.plans import AS_PRINTED_ADVICE, Plan
from priorbound.audit.components.quantities import half_unit

Columns: TypeAlias = Mapping[str, Floats]
"""The numbers of each role that is no range, in the prior's unit."""
Findings: TypeAlias = Iterator[tuple[int, str]]
"""Warnings, each with its row's position."""

LEAST_CHANCE = 0.001

_SLACK = 1e-3  # books differ in the last digits of 1.645 and the like
_FLOAT_ERROR = 1e-9
_WIDE_SIGMA = np.log(10) / Z95


def before_solving(
    plan: Plan, texts: Mapping[str, Sequence[str]], values: Columns, prior_from: Callable[[Columns], Any]
) -> list[tuple[int, str]]:
    """Stated numbers against each other, and the count against the prior. ``prior_from`` gives the ordinary prior."""
    with np.errstate(all="ignore"):
        law = Law.of(prior_from(values)) if plan.recipe else _stand_in(plan, values)
        found = list(_contradictions(plan, texts, values, law, prior_from)) if law and plan.checked else []
        return found + (list(_conflicts(plan, values, law)) if law else [])


def _stand_in(plan: Plan, values: Columns) -> Law | None:
    """In place of an ordinary prior: the lognormal through the outer percentiles, or a wide one through one value."""
    levels = sorted((level, role) for role in values if (level := quantile_level(role)) and level < 1)
    if len(levels) > 1:
        (low_level, low), (high_level, high) = levels[0], levels[-1]
        sigma = np.log(values[high] / values[low]) / (Law.normal_score(high_level) - Law.normal_score(low_level))
    else:
        sigma = np.full_like(values["failures"], _WIDE_SIGMA)
    if levels:
        return Law("lognormal", np.log(values[levels[-1][1]]) - Law.normal_score(levels[-1][0]) * sigma, sigma)
    return Law("lognormal", np.log(values["mean"]) - sigma**2 / 2, sigma) if "mean" in values else None


def _conflicts(plan: Plan, values: Columns, law: Law) -> Findings:
    failures, size = values["failures"], values[plan.size]
    few, many = predictive_tails(law, failures, size, plan.size == "demands", LEAST_CHANCE)
    expected = law.moment(1) * size
    for place in np.flatnonzero(few | many).tolist():
        prediction = f"predicts about {in_words(expected[place])} failures"
        tail = f"gives as {'few' if few[place] else 'many'} as {failures[place]:.0f} a chance below {LEAST_CHANCE}"
        yield place, f"the count conflicts with the prior, which {prediction} and {tail}; check the units"


def in_words(count: float) -> str:
    """Two digits of a count."""
    for size, word in (1e9, "billion"), (1e6, "million"):
        if size <= count < 1000 * size:
            return f"{in_words(count / size)} {word}"
    return f"{float(f'{count:.2g}'):,.0f}" if 10 <= count < 1e6 else f"{count:.2g}"


def _contradictions(
    plan: Plan, texts: Mapping[str, Sequence[str]], values: Columns, law: Law, prior_from: Callable[[Columns], Any]
) -> Findings:
    """A value contradicts the parameters if no numbers that round to those printed would agree."""
    assert plan.recipe is not None
    parameters = plan.recipe.parameters

    def rounding(role: str) -> Floats:
        """The least and the greatest number that each cell may stand for."""
        halves = {text: float(half_unit(text, zeros_count=False)) for text in set(texts[role])}
        margin = np.fromiter(map(halves.__getitem__, texts[role]), float) * float(plan.scales.get(role, 1))
        return np.asarray(values[role] + np.outer([-1, 1], margin + _SLACK * np.abs(values[role])))

    def off(some: Law, role: str, low: Floats, high: Floats) -> Floats:
        """1 where the stated value is too high, and -1 where it is too low."""
        return np.asarray((some.excess(role, low) > 0) * 1.0 - (some.excess(role, high) < 0))

    stated = np.array([rounding(role) for role in plan.checked])
    sides = np.array([off(law, role, *pair) for role, pair in zip(plan.checked, stated, strict=True)])
    rows = np.flatnonzero(sides.any(axis=0))
    sides, stated = sides[:, rows], stated[:, :, rows]
    for corner in itertools.product(*(rounding(role)[:, rows] for role in parameters)) if rows.size else ():
        moved = Law.of(prior_from({"failures": values["failures"][rows]} | dict(zip(parameters, corner, strict=True))))
        there = np.array([off(moved, role, *pair) for role, pair in zip(plan.checked, stated, strict=True)])
        sides[(there != sides) & ~np.isnan(moved.first + moved.second)] = 0
    for place in np.flatnonzero(sides.any(axis=0)):
        row, roles = int(rows[place]), list(itertools.compress(plan.checked, sides[:, place]))
        yield row, _contradiction(plan, roles, values[roles[0]][row], law.rows(row))


def _contradiction(plan: Plan, roles: list[str], stated: float, law: Law) -> str:
    assert plan.recipe is not None
    role, parameters = roles[0], plan.recipe.parameters
    source = " and ".join(parameters) or "the parameters of Jeffreys' prior"
    message = (
        f"{source} contradict the stated {', '.join(roles)} by more than their rounding: "
        f"they give {role} {law.implied(role):.3g}, not {stated:.3g}"
    )
    as_scale = Law("gamma", law.first, 1 / law.second)
    if law.family == "gamma" and "beta" in parameters and 0.5 < as_scale.implied(role) / stated < 2:
        return f"{message}; beta is read as a rate but may be a scale, which --column scale=beta would say"
    return message


def after_solving(plan: Plan, values: Columns, estimate: Floats, lower: Floats, upper: Floats) -> Findings:
    """The estimate against its bounds, and the bounds that say nothing."""
    is_outside = (estimate > upper * (1 + _FLOAT_ERROR)) | (estimate < lower * (1 - _FLOAT_ERROR))
    for place in np.flatnonzero(is_outside).tolist():
        side = "above its upper" if estimate[place] > upper[place] else "below its lower"
        is_near = 0.9 * lower[place] < estimate[place] < 1.1 * upper[place]
        advice = AS_PRINTED_ADVICE * bool(is_near and not plan.form.as_printed)
        yield place, f"the estimate is {side} bound, so its prior is not in the class{advice}"
    most, facts = (1 if plan.size == "demands" else np.inf), _closing_facts(plan)
    for place in np.flatnonzero((lower == 0) & (upper > 0)).tolist():
        yield place, f"the lower bound is 0; {facts}a support that starts above 0 would raise it"
    for place in np.flatnonzero((upper >= most) & (lower < most)).tolist():
        some = facts if values[plan.size][place] else "a mean, or "
        end = "infinite; {}a support with an upper end" if most > 1 else "1; {}a support that ends below 1"
        yield place, f"the upper bound is {end.format(some)} would close it"


def _closing_facts(plan: Plan) -> str:
    """What would hold some of the prior's mass away from both ends."""
    has_mean = "mean" in plan.constraints
    has_variance = any(moment_order(role) == 2 for role in plan.constraints)
    percentiles = sum(quantile_level(role) is not None for role in plan.constraints)
    if has_variance or has_mean + percentiles > 1:
        return ""
    if has_mean:
        return "a variance, a percentile above 0, or "
    return "a second percentile above 0, a mean, or " if percentiles else "a mean and a variance, two percentiles, or "
