"""The input uncertainty structure in whole numbers, and which samples each interval holds.

A set of samples is an integer whose bit k is sample k, so ``&`` is intersection.
"""

import math
import random
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from priorbound.belief.problem import WeightedInterval
from priorbound.belief.samples import Observation, exact_value
from priorbound.reading.exact import Extended

SampleSet: TypeAlias = int

Questions: TypeAlias = Mapping[str, Sequence[SampleSet]]
"""Named lists of sets. Of each set we ask: what is the mass of the boxes that hold one of its samples?"""


class Column:
    """The samples' exact values of one input or output."""

    def __init__(self, observations: Sequence[Observation]) -> None:
        values = list(map(exact_value, observations))
        self._order = sorted(range(len(values)), key=values.__getitem__)
        self._sorted = [values[k] for k in self._order]

    def within(self, low: Extended, high: Extended) -> SampleSet:
        """The samples whose value lies in the closed interval."""
        bits = ["0"] * (len(self._order) + 1)
        for k in self._order[bisect_left(self._sorted, low) : bisect_right(self._sorted, high)]:
            bits[~k] = "1"
        return int("".join(bits), 2)


@dataclass(frozen=True)
class Choice:
    """One interval of one input. ``weight`` is its mass times the common denominator of that input's masses."""

    interval: WeightedInterval
    weight: int
    held: SampleSet = 0


Structure: TypeAlias = Sequence[Sequence[Choice]]
"""The choices for each input. A box is one choice for each."""


def choices_of(intervals: Sequence[WeightedInterval], column: Column | None = None) -> list[Choice]:
    """One input's part of the structure."""
    denominator = math.lcm(*(interval.mass.denominator for interval in intervals))
    return [
        Choice(interval, int(interval.mass * denominator), column.within(interval.low, interval.high) if column else 0)
        for interval in intervals
    ]


def weight_of(choices: Iterable[Choice]) -> int:
    return sum(choice.weight for choice in choices)


def total_weight(structure: Structure) -> int:
    """The weight that stands for mass 1."""
    return math.prod(map(weight_of, structure))


def union(sets: Iterable[SampleSet]) -> SampleSet:
    members = 0
    for samples in sets:
        members |= samples
    return members


def set_key(samples: SampleSet) -> tuple[int, SampleSet]:
    """A dictionary key for a set. Python hashes integers modulo 2⁶¹ − 1, which gives single bits only 61 values."""
    return samples.bit_length(), samples


def draw(choices: Sequence[Choice], generator: random.Random) -> Choice:
    """One of the choices, with a probability exactly in proportion to its weight."""
    ticket = generator.randrange(weight_of(choices))
    for choice in choices:
        ticket -= choice.weight
        if ticket < 0:
            break
    return choice
