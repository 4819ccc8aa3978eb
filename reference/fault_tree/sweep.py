"""The top event's mean probability under one law for each parameter, and how it depends on each.

Going up a diagram gives each node's probability of ending true. Coming down gives the probability of reaching it.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from priorbound.fault_tree.diagrams import Diagram, Stage, Structure
from priorbound.fault_tree.series import Series
from priorbound.reference.fault_tree.laws import Chance, Law
from priorbound.reference.precision import Context, Real, real


class Sweep:
    """``probability`` is the mean, and ``values`` has each node's, by module."""

    def __init__(self, mp: Context, structure: Structure, laws: Mapping[str, Law]) -> None:
        self.mp, self.structure, self.laws = mp, structure, laws
        self.chances = {
            number: Chance(real(mp, event.factor), real(mp, 1 - event.factor))
            for number, event in enumerate(structure.events)
            if event.parameter is None
        }
        for law in laws.values():
            self.chances |= {number: mean_chance(mp, law, number) for number in law[0][1]}
        self.values: dict[int, list[Real]] = {}
        for diagram in structure.diagrams:
            root, true = diagram.nodes.root, diagram.nodes.true
            self.values[diagram.variable] = self._means(diagram, true)
            self.probability = self.values[diagram.variable][root]
            false = self._means(diagram, 3 - true)[root] if self.probability > 0.999 else 1 - self.probability
            self.chances[diagram.variable] = Chance(self.probability, false)

    def with_law(self, name: str, law: Law) -> "Sweep":
        return Sweep(self.mp, self.structure, {**self.laws, name: law})

    def change(self, name: str, law: Law) -> Real:
        """How much the probability would rise under another law for one parameter. It is linear in each event's."""
        if len(numbers := list(law[0][1])) != 1:
            return self.with_law(name, law).probability - self.probability
        return self.slopes[numbers[0]] * (mean_chance(self.mp, law, numbers[0]).true - self.chances[numbers[0]].true)

    @property
    def slopes(self) -> Mapping[int, Real]:
        """The derivative of the probability by each module's, and by that of each event that shares no parameter."""
        return self._descent[0]

    def polynomial(self, name: str, series: Series) -> tuple[Real, list[Real]]:
        """A factor and the coefficients of a probability: given a parameter's u, the top event's is their product.

        That is but for a constant, and for the powers past the series' degree.
        """
        mp, numbers = self.mp, self.structure.uncertain[name]
        if len(numbers) == 1 or name not in self._descent[1]:
            return mp.fsum(self.slopes[number] for number in numbers), [mp.zero, mp.one]
        (diagram, stage, entering), size = self._descent[1][name], series.degree + 1
        own = {
            number: [real(mp, term) for term in series.terms(self.structure.events[number])[0]] for number in numbers
        }
        found: dict[int, list[Real]] = {}

        def terms(node: int) -> list[Real]:
            return found.get(node) or [self.values[diagram.variable][node], *[mp.zero] * series.degree]

        for variable, level in stage.levels:
            chance = own.get(variable) or [self.chances[variable].true]
            for node in level:
                low = terms(diagram.nodes.low[node])
                rise = [a - b for a, b in zip(terms(diagram.nodes.high[node]), low, strict=True)]
                found[node] = [low[k] + mp.fdot(zip(chance, rise[k::-1], strict=False)) for k in range(size)]
        total = [mp.fdot((flow, found[node][k]) for node, flow in entering.items()) for k in range(size)]
        return self.slopes[diagram.variable], total

    def _states(self, stage: Stage) -> Law:
        return self.laws[stage.parameter] if stage.parameter else [(self.mp.one, {})]

    def _ascend(self, diagram: Diagram, stage: Stage, values: list[Real], state: Mapping[int, Chance]) -> None:
        high, low = diagram.nodes.high, diagram.nodes.low
        for variable, level in stage.levels:
            true, false, _ = state.get(variable) or self.chances[variable]
            for node in level:
                values[node] = true * values[high[node]] + false * values[low[node]]

    def _means(self, diagram: Diagram, outcome: int) -> list[Real]:
        values = [self.mp.zero] * len(diagram.nodes.high)
        values[outcome] = self.mp.one
        for stage, entries in zip(diagram.stages, diagram.entries, strict=True):
            means = dict.fromkeys(entries, self.mp.zero)
            for weight, state in self._states(stage):
                self._ascend(diagram, stage, values, state)
                means = {node: mean + weight * values[node] for node, mean in means.items()}
            for node, mean in means.items():
                values[node] = mean
        return values

    @cached_property
    def _descent(self) -> tuple[dict[int, Real], dict[str, tuple[Diagram, Stage, dict[int, Real]]]]:
        """The slopes, and each shared parameter's stage with the probability of coming into it at each node."""
        zero, reach = self.mp.zero, {}
        slopes = defaultdict(lambda: zero, {self.structure.diagrams[-1].variable: self.mp.one})
        for diagram in reversed(self.structure.diagrams):
            high, low, outer = diagram.nodes.high, diagram.nodes.low, slopes[diagram.variable]
            flows = defaultdict(lambda: zero, {diagram.nodes.root: self.mp.one})
            for stage in reversed(diagram.stages):
                entering = {node: flows.pop(node) for node in stage.nodes if node in flows}
                values = list(self.values[diagram.variable])
                if stage.parameter:
                    reach[stage.parameter] = (diagram, stage, entering)
                for weight, state in self._states(stage):
                    self._ascend(diagram, stage, values, state)
                    flows.update({node: weight * flow for node, flow in entering.items()})
                    for variable, level in reversed(stage.levels):
                        true, false, _ = state.get(variable) or self.chances[variable]
                        for node in level:
                            flow = flows.pop(node)
                            flows[high[node]] += flow * true
                            flows[low[node]] += flow * false
                            slopes[variable] += outer * flow * (values[high[node]] - values[low[node]])
        return slopes, reach


def mean_chance(mp: Context, law: Law, number: int) -> Chance:
    """An event's mean chance under its parameter's law."""
    return Chance(*(mp.fdot((weight, state[number][side]) for weight, state in law) for side in (0, 1)))
