"""Many problems of one shape through the kernels: which rows they can take, and what they found."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from priorbound.distributions import StepPrior
from priorbound.fast.arrays.compiling import on_all_cores
from priorbound.fast.arrays.conventions import ABOVE, Floats
from priorbound.fast.arrays.rows import step_prior
from priorbound.fast.closed_forms.data_book.bounds import bound_rows
from priorbound.fast.closed_forms.data_book.classes import Cell
from priorbound.fast.closed_forms.data_book.intervals import interval_rows
from priorbound.fast.closed_forms.data_book.state import CELL, FLOOR, HORIZON, STATE
from priorbound.fast.closed_forms.settled_rows import LARGEST, SettledRows, columns
from priorbound.priors import Range

_TIE = 1e-13  # a mean this near the least or the greatest that the cells allow may be on it
_MOST_EXPECTED_FAILURES = 1e13  # past this, floats are too coarse to find the crest of h
_ENDLESS = HORIZON / LARGEST**1.1  # only mass at the horizon gives a value past this


class _CellRows(SettledRows):
    """The kernel lists the atoms cell by cell, and the spare one last."""

    def prior(self, row: int, end: int) -> StepPrior[float]:
        merged: dict[tuple[float, int], float] = {}
        for at, side, mass in zip(self.atoms[row, end], self.sides[row, end], self.masses[row, end], strict=True):
            if mass > 0:
                key = (math.inf, 0) if at > _ENDLESS else (0.0, ABOVE) if 0 < at < 2 * FLOOR else (at, side)
                vanishes = at > _ENDLESS and mass * at < _ENDLESS  # it only carries a part of the mean
                merged[key] = merged.get(key, 0.0) + (0.0 if vanishes else mass)
        places, sides, masses = np.array(sorted((*key, mass) for key, mass in merged.items())).T
        return step_prior(places, masses, sides)


@dataclass(frozen=True)
class DataBookRows:
    """``size`` is the demands or the exposure. A class without a ``mean`` has None."""

    failures: Floats
    size: Floats
    binomial: bool
    cells: Sequence[Cell]
    mean: Range[Floats] | None

    def bounds(self, thresholds: Floats | None = None) -> SettledRows:
        """The range of the posterior mean or, given thresholds, of the probability of exceeding them."""
        found = _CellRows.unsettled(len(self.size), len(self.cells) + 1)
        if thresholds is None:
            thresholds, wanted = np.full(len(self.size), np.nan), True
        else:
            inside = (self.cells[0].left < thresholds) & (thresholds < self.cells[-1].right)
            wanted = inside & (thresholds > 1 / LARGEST) & (thresholds < LARGEST)
        outputs = found.bounds, found.atoms, found.masses, found.sides
        self._run(bound_rows, thresholds, wanted, found.settled, *outputs, least_share=256)
        if not self.binomial:  # with no data to rule it out, the horizon leaves a trace in a tail that is 0
            found.bounds[(self.size == 0)[:, None] & (found.bounds < 1 / _ENDLESS)] = 0
        return found

    def intervals(self, tails: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        """The two ends past which no prior has more than each tail, and which rows are settled."""
        ends, settled = np.empty((len(tails), 2)), np.zeros(len(tails), bool)
        self._run(interval_rows, tails, (tails > 1 / LARGEST) & (tails < 0.5), settled, ends, least_share=32)
        return ends, settled

    def _run(
        self, loop: Callable[..., None], given: Floats, wanted: Any, settled: Any, *outputs: Any, least_share: int
    ) -> None:
        """A settled row whose class is empty gets NaN in the first output."""
        masses = np.array([*(float(cell.mass) for cell in self.cells), 1.0])
        edges = self._edges()
        with np.errstate(all="ignore"):
            regular, empty = self._classify(masses, edges)
        settled[:] = regular & wanted
        inputs = columns(self.failures, self.size, edges, given)

        def share(start: int, stop: int) -> None:
            state, cells = np.zeros(1, STATE), np.zeros(len(masses), CELL)
            state["binomial"], cells["mass"] = self.binomial, masses
            loop(start, stop, state, cells, *inputs, settled, *outputs)

        outputs[0][:] = np.nan
        if settled.any():
            on_all_cores(share, len(settled), least_share=least_share)
        outputs[0][outputs[0] > _ENDLESS] = np.inf
        settled |= empty

    def _edges(self) -> Floats:
        """By side, cell and row. The last cell is the mean's."""
        edges = np.empty((2, len(self.cells) + 1, len(self.size)))
        for index, cell in enumerate(self.cells):
            edges[0, index], edges[1, index] = cell.left, np.where(cell.right == np.inf, HORIZON, cell.right)
        edges[0, -1], edges[1, -1] = (-2 * HORIZON, HORIZON) if self.mean is None else (-self.mean.high, -self.mean.low)
        return edges

    def _classify(self, masses: Floats, edges: Floats) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """The rows that the kernels can take, and those whose class is empty beyond doubt."""
        (lefts, rights), size = edges[:, :-1], self.size
        least, most = (np.einsum("c,cr->r", masses[:-1], side) for side in (lefts, rights))
        mean_high, mean_low = -edges[:, -1]
        empty = (lefts > rights).any(axis=0) | (least * (1 - _TIE) > mean_high) | (most * (1 + _TIE) < mean_low)
        roomy = (least * (1 + _TIE) < mean_high) & (most * (1 - _TIE) > mean_low) & (least < most)
        in_range, largest = np.full(len(size), masses.min() > 1 / LARGEST), np.zeros(len(size))
        places = [edge for cell in self.cells for edge in (cell.left, cell.right)]
        if self.mean is not None:
            places += [self.mean.low, np.minimum(self.mean.high / masses.min(), HORIZON)]
        for place in {id(place): place for place in places}.values():  # neighbouring cells share an edge
            finite = np.where(place == np.inf, 0, place)
            in_range &= (finite == 0) | ((finite > 1 / LARGEST) & (finite < LARGEST))
            largest = np.maximum(largest, finite)
        if self.binomial:
            possible = (self.failures <= size) & (rights[-1] <= 1)
        else:
            possible = (size > 1 / LARGEST) | ((size == 0) & (self.failures == 0))
        possible &= (self.failures >= 0) & (mean_low <= mean_high) & (largest * size <= _MOST_EXPECTED_FAILURES)
        return in_range & possible & roomy & ~empty, in_range & empty
