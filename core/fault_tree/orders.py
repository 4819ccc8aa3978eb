"""Orders of a module's variables. A diagram's size depends on the order, and no one rule suits every tree."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from priorbound.fault_tree.logic import Connective


def orders(root: int, gates: Mapping[int, Connective], shared: Mapping[int, str]) -> Iterator[list[int]]:
    """Depth-first orders, the likeliest to be good first. The events of a ``shared`` parameter stand together."""
    uses = Counter(argument for gate in gates.values() for argument in gate.of)
    sizes: dict[int, int] = {}
    for number, gate in gates.items():
        sizes[number] = sum(sizes.get(argument, 1) for argument in gate.of)
    rules: list[Callable[[int], Any]] = [
        lambda number: (-uses[number], sizes.get(number, 1)),
        lambda number: (number not in gates, sizes.get(number, 1), -uses[number]),
        lambda number: -sizes.get(number, 1),
        lambda number: number not in gates,
    ]
    for rule in rules:
        yield _grouped(_depth_first(root, gates, rule), shared)


def _depth_first(root: int, gates: Mapping[int, Connective], rule: Callable[[int], Any]) -> list[int]:
    met: dict[int, None] = {}
    waiting = [root]
    while waiting:
        if (number := waiting.pop()) not in met:
            met[number] = None
            if number in gates:
                waiting += sorted(gates[number].of, key=rule)[::-1]
    return [number for number in met if number not in gates]


def _grouped(order: list[int], shared: Mapping[int, str]) -> list[int]:
    """Each parameter's events move to their mean position, unless no other parameter is shared here."""
    groups: dict[int | str, list[int]] = defaultdict(list)
    for position, variable in enumerate(order):
        groups[shared.get(variable, variable)].append(position)
    if sum(len(group) > 1 for group in groups.values()) < 2:
        return order
    ranked = sorted(groups.values(), key=lambda group: sum(group) / len(group))
    return [order[position] for group in ranked for position in group]
