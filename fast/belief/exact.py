"""The spread of a growing set of samples, with no statistical error and without listing boxes.

Inputs are taken in turn. Each partial box keeps the list of the samples that it still holds, earliest first, and boxes
with equal lists are merged. A list ends at a sample that no later input can lose, since none behind it can be the
earliest; if that sample is as early as the list's head, the box is settled. Masses are only multiplied and added, so
the smallest keeps its digits.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from priorbound.fast.arrays.compiling import inline_kernel, kernel
from priorbound.fast.belief.structure import Floats, Growth, Integers, Intervals, last_gaps

_MOST_LISTS = 2**21
_MOST_MEMBERS = 2**24
_MOST_COMPARISONS = 2 * 10**9
_HASH_FACTOR = 1_000_003
_HASH_MASK = 2**40 - 1


class _Lists(NamedTuple):
    """List i is ``members[starts[i]:starts[i + 1]]``, and the boxes that hold it have mass ``mass[i]``."""

    members: Integers
    starts: Integers
    mass: Floats


def spread(intervals: Intervals, growth: Growth) -> Floats | None:
    """The spread, or None if the lists grow too many."""
    count = len(growth.steps)
    lists = _Lists(np.arange(count, dtype=np.int32), np.array([0, count], np.int64), np.ones(1))
    gaps, settled, comparisons = last_gaps(intervals, growth.cells), np.zeros((growth.step_count + 1, 2)), 0
    for index in range(growth.cells.shape[1]):
        choices = intervals.of_input(index)
        width = len(choices[0])
        comparisons += len(lists.members) * width
        if comparisons > _MOST_COMPARISONS:
            return None
        room, most = min(len(lists.members) * width, _MOST_MEMBERS), min(len(lists.mass) * width, _MOST_LISTS)
        new = _Lists(np.empty(room + count, np.int32), np.zeros(most + 2, np.int64), np.zeros(most + 1))
        slots = np.full(2 << most.bit_length(), -1, np.int32)
        column = growth.cells[:, index].copy()
        made = _split(lists, choices, column, gaps <= index, growth.steps, new, slots, settled)
        if made < 0:
            return None
        lists = _Lists(new.members[: new.starts[made]], new.starts[: made + 1], new.mass[:made])
    return np.asarray(settled.sum(axis=1))


@kernel
def _split(
    lists: _Lists,
    choices: tuple[Integers, Integers, Floats],
    cells: Integers,
    safe: NDArray[np.bool_],
    steps: Integers,
    new: _Lists,
    slots: Integers,
    settled: Floats,
) -> int:
    """Pass each list through each interval of one input, into ``new``. Returns their number, or −1 if it is full."""
    first_cell, last_cell, masses = choices
    made = 0
    for old in range(len(lists.mass)):
        for j in range(len(masses)):
            start = stop = new.starts[made]
            for position in range(lists.starts[old], lists.starts[old + 1]):
                sample = lists.members[position]
                if first_cell[j] <= cells[sample] <= last_cell[j]:
                    new.members[stop] = sample
                    stop += 1
                    if safe[sample]:
                        break
            mass = lists.mass[old] * masses[j]
            if stop == start:
                _settle(settled, len(settled) - 1, mass)
            elif safe[new.members[stop - 1]] and steps[new.members[stop - 1]] == steps[new.members[start]]:
                _settle(settled, steps[new.members[start]], mass)
            else:
                new.starts[made + 1] = stop
                twin = _first_equal(new.members, new.starts, slots, made)
                new.mass[twin] += mass
                made += twin == made
                if made == len(new.mass) or new.starts[made] + len(cells) > len(new.members):
                    return -1
    return made


@inline_kernel
def _settle(settled: Floats, step: int, mass: float) -> None:
    """Add to a sum of millions of terms, keeping what rounding drops in a second column."""
    before = settled[step, 0]
    settled[step, 0] = before + mass
    settled[step, 1] += (max(before, mass) - settled[step, 0]) + min(before, mass)


@kernel
def _first_equal(members: Integers, starts: Integers, slots: Integers, index: int) -> int:
    """The list in the hash table ``slots`` that equals list ``index``, which is entered if there is none."""
    start, size = starts[index], starts[index + 1] - starts[index]
    code = 0
    for position in range(start, start + size):
        code = ((code + members[position] + 1) * _HASH_FACTOR) & _HASH_MASK
        code ^= code >> 17
    while True:
        code &= len(slots) - 1
        other: int = slots[code]
        if other < 0:
            slots[code] = index
            return index
        if starts[other + 1] - starts[other] == size:
            same = 0
            while same < size and members[starts[other] + same] == members[start + same]:
                same += 1
            if same == size:
                return other
        code += 1
