"""The heaviest boxes that hold no sample, by best-first search.

A partial box's *loss* is the logarithm of how much lighter its choices are than the heaviest ones. Later choices may
add nothing to it, so whole boxes leave the queue in order of mass.
"""

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from priorbound.belief.bounds import NAMED_BOXES, UnsampledBox
from priorbound.belief.problem import WeightedInterval
from priorbound.fast.belief.structure import Integers, Structure, last_gaps

_MOST_PARTIAL_BOXES = 400_000
_MOST_COMPARISONS = 200_000_000


def heaviest_unsampled(
    inputs: Mapping[str, Sequence[WeightedInterval]], structure: Structure
) -> tuple[list[UnsampledBox[float]], bool]:
    """The boxes, heaviest first, and whether the search ran to its end."""
    rows, gaps = structure.rows, last_gaps(structure.intervals, structure.rows)
    serial, comparisons = itertools.count(1), 0
    # (loss, −depth, serial number, the choices made, the rows that they hold)
    queue: list[tuple[float, int, int, bytes, Integers]] = [(0.0, 0, 0, b"", np.arange(len(rows), dtype=np.int32))]
    visits: Counter[tuple[int, bytes]] = Counter()
    found: list[UnsampledBox[float]] = []
    while queue and len(found) < NAMED_BOXES:
        loss, negative_depth, number, path, held = heapq.heappop(queue)
        depth = -negative_depth
        if depth == len(inputs):
            found.append(_box(inputs, np.frombuffer(path, np.int16).tolist()))
            continue
        visits[state := (depth, held.tobytes())] += 1
        if visits[state] > NAMED_BOXES:
            continue
        first_cell, last_cell, masses = structure.intervals.of_input(depth)
        comparisons += len(held) * len(masses)
        if comparisons > _MOST_COMPARISONS or max(number, len(queue)) > _MOST_PARTIAL_BOXES:
            return found, False
        cells = rows[held, depth]
        holds = (first_cell[:, None] <= cells) & (cells <= last_cell[:, None])
        hopeful = np.flatnonzero(~holds[:, gaps[held] <= depth].any(axis=1))
        for j in hopeful[: None if len(held) else NAMED_BOXES]:
            longer = path + np.int16(j).tobytes()
            more = math.log(masses[0] / masses[j])
            heapq.heappush(queue, (loss + more, -depth - 1, next(serial), longer, held[holds[j]]))
    return found, True


def _box(inputs: Mapping[str, Sequence[WeightedInterval]], choices: Sequence[int]) -> UnsampledBox[float]:
    sides = {name: inputs[name][choice] for name, choice in zip(inputs, choices, strict=True)}
    return UnsampledBox(math.prod(float(side.mass) for side in sides.values()), sides)
