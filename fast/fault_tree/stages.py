"""Climbing a stage of a diagram, a whole level at a time.

A table has a row for each node. Its second axis is for corners, and its third for values of θ or for powers of u.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from priorbound.fast.distributions.quadrature import Floats
from priorbound.fast.fault_tree.laws import Law
from priorbound.fault_tree.diagrams import Diagram, Stage
from priorbound.fault_tree.problem import Event
from priorbound.fault_tree.series import Series

Indices: TypeAlias = NDArray[np.intp]
Step: TypeAlias = Callable[[Floats, Floats], Floats]
"""A level's rows, from those of the nodes that it leads to if its variable is true and if it is false."""

NO_LAW = Law(np.ones(1), {})

_MOST_CELLS = 2**22  # of one table


def weighing(true: Floats | float, false: Floats | float) -> Step:
    """The step of a variable with these chances."""
    return lambda high, low: true * high + false * low


def multiplying(event: Event, series: Series) -> Step:
    """The step of an event whose probability is a series in u. What the table has no power for can only raise it."""
    terms, rest = series.terms(event)
    factors, slack = [float(term) for term in terms], float(rest)

    def step(high: Floats, low: Floats) -> Floats:
        rise, size = high - low, low.shape[-1]
        product = np.zeros((*low.shape[:-1], size + len(factors)))
        for power, factor in enumerate(factors):
            product[..., power : power + size] += factor * rise
        product[..., -1] = slack * rise.clip(0).sum(axis=-1)
        product[..., size - 1] += product[..., size:].clip(0).sum(axis=-1)
        return low + product[..., :size]

    return step


@dataclass(frozen=True)
class Climb:
    """A stage, with the nodes below that it leads to, and those of its own at which paths come in."""

    stage: Stage
    high: Indices
    low: Indices
    exits: Indices
    entries: Indices

    def table(self, below: Floats, steps: Mapping[int, Step]) -> Floats:
        """Fill the stage's rows from those of its exits."""
        table = np.empty((self.stage.nodes.stop, *below.shape[1:]))
        table[self.exits] = below
        for variable, level in self.stage.levels:
            rows = slice(level.start, level.stop)
            table[rows] = steps[variable](table.take(self.high[rows], axis=0), table.take(self.low[rows], axis=0))
        return table

    def polynomials(self, values: Floats, steps: Mapping[int, Step], degree: int) -> Floats:
        """Each entry's coefficients, where ``steps`` multiply by the shared events' series."""
        below = np.zeros((len(self.exits), values.shape[1], degree + 1))
        below[..., 0] = values[self.exits]
        return self.table(below, steps)[self.entries]

    def tables(self, values: Floats, steps: dict[int, Step], law: Law) -> Iterator[tuple[slice, Floats]]:
        """The tables at a few of the law's values of θ at a time. ``steps`` takes those of the law's events."""
        at_once = max(1, _MOST_CELLS // (self.stage.nodes.stop * values.shape[1]))
        for start in range(0, len(law.weights), at_once):
            columns = slice(start, start + at_once)
            steps |= {number: weighing(*chances[:, columns]) for number, chances in law.chances.items()}
            yield columns, self.table(np.repeat(values[self.exits, :, None], len(law.weights[columns]), axis=2), steps)

    def means(self, values: Floats, steps: dict[int, Step], law: Law) -> Floats:
        """Each entry's mean under the law."""
        parts = (table[self.entries] @ law.weights[columns] for columns, table in self.tables(values, steps, law))
        return np.asarray(sum(parts))


def climbs_of(diagram: Diagram) -> list[Climb]:
    """From the bottom up."""
    high, low = np.asarray(diagram.nodes.high, np.intp), np.asarray(diagram.nodes.low, np.intp)
    climbs: list[Climb] = []
    for stage, entries in zip(diagram.stages, diagram.entries, strict=True):
        start, stop = stage.nodes.start, stage.nodes.stop
        exits = np.union1d(high[start:stop], low[start:stop]) if climbs else np.array([1, 2])
        climbs.append(Climb(stage, high, low, exits[exits < start], np.array(sorted(entries), np.intp)))
    return climbs
