"""The answer to a ``system`` problem: the approximation for every node, with the exact posterior beside it."""

from typing import Any

from priorbound.reference.precision import Context, Real, real, text
from priorbound.reference.system.exact import ExactPosterior, exact_posteriors, is_within_reach, left_out
from priorbound.reference.system.recursion import Update, deviance, node_estimate, updates, working_context
from priorbound.reference.system.robust import node_bounds
from priorbound.reference.system.structures import Posterior
from priorbound.system.estimates import CONFLICT_DEVIANCE, LEAST_FAILURES, answer_fields, warnings_for
from priorbound.system.problem import SystemProblem, Tree

_GUARD_DIGITS = 5


def _texts(numbers: object, digits: int, prefix: str = "") -> dict[str, str]:
    return {prefix + key: text(number, digits) for key, number in vars(numbers).items()}


def _relative_error(mp: Context, approximate: Real, exact: Real, digits: int) -> str:
    """(approximate − exact) / exact, to ``digits`` decimal places."""
    if not exact:
        return "inf" if approximate else "0"
    return text(mp.nint((approximate / real(mp, exact) - 1) * 10**digits) / 10**digits, digits)


def _comparison(mp: Context, posterior: Posterior, exact: ExactPosterior, digits: int) -> dict[str, str]:
    variance = posterior.mean.works * posterior.mean.fails / (posterior.size + 1)
    return _texts(exact, digits, "exact_") | {
        "unreliability_error": _relative_error(mp, posterior.mean.fails, exact.unreliability, digits),
        "variance_error": _relative_error(mp, variance, exact.variance, digits),
    }


def _warnings(mp: Context, tree: Tree, found: list[Update]) -> list[str]:
    inner = [(node, update) for node, update in zip(tree, found, strict=True) if node.parts]
    conflicts = [
        (node, float(update.before.mean.fails))
        for node, update in inner
        if node.trials and deviance(mp, node, update) > CONFLICT_DEVIANCE
    ]
    skewed = [node for node, update in inner if 0 < update.after.mean.fails * update.after.size < LEAST_FAILURES]
    return warnings_for(tree, conflicts, skewed)


def answer(problem: SystemProblem, digits: int) -> dict[str, Any]:
    """The answer's own fields."""
    tree, level, finer = problem.tree, problem.level, digits + _GUARD_DIGITS
    if level is None:
        return answer_fields(tree, [_texts(bounds, digits) for bounds in node_bounds(tree, finer)], "numerical", [])
    mp = working_context(digits)
    found = updates(mp, tree)
    rows = [_texts(node_estimate(mp, update.after, level, finer), digits) for update in found]
    warnings = _warnings(mp, tree, found)
    if not is_within_reach(tree):
        return answer_fields(tree, rows, "approximate", warnings) | {"exact_left_out": left_out()}
    for row, update, exact in zip(rows, found, exact_posteriors(tree, finer), strict=True):
        row.update(_comparison(mp, update.after, exact, digits))
    return answer_fields(tree, rows, "approximate", warnings)
