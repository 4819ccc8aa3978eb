"""The range of a posterior moment over a prior class. Two like components fail together with probability E[θ²]."""

from typing import Any, Unpack

from priorbound.fast.arrays.results import Bounds
from priorbound.fast.arrays.rows import Observed, Rows
from priorbound.fast.questions.bounds import problem_bounds, row_bounds
from priorbound.problems import PosteriorMomentProblem


def posterior_moment_bounds(*, order: Any, **problem: Unpack[Observed]) -> Bounds:
    """The least and the greatest E[θ^order | data]. The rest is as for ``posterior_mean_bounds``."""
    rows = Rows("posterior_moment", problem, order=order)
    return row_bounds(rows) if rows.shape else problem_bounds(rows.problem())


def answer(problem: PosteriorMomentProblem) -> dict[str, Any]:
    """The fields of a problem's answer."""
    return problem_bounds(problem).to_json()
