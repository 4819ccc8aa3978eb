"""Bounds on a system's posterior mean reliability, where leaves give prior classes and only leaves have tests.

The leaves' posteriors are then independent, and each structure is linear in each part. So a node's posterior mean is
its structure function of its parts' means, and is least and greatest with each part at an end of its range.
"""

import itertools
from collections.abc import Sequence
from functools import cache, partial
from typing import TypeAlias

from priorbound.distributions import StepPrior
from priorbound.errors import PriorboundError
from priorbound.formula.polynomials import along
from priorbound.problems import PosteriorMeanProblem
from priorbound.reading.exact import quoted, read_digits
from priorbound.reference.precision import DEFAULT_DIGITS, Context, Real, context, real, result
from priorbound.reference.system.recursion import leaf_posterior
from priorbound.reference.system.structures import Chances, structure_function
from priorbound.system.estimates import NodeBounds, impossible_tests
from priorbound.system.priors import LeafClass
from priorbound.system.problem import Node, Tree, check_bounds_apply, read_tree

Ends: TypeAlias = tuple[Chances, Chances]
"""The least and the greatest posterior mean."""


def _class_ends(mp: Context, leaf: LeafClass) -> Ends:
    from priorbound.reference.questions import posterior_mean

    fields = posterior_mean.answer(PosteriorMeanProblem(leaf.data, leaf.prior), mp.dps)
    low, high = mp.mpf(fields["lower"]), mp.mpf(fields["upper"])
    if leaf.of_reliability:
        return Chances(low, 1 - low), Chances(high, 1 - high)
    return Chances(1 - high, high), Chances(1 - low, low)


def _posterior_mean(mp: Context, node: Node) -> Chances:
    """A single prior's posterior mean. The beta matched to a step prior would only approximate it."""
    if not isinstance(node.prior, StepPrior):
        return leaf_posterior(mp, node).mean
    mp = context(mp.dps + len(str(node.trials)))
    atoms = [(real(mp, atom.at), real(mp, 1 - atom.at), real(mp, atom.mass)) for atom in node.prior.atoms]
    works, fails = (
        mp.fsum(mass * at ** (node.successes + more) * rest ** (node.failures + 1 - more) for at, rest, mass in atoms)
        for more in (1, 0)
    )
    if not works + fails:
        raise impossible_tests(node)
    return Chances(works / (works + fails), fails / (works + fails))


def _at_ends(ends: Ends, line: Sequence[Real]) -> list[Real]:
    return [end.fails * line[0] + end.works * line[1] for end in ends]


def _inner_ends(mp: Context, node: Node, parts: Sequence[Ends]) -> Ends:
    if not node.polynomial:  # it rises with each part
        low, high = (structure_function(mp, node, corner) for corner in zip(*parts, strict=True))
        return low, high
    sides = [[real(mp, abs(side - value)) for value in node.polynomial.bernstein] for side in (0, 1)]
    for side, (index, ends) in itertools.product((0, 1), enumerate(parts)):
        sides[side] = along(sides[side], node.polynomial.degrees, index, partial(_at_ends, ends))
    return Chances(min(sides[0]), max(sides[1])), Chances(max(sides[0]), min(sides[1]))


def node_bounds(tree: Tree, digits: int) -> list[NodeBounds[Real]]:
    """Each node's bounds."""
    mp = context(digits + 10)
    class_ends = cache(partial(_class_ends, mp))
    found: dict[int, Ends] = {}
    for position, node in reversed(list(enumerate(tree))):
        if node.parts:
            found[position] = _inner_ends(mp, node, [found[part] for part in node.parts])
        elif isinstance(node.prior, LeafClass):
            try:
                found[position] = class_ends(node.prior)
            except PriorboundError as error:
                raise type(error)(f"tree[{quoted(node.name)}].prior.class: {error}") from None
        else:
            found[position] = (mean := _posterior_mean(mp, node), mean)
    return [
        NodeBounds(*(result(number, digits) for number in (low.works, high.works, high.fails, low.fails)))
        for low, high in reversed(found.values())
    ]


def bound_tree(tree: object, *, digits: int = DEFAULT_DIGITS) -> dict[str, NodeBounds[Real]]:
    """The range of every node's posterior mean reliability, for a tree in its JSON form."""
    check_bounds_apply(read := read_tree(tree))
    return {node.name: bounds for node, bounds in zip(read, node_bounds(read, read_digits(digits)), strict=True)}
