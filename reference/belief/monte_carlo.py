"""The Monte Carlo method of interval-sampling, section 5: draw boxes by their mass, and count."""

import random
from fractions import Fraction

from priorbound.belief.problem import BeliefProblem
from priorbound.reference.belief.exact import tally
from priorbound.reference.belief.structure import Questions, SampleSet, Structure, draw, union
from priorbound.reference.distributions.special import beta_quantile
from priorbound.reference.precision import rational


def covered_masses(structure: Structure, questions: Questions, problem: BeliefProblem) -> dict[str, list[Fraction]]:
    """For each set, the share of the runs whose box holds one of its samples. All sets see the same boxes."""
    generator = random.Random(problem.seed)
    samples = union(map(union, questions.values()))
    counts = {name: [0] * len(sets) for name, sets in questions.items()}
    for _ in range(problem.runs):
        if held := held_by_random_box(structure, samples, generator):
            tally(counts, questions, held)
    return {name: [Fraction(count, problem.runs) for count in row] for name, row in counts.items()}


def held_by_random_box(structure: Structure, samples: SampleSet, generator: random.Random) -> SampleSet:
    """Those of ``samples`` that lie in a box drawn by its mass."""
    for choices in structure:
        if not samples:
            break
        samples &= draw(choices, generator).held
    return samples


def confidence_interval(share: Fraction, problem: BeliefProblem) -> tuple[Fraction, Fraction]:
    """The interval of Clopper and Pearson for a probability of which ``share`` was seen in the runs."""
    hits, misses, tail = share * problem.runs, (1 - share) * problem.runs, (1 - problem.level) / 2
    return (
        rational(beta_quantile(hits, misses + 1, tail)) if hits else Fraction(0),
        rational(beta_quantile(hits + 1, misses, tail, upper=True)) if misses else Fraction(1),
    )
