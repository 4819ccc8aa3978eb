"""The true belief and plausibility of a formula: interval-sampling Theorem 1, equation (2).

Boxes are not listed where that can be avoided. A *group* is all the boxes that share their first few intervals, and
is settled at once if the least box around it lies inside the desired states, or outside them.
"""

import heapq
import random
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import dropwhile
from typing import NamedTuple, TypeAlias

from priorbound.belief.bounds import BeliefBounds, CurvePoint, model_warnings
from priorbound.belief.conditions import Condition, Hazard, between, hazards_of, used_inputs
from priorbound.belief.problem import BeliefProblem, Desired, WeightedInterval
from priorbound.formula.parsing import size_of
from priorbound.reference.belief.monte_carlo import confidence_interval
from priorbound.reference.belief.structure import choices_of, draw
from priorbound.reference.belief.subdivision import Box, Budget
from priorbound.reference.belief.verdicts import Inquiry, Verdict
from priorbound.reference.proof.balls import working_precision

Inputs: TypeAlias = Mapping[str, Sequence[WeightedInterval]]
Choices: TypeAlias = tuple[int, ...]

_OPERATIONS = 2_000_000
_CELLS_A_RUN = 16
_CELLS_A_GROUP = 4
_ATTEMPTS = ((32, 128), (256, 256), (2048, 512))  # (cells, bits): all boxes have their first before any its second


class _Group(NamedTuple):
    """Groups are taken in the order of these fields."""

    attempt: int
    negative_mass: Fraction
    choices: Choices
    verdict: Verdict = Verdict()
    cleared: int = 0  # how many of the hazards are ruled out on it


def model_bounds(problem: BeliefProblem) -> BeliefBounds[Fraction]:
    """Undecided boxes count in upper and not in lower, so the true values lie between the two."""
    inputs = used_inputs(problem)
    with working_precision(_ATTEMPTS[1][1]):
        everything = Inquiry(_box(inputs, ()), _ATTEMPTS[1][0], Budget(_OPERATIONS))
        hazards = list(dropwhile(lambda hazard: everything.runs_into(hazard) is False, hazards_of(problem.model)))
    (lower, upper, undecided), cleared = _masses(problem, inputs, hazards, problem.desired)
    along = {end: _masses(problem, inputs, hazards, box) for end, box in problem.along_curve().items()}
    curve = tuple(CurvePoint(end, *masses) for end, (masses, _) in along.items())
    doubts = hazards[cleared:]
    drawn = problem.method == "monte_carlo"
    ends = {"lower": lower, "upper": upper} if drawn else {}
    return BeliefBounds(
        lower=lower,
        upper=upper,
        method="monte_carlo" if drawn else "subdivision",
        label="statistical" if drawn else "numerical" if doubts else "proved",
        undecided_mass=undecided,
        confidence_intervals={name: confidence_interval(share, problem) for name, share in ends.items()},
        curve=curve,
        warnings=model_warnings(undecided, curve, doubts),
    )


def _masses(
    problem: BeliefProblem, inputs: Inputs, hazards: Sequence[Hazard], desired: Desired
) -> tuple[tuple[Fraction, Fraction, Fraction], int]:
    """Belief, plausibility and the undecided mass; and how many of the hazards are ruled out on every box."""
    outputs = [between(problem.model[name], low, high) for name, (low, high) in desired.items()]
    groups, budget = [_Group(0, Fraction(-1), ())], Budget(_OPERATIONS)
    if problem.method == "monte_carlo":
        groups = _random_boxes(problem, inputs)
        budget.operations += (
            len(groups) * _CELLS_A_RUN * sum(size_of(side.formula) for sides in outputs for side in sides)
        )
    lower = upper = undecided = Fraction(0)
    least_cleared = len(hazards)
    for _, negative_mass, _, verdict, cleared in _judged(groups, inputs, outputs, hazards, budget):
        least_cleared = min(least_cleared, cleared)
        lower -= negative_mass * (verdict.inside is True)
        upper -= negative_mass * (verdict.meets is not False)
        undecided -= negative_mass * (verdict.inside is None or verdict.meets is None)
    return (lower, upper, undecided), least_cleared


def _judged(
    groups: list[_Group],
    inputs: Inputs,
    outputs: Sequence[Sequence[Condition]],
    hazards: Sequence[Hazard],
    budget: Budget,
) -> Iterator[_Group]:
    """Groups with their last verdict, which together hold each box once."""
    structure = list(inputs.values())
    while groups and budget.operations > 0:
        attempt, negative_mass, choices, _, cleared = heapq.heappop(groups)
        single, (cells, bits) = len(choices) == len(inputs), _ATTEMPTS[attempt]
        with working_precision(bits):
            inquiry = Inquiry(_box(inputs, choices), cells if single else _CELLS_A_GROUP, budget)
            cleared += _cleared(inquiry, hazards[cleared:], single)
            verdict = inquiry.verdict(outputs) if cleared == len(hazards) else Verdict()
        group = _Group(attempt, negative_mass, choices, verdict, cleared)
        if single and (verdict.inside is None or verdict.meets is None) and attempt + 1 < len(_ATTEMPTS):
            heapq.heappush(groups, group._replace(attempt=attempt + 1))
        elif single or verdict.inside is True or verdict.meets is False:
            yield group
        else:
            for index, interval in enumerate(structure[len(choices)]):
                budget.operations -= 2
                heapq.heappush(groups, _Group(0, negative_mass * interval.mass, (*choices, index), cleared=cleared))
    yield from groups


def _cleared(inquiry: Inquiry, hazards: Sequence[Hazard], single: bool) -> int:
    """How many hazards in a row are ruled out. One is an error only on a single box: a group's box covers gaps."""
    for count, hazard in enumerate(hazards):
        met = inquiry.runs_into(hazard)
        if met and single:
            raise hazard.error(inquiry.box)
        if met is not False:
            return count
    return len(hazards)


def _box(inputs: Inputs, choices: Choices) -> Box:
    """The least box around a group."""
    box = {}
    for position, (name, intervals) in enumerate(inputs.items()):
        sides = [intervals[choices[position]]] if position < len(choices) else intervals
        box[name] = min(side.low for side in sides), max(side.high for side in sides)
    return box


def _random_boxes(problem: BeliefProblem, inputs: Inputs) -> list[_Group]:
    """Section 5's boxes, each with its share of the runs for a mass."""
    generator, structure = random.Random(problem.seed), [choices_of(intervals) for intervals in inputs.values()]
    counts = Counter(tuple(row.index(draw(row, generator)) for row in structure) for _ in range(problem.runs))
    return sorted(_Group(0, Fraction(-count, problem.runs), choices) for choices, count in counts.items())
