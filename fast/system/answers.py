"""The answer to a ``system`` problem."""

from dataclasses import fields
from typing import Any

import numpy as np

from priorbound.fast.distributions.special import Floats
from priorbound.fast.system.plan import plan_for
from priorbound.fast.system.recursion import Betas, propagate, single_result
from priorbound.fast.system.robust import node_bounds
from priorbound.system.estimates import CONFLICT_DEVIANCE, LEAST_FAILURES, NodeEstimate, answer_fields, warnings_for
from priorbound.system.problem import SystemProblem

_IMMOVABLE = np.log(1e22)  # a node's own trials cannot move a virtual count this large


def _deviance(betas: Betas, successes: Floats, failures: Floats) -> Floats:
    """The likelihood-ratio statistic for one reliability behind a node's counts and its parts' virtual counts.

    Each of the four cells adds 2 × (expected − count + count × log(count / expected)), which is never negative.
    """
    with np.errstate(all="ignore"):
        trials, pooled, size = np.log(successes + failures), betas.after[:2], betas.before[2]
        counts = np.concatenate([np.log([successes, failures]), betas.before[:2] + size])
        gap = np.concatenate([pooled + trials - counts[:2], pooled - betas.before[:2]])
        expected = np.exp(np.concatenate([pooled + trials, pooled + size]))
        cells = np.where(gap < 500, np.exp(counts) * (np.expm1(gap) - gap), expected)
        return np.asarray(2 * np.where(counts < _IMMOVABLE, cells, 0).sum(axis=0))


def answer(problem: SystemProblem) -> dict[str, Any]:
    """The answer's own fields."""
    tree = problem.tree
    if problem.level is None:
        rows = [{key: repr(number) for key, number in vars(bounds).items()} for bounds in node_bounds(tree)]
        return answer_fields(tree, rows, "numerical", [])
    plan, keys = plan_for(tree), [field.name for field in fields(NodeEstimate)]
    betas = propagate(plan, *(counts := plan.own_counts()))
    numbers = single_result(plan, betas, problem.level, list(range(len(tree))))
    # The shapes are counts, which read better without the last digits' noise.
    rows = [
        dict(zip(keys, [*map(repr, row[:-2]), f"{row[-2]:.13g}", f"{row[-1]:.13g}"], strict=True))
        for row in numbers.T.tolist()
    ]
    conflicts = [
        (tree[position], float(np.exp(betas.before[1, position, 0])))
        for position in np.flatnonzero(_deviance(betas, *counts) > CONFLICT_DEVIANCE)
        if tree[position].parts
    ]
    _, q, size = betas.after[..., 0]
    few = (np.minimum(q, size) > -np.inf) & (size < np.log(LEAST_FAILURES) - q)
    skewed = [tree[position] for position in np.flatnonzero(few) if tree[position].parts]
    return answer_fields(tree, rows, "approximate", warnings_for(tree, conflicts, skewed))
