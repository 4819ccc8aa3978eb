"""The two ways in: a problem that has been read, and arrays from Python."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from priorbound.belief.bounds import BeliefBounds, belief_fields
from priorbound.belief.problem import BeliefOptions, BeliefProblem, read_belief_call
from priorbound.belief.samples import Samples, call_model, read_samples
from priorbound.fast.belief.model import model_bounds
from priorbound.fast.belief.samples import sample_bounds
from priorbound.reading.exact import rounded_text

_DIGITS = 14  # the rest would be the rounding of sums


def belief_bounds(
    *,
    inputs: Mapping[str, Any],
    desired: Mapping[str, Any],
    samples: Any = None,
    model: Mapping[str, str] | Callable[..., Any] | None = None,
    calls: int | None = None,
    vectorized: bool = False,
    **options: Unpack[BeliefOptions],
) -> BeliefBounds[float]:
    """Belief and plausibility of the ``desired`` box. The keywords are a belief problem's keys.

    ``samples`` may be a mapping of arrays, or a data frame. ``model`` may be a function of the inputs as keywords:
    it is called on ``calls`` seeded points, 1,000 by default, or once on arrays of them if it is ``vectorized``.
    """
    problem, count = read_belief_call(inputs, desired, samples, model, calls, options)
    if callable(model):
        problem = replace(problem, samples=_sampled(model, problem, count, vectorized))
    return _bounds(problem)


def answer(problem: BeliefProblem) -> dict[str, Any]:
    """The answer's fields."""
    return belief_fields(problem, _bounds(problem), lambda mass, _: rounded_text(mass, _DIGITS))


def _bounds(problem: BeliefProblem) -> BeliefBounds[float]:
    return model_bounds(problem) if problem.samples is None else sample_bounds(problem, problem.samples)


def _sampled(model: Callable[..., Any], problem: BeliefProblem, count: int, vectorized: bool) -> Samples:
    """Draw boxes by their mass, then a point of each. Extremes often lie on a face, so each end has probability 1/6."""
    generator = np.random.default_rng([problem.seed, 1])  # not the stream that later draws boxes
    points, columns = {}, {}
    for name, intervals in problem.inputs.items():
        low, high, mass = np.array([(side.low, side.high, side.mass) for side in intervals], dtype=float).T
        chosen = generator.choice(len(mass), count, p=mass)
        low, high = low[chosen], high[chosen]
        points[name] = np.clip(low + generator.uniform(-0.25, 1.25, count) * (high - low), low, high)
        columns[name] = [  # an end such as 1/3 is no float, and its nearest float could lie outside the interval
            intervals[j].low if value == left else intervals[j].high if value == right else value
            for j, value, left, right in zip(chosen, points[name].tolist(), low, high, strict=True)
        ]
    if vectorized:
        outputs = call_model(model, points, problem.desired)
    else:
        rows = np.column_stack(list(points.values())).tolist()
        records = [call_model(model, dict(zip(points, row, strict=True)), problem.desired) for row in rows]
        outputs = {name: [record[name] for record in records] for name in problem.desired}
    return read_samples(columns | outputs, [*problem.inputs, *problem.desired])
