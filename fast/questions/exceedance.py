"""The range of the posterior probability that θ exceeds a threshold, over a prior class."""

from typing import Any, Unpack

from priorbound.fast.arrays.results import Bounds
from priorbound.fast.arrays.rows import Observed, Rows
from priorbound.fast.questions.bounds import problem_bounds, row_bounds
from priorbound.problems import ExceedanceProblem


def exceedance_bounds(*, threshold: Any, **problem: Unpack[Observed]) -> Bounds:
    """The least and the greatest P(θ > threshold | data). The rest is as for ``posterior_mean_bounds``."""
    rows = Rows("exceedance", problem, threshold=threshold)
    return row_bounds(rows) if rows.shape else problem_bounds(rows.problem())


def answer(problem: ExceedanceProblem) -> dict[str, Any]:
    """The fields of a problem's answer."""
    return problem_bounds(problem).to_json()
