"""Belief and plausibility estimated from samples: interval-sampling (3), (4) and section 4.2."""

from collections.abc import Mapping
from fractions import Fraction

from priorbound.belief.bounds import BeliefBounds, CurvePoint, Stage, sample_warnings, stage_sizes, too_large
from priorbound.belief.problem import BeliefProblem, Desired
from priorbound.belief.samples import Samples
from priorbound.reading.exact import Extended
from priorbound.reference.belief import exact, karp_luby, monte_carlo
from priorbound.reference.belief.structure import Column, Questions, SampleSet, Structure, choices_of, union
from priorbound.reference.belief.unsampled import heaviest_unsampled


def sample_bounds(problem: BeliefProblem, samples: Samples) -> BeliefBounds[Fraction]:
    """Lower is the mass of the boxes that hold no undesirable sample; upper, of those that hold a desirable one."""
    structure = [choices_of(intervals, Column(samples.columns[name])) for name, intervals in problem.inputs.items()]
    boxed = (1 << samples.count) - 1
    for choices in structure:
        boxed &= union(choice.held for choice in choices)
    method, covered = _covered_masses(structure, _questions(problem, samples, boxed), problem)

    rows = zip(stage_sizes(samples.count), covered["against"], covered["for"], covered["any"], strict=True)
    stages = tuple(Stage(size, 1 - against, upper, 1 - sampled) for size, against, upper, sampled in rows)
    curve = zip(problem.along_curve(), covered.get("curve against", ()), covered.get("curve for", ()), strict=True)
    none_left = method == "exact" and not stages[-1].unsampled_mass
    boxes, finished = ([], True) if none_left else heaviest_unsampled(list(problem.inputs), structure, boxed)
    return BeliefBounds(
        lower=stages[-1].lower,
        upper=stages[-1].upper,
        method=method,
        label="approximate" if method == "exact" else "statistical",
        unwidened_upper=covered["unwidened"][0] if problem.alpha else None,
        unsampled_mass=stages[-1].unsampled_mass,
        confidence_intervals={} if method == "exact" else _confidence_intervals(method, covered, problem),
        convergence=stages,
        unsampled_boxes=tuple(boxes),
        curve=tuple(CurvePoint(threshold, 1 - against, upper) for threshold, against, upper in curve),
        warnings=sample_warnings(stages[-1], samples.count - boxed.bit_count(), finished),
    )


def _questions(problem: BeliefProblem, samples: Samples, boxed: SampleSet) -> Questions:
    outputs = {name: Column(samples.columns[name]) for name in problem.desired}

    def desirable(desired: Desired, alpha: Extended = 0) -> SampleSet:
        """The samples with y_k ∈ B_α."""
        members = boxed
        for name, (low, high) in desired.items():
            members &= outputs[name].within(low - alpha, high + alpha)
        return members

    firsts = [boxed & ((1 << size) - 1) for size in stage_sizes(samples.count)]
    inside, nearly_inside = desirable(problem.desired), desirable(problem.desired, problem.alpha)
    questions = {
        "against": [first & ~inside for first in firsts],
        "for": [first & nearly_inside for first in firsts],
        "any": firsts,
    }
    if problem.alpha:
        questions["unwidened"] = [inside]
    if boxes := problem.along_curve().values():
        questions["curve against"] = [boxed & ~desirable(box) for box in boxes]
        questions["curve for"] = [desirable(box, problem.alpha) for box in boxes]
    return questions


def _covered_masses(
    structure: Structure, questions: Questions, problem: BeliefProblem
) -> tuple[str, dict[str, list[Fraction]]]:
    if problem.method == "monte_carlo":
        return "monte_carlo", monte_carlo.covered_masses(structure, questions, problem)
    if problem.method != "karp_luby" and (covered := exact.covered_masses(structure, questions)):
        return "exact", covered
    if problem.method == "exact":
        raise too_large()
    return "karp_luby", karp_luby.covered_masses(structure, questions, problem)


def _confidence_intervals(
    method: str, covered: Mapping[str, list[Fraction]], problem: BeliefProblem
) -> dict[str, tuple[Fraction, Fraction]]:
    interval = monte_carlo.confidence_interval if method == "monte_carlo" else karp_luby.confidence_interval
    against, supported, sampled = (interval(covered[name][-1], problem) for name in ("against", "for", "any"))
    return {
        "lower": (1 - against[1], 1 - against[0]),
        "upper": supported,
        "unsampled_mass": (1 - sampled[1], 1 - sampled[0]),
    }
