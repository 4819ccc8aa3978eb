"""Bounds on a system's posterior mean reliability, where leaves give prior classes and only leaves have tests.

docs/methods/systems.md shows why the ends of the leaves' ranges give the ends of the system's. The two ends are worked
as two data sets, of parts whose reliability is known.
"""

from fractions import Fraction
from functools import cache

import numpy as np
from numpy import logaddexp

from priorbound.distributions import StepPrior
from priorbound.errors import ConvergenceError, PriorboundError
from priorbound.fast.system.formulas import transformed
from priorbound.fast.system.plan import Batch, log_of, plan_for
from priorbound.fast.system.recursion import with_counts
from priorbound.fast.system.structures import Logs
from priorbound.problems import PosteriorMeanProblem
from priorbound.reading.exact import quoted
from priorbound.system.estimates import NodeBounds, impossible_tests
from priorbound.system.priors import LeafClass
from priorbound.system.problem import Node, Tree, check_bounds_apply, read_tree


def _class_ends(leaf: LeafClass) -> Logs:
    """log (p, q) at the least and the greatest p."""
    from priorbound.fast.questions import posterior_mean

    fields = posterior_mean.answer(PosteriorMeanProblem(leaf.data, leaf.prior))
    theta = np.array([float(fields["lower"]), float(fields["upper"])])
    ends = np.array([np.log(theta), np.log1p(-theta)])
    return ends if leaf.of_reliability else ends[::-1, ::-1]


def _step_mean(node: Node, prior: StepPrior[Fraction]) -> Logs:
    """log (p, q) under the step prior itself. The beta matched to it would only approximate them."""
    *sides, weights = np.array([[log_of(x) for x in (atom.at, 1 - atom.at, atom.mass)] for atom in prior.atoms]).T
    for count, side in zip((node.successes, node.failures), sides, strict=True):
        weights = weights + count * side if count else weights
    weights = weights - weights.max()
    return np.asarray(logaddexp.reduce(weights + sides, axis=1) - logaddexp.reduce(weights))[:, None]


def _inner_ends(batch: Batch, ends: Logs) -> Logs:
    if batch.coefficients is None:
        return batch.matched(ends)[:2]
    # A formula need not rise with each part, so try every corner.
    rows = [np.exp(ends[1::-1, part]).transpose(2, 0, 1)[..., None] for part in batch.parts]
    works, fails = np.log(transformed(batch.coefficients, rows)[..., 0])
    return np.array([[works.min(axis=0), works.max(axis=0)], [fails.max(axis=0), fails.min(axis=0)]]).swapaxes(1, 2)


def node_bounds(tree: Tree) -> list[NodeBounds[float]]:
    """Each node's bounds."""
    plan, class_ends, ends = plan_for(tree), cache(_class_ends), np.full((3, len(tree), 2), np.inf)
    with np.errstate(all="ignore"):
        successes, failures = (count[plan.leaves] for count in plan.own_counts())
        ends[:2, plan.leaves] = with_counts(plan.priors, successes, failures, plan.is_beta)[0][:2]
        for leaf in plan.leaves[::-1]:
            if isinstance((node := tree[leaf]).prior, StepPrior):
                ends[:2, leaf] = _step_mean(node, node.prior)
            elif isinstance(node.prior, LeafClass):
                try:
                    ends[:2, leaf] = class_ends(node.prior)
                except PriorboundError as error:
                    raise type(error)(f"tree[{quoted(node.name)}].prior.class: {error}") from None
            if np.isnan(ends[:, leaf]).any():
                raise impossible_tests(node)
        for batch in plan.batches:
            ends[:2, batch.nodes] = _inner_ends(batch, ends)
    if np.isnan(ends).any():
        raise ConvergenceError("tree: is beyond the range of floats; use the reference engine")
    return [NodeBounds(*row) for row in np.exp(np.minimum(np.hstack([ends[0], ends[1, :, ::-1]]), 0)).tolist()]


def bound_tree(tree: object) -> dict[str, NodeBounds[float]]:
    """The range of every node's posterior mean reliability, for a tree in its JSON form."""
    check_bounds_apply(read := read_tree(tree))
    return {node.name: bounds for node, bounds in zip(read, node_bounds(read), strict=True)}
