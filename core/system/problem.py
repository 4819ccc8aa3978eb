"""The ``system`` kind of problem: a tree of subsystems, with pass-fail tests at any level.

A tree is held flat and read without recursion, so its depth costs nothing.
"""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from priorbound import limits
from priorbound.errors import InvalidInputError, LimitError, PriorboundError, UnsupportedError
from priorbound.formula.polynomials import Polynomial, read_polynomial
from priorbound.reading.exact import quoted, read_count, read_level, read_number
from priorbound.reading.fields import read_choice, read_list, read_mapping, read_object
from priorbound.system.priors import LeafClass, LeafPrior, read_leaf_prior

STRUCTURES = ("series", "parallel", "k_out_of_n", "formula")

_KEYS = ("trials", "successes", "failures", "prior", "structure", "k", "formula")
MOST_FAULTS = 20


@dataclass(frozen=True, slots=True)
class Node:
    """A_m of the system-tree paper, with its n_m ``trials`` and s_m ``successes``. Nodes are referred to by position.

    A leaf has a ``prior``. Any other node has a ``polynomial``, or works when ``needed`` of its parts do.
    """

    name: str
    parent: int | None
    parts: tuple[int, ...]
    trials: int
    successes: int
    prior: LeafPrior | None = None
    needed: int = 0
    polynomial: Polynomial | None = None

    @property
    def failures(self) -> int:
        return self.trials - self.successes

    @property
    def fatal(self) -> int:
        """How many parts must fail for the node to fail."""
        return len(self.parts) - self.needed + 1

    @property
    def steps(self) -> int:
        """The size of the node's calculation, for each of its parts."""
        return len(self.polynomial.bernstein) if self.polynomial else min(self.needed, self.fatal) ** 2


Tree: TypeAlias = tuple[Node, ...]
"""The root first, and each node before its parts, as a tree is printed."""


@dataclass(frozen=True)
class SystemProblem:
    """The estimate (1.9) and the lower limit (1.8) at ``level`` = 1 − α. With prior classes there is no level."""

    tree: Tree
    level: Fraction | None


@dataclass
class _Entry:
    """A node as it was written, and the entries of its parts."""

    name: str
    place: str
    fields: Mapping[str, Any]
    parts: list["_Entry"]


def read_system_problem(body: Mapping[str, Any]) -> SystemProblem:
    """Read the keys of a ``system`` problem."""
    fields = read_object(body, "", ["tree"], ["level"])
    level = read_level(fields["level"], "level") if "level" in fields else None
    tree = read_tree(fields["tree"])
    if has_classes(tree):
        return SystemProblem(tree, None)
    if level is None:
        raise InvalidInputError("level: missing")
    return SystemProblem(tree, level)


def has_classes(tree: Tree) -> bool:
    """Whether some leaf gives a prior class in place of one prior."""
    return any(isinstance(node.prior, LeafClass) for node in tree)


def read_tree(value: object, places: Sequence[str] | None = None) -> Tree:
    """Read a node with nested ``parts``, or a list of nodes with ``parent`` keys, which stand at ``places``."""
    root = _linked(value, places) if isinstance(value, list | tuple) else _nested(value)
    order = _top_down(root)
    positions = {entry.name: position for position, entry in enumerate(order)}
    parents = {part.name: position for position, entry in enumerate(order) for part in entry.parts}
    nodes, faults, steps = [], [], 0
    for entry in order:
        try:
            node = _read_node(entry, parents.get(entry.name), tuple(positions[part.name] for part in entry.parts))
        except PriorboundError as fault:
            faults.append(fault)
            if isinstance(fault, LimitError) or len(faults) == MOST_FAULTS:
                break
        else:
            steps += len(node.parts) * node.steps
            limits.TREE_STEPS.check(steps, entry.place)
            nodes.append(node)
    if faults:
        gravest = next((fault for fault in faults if isinstance(fault, InvalidInputError)), faults[0])
        raise type(gravest)("\n".join(map(str, faults)))
    if has_classes(tree := tuple(nodes)):
        check_bounds_apply(tree)
    return tree


def unknown_node(name: object, names: Iterable[str], place: str) -> InvalidInputError:
    """The error for a name that no node has. A tree may have too many names to list."""
    nearest = difflib.get_close_matches(str(name)[:100], list(names)[:10_000], n=1)
    hint = f"; did you mean {quoted(nearest[0])}?" if nearest else ""
    return InvalidInputError(f"{place}: no node is named {quoted(name)}{hint}")


