"""The two ways in: a problem that has been read, and keywords from Python."""

import decimal
import random
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, Unpack

from priorbound.belief.bounds import BeliefBounds, belief_fields
from priorbound.belief.problem import BeliefOptions, BeliefProblem, read_belief_call
from priorbound.belief.samples import Samples, call_model, read_samples
from priorbound.reading.exact import rounded_text
from priorbound.reference.belief.samples import sample_bounds
from priorbound.reference.belief.structure import choices_of, draw

_OUTWARD = {"lower": decimal.ROUND_FLOOR, "upper": decimal.ROUND_CEILING, "undecided_mass": decimal.ROUND_CEILING}


def belief_bounds(
    *,
    inputs: Mapping[str, Any],
    desired: Mapping[str, Any],
    samples: Any = None,
    model: Mapping[str, str] | Callable[..., Any] | None = None,
    calls: int | None = None,
    **options: Unpack[BeliefOptions],
) -> BeliefBounds[Fraction]:
    """Belief and plausibility of the ``desired`` box, as fractions. The keywords are a belief problem's keys.

    ``model`` may be a function of the inputs as keywords. It is called on ``calls`` seeded points, 1,000 by default.
    """
    problem, count = read_belief_call(inputs, desired, samples, model, calls, options)
    if callable(model):
        problem = replace(problem, samples=_sampled(model, problem, count))
    return _bounds(problem)


def answer(problem: BeliefProblem, digits: int) -> dict[str, Any]:
    """The answer's fields. Bounds found by subdivision are rounded outward."""
    bounds = _bounds(problem)
    rounding = _OUTWARD if bounds.method == "subdivision" else {}
    return belief_fields(
        problem, bounds, lambda mass, key: rounded_text(mass, digits, rounding.get(key, decimal.ROUND_HALF_EVEN))
    )


def _bounds(problem: BeliefProblem) -> BeliefBounds[Fraction]:
    if problem.samples is not None:
        return sample_bounds(problem, problem.samples)
    from priorbound.reference.belief.model import model_bounds

    return model_bounds(problem)


def _sampled(model: Callable[..., Any], problem: BeliefProblem, count: int) -> Samples:
    """Draw a box by its mass, then a point of it. Extremes often lie on a face, so each end has probability 1/6."""
    generator = random.Random(f"points {problem.seed}")  # not the stream that later draws boxes
    structure = {name: choices_of(intervals) for name, intervals in problem.inputs.items()}
    records = []
    for _ in range(count):
        exact = {}
        for name, choices in structure.items():
            side = draw(choices, generator).interval
            share = min(max(Fraction(generator.uniform(-0.25, 1.25)), Fraction(0)), Fraction(1))
            exact[name] = side.low + share * (side.high - side.low)
        outputs = call_model(model, {name: float(value) for name, value in exact.items()}, problem.desired)
        records.append(exact | outputs)
    return read_samples(records, [*problem.inputs, *problem.desired])
