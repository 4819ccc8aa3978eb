"""The range of the posterior probability that θ exceeds a threshold, over a prior class."""

from typing import Any, Unpack

from priorbound.fast.arrays.results import Bounds
from priorbound.fast.arrays.rows import Observed, Rows
from priorbound.fast.closed_forms.selection import settle_problem, settle_rows
from priorbound.fast.questions.bounds import problem_bounds, row_bounds
from priorbound.problems import ExceedanceProblem


def exceedance_bounds(*, threshold: Any, **problem: Unpack[Observed]) -> Bounds:
    """The least and the greatest P(θ > threshold | data). The rest is as for ``posterior_mean_bounds``."""
    rows = Rows("exceedance", problem, threshold=threshold)
    return row_bounds(rows, settle_rows(rows)) if rows.shape else _bounds(rows.problem())


def answer(problem: ExceedanceProblem) -> dict[str, Any]:
    """The fields of a problem's answer."""
    return _bounds(problem).to_json()


def _bounds(problem: ExceedanceProblem) -> Bounds:
    return problem_bounds(problem, settle_problem(problem))
