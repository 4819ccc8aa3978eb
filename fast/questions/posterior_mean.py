"""The range of the posterior mean over a prior class: robust-bayes (26) and (27)."""

from typing import Any, Unpack

from priorbound.fast.arrays.results import Bounds
from priorbound.fast.arrays.rows import Observed, Rows
from priorbound.fast.closed_forms.selection import settle_problem, settle_rows
from priorbound.fast.questions.bounds import problem_bounds, row_bounds
from priorbound.problems import PosteriorMeanProblem


def posterior_mean_bounds(**problem: Unpack[Observed]) -> Bounds:
    """The least and the greatest E[θ | data] over a prior class, with the step priors that reach them.

    The data are ``failures`` with ``demands`` or ``exposure``. The class is any mix of ``support``, ``mean``,
    ``variance``, ``moments``, ``quantiles`` and ``probabilities``. Arrays broadcast, and a row that has no answer gets
    NaN and a ``status``. A call with scalars raises instead.
    """
    rows = Rows("posterior_mean", problem)
    return row_bounds(rows, settle_rows(rows)) if rows.shape else _bounds(rows.problem())


def answer(problem: PosteriorMeanProblem) -> dict[str, Any]:
    """The fields of a problem's answer."""
    return _bounds(problem).to_json()


def _bounds(problem: PosteriorMeanProblem) -> Bounds:
    return problem_bounds(problem, settle_problem(problem))
