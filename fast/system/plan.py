"""A tree laid out for arrays. Nodes of the same height and structure are worked together, for all data sets."""

import math
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from priorbound.distributions import Beta, StepPrior
from priorbound.fast.system.formulas import coefficients_of, formula_moments
from priorbound.fast.system.structures import Logs, beta_moments, shares, threshold_moments
from priorbound.system.priors import LeafPrior, TwoMoments
from priorbound.system.problem import Node, Tree

Positions = NDArray[np.intp]

_CELLS = 2**19  # numbers in one working array


@dataclass(frozen=True)
class Batch:
    """Nodes whose parts, (parts, nodes), are joined alike: by ``coefficients``, or else ``needed`` of them."""

    nodes: Positions
    parts: Positions
    needed: int
    coefficients: Logs | None

    def matched(self, betas: Logs) -> Logs:
        """The (p, q, size) of the beta with each node's two moments, from every node's: by (1.2), size = w / v."""
        if self.coefficients is None:
            p, q, v, w = threshold_moments(self.needed, beta_moments(betas[:, self.parts]))
        else:
            p, q, v, w = formula_moments(self.coefficients, betas[:, self.parts])
        return np.array([*shares(p - q), np.where(v == -np.inf, np.inf, w - v)])


@dataclass(frozen=True)
class Plan:
    """``priors`` has each leaf's log (p, q, size). ``batches`` run from the leaves up."""

    tree: Tree
    leaves: Positions
    priors: Logs
    is_beta: NDArray[np.bool_]
    batches: tuple[Batch, ...]
    sets_at_once: int

    def own_counts(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The tree's successes and failures as one data set: (nodes, 1)."""
        counts = np.array([[[node.successes], [node.failures]] for node in self.tree], dtype=np.float64)
        return counts[:, 0], counts[:, 1]


def log_of(number: Fraction) -> float:
    """The logarithm of an exact number of any size, with its digits also where the number is near 1."""
    top, bottom = number.as_integer_ratio()
    if abs(top.bit_length() - bottom.bit_length()) > 1000:
        return math.log(top) - math.log(bottom) if top else -math.inf
    if bottom < 2 * top < 4 * bottom:
        return math.log1p((top - bottom) / bottom)
    return math.log(top / bottom) if top else -math.inf


def _matched_prior(prior: LeafPrior | None) -> tuple[float, float, float]:
    """(1.2) to (1.5), as log (p, q, size). NaN for a prior class."""
    if isinstance(prior, Beta):
        size = prior.alpha + prior.beta
        return (log_of(prior.alpha / size), log_of(prior.beta / size), log_of(size)) if size else (0, 0, -math.inf)
    if isinstance(prior, StepPrior):
        mean = sum((atom.mass * atom.at for atom in prior.atoms), Fraction(0))
        prior = TwoMoments(mean, sum((atom.mass * (atom.at - mean) ** 2 for atom in prior.atoms), Fraction(0)))
    if not isinstance(prior, TwoMoments):
        return math.nan, math.nan, math.nan
    p, q = prior.mean, 1 - prior.mean
    return log_of(p), log_of(q), log_of(p * q / prior.variance - 1) if prior.variance else math.inf


def _batch(tree: Tree, positions: list[int]) -> Batch:
    nodes = [tree[position] for position in positions]
    polynomials = [node.polynomial for node in nodes if node.polynomial]
    parts = np.array([node.parts for node in nodes], dtype=np.intp).T
    return Batch(np.array(positions), parts, nodes[0].needed, coefficients_of(polynomials) if polynomials else None)


def _cells(node: Node) -> int:
    return 1 + (node.steps * (1 + max(node.polynomial.degrees)) if node.polynomial else node.steps)


def plan_for(tree: Tree) -> Plan:
    """Lay a tree out."""
    heights, alike = [0] * len(tree), defaultdict(list)
    for position in range(len(tree) - 1, -1, -1):
        if (node := tree[position]).parts:
            heights[position] = 1 + max(heights[part] for part in node.parts)
            degrees = node.polynomial.degrees if node.polynomial else ()
            alike[heights[position], len(node.parts), node.needed, degrees].append(position)
    leaves = [position for position, height in enumerate(heights) if not height]
    return Plan(
        tree,
        np.array(leaves),
        np.array([_matched_prior(tree[leaf].prior) for leaf in leaves]).T[..., None],
        np.array([[isinstance(tree[leaf].prior, Beta)] for leaf in leaves]),
        tuple(_batch(tree, alike[key]) for key in sorted(alike)),
        max(1, _CELLS // sum(map(_cells, tree))),
    )
