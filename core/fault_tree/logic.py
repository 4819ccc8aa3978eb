"""A fault tree's logic, simplified and split into modules: parts that share no event and no parameter with the rest.

Events are numbered first, in the problem's order, and gates after them. Each gate comes after its arguments.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from priorbound.fault_tree.problem import FaultTreeProblem

FALSE, TRUE = -1, -2


class Connective(NamedTuple):
    """A gate, with its arguments by number."""

    type: str
    of: tuple[int, ...]
    k: int = 0


@dataclass(frozen=True)
class Logic:
    """``top`` may be ``FALSE`` or ``TRUE``. ``uncertain`` lists the events left to each parameter that is no number."""

    top: int
    gates: Mapping[int, Connective]
    modules: frozenset[int]
    uncertain: Mapping[str, Sequence[int]]


def logic_of(problem: FaultTreeProblem) -> Logic:
    """The same Boolean function of the events that can both happen and not happen."""
    top, gates = _folded(problem)
    gates = _flattened(top, gates)
    live = {top, *(argument for gate in gates.values() for argument in gate.of)}
    uncertain: dict[str, list[int]] = {
        name: []
        for name, parameter in problem.parameters.items()
        if parameter.prior or not isinstance(parameter.distribution, Fraction)
    }
    for number, event in enumerate(problem.events.values()):
        if number in live and event.parameter in uncertain:
            uncertain[event.parameter].append(number)
    gates, modules = _modular(top, gates, {number: name for name, fed in uncertain.items() for number in fed})
    return Logic(top, gates, frozenset(modules), uncertain)


def _folded(problem: FaultTreeProblem) -> tuple[int, dict[int, Connective]]:
    """Without constant events, gates of one argument, or two gates that are alike."""
    numbers = {name: number for number, name in enumerate(problem.events)}
    for name, event in problem.events.items():
        if event.factor == 0 or event.time == 0:
            numbers[name] = FALSE
        elif event.factor == 1 and event.parameter is None:
            numbers[name] = TRUE
    gates: dict[int, Connective] = {}
    known: dict[Connective, int] = {}

    def made(kind: str, of: Sequence[int], k: int = 0) -> int:
        if len(of) == 1 and kind != "not":
            return of[0]
        number = known.setdefault(Connective(kind, tuple(sorted(of)), k), len(problem.events) + len(known))
        gates.setdefault(number, Connective(kind, tuple(of), k))
        return number

    for name, gate in problem.gates.items():
        given = [numbers[argument] for argument in gate.of]
        of, true = [number for number in given if number >= 0], given.count(TRUE)
        if gate.type in ("not", "xor"):
            parity = reduce(lambda left, right: made("xor", [left, right]), of) if of else FALSE
            if (true + (gate.type == "not")) % 2:
                parity = made("not", [parity]) if of else TRUE
            numbers[name] = parity
            continue
        needed = {"or": 1, "and": len(given)}.get(gate.type, gate.k) - true
        if not 0 < needed <= len(of):
            numbers[name] = TRUE if needed <= 0 else FALSE
        elif needed in (1, len(of)):
            numbers[name] = made("or" if needed == 1 else "and", list(dict.fromkeys(of)))
        else:
            numbers[name] = made("atleast", of, needed)
    return numbers[problem.top], gates


def _flattened(top: int, gates: Mapping[int, Connective]) -> dict[int, Connective]:
    """What ``top`` reaches, with each ``and`` or ``or`` merged into a gate of its own type that alone uses it."""
    users: dict[int, list[int]] = defaultdict(list, {top: []})
    for number in reversed(list(gates)):
        if number in users:
            for argument in gates[number].of:
                users[argument].append(number)
    merged = {
        number
        for number, gate in gates.items()
        if gate.type in ("and", "or") and [gates[user].type for user in users.get(number, ())] == [gate.type]
    }

    def arguments(number: int) -> Iterator[int]:
        waiting = [*reversed(gates[number].of)]
        while waiting:
            if (argument := waiting.pop()) in merged:
                waiting += reversed(gates[argument].of)
            else:
                yield argument

    return {
        number: gate._replace(of=tuple(dict.fromkeys(arguments(number)))) if gate.type in ("and", "or") else gate
        for number, gate in gates.items()
        if number in users and number not in merged
    }


def _visits(
    top: int, gates: Mapping[int, Connective], parameters: Mapping[int, str]
) -> tuple[dict[int, range], dict[int, range]]:
    """The times of a depth-first walk that it spends inside each gate, and over which it meets each node or its parts.

    An event counts as met whenever another of its parameter is. The method is Dutuit and Rauzy's.
    """
    first: dict[int | str, int] = {}
    last: dict[int | str, int] = {}
    inside: dict[int, range] = {}
    waiting, time = [(top, False)], 0
    while waiting:
        number, leaving = waiting.pop()
        key, time = parameters.get(number, number), time + 1
        last[key] = time
        if leaving:
            inside[number] = range(first[number] + 1, time)
        elif first.setdefault(key, time) == time and number in gates:
            waiting += [(number, True), *((argument, False) for argument in reversed(gates[number].of))]
    keys = {number: parameters.get(number, number) for gate in gates.values() for number in gate.of}
    met = {number: range(first[key], last[key] + 1) for number, key in keys.items() if number not in gates}
    for number, gate in gates.items():
        parts = [range(first[number], last[number] + 1), *(met[argument] for argument in gate.of)]
        met[number] = range(min(part.start for part in parts), max(part.stop for part in parts))
    return inside, met


def _clusters(of: Sequence[int], met: Mapping[int, range]) -> Iterator[tuple[list[int], range]]:
    """Arguments whose times overlap, and those times. Different clusters have nothing in common."""
    members: list[int] = []
    times = range(0)
    for argument in sorted(of, key=lambda argument: met[argument].start):
        if members and met[argument].start >= times.stop:
            yield members, times
            members = []
        times = range(times.start, max(times.stop, met[argument].stop)) if members else met[argument]
        members.append(argument)
    yield members, times


def _modular(
    top: int, gates: Mapping[int, Connective], parameters: Mapping[int, str]
) -> tuple[dict[int, Connective], set[int]]:
    """The gates that are modules, with new ones for those arguments of an ``and`` or ``or`` that stand apart."""
    inside, met = _visits(top, gates, parameters)
    split: dict[int, Connective] = {}
    modules: set[int] = set()
    fresh = iter(range(max(gates, default=0) + 1, 2**62))

    def module(kind: str, of: Sequence[int]) -> int:
        if len(of) == 1:
            return of[0]
        split[number := next(fresh)] = Connective(kind, tuple(of))
        modules.add(number)
        return number

    for number, gate in gates.items():
        apart: list[list[int]] = []
        tied: set[int] = set()
        for members, times in _clusters(gate.of, met):
            if times.start in inside[number] and times[-1] in inside[number]:
                apart.append(members)
            else:
                tied.update(members)
        of = gate.of
        if gate.type in ("and", "or") and apart and (tied or len(apart) > 1):
            position = {argument: index for index, argument in enumerate(of)}
            own = [module(gate.type, sorted(members, key=position.__getitem__)) for members in apart]
            of = (module(gate.type, own), *(argument for argument in of if argument in tied)) if tied else tuple(own)
        split[number] = gate._replace(of=of)
        if not tied:
            modules.add(number)
    return split, modules
