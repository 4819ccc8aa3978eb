"""The heaviest boxes that hold no sample: where the next runs of the model tell the most."""

import heapq
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from itertools import accumulate
from math import prod
from operator import and_

from priorbound.belief.bounds import NAMED_BOXES, UnsampledBox
from priorbound.reference.belief.structure import SampleSet, Structure, set_key

_MOST_STEPS = 300_000
_MOST_BYTES = 400_000_000


def heaviest_unsampled(
    names: Sequence[str], structure: Structure, samples: SampleSet
) -> tuple[list[UnsampledBox[Fraction]], bool]:
    """The boxes, heaviest first, and whether the search ran to its end.

    Partial boxes are taken in the order of their heaviest completion, which takes each later input's first interval.
    """
    in_every_interval = [reduce(and_, (choice.held for choice in choices)) for choices in structure]
    unavoidable = list(accumulate(reversed(in_every_interval), and_, initial=samples))[::-1]
    # (−weight of the heaviest completion, the choices made, the samples held before the last choice)
    queue: list[tuple[int, tuple[int, ...], SampleSet]] = [(-prod(row[0].weight for row in structure), (0,), samples)]
    visits: Counter[object] = Counter()
    found: list[UnsampledBox[Fraction]] = []
    for _ in range(min(_MOST_STEPS, _MOST_BYTES // (samples.bit_length() // 8 + 8 * len(structure)))):
        if not queue or len(found) == NAMED_BOXES:
            return found, True
        priority, path, before = heapq.heappop(queue)
        choices, last = structure[len(path) - 1], path[-1]
        if last + 1 < len(choices):
            lighter = priority // choices[last].weight * choices[last + 1].weight
            heapq.heappush(queue, (lighter, (*path[:-1], last + 1), before))
        held = before & choices[last].held
        state = len(path), set_key(held)
        visits[state] += 1  # enough heavier partial boxes may have had just the same prospects
        if held & unavoidable[len(path)] or visits[state] > NAMED_BOXES:
            continue
        if len(path) < len(structure):
            heapq.heappush(queue, (priority, (*path, 0), held))
        else:
            sides = [row[index].interval for row, index in zip(structure, path, strict=True)]
            mass = prod((side.mass for side in sides), start=Fraction(1))
            found.append(UnsampledBox(mass, dict(zip(names, sides, strict=True))))
    return found, False
