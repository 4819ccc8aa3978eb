"""The spread of a set of samples, with a bounded relative error on the mass of the boxes that hold any.

A trial of Karp and Luby draws a sample by the mass w_k of its own boxes, then one of those boxes, and succeeds if no
earlier sample lies in it. If Σ w_k ≥ 1, a box drawn by its mass succeeds more often, by holding any sample.
Trials stop at a fixed count of successes, after Dagum, Karp, Luby and Ross (2000).
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import logsumexp

from priorbound import limits
from priorbound.belief.problem import BeliefProblem
from priorbound.fast.arrays.compiling import kernel
from priorbound.fast.belief.monte_carlo import batch_sizes, bit_table, first_held, random_boxes
from priorbound.fast.belief.structure import Floats, Growth, Integers, Intervals


def spread(intervals: Intervals, growth: Growth, problem: BeliefProblem, generator: np.random.Generator) -> Floats:
    """The estimated spread."""
    covered = np.zeros(growth.step_count)
    if not len(growth.steps):
        return np.append(covered, 1.0)
    scale, trials = _trials(intervals, growth.cells, generator)
    sizes = batch_sizes(limits.MONTE_CARLO_RUNS.most, growth.cells.shape[1])
    needed, runs = successes_needed(problem), 0
    while needed:
        limits.MONTE_CARLO_RUNS.check(runs + needed, "relative_error")
        firsts = trials(next(sizes))
        successes = np.flatnonzero(firsts >= 0)[:needed]
        covered += np.bincount(growth.steps[firsts[successes]], minlength=growth.step_count)
        needed -= len(successes)
        runs += len(firsts) if needed else int(successes[-1]) + 1
    return np.append(covered * scale, runs - covered.sum() * scale) / runs


def successes_needed(problem: BeliefProblem) -> int:
    """Υ₁ = 1 + (1 + ε)·4(e − 2)·ln(2/δ) / ε², for a relative error past ε with probability at most δ."""
    error, risk = float(problem.relative_error), 1 - problem.level
    log_risk = math.log(risk.numerator) - math.log(risk.denominator)
    needed = 1 + (1 + error) * 4 * (math.e - 2) * (math.log(2) - log_risk) / error / error
    limits.MONTE_CARLO_RUNS.check(needed, "relative_error")
    return math.ceil(needed)


def confidence_interval(estimate: float, problem: BeliefProblem) -> tuple[float, float]:
    """The masses from which ``estimate`` is within the relative error."""
    return estimate / float(1 + problem.relative_error), min(1.0, estimate / float(1 - problem.relative_error))


def _trials(
    intervals: Intervals, cells: Integers, generator: np.random.Generator
) -> tuple[float, Callable[[int], Integers]]:
    """The mass that certain success would mean, and a function that gives trials' first samples, −1 for a failure."""
    table, log_masses = bit_table(intervals, cells), np.zeros(len(cells))
    for index, column in enumerate(cells.T):
        first_cell, last_cell, masses = intervals.of_input(index)
        every_cell = np.arange(last_cell.max() + 1)[:, None]
        log_masses += np.log((((first_cell <= every_cell) & (every_cell <= last_cell)) @ masses)[column])
    log_total = float(logsumexp(log_masses))
    if log_total >= 0:
        return 1.0, lambda count: first_held(table, random_boxes(intervals.starts, intervals.mass, count, generator))
    shares = np.exp(log_masses - log_total)

    def trials(count: int) -> Integers:
        chosen = generator.choice(len(cells), count, p=shares)
        boxes = np.empty((count, cells.shape[1]), np.int32)
        _choose_around(intervals, cells[chosen], generator.random(boxes.shape), boxes)
        return np.where(first_held(table, boxes) == chosen, chosen, -1)

    return math.exp(log_total), trials


@kernel
def _choose_around(intervals: Intervals, cells: Integers, uniforms: Floats, boxes: Integers) -> None:
    """For each row of cells, draw a box by its mass from those that hold it."""
    starts, first_cell, last_cell, masses = intervals
    for run in range(len(boxes)):
        for index in range(boxes.shape[1]):
            cell, total = cells[run, index], 0.0
            for j in range(starts[index], starts[index + 1]):
                total += masses[j] * ((first_cell[j] <= cell) & (cell <= last_cell[j]))
            left = total * uniforms[run, index]
            for j in range(starts[index], starts[index + 1]):
                if first_cell[j] <= cell <= last_cell[j] and left >= 0:
                    boxes[run, index] = j
                    left -= masses[j]