def _read_name(value: object, place: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or value == "":
        raise InvalidInputError(f"{place}: expected a name, found {quoted(value)}")
    return value if isinstance(value, str) else str(read_number(value, place))


def _enter(entries: dict[str, _Entry], value: object, where: str, link: str, *, keep_place: bool = False) -> _Entry:
    """Add a node to ``entries``. ``link`` is the key that ties it to others."""
    limits.TREE_NODES.check(len(entries) + 1, "tree")
    if "name" not in (fields := read_mapping(value, where)):
        read_object(fields, where, ["name"], [*_KEYS, link])
    name = _read_name(fields["name"], f"{where}.name")
    if name in entries:
        raise InvalidInputError(
            f"{where}.name: {quoted(name)} is named twice. The method assumes independent parts, so a component "
            "can stand in one place only; write a shared one into a formula, or give separate units separate names"
        )
    place = f"{where} ({quoted(name)})" if keep_place else f"tree[{quoted(name)}]"
    entries[name] = _Entry(name, place, read_object(fields, place, ["name"], [*_KEYS, link]), [])
    return entries[name]


def _nested(value: object) -> _Entry:
    entries: dict[str, _Entry] = {}
    waiting = [root := _enter(entries, value, "tree", "parts")]
    while waiting:
        entry = waiting.pop()
        parts = enumerate(read_list(entry.fields.get("parts", []), f"{entry.place}.parts"))
        entry.parts = [_enter(entries, part, f"{entry.place}.parts[{index}]", "parts") for index, part in parts]
        waiting += entry.parts
    return root


def _linked(values: Sequence[object], places: Sequence[str] | None) -> _Entry:
    limits.TREE_NODES.check(len(values), "tree")
    entries: dict[str, _Entry] = {}
    for index, value in enumerate(values):
        _enter(entries, value, places[index] if places else f"tree[{index}]", "parent", keep_place=bool(places))
    roots = [entry for entry in entries.values() if entry.fields.get("parent") is None]
    for entry in entries.values():
        if entry.fields.get("parent") is not None:
            parent = _read_name(entry.fields["parent"], f"{entry.place}.parent")
            if parent not in entries:
                raise unknown_node(parent, entries, f"{entry.place}.parent")
            entries[parent].parts.append(entry)
    if len(roots) != 1:
        found = f"both {quoted(roots[0].name)} and {quoted(roots[1].name)}" if roots else "none"
        raise InvalidInputError(f"tree: exactly one node, the whole system, has no parent; found {found}")
    reached = {entry.name for entry in _top_down(roots[0])}
    if stray := next((entry for entry in entries.values() if entry.name not in reached), None):
        raise InvalidInputError(f"{stray.place}.parent: leads into a circle of parents, and never to the whole system")
    return roots[0]


def _top_down(root: _Entry) -> list[_Entry]:
    order, waiting = [], [root]
    while waiting:
        order.append(waiting.pop())
        waiting += reversed(order[-1].parts)
    return order


def _read_counts(fields: Mapping[str, Any], place: str) -> tuple[int, int]:
    """The trials and successes, from any two of those and the failures."""
    counts = {key: read_count(fields[key], f"{place}.{key}") for key in _KEYS[:3] if key in fields}
    if len(counts) == 1 and counts != {"trials": 0}:
        raise InvalidInputError(f"{place}.{'successes' if 'trials' in counts else 'trials'}: missing")
    trials = counts.get("trials", sum(counts.values()))
    limits.DEMANDS.check(trials, f"{place}.trials")
    for key, count in counts.items():
        if count > trials:
            raise InvalidInputError(f"{place}.{key}: {count} {key} are more than the {trials} trials")
    if len(counts) == 3 and counts["successes"] + counts["failures"] != trials:
        raise InvalidInputError(f"{place}.failures: with the successes they must add up to the {trials} trials")
    return trials, counts.get("successes", trials - counts.get("failures", 0))


def _read_node(entry: _Entry, parent: int | None, parts: tuple[int, ...]) -> Node:
    fields, place = entry.fields, entry.place
    trials, successes = _read_counts(fields, place)
    structure = None
    if "structure" in fields:
        word = fields["structure"]
        word = "k_out_of_n" if isinstance(word, str) and word == "k-out-of-n" else word
        structure = read_choice(word, f"{place}.structure", STRUCTURES)
        if not parts:
            raise InvalidInputError(f"{place}.parts: a node with a structure needs parts")
    elif parts:
        raise InvalidInputError(f"{place}.structure: missing; expected one of " + ", ".join(STRUCTURES))
    for key, owner in (("prior", None), ("k", "k_out_of_n"), ("formula", "formula")):
        if (key in fields) != (structure == owner):
            holder = f"the structure {owner}" if owner else "a leaf"
            cause = f"only {holder} has one" if key in fields else f"missing; {holder} needs one"
            raise InvalidInputError(f"{place}.{key}: {cause}")
    start = (entry.name, parent, parts, trials, successes)
    if structure is None:
        return Node(*start, prior=read_leaf_prior(fields["prior"], trials, successes, f"{place}.prior"))
    if structure == "formula":
        names = [part.name for part in entry.parts]
        return Node(*start, polynomial=read_polynomial(fields["formula"], names, f"{place}.formula"))
    needed = read_count(fields["k"], f"{place}.k") if "k" in fields else len(parts) if structure == "series" else 1
    if not 1 <= needed <= len(parts):
        raise InvalidInputError(f"{place}.k: must be from 1 to {len(parts)}, the number of parts")
    return Node(*start, needed=needed)


def check_bounds_apply(tree: Tree) -> None:
    """Bounds on the leaves' posterior means bound the system's only while its mean is a function of theirs."""
    for node in tree:
        if node.parts and node.trials:
            cause = "trials: where a leaf gives a prior class, only leaves can have tests"
        elif node.polynomial and max(node.polynomial.degrees) > 1:
            cause = "formula: where a leaf gives a prior class, no part can be multiplied by itself"
        else:
            continue
        raise UnsupportedError(f"tree[{quoted(node.name)}].{cause}")
