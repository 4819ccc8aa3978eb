"""Open-PSA's Boolean formulas, spelled out with a problem's five types of gate."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import Any

from priorbound.audit.fault_tree.model import Model, Obstacle, some_of
from priorbound.audit.fault_tree.open_psa.definitions import EVENT_KINDS, Definition, Namespace
from priorbound.audit.fault_tree.open_psa.elements import Element
from priorbound.reading.exact import quoted, read_count

Gate = dict[str, Any]

_ARGUMENTS = {
    **dict.fromkeys(["and", "or", "xor", "nand", "nor", "atleast", "cardinality"], (1, None)),
    **dict.fromkeys(["iff", "imply"], (2, 2)),
    "not": (1, 1),
}
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


def read_truth(constant: Element) -> bool:
    """The value of a ``<constant>`` or a ``<bool>``."""
    if (value := constant.need("value").lower()) not in _TRUTH:
        constant.refuse(f"expected true or false, found {quoted(value)}")
    return _TRUTH[value]


class Logic:
    """Adds the gates and house events of a namespace to a model."""

    def __init__(self, events: Namespace, model: Model) -> None:
        self.events, self.model = events, model
        self._taken = set(events.by_name)
        self._unread: list[tuple[str, Element, Definition]] = []

    def add_all(self) -> None:
        for house in self.events.of_kind("house-event"):
            constants = house.element.arguments(0, 1)
            if constants and constants[0].tag not in ("constant", "bool"):
                constants[0].refuse(f"a house event holds a <constant>, not <{constants[0].tag}>")
            self.model.constants[house.name] = any(map(read_truth, constants))
        for gate in self.events.of_kind("gate"):
            self.model.own_gates.append(gate.name)
            self.model.trees.setdefault(gate.scope.partition(".")[0], []).append(gate.name)
            self._unread.append((gate.name, gate.element.arguments(1, 1)[0], gate))
            while self._unread:  # no recursion, since formulas nest to any depth
                name, formula, owner = self._unread.pop()
                self.model.gates[name] = self._gate(formula, owner)
        self._refuse_cycles()

    def new_name(self, stem: str) -> str:
        """A name that nothing else has."""
        name = stem if stem not in self._taken else f"{stem} #{len(self._taken)}"
        while name in self._taken:
            name += "'"
        self._taken.add(name)
        return name

    def _gate(self, formula: Element, owner: Definition) -> Gate:
        if formula.tag not in _ARGUMENTS:
            return {"type": "or", "of": [self._argument(formula, owner)]}
        of = [self._argument(each, owner) for each in formula.arguments(*_ARGUMENTS[formula.tag])]
        if formula.tag in ("xor", "atleast", "cardinality") and len(set(of)) < len(of):
            self.model.warnings.append(f"{formula.place}: <{formula.tag}> repeats an argument, which counts each time")
        match formula.tag:
            case "nand" | "nor" | "iff":
                opposite = {"nand": "and", "nor": "or", "iff": "xor"}[formula.tag]
                return {"type": "not", "of": [self._inner(owner, {"type": opposite, "of": of})]}
            case "imply":
                return {"type": "or", "of": [self._inner(owner, {"type": "not", "of": of[:1]}), of[1]]}
            case "atleast" | "cardinality":
                return {"type": "and", "of": list(self._counted(formula, owner, of)) or [self._constant(True)]}
        return {"type": formula.tag, "of": of}

    def _counted(self, formula: Element, owner: Definition, of: list[str]) -> Iterator[str]:
        """The conditions for from ``min`` to ``max`` of the arguments to be true."""
        least = read_count(formula.need("min"), f"{formula.place}: min")
        most = read_count(formula.need("max"), f"{formula.place}: max") if formula.tag == "cardinality" else len(of)
        if least > min(most, len(of)):
            formula.refuse(f"<{formula.tag}> asks for {least} of at most {min(most, len(of))} arguments")
        if least:
            yield self._inner(owner, {"type": "atleast", "k": least, "of": of})
        if most < len(of):
            too_many = self._inner(owner, {"type": "atleast", "k": most + 1, "of": of})
            yield self._inner(owner, {"type": "not", "of": [too_many]})

    def _argument(self, formula: Element, owner: Definition) -> str:
        if formula.tag in ("event", *EVENT_KINDS):
            return self.events.resolve(formula, owner.scope).name
        if formula.tag == "constant":
            return self._constant(read_truth(formula))
        name = self.new_name(f"{owner.name} ({formula.tag})")
        if formula.tag in _ARGUMENTS:
            self._unread.append((name, formula, owner))
        else:
            message = f"{formula.place}: <{formula.tag}> is not a connective that priorbound knows"
            self.model.obstacles.append(Obstacle(message, frozenset([name])))
            inside = [each for each in formula.walk() if each.tag in ("event", *EVENT_KINDS)]
            self.model.gates[name] = {"type": "or", "of": [self._argument(each, owner) for each in inside]}
        return name

    def _inner(self, owner: Definition, gate: Gate) -> str:
        name = self.new_name(f"{owner.name} ({gate['type']})")
        self.model.gates[name] = gate
        return name

    def _constant(self, value: bool) -> str:
        name = self.new_name("(true)" if value else "(false)")
        self.model.constants[name] = value
        return name

    def _refuse_cycles(self) -> None:
        try:
            TopologicalSorter({name: gate["of"] for name, gate in self.model.gates.items()}).prepare()
        except CycleError as error:
            cycle = [name for name in reversed(error.args[1][1:]) if name in self.events.by_name]
            first = self.events.by_name[cycle[0]].element
            first.refuse(f"the gate {quoted(cycle[0])} is part of a cycle: {some_of(map(quoted, cycle))}")
