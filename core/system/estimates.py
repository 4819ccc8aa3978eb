"""What the engines say about a system tree, and its JSON form."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Generic, TypeVar

from priorbound.errors import InfeasibleError, InvalidInputError, UnsupportedError
from priorbound.reading.exact import Number, quoted, read_level
from priorbound.reading.fields import read_mapping
from priorbound.system.problem import Node, Tree, has_classes, read_tree, unknown_node

T_co = TypeVar("T_co", covariant=True)

CONFLICT_DEVIANCE = 6.635
"""A node's tests conflict with its parts' if their likelihood-ratio statistic is past this, the 1% point of χ²(1)."""

LEAST_FAILURES = 0.05
"""With fewer virtual failures than this, a matched beta is so skewed that its limit says little of the posterior's."""

UNEVEN_TRIALS = 10
"""A tree is far from Condition 1.2 if its most trials are over this many times its fewest to the power 1.5."""

_MOST_WARNINGS = 20


@dataclass(frozen=True)
class NodeEstimate(Generic[T_co]):
    """A node's approximate posterior Beta(alpha, beta) = β(S, N − S + 1), its mean (1.9) and its lower limit (1.8)."""

    estimate: T_co
    lower_limit: T_co
    unreliability: T_co
    unreliability_limit: T_co
    variance: T_co
    alpha: T_co
    beta: T_co


@dataclass(frozen=True)
class NodeBounds(Generic[T_co]):
    """The range of a node's posterior mean reliability over the leaves' prior classes, and of its complement."""

    lower: T_co
    upper: T_co
    unreliability_lower: T_co
    unreliability_upper: T_co


@dataclass(frozen=True)
class VirtualSize(Generic[T_co]):
    """A node's θ and 1 − θ, its ñ* of (2.16) and N* of (2.17), and the asymptotic variance θ (1 − θ) / N*."""

    reliability: T_co
    unreliability: T_co
    from_parts: T_co
    total: T_co
    asymptotic_variance: T_co


@dataclass(frozen=True)
class Information:
    """The matrix I of (1.10) and the gradient g of the system's reliability, in the order of ``leaves``.

    ``asymptotic_variance`` is gᵀ I⁻¹ g, or None if I is singular.
    """

    leaves: tuple[str, ...]
    matrix: Any
    gradient: Any
    asymptotic_variance: Any


def read_single_prior_tree(value: object) -> Tree:
    """A tree for the paper's method, which needs one prior on each leaf."""
    if has_classes(tree := read_tree(value)):
        raise UnsupportedError("tree: a leaf gives a prior class, so the tree has bounds and no single estimate")
    return tree


def positions_of(tree: Tree, names: Iterable[str], place: str) -> list[int]:
    """Where the named nodes stand in the tree."""
    positions = {node.name: position for position, node in enumerate(tree)}
    if unknown := [name for name in names if name not in positions]:
        raise unknown_node(unknown[0], positions, place)
    return [positions[name] for name in names]


def read_reliabilities(tree: Tree, value: Mapping[str, Number] | None) -> dict[int, Fraction]:
    """The true reliabilities supposed for some leaves, by position."""
    given = read_mapping({} if value is None else value, "reliabilities")
    found = {}
    for position, (name, number) in zip(positions_of(tree, given, "reliabilities"), given.items(), strict=True):
        if tree[position].parts:
            raise InvalidInputError(f"reliabilities[{quoted(name)}]: is not a leaf; its parts decide its reliability")
        found[position] = read_level(number, f"reliabilities[{quoted(name)}]")
    return found


def impossible_tests(node: Node) -> InfeasibleError:
    """The error for tests that the priors rule out."""
    return InfeasibleError(f"tree[{quoted(node.name)}]: its test results are impossible under the priors")


def certain_node(node: Node) -> UnsupportedError:
    """The error for a node whose information is infinite."""
    return UnsupportedError(f"tree[{quoted(node.name)}]: the asymptotic theory needs a reliability above 0 and below 1")


def warnings_for(tree: Tree, conflicts: Sequence[tuple[Node, float]], skewed: Sequence[Node]) -> list[str]:
    """What to say of nodes whose tests conflict with their parts' unreliability, of skewed ones, and of the tree."""
    warnings = [
        f"{quoted(node.name)} failed {node.failures} of {node.trials} trials, but its parts imply an unreliability "
        f"of {implied:.3g}; the limit can be optimistic, so check the structure and that the parts are independent"
        for node, implied in conflicts[:_MOST_WARNINGS]
    ]
    if len(conflicts) > _MOST_WARNINGS:
        warnings.append(f"the tests of {len(conflicts) - _MOST_WARNINGS} more nodes conflict with their parts'")
    if skewed:
        others = f" (and {len(skewed) - 1} more)" if skewed[1:] else ""
        warnings.append(
            f"{quoted(skewed[0].name)}{others} has under {LEAST_FAILURES} of a virtual failure; a beta fits so skewed "
            "a posterior badly, and the limit can be optimistic by orders of magnitude"
        )
    return warnings + _uneven_trials(tree)


def _uneven_trials(tree: Tree) -> list[str]:
    """Condition 1.2 asks that no node's trials grow as fast as the 1.5th power of another's.

    A subsystem without tests is passed over: it only names a part of the structure.
    """
    counted = [node for node in tree if node.trials or not node.parts]
    fewest, most = (extreme(counted, key=lambda node: node.trials) for extreme in (min, max))
    if most.trials**2 <= UNEVEN_TRIALS**2 * max(fewest.trials, 1) ** 3:
        return []
    return [
        f"{quoted(most.name)} has {most.trials} trials and {quoted(fewest.name)} only {fewest.trials}, which is far "
        "from the method's Condition 1.2; its theorems do not say how often the limit then holds"
    ]


def answer_fields(tree: Tree, rows: Sequence[Mapping[str, str]], label: str, warnings: Sequence[str]) -> dict[str, Any]:
    """An answer's own fields, from each node's numbers as text. The root's numbers are the system's."""
    nodes = [
        {
            "name": node.name,
            "parent": None if node.parent is None else tree[node.parent].name,
            "trials": str(node.trials),
            "successes": str(node.successes),
            **row,
        }
        for node, row in zip(tree, rows, strict=True)
    ]
    return {"label": label, **rows[0], **({"warnings": list(warnings)} if warnings else {}), "nodes": nodes}
