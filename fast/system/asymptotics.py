"""The information matrix (1.10) and the virtual sample sizes (2.16) and (2.17) of the system-tree paper."""

from collections.abc import Mapping

import numpy as np
from numpy import logaddexp

from priorbound import limits
from priorbound.fast.system.formulas import transformed
from priorbound.fast.system.plan import Batch, Plan, log_of, plan_for
from priorbound.fast.system.recursion import with_counts
from priorbound.fast.system.structures import Logs, one_more_part
from priorbound.reading.exact import Number
from priorbound.system.estimates import (
    Information,
    VirtualSize,
    certain_node,
    read_reliabilities,
    read_single_prior_tree,
)


def true_values(plan: Plan, reliabilities: Mapping[str, Number] | None) -> Logs:
    """Each node's log (θ, 1 − θ, ∞), (3, nodes, 1), from the leaves' given reliabilities or else their estimates."""
    values, (successes, failures) = np.empty((3, len(plan.tree), 1)), plan.own_counts()
    with np.errstate(all="ignore"):
        values[:, plan.leaves] = with_counts(plan.priors, successes[plan.leaves], failures[plan.leaves], plan.is_beta)[
            0
        ]
        for position, number in read_reliabilities(plan.tree, reliabilities).items():
            values[:2, position, 0] = log_of(number), log_of(1 - number)
        values[2] = np.inf
        for batch in plan.batches:
            values[:2, batch.nodes] = batch.matched(values)[:2]
    return values


def _threshold_slopes(needed: int, p: Logs, q: Logs) -> Logs:
    """A part decides when exactly needed − 1 others work, some of them before it and the rest after."""
    count = len(p)
    if 2 * needed > count + 1:
        needed, p, q = count - needed + 1, q, p
    before, after = np.full((2, count, needed, *p.shape[1:]), -np.inf)
    before[0, 0] = after[-1, 0] = 0
    for index in range(1, count):
        before[index] = one_more_part(before[index - 1], p[index - 1], q[index - 1])
        after[-1 - index] = one_more_part(after[-index], p[-index], q[-index])
    return np.asarray(logaddexp.reduce(before + after[:, ::-1], axis=1))


def _formula_slopes(coefficients: Logs, p: Logs, q: Logs) -> Logs:
    def basis(part: int, degree: int) -> Logs:
        """The Bernstein polynomials are the chances of 0, 1, ... successes in ``degree`` trials."""
        exactly = np.full((degree + 1, *p.shape[1:]), -np.inf)
        exactly[0] = 0
        for _ in range(degree):
            exactly = one_more_part(exactly, p[part], q[part])
        return np.asarray(np.exp(exactly)[None])

    degrees, slopes = [size - 1 for size in coefficients.shape[1:-2]], []
    for varied, degree in enumerate(degrees):
        rows = [basis(part, other - (part == varied)) for part, other in enumerate(degrees)]
        slopes.append(degree * transformed(np.diff(coefficients, axis=1 + varied), rows)[0, 0])
    return np.array(slopes)


def _slopes(batch: Batch, values: Logs) -> tuple[Logs, Logs]:
    """The logarithm and the sign of ∂θ_m / ∂θ_part: (parts, nodes, 1)."""
    p, q, _ = values[:, batch.parts]
    if batch.coefficients is None:
        return _threshold_slopes(batch.needed, p, q), np.ones_like(p)
    slopes = _formula_slopes(batch.coefficients, p, q)
    return np.log(np.abs(slopes)), np.sign(slopes)


def _uncertain_values(plan: Plan, reliabilities: Mapping[str, Number] | None) -> Logs:
    values = true_values(plan, reliabilities)
    if (certain := ~np.isfinite(values[0] + values[1])).any():
        raise certain_node(plan.tree[np.flatnonzero(certain)[-1]])
    return values


def virtual_sizes(tree: object, *, reliabilities: Mapping[str, Number] | None = None) -> dict[str, VirtualSize[float]]:
    """How many trials of its own would tell as much about each node as all the tests in its subtree."""
    plan = plan_for(read_single_prior_tree(tree))
    values = _uncertain_values(plan, reliabilities)
    with np.errstate(all="ignore"):
        spread, total = values[0] + values[1], np.log(np.add(*plan.own_counts()))
        from_parts = np.full_like(total, -np.inf)
        for batch in plan.batches:
            slopes = _slopes(batch, values)[0]
            inherited = np.where(slopes > -np.inf, 2 * slopes + spread[batch.parts] - total[batch.parts], -np.inf)
            from_parts[batch.nodes] = spread[batch.nodes] - logaddexp.reduce(inherited)
            total[batch.nodes] = logaddexp(total[batch.nodes], from_parts[batch.nodes])
        rows = np.exp(np.hstack([values[0], values[1], from_parts, total, spread - total])).tolist()
    return {node.name: VirtualSize(*row) for node, row in zip(plan.tree, rows, strict=True)}


def information(tree: object, *, reliabilities: Mapping[str, Number] | None = None) -> Information:
    """I = Aᵀ A, where A has the row √(n_m / (θ_m (1 − θ_m))) ∂θ_m/∂θ for each node, and θ holds the leaves'."""
    plan = plan_for(read_single_prior_tree(tree))
    limits.MATRIX_LEAVES.check(plan.leaves.size, "tree")
    values, jacobian = _uncertain_values(plan, reliabilities), np.zeros((len(plan.tree), plan.leaves.size))
    jacobian[plan.leaves, np.arange(plan.leaves.size)] = 1
    with np.errstate(divide="ignore"):
        for batch in plan.batches:
            slopes, signs = _slopes(batch, values)
            jacobian[batch.nodes] = (signs * np.exp(slopes) * jacobian[batch.parts]).sum(axis=0)
    rows = jacobian * np.sqrt(np.add(*plan.own_counts())) * np.exp(-(values[0] + values[1]) / 2)
    names = tuple(plan.tree[leaf].name for leaf in plan.leaves)
    return Information(names, rows.T @ rows, jacobian[0], _inverse_form(rows, jacobian[0]))


def _inverse_form(rows: Logs, gradient: Logs) -> float | None:
    """gᵀ (Aᵀ A)⁻¹ g from the singular values of A, which keep twice as many digits as those of Aᵀ A."""
    scale = np.abs(rows).max(axis=0)
    if not scale.all():
        return None
    _, singular, directions = np.linalg.svd(rows / scale, full_matrices=False)
    if singular[-1] < 1e-13 * singular[0]:
        return None
    return float(((directions @ (gradient / scale) / singular) ** 2).sum())
