"""The top event's mean probability under one law for each parameter, and how it depends on each."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from priorbound.fast.distributions.quadrature import Floats
from priorbound.fast.fault_tree.laws import Law
from priorbound.fast.fault_tree.stages import NO_LAW, Climb, climbs_of, multiplying, weighing
from priorbound.fault_tree.diagrams import Diagram, Structure
from priorbound.fault_tree.series import Series

NEARLY_CERTAIN = 0.9
"""Above this, a module's chance of being false is found by itself, and not by subtraction."""


class Tree:
    """A structure, with what every sweep of it needs."""

    def __init__(self, structure: Structure) -> None:
        self.structure, self.top = structure, structure.diagrams[-1].variable
        self.climbs = {diagram.variable: climbs_of(diagram) for diagram in structure.diagrams}
        self.constants = {
            number: (float(event.factor), float(1 - event.factor))
            for number, event in enumerate(structure.events)
            if event.parameter is None
        }

    def chances(self, laws: Mapping[str, Law]) -> dict[int, tuple[float, float]]:
        """The mean chances of being true and false, for the constant events and those of the laws."""
        return self.constants | {number: tuple(law.mean(number)) for law in laws.values() for number in law.chances}


class Sweep:
    """``probability`` is the mean. ``values`` has a column of each node's, by module, which holds at the entries."""

    def __init__(self, tree: Tree, laws: Mapping[str, Law]) -> None:
        self.tree, self.laws, self.chances = tree, laws, tree.chances(laws)
        self.steps = {number: weighing(*chances) for number, chances in self.chances.items()}
        self.values: dict[int, Floats] = {}
        for diagram in tree.structure.diagrams:
            module, root = diagram.variable, diagram.nodes.root
            self.values[module] = self._means(diagram, diagram.nodes.true)
            self.probability = true = min(1.0, float(self.values[module][root, 0]))
            by_itself = true > NEARLY_CERTAIN and module != tree.top
            self.chances[module] = (
                true,
                self._means(diagram, 3 - diagram.nodes.true)[root, 0] if by_itself else 1 - true,
            )
            self.steps[module] = weighing(*self.chances[module])

    def with_law(self, name: str, law: Law) -> "Sweep":
        return Sweep(self.tree, {**self.laws, name: law})

    def change(self, name: str, law: Law) -> float:
        """How much the probability would rise under another law for one parameter."""
        if len(law.chances) > 1:
            return self.with_law(name, law).probability - self.probability
        return float(sum(self._descent[0][n] * (law.mean(n)[0] - self.chances[n][0]) for n in law.chances))

    def polynomial(self, name: str, series: Series) -> tuple[float, Floats]:
        """Given a parameter's u, the probability is a constant and this factor times this polynomial, or just below."""
        (slopes, arrivals), events = self._descent, self.tree.structure.fed[name]
        if name not in arrivals:
            return sum(slopes[number] for number in events), np.array([0.0, 1.0])
        module, climb, arriving = arrivals[name]
        steps = self.steps | {number: multiplying(event, series) for number, event in events.items()}
        return slopes[module], arriving @ climb.polynomials(self.values[module], steps, series.degree)[:, 0]

    def _law(self, climb: Climb) -> Law:
        return self.laws[climb.stage.parameter] if climb.stage.parameter else NO_LAW

    def _means(self, diagram: Diagram, outcome: int) -> Floats:
        values = np.zeros((len(diagram.nodes.high), 1))
        values[outcome] = 1
        for climb in self.tree.climbs[diagram.variable]:
            values[climb.entries] = climb.means(values, self.steps, self._law(climb))
        return values

    @cached_property
    def _descent(self) -> tuple[Mapping[int, float], Mapping[str, tuple[int, Climb, Floats]]]:
        """The derivative by each variable's probability, and the chance of each entry of a shared parameter's stage."""
        slopes, arrivals = defaultdict(float, {self.tree.top: 1.0}), {}
        for diagram in reversed(self.tree.structure.diagrams):
            module, reach = diagram.variable, np.zeros(len(diagram.nodes.high))
            reach[diagram.nodes.root] = 1
            for climb in reversed(self.tree.climbs[module]):
                law = self._law(climb)
                if climb.stage.parameter:
                    arrivals[climb.stage.parameter] = module, climb, reach[climb.entries]
                for columns, table in climb.tables(self.values[module], self.steps, law):
                    values, flows = table[:, 0], np.zeros(table[:, 0].shape)
                    flows[climb.entries] = np.outer(reach[climb.entries], law.weights[columns])
                    for variable, level in reversed(climb.stage.levels):
                        rows = slice(level.start, level.stop)
                        flow, high, low = flows[rows].copy(), climb.high[rows], climb.low[rows]
                        true, false = (
                            law.chances[variable][:, columns] if variable in law.chances else self.chances[variable]
                        )
                        np.add.at(flows, high, flow * true)
                        np.add.at(flows, low, flow * false)
                        slopes[variable] += slopes[module] * float((flow * (values[high] - values[low])).sum())
                    reach[climb.exits] += flows[climb.exits].sum(axis=1)
        return slopes, arrivals
