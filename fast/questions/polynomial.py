"""The range of the posterior mean of a polynomial in θ, or in the chance of a failure in a mission."""

from collections.abc import Sequence

import numpy as np

from priorbound.fast.arrays.conventions import LOWER, UPPER
from priorbound.fast.arrays.results import Bounds
from priorbound.fast.arrays.rows import OK
from priorbound.fast.solver.batch import PRECISE, optimise
from priorbound.fast.solver.tasks import problem_tasks
from priorbound.problems import PolynomialProblem


def polynomial_bounds(problems: Sequence[PolynomialProblem]) -> Bounds:
    """The bounds, statuses and extremal priors of some problems, as arrays. They share one call of the solver.

    For one problem, :func:`priorbound.fast.questions.bounds.problem_bounds` raises the error that explains a status.
    """
    optima = optimise(problem_tasks(problems), PRECISE)
    values = np.where(optima.codes[:, None] == OK, optima.values, np.nan)
    return Bounds(lower=values[:, LOWER], upper=values[:, UPPER], _codes=optima.codes, _prior_at=optima.prior)
