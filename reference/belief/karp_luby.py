"""The mass of the boxes that hold a sample, to a relative error, however small that mass is.

Let w_k be the mass of the boxes that hold sample k, and W = Σ w_k. Karp and Luby draw k with probability w_k / W,
then a box that holds it. The trial succeeds if k is the first sample in that box, which has probability mass / W.
If W > 1, a box drawn by its mass alone succeeds more often, so that is the trial.

Trials go on until a fixed number have succeeded: the stopping rule of Dagum, Karp, Luby and Ross (2000).
"""

import math
import random
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate

from priorbound import limits
from priorbound.belief.problem import BeliefProblem
from priorbound.reference.belief.exact import tally
from priorbound.reference.belief.monte_carlo import held_by_random_box
from priorbound.reference.belief.structure import (
    Choice,
    Questions,
    SampleSet,
    Structure,
    draw,
    total_weight,
    union,
    weight_of,
)
from priorbound.reference.precision import context, real


def covered_masses(structure: Structure, questions: Questions, problem: BeliefProblem) -> dict[str, list[Fraction]]:
    """For each set, the mass of the boxes that hold one of its samples. The bound is on each list's union."""
    generator, needed, total = random.Random(problem.seed), successes_needed(problem), total_weight(structure)
    count = union(map(union, questions.values())).bit_length()
    own_weights = [math.prod(weight_of(_holding(choices, 1 << k)) for choices in structure) for k in range(count)]
    masses = {}
    for name, sets in questions.items():
        samples = union(sets)
        weights = [weight * (samples >> k & 1) for k, weight in enumerate(own_weights)]
        scale = min(Fraction(sum(weights), total), Fraction(1))
        trials = _trials(structure, samples, weights if scale < 1 else None, generator)
        counts, runs, successes = {name: [0] * len(sets)}, 0, 0
        while scale and successes < needed:
            runs += 1
            limits.MONTE_CARLO_RUNS.check(runs + needed - successes - 1, "relative_error")
            if held := next(trials):
                successes += 1
                tally(counts, {name: sets}, held)
        masses[name] = [scale * hits / max(runs, 1) for hits in counts[name]]
    return masses


def successes_needed(problem: BeliefProblem) -> int:
    """Υ₁ = 1 + (1 + ε)·4(e − 2)·ln(2/δ) / ε², for a relative error past ε with probability at most δ."""
    mp = context(30)
    error, risk = real(mp, problem.relative_error), real(mp, 1 - problem.level)
    return int(mp.ceil(1 + (1 + error) * 4 * (mp.e - 2) * mp.log(2 / risk) / error**2))


def confidence_interval(estimate: Fraction, problem: BeliefProblem) -> tuple[Fraction, Fraction]:
    """The masses from which ``estimate`` is within the relative error."""
    return estimate / (1 + problem.relative_error), min(estimate / (1 - problem.relative_error), Fraction(1))


def _trials(
    structure: Structure, samples: SampleSet, weights: list[int] | None, generator: random.Random
) -> Iterator[SampleSet]:
    """The samples in each trial's box, or none if the trial fails."""
    while weights is None:
        yield held_by_random_box(structure, samples, generator)
    ends = list(accumulate(weights))
    while True:
        chosen = 1 << bisect_right(ends, generator.randrange(ends[-1]))
        held = samples
        for choices in structure:
            if held == chosen:
                break
            held &= draw(_holding(choices, chosen), generator).held
        yield 0 if held & (chosen - 1) else held


def _holding(choices: Sequence[Choice], sample: SampleSet) -> list[Choice]:
    return [choice for choice in choices if choice.held & sample]
