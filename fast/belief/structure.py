"""The intervals and the samples as arrays of small integers, so that no later comparison can be upset by rounding.

The distinct ends e₀ < e₁ < ... of an input's intervals cut its line into cells: cell 2i + 1 is the point e_i, and
cell 2i the gap below it. A sample has a cell on each input, and an interval is a run of cells.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from priorbound.belief.problem import WeightedInterval
from priorbound.belief.samples import Observation, Samples, exact_value
from priorbound.reading.exact import Extended

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.integer[Any]]


class Intervals(NamedTuple):
    """The intervals of all inputs, end to end. Those of input i are ``starts[i]:starts[i + 1]``."""

    starts: Integers
    first_cell: Integers
    last_cell: Integers
    mass: Floats

    def of_input(self, index: int) -> tuple[Integers, Integers, Floats]:
        part = slice(self.starts[index], self.starts[index + 1])
        return self.first_cell[part], self.last_cell[part], self.mass[part]


@dataclass(frozen=True)
class Growth:
    """A set of samples that grows in ``step_count`` steps: the samples' ``cells``, by the ``steps`` when they join.

    Its *spread* has the mass of the boxes that first hold a sample at each step and, last, of those that never do.
    """

    cells: Integers
    steps: Integers
    step_count: int


@dataclass(frozen=True)
class Structure:
    """The intervals, and the distinct rows of cells. ``row_of`` is each sample's row, or −1 if no box holds it."""

    intervals: Intervals
    rows: Integers
    row_of: Integers

    def growth(self, steps: Integers, step_count: int) -> Growth:
        """The set that sample k joins at ``steps[k]``, or never if that is ``step_count``."""
        earliest = np.full(len(self.rows), step_count)
        np.minimum.at(earliest, self.row_of[self.row_of >= 0], steps[self.row_of >= 0])
        order = np.argsort(earliest, kind="stable")[: np.count_nonzero(earliest < step_count)]
        return Growth(self.rows[order], earliest[order].astype(np.int64), step_count)


def cells_among(values: Sequence[Observation], edges: Sequence[Extended]) -> Integers:
    """The cell of each value among sorted, distinct edges.

    Rounding keeps order, so floats decide unless a value and an edge round to the same one. Then exact numbers do.
    """
    floats, float_edges = np.asarray(values, dtype=float), np.array(edges, dtype=float)
    below = np.searchsorted(float_edges, floats, "left")
    cells = 2 * below
    known: dict[tuple[type, Observation], int] = {}
    for index in np.flatnonzero(np.searchsorted(float_edges, floats, "right") > below).tolist():
        key = type(values[index]), values[index]
        if key not in known:
            value = exact_value(values[index])
            known[key] = bisect_left(edges, value) + bisect_right(edges, value)
        cells[index] = known[key]
    return cells


def structure_of(inputs: Mapping[str, Sequence[WeightedInterval]], samples: Samples) -> Structure:
    """Place the samples among the intervals."""
    cells = np.empty((samples.count, len(inputs)), np.int16)
    boxed = np.ones(samples.count, bool)
    runs = []
    for index, (name, intervals) in enumerate(inputs.items()):
        edges = sorted({end for interval in intervals for end in (interval.low, interval.high)})
        cell_of = {edge: 2 * position + 1 for position, edge in enumerate(edges)}
        in_some = np.zeros(2 * len(edges) + 1, bool)
        for interval in intervals:
            runs.append((cell_of[interval.low], cell_of[interval.high]))
            in_some[cell_of[interval.low] : cell_of[interval.high] + 1] = True
        cells[:, index] = cells_among(samples.columns[name], edges)
        boxed &= in_some[cells[:, index]]
    distinct, inverse = np.unique(cells[boxed].view(f"V{2 * len(inputs)}").ravel(), return_inverse=True)
    row_of = np.full(samples.count, -1)
    row_of[boxed] = inverse
    first_cell, last_cell = np.array(runs, np.int16).T.copy()
    masses = np.array([interval.mass for intervals in inputs.values() for interval in intervals], dtype=float)
    starts = np.cumsum([0, *map(len, inputs.values())], dtype=np.int64)
    return Structure(
        Intervals(starts, first_cell, last_cell, masses), distinct.view(np.int16).reshape(-1, len(inputs)), row_of
    )


def last_gaps(intervals: Intervals, cells: Integers) -> Integers:
    """For each sample, the last input on which some interval misses it, or −1. Past that input no choice loses it."""
    in_all_from = np.maximum.reduceat(intervals.first_cell, intervals.starts[:-1])
    in_all_to = np.minimum.reduceat(intervals.last_cell, intervals.starts[:-1])
    missed = (cells < in_all_from) | (cells > in_all_to)
    return np.where(missed.any(axis=1), cells.shape[1] - 1 - missed[:, ::-1].argmax(axis=1), -1).astype(np.int64)
