"""A fault tree as one decision diagram for each module, cut into stages that each have one shared parameter.

A variable is an event, by its position in the problem, or a module, whose number is higher.
"""

import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from priorbound import limits
from priorbound.data import Poisson
from priorbound.errors import LimitError
from priorbound.fault_tree.building import Nodes, built, chain, constant
from priorbound.fault_tree.logic import TRUE, Connective, Logic, logic_of
from priorbound.fault_tree.orders import orders
from priorbound.fault_tree.problem import Event, FaultTreeProblem
from priorbound.fault_tree.series import LINEAR, Choice, Series, series_of

_SMALL = 2**15  # nodes that every order may try, before the first tries the whole limit
_LATER_SHARE = 3  # the other orders then have this part of the limit, so that a refusal comes soon
_SHARED_CORNERS = 8  # each corner of a diagram with a shared parameter costs a call of the solver


class Level(NamedTuple):
    """The nodes that test one variable."""

    variable: int
    nodes: range


@dataclass(frozen=True)
class Stage:
    """Neighbouring levels, from the bottom up, with every event of one shared ``parameter`` and of no other."""

    parameter: str | None
    levels: Sequence[Level]

    @property
    def nodes(self) -> range:
        return range(self.levels[0].nodes.start, self.levels[-1].nodes.stop)


@dataclass(frozen=True)
class Diagram:
    """A module, which is the ``variable`` of that number to its user. ``stages`` go from the bottom up.

    ``ranging`` are the variables whose probability has a range and is independent of all the others'.
    """

    variable: int
    nodes: Nodes
    stages: Sequence[Stage]
    ranging: Sequence[int]

    def corners(self, sense: int) -> Iterator[dict[int, int]]:
        """Choices of an end, −1 or 1, for each ranging variable, of which one is best for the end ``sense``.

        The probability is linear in each. Where there are too many corners to try, 0 stands for either end.
        """
        ends = {variable: sense * self.nodes.signs.get(variable, 1) for variable in self.ranging}
        free = [variable for variable, end in ends.items() if not end]
        most = limits.CORNER_STEPS.most // len(self.nodes.high)
        if 2 ** len(free) > (min(most, _SHARED_CORNERS) if any(stage.parameter for stage in self.stages) else most):
            free = []
        for corner in itertools.product((-1, 1), repeat=len(free)):
            yield ends | dict(zip(free, corner, strict=True))

    @cached_property
    def entries(self) -> list[set[int]]:
        """For each stage, the nodes at which paths from above come into it."""
        found, met = [], {self.nodes.root}
        for stage in reversed(self.stages):
            first, stop = stage.nodes.start, stage.nodes.stop
            found.append({node for node in met if first <= node < stop})
            if first > 3:
                met.update(self.nodes.high[first:stop], self.nodes.low[first:stop])
        return found[::-1]


@dataclass(frozen=True)
class Structure:
    """``diagrams`` come before their users, and the top event's last. ``uncertain`` is as in :class:`Logic`."""

    problem: FaultTreeProblem
    events: Sequence[Event]
    diagrams: Sequence[Diagram]
    uncertain: Mapping[str, Sequence[int]]

    @cached_property
    def fed(self) -> dict[str, dict[int, Event]]:
        """Each parameter's events, by number. For an uncertain one, only those that the top event may depend on."""
        fed: dict[str, dict[int, Event]] = {name: {} for name in self.problem.parameters}
        for number, event in enumerate(self.events):
            if event.parameter is not None:
                fed[event.parameter][number] = event
        return fed | {name: {number: self.events[number] for number in kept} for name, kept in self.uncertain.items()}

    def series(self, name: str, most: int = limits.SHARED_DEGREE.most) -> Series:
        """The u of a parameter with a class. A rate that feeds nothing takes a time of 1, which keeps u below 1."""
        if not self.fed[name] and isinstance(self.problem.parameters[name].data, Poisson):
            return Series(Fraction(1), Fraction(1), 1)
        return series_of(self.fed[name].values(), most)

    @property
    def classes(self) -> list[str]:
        """The parameters that have a prior class."""
        return [name for name, parameter in self.problem.parameters.items() if parameter.prior]

    def first_choices(self, sense: int, corners: Mapping[tuple[int, int], Mapping[int, int]]) -> dict[str, Choice]:
        """The prior to try first for each class, given the best corner for each module and each of its ends."""
        ends = {self.diagrams[-1].variable: sense}
        for diagram in reversed(self.diagrams):
            own = ends.get(diagram.variable, sense)
            ends |= {level.variable: own for stage in diagram.stages for level in stage.levels}
            ends |= {variable: end or own for variable, end in corners[diagram.variable, own].items()}
        return {name: Choice(LINEAR, ends.get(min(self.uncertain[name], default=-1), sense)) for name in self.classes}


