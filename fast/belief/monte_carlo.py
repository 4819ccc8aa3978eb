"""The Monte Carlo method of interval-sampling, section 5, testing 64 samples in each machine word."""

from collections.abc import Iterator, Mapping

import numpy as np

from priorbound.belief.problem import BeliefProblem
from priorbound.fast.arrays.compiling import kernel, on_all_cores
from priorbound.fast.belief.structure import Floats, Growth, Integers, Intervals
from priorbound.fast.distributions.special import beta_quantile

_DRAWS_AT_ONCE = 2**20
_BLOCK = 64  # words that are tested together, before any later ones


def spreads(intervals: Intervals, growths: Mapping[str, Growth], problem: BeliefProblem) -> dict[str, Floats]:
    """The share of the runs at each step of each set. All sets see the same boxes."""
    generator = np.random.default_rng(problem.seed)
    tables = {name: bit_table(intervals, growth.cells) for name, growth in growths.items()}
    steps = {name: np.append(growth.steps, growth.step_count) for name, growth in growths.items()}
    counts = {name: np.zeros(growth.step_count + 1) for name, growth in growths.items()}
    for size in batch_sizes(problem.runs, len(intervals.starts) - 1):
        boxes = random_boxes(intervals.starts, intervals.mass, size, generator)
        for name, table in tables.items():
            counts[name] += np.bincount(steps[name][first_held(table, boxes)], minlength=len(counts[name]))
    return {name: count / problem.runs for name, count in counts.items()}


def confidence_interval(share: float, problem: BeliefProblem) -> tuple[float, float]:
    """The interval of Clopper and Pearson for a probability of which ``share`` was seen in the runs."""
    runs, hits, tail = problem.runs, round(share * problem.runs), float((1 - problem.level) / 2)
    low = 0.0 if hits == 0 else float(beta_quantile(hits, runs - hits + 1, tail))
    high = 1.0 if hits == runs else float(beta_quantile(hits + 1, runs - hits, tail, upper=True))
    return low, high


def batch_sizes(runs: int, input_count: int) -> Iterator[int]:
    """``runs`` in parts that take little memory."""
    size = _DRAWS_AT_ONCE // max(input_count, 16)
    return (min(size, runs - done) for done in range(0, runs, size))


def random_boxes(starts: Integers, masses: Floats, count: int, generator: np.random.Generator) -> Integers:
    """A row for each box, with the number of its interval on each input."""
    boxes = np.empty((count, len(starts) - 1), np.int32)
    _choose(starts, masses, generator.random(boxes.shape), boxes)
    return boxes


def bit_table(intervals: Intervals, cells: Integers) -> Integers:
    """A row of words for each interval, in which bit k says whether it holds sample k."""
    table = np.zeros((len(intervals.mass), -(-len(cells) // 64) * 8), np.uint8)
    for index, column in enumerate(cells.T):
        column = column.copy()
        for j in range(intervals.starts[index], intervals.starts[index + 1]):
            held = (intervals.first_cell[j] <= column) & (column <= intervals.last_cell[j])
            table[j, : -(-len(cells) // 8)] = np.packbits(held, bitorder="little")
    return table.view("<i8").astype(np.int64, copy=False)


def first_held(table: Integers, boxes: Integers) -> Integers:
    """The first sample that each box holds, or −1."""
    firsts = np.full(len(boxes), -1, np.int64)
    on_all_cores(_find_firsts, len(boxes), table, boxes, firsts, least_share=2048)
    return firsts


@kernel
def _choose(starts: Integers, masses: Floats, uniforms: Floats, boxes: Integers) -> None:
    for run in range(len(boxes)):
        for index in range(boxes.shape[1]):
            chosen, left = starts[index], uniforms[run, index]
            for j in range(starts[index], starts[index + 1] - 1):
                left -= masses[j]
                chosen += left >= 0  # no branch: it could not be predicted
            boxes[run, index] = chosen


@kernel
def _find_firsts(start: int, stop: int, table: Integers, boxes: Integers, firsts: Integers) -> None:
    held = np.empty(_BLOCK, np.int64)
    for run in range(start, stop):
        for offset in range(0, table.shape[1], _BLOCK):
            if _intersect(table, boxes[run], offset, held):
                word = bit = 0
                while held[word] == 0:
                    word += 1
                while (held[word] >> bit) & 1 == 0:
                    bit += 1
                firsts[run] = 64 * (offset + word) + bit
                break


@kernel
def _intersect(table: Integers, box: Integers, offset: int, held: Integers) -> bool:
    """Put in ``held`` the samples of one block that lie in the box, and say whether there are any."""
    for word in range(_BLOCK):
        held[word] = -1
    for interval in box:
        words, remaining = table[interval, offset : offset + _BLOCK], 0
        for word in range(len(words)):
            held[word] &= words[word]
            remaining |= held[word]
        if remaining == 0:
            return False
    return True
