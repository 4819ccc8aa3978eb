"""The sums (3) and (4) of interval-sampling, exactly and without listing boxes.

Whether a box counts depends only on the set of samples that it holds. So choose an interval for one input after
another, and add up the weights of all the partial boxes that still hold the same set.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TypeAlias

from priorbound.reference.belief.structure import Choice, Questions, SampleSet, Structure, set_key, total_weight, union

Holdings: TypeAlias = Iterable[tuple[SampleSet, int]]
"""Sets of samples, none empty, each with the weight of some partial boxes that hold exactly that set."""

_MOST_BYTES = 400_000_000  # in the sets of one input
_MOST_WORK = 20_000_000_000  # in bytes of sets that are intersected
_BYTES_BESIDE_A_SET = 300


class _TooLarge(Exception):
    pass


def covered_masses(structure: Structure, questions: Questions) -> dict[str, list[Fraction]] | None:
    """For each set, the mass of the boxes that hold one of its samples; None if the work would be too much."""
    try:
        holdings = _holdings(structure, union(map(union, questions.values())))
    except _TooLarge:
        return None
    weights = {name: [0] * len(sets) for name, sets in questions.items()}
    for held, weight in holdings:
        tally(weights, questions, held, weight)
    total = total_weight(structure)
    return {name: [Fraction(weight, total) for weight in row] for name, row in weights.items()}


def tally(weights: dict[str, list[int]], questions: Questions, held: SampleSet, weight: int = 1) -> None:
    """Add the weight of boxes that hold the samples ``held`` to each set that has one of them."""
    for name, sets in questions.items():
        for index, samples in enumerate(sets):
            if held & samples:
                weights[name][index] += weight


def _holdings(structure: Structure, samples: SampleSet) -> Holdings:
    set_bytes = samples.bit_length() // 8 + _BYTES_BESIDE_A_SET
    holdings, work = [(samples, 1)], 0
    for position, choices in enumerate(structure, 1):
        work += len(holdings) * len(choices) * set_bytes
        if work > _MOST_WORK:
            raise _TooLarge
        if position < len(structure):
            holdings = _merged(_split(holdings, choices), _MOST_BYTES // set_bytes)
    return _split(holdings, structure[-1])


def _split(holdings: Holdings, choices: Sequence[Choice]) -> Iterator[tuple[SampleSet, int]]:
    for held, weight in holdings:
        for choice in choices:
            if still_held := held & choice.held:
                yield still_held, weight * choice.weight


def _merged(holdings: Holdings, most: int) -> list[tuple[SampleSet, int]]:
    weights: Counter[tuple[int, SampleSet]] = Counter()
    for held, weight in holdings:
        weights[set_key(held)] += weight
        if len(weights) > most:
            raise _TooLarge
    return [(held, weight) for (_, held), weight in weights.items()]