def structure_of(problem: FaultTreeProblem) -> Structure:
    """Build the diagrams, or raise :class:`LimitError`."""
    logic = logic_of(problem)
    shared = {number: name for name, fed in logic.uncertain.items() if len(fed) > 1 for number in fed}
    in_class = {number for name, fed in logic.uncertain.items() if problem.parameters[name].prior for number in fed}
    diagrams, room = [], limits.DIAGRAM_NODES.most
    for root, gates in _modules(logic, len(problem.events)):
        variables = dict.fromkeys(number for gate in gates.values() for number in gate.of if number not in gates)
        ranging = [variable for variable in variables if variable in in_class and variable not in shared]
        nodes = _smallest(root, gates, shared, ranging, room) if gates else constant(logic.top == TRUE)
        room -= len(nodes.high)
        diagrams.append(Diagram(root, nodes, _stages(nodes, shared), ranging))
        if not in_class.isdisjoint(variables):
            in_class.add(root)
    return Structure(problem, list(problem.events.values()), diagrams, logic.uncertain)


def _modules(logic: Logic, spare: int) -> Iterator[tuple[int, dict[int, Connective]]]:
    """Each module with its own gates, itself last. A top event that is no gate takes the ``spare`` number."""
    if logic.top not in logic.gates:
        yield spare, {spare: Connective("or", (logic.top,))} if logic.top >= 0 else {}
    owners: dict[int, int] = {}
    for number, gate in reversed(list(logic.gates.items())):
        if number in logic.modules:
            owners[number] = number
        owners.update(dict.fromkeys(gate.of, owners[number]))
    members: dict[int, dict[int, Connective]] = {}
    for number, gate in logic.gates.items():
        members.setdefault(owners[number], {})[number] = gate
        if number in logic.modules:
            yield number, members.pop(number)


def _smallest(
    root: int, gates: Mapping[int, Connective], shared: Mapping[int, str], signed: Collection[int], room: int
) -> Nodes:
    """The diagram of the first order that fits. With shared parameters, size costs more, so a few are compared."""
    first = next(orders(root, gates, shared))
    if len(gates) == 1 and gates[root].type in ("and", "or"):
        return chain(gates[root].type, first)
    limits.DIAGRAM_VARIABLES.check(len(first), "gates")
    tried = list(dict.fromkeys(map(tuple, orders(root, gates, shared))))
    small = filter(None, (built(gates, order, signed, min(room, _SMALL)) for order in tried))
    compared = 1 if shared.keys().isdisjoint(first) else None
    if found := min(itertools.islice(small, compared), key=lambda nodes: nodes.root, default=None):
        return found
    for rank, order in enumerate(tried):
        if found := built(gates, order, signed, room // _LATER_SHARE if rank else room):
            return found
    raise LimitError(
        f"gates: past the limit of {limits.DIAGRAM_NODES.most:,} {limits.DIAGRAM_NODES.unit}, in every order tried "
        f"for a part with {len(first):,} events and modules; ask for a lower gate, or set house events"
    )


def _stages(nodes: Nodes, shared: Mapping[int, str]) -> list[Stage]:
    """A stage starts at its parameter's lowest event, and goes on until another's does."""
    stages: list[Stage] = []
    levels: list[Level] = []
    start = 3
    for variable, run in itertools.groupby(nodes.variables[start:]):
        if not stages or shared.get(variable, stages[-1].parameter) != stages[-1].parameter:
            stages.append(Stage(shared.get(variable), levels := []))
        levels.append(Level(variable, range(start, start := start + len(list(run)))))
    return stages
