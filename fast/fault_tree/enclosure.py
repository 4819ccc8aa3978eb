"""The guaranteed bounds. A stage's entries get polynomials in its u, and then bounds on their means.

A lower bound is −1 times an upper bound of −1 times the probability. All the corners of a module climb together.
"""

from collections.abc import Mapping

import numpy as np

from priorbound.fast.distributions.quadrature import Floats
from priorbound.fast.fault_tree.laws import Law
from priorbound.fast.fault_tree.ranges import Ranges
from priorbound.fast.fault_tree.stages import NO_LAW, Step, multiplying, weighing
from priorbound.fast.fault_tree.sweep import NEARLY_CERTAIN, Tree
from priorbound.fault_tree.diagrams import Diagram
from priorbound.fault_tree.series import LINEAR


class Enclosure:
    """Bounds with no power above ``cut``. ``laws`` are those of the parameters that have no class.

    ``ends`` has each variable's two chances at its lower (−1) and its upper (1) bound, and ``corners`` each module's
    best corner there.
    """

    def __init__(self, tree: Tree, ranges: Ranges, laws: Mapping[str, Law], cut: int) -> None:
        self._tree, self._ranges, self._laws, self._cut = tree, ranges, laws, cut
        self._steps = {number: weighing(*chances) for number, chances in tree.chances(laws).items()}
        self.ends: dict[tuple[int, int], Floats] = {}
        self.corners: dict[tuple[int, int], dict[int, int]] = {}
        for name, series in ranges.series.items():
            events = tree.structure.fed[name]
            self._steps |= {number: multiplying(event, series) for number, event in events.items()}
            if len(events) == 1:
                self.ends |= {(n, end): ranges.law(name, LINEAR, end).mean(n) for n in events for end in (-1, 1)}
        for diagram in tree.structure.diagrams:
            module, true = diagram.variable, diagram.nodes.true
            for sense in (-1, 1):
                corners = list(diagram.corners(sense))
                self._steps |= {variable: self._at(variable, corners) for variable in diagram.ranging}
                bounds = self._highest(diagram, true, sense, len(corners))
                chance = abs(bounds.max())
                self.ends[module, sense] = np.array([chance, 1 - chance])
                if chance > NEARLY_CERTAIN and module != tree.top:
                    bounds = self._highest(diagram, 3 - true, -sense, len(corners))
                    self.ends[module, sense] = np.array([1 - abs(bounds.max()), abs(bounds.max())])
                self.corners[module, sense] = corners[bounds.argmax()]
            self._steps[module] = weighing(*self.ends[module, 1])

    def _at(self, variable: int, corners: list[dict[int, int]]) -> Step:
        """A variable's step at each corner. If its end is left open, each node takes the better."""
        if corners[0][variable]:
            return weighing(*np.array([self.ends[variable, corner[variable]] for corner in corners]).T[..., None])
        lower, upper = (weighing(*self.ends[variable, end]) for end in (-1, 1))
        return lambda high, low: np.maximum(lower(high, low), upper(high, low))

    def _highest(self, diagram: Diagram, outcome: int, sense: int, corners: int) -> Floats:
        """At each corner, a number that ``sense`` times the outcome's mean probability does not pass."""
        values = np.zeros((len(diagram.nodes.high), corners))
        values[outcome] = sense
        for climb in self._tree.climbs[diagram.variable]:
            if (name := climb.stage.parameter) and name in self._ranges.series:
                terms = climb.polynomials(values, self._steps, min(self._cut, self._ranges.series[name].degree))
                means = np.transpose([self._ranges.highest(name, terms[:, corner], sense) for corner in range(corners)])
            else:
                means = climb.means(values, self._steps, self._laws[name] if name else NO_LAW)
            values[climb.entries] = np.fmin(means, max(sense, 0))
        return values[diagram.nodes.root, :]
