"""The range of the probability of a failure in a coming mission, over a prior class."""

from collections.abc import Mapping
from typing import Any, Unpack

from priorbound.fast.arrays.results import Bounds
from priorbound.fast.arrays.rows import Observed, Rows
from priorbound.fast.questions.bounds import problem_bounds, row_bounds
from priorbound.problems import PredictionProblem


def prediction_bounds(*, future: Mapping[str, Any], **problem: Unpack[Observed]) -> Bounds:
    """The least and the greatest probability, given the data, of at least one failure in a mission.

    ``future`` is ``{"demands": m}`` or ``{"exposure": t}``. The rest is as for ``posterior_mean_bounds``.
    """
    rows = Rows("prediction", problem, future=future)
    return row_bounds(rows) if rows.shape else problem_bounds(rows.problem())


def answer(problem: PredictionProblem) -> dict[str, Any]:
    """The fields of a problem's answer."""
    return problem_bounds(problem).to_json()
