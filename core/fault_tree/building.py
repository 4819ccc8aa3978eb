"""One module's binary decision diagram, built by ``oxidd`` and copied out as plain lists.

An order succeeds if the nodes made on the way, dead ones included, stay within a count. That bounds both time and
memory, and does not depend on when the library collects garbage, so every run builds the same diagram.
"""

import json
import operator
import os
import tempfile
from array import array
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import BooleanOperator, DDMemoryError

from priorbound.errors import UnsupportedError
from priorbound.fault_tree.logic import Connective

_OPERATORS = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}


@dataclass(frozen=True)
class Nodes:
    """Node n tests ``variables[n]``, and leads to ``high[n]`` if that is true and to ``low[n]`` if not.

    Nodes 1 and 2 are the outcomes, of which ``true`` names one, and 0 is unused. The rest come level by level from
    the bottom, so the root is last. ``signs`` has −1 for a variable that can only make the outcome false, and 0 for
    one that may work both ways.
    """

    variables: Sequence[int]
    high: Sequence[int]
    low: Sequence[int]
    true: int
    root: int
    signs: Mapping[int, int]


def constant(value: bool) -> Nodes:
    """The diagram that tests nothing."""
    return Nodes([0] * 3, [0] * 3, [0] * 3, 2, 1 + value, {})


def chain(kind: str, order: Sequence[int]) -> Nodes:
    """The diagram of one ``and`` or ``or`` gate, which has a node for each variable."""
    onward = [0, 0, 0, 2 if kind == "and" else 1, *range(3, len(order) + 2)]
    settled = [0, 0, 0, *[1 if kind == "and" else 2] * len(order)]
    high, low = (onward, settled) if kind == "and" else (settled, onward)
    return Nodes([0, 0, 0, *reversed(order)], high, low, 2, len(order) + 2, {})


def built(gates: Mapping[int, Connective], order: Sequence[int], signed: Collection[int], most: int) -> Nodes | None:
    """The diagram of the last gate, with the signs of the variables ``signed``. None past ``most`` nodes."""
    # By default an idle thread of the library reserves 1 GiB, and fails to start under a limit on address space.
    os.environ.setdefault("OXIDD_STACK_SIZE", str(2**23))
    manager = BDDManager(most + most // 8 + len(order) + 1000, most // 4 + 1000, 1)
    manager.add_vars(len(order))
    functions = {variable: manager.var(level) for level, variable in enumerate(order)}
    try:
        for number, gate in gates.items():
            root = functions[number] = _applied(manager, gate, [functions[argument] for argument in gate.of])
        _require_room(manager, most)
    except DDMemoryError:
        return None
    if root.valid() or not root.satisfiable():
        return constant(root.valid())
    is_coherent = all(gate.type not in ("not", "xor") for gate in gates.values())
    signs = {} if is_coherent else _signs(root, {variable: functions[variable] for variable in signed}, most)
    return _copied(root, order, signs)


def _require_room(manager: BDDManager, most: int | None = None) -> None:
    """The library collects garbage only when it is nearly full, which is past ``most``. Counting is slower."""
    if manager.gc_count() or (most is not None and manager.num_inner_nodes() > most):
        raise DDMemoryError


def _applied(manager: BDDManager, gate: Connective, arguments: list[BDDFunction]) -> BDDFunction:
    arguments.sort(key=lambda function: -(function.node_level() or 0))  # from the bottom up, which copies least
    if gate.type == "not":
        return ~arguments[0]
    if gate.type == "atleast":
        at_least = [manager.true(), *[manager.false()] * gate.k]
        for seen, argument in enumerate(arguments, 1):
            for count in range(min(seen, gate.k), max(0, gate.k - 1 - len(arguments) + seen), -1):
                at_least[count] = argument.ite(at_least[count - 1], at_least[count])
            _require_room(manager)
        return at_least[-1]
    function = arguments[0]
    for argument in arguments[1:]:
        function = _OPERATORS[gate.type](function, argument)
        _require_room(manager)
    return function


def _signs(root: BDDFunction, variables: Mapping[int, BDDFunction], most: int) -> dict[int, int]:
    """The signs that are not 1. Those that there is no room to find count as 0, which is always safe."""
    signs = dict.fromkeys(variables, 0)
    try:
        for number, variable in variables.items():
            high, low = (root.apply_exists(BooleanOperator.AND, side, variable) for side in (variable, ~variable))
            either = high | low
            _require_room(root.manager, most)
            signs[number] = 1 if either == high else -1 if either == low else 0
    except DDMemoryError:
        pass
    return {number: sign for number, sign in signs.items() if sign != 1}


def _copied(root: BDDFunction, order: Sequence[int], signs: Mapping[int, int]) -> Nodes:
    """Through the library's text format, which is many times faster than asking for one node at a time."""
    variables, high, low = (array("i", [0] * 3) for _ in range(3))
    with tempfile.TemporaryDirectory() as folder:
        root.manager.export_dddmp(path := Path(folder, "diagram"), [root], ascii=True)
        with path.open("rb") as file:
            header = {key: rest for key, *rest in map(bytes.split, iter(file.readline, b".nodes\n"))}
            outcomes = [file.readline().split()[1] for _ in range(2)]
            support, ranks = [order[int(level)] for level in header[b".ids"]], array("i")
            while text := (file.read(2**20) + file.readline()).removesuffix(b".end\n").strip():
                numbers = json.loads(b"[%b]" % text.translate(bytes.maketrans(b" \n", b",,")))
                for column, index in ((ranks, 1), (high, 2), (low, 3)):
                    column.fromlist(numbers[index::4])
    if sorted(outcomes) != [b"F", b"T"] or any(map(operator.lt, ranks, ranks[1:])):
        raise UnsupportedError("this version of oxidd writes its diagrams in an order that priorbound does not read")
    variables.extend(map(support.__getitem__, ranks))
    return Nodes(variables, high, low, 1 + outcomes.index(b"T"), len(high) - 1, signs)
