"""The range of the posterior mean over a prior class: robust-bayes (26) and (27)."""

from functools import partial
from typing import Any, Unpack

from priorbound.problems import PosteriorMeanProblem
from priorbound.reading.exact import read_digits
from priorbound.reading.keywords import read_keywords
from priorbound.reference.precision import DEFAULT_DIGITS
from priorbound.reference.questions.arguments import Observed
from priorbound.reference.questions.bounds import Bounds, bounds_over
from priorbound.reference.solver.cells import Program
from priorbound.reference.solver.likelihood import likelihood
from priorbound.reference.solver.objectives import Posterior


def posterior_mean_bounds(*, digits: int = DEFAULT_DIGITS, **problem: Unpack[Observed]) -> Bounds:
    """The range of E[θ | data] over every prior of the class, to ``digits`` significant digits.

    Give ``failures`` with ``demands`` or ``exposure``, and any of ``support``, ``mean``, ``variance``, ``moments``,
    ``quantiles``, ``probabilities`` and ``mode``.
    """
    return _bounds(PosteriorMeanProblem(*read_keywords(problem)), read_digits(digits))


def answer(problem: PosteriorMeanProblem, digits: int) -> dict[str, Any]:
    return {"label": "numerical", **_bounds(problem, digits).to_json(digits)}


def objective_of(problem: PosteriorMeanProblem, program: Program) -> Posterior:
    """g is θ itself."""
    return Posterior(program, likelihood(program.mp, problem.data), [0, 1])


def _bounds(problem: PosteriorMeanProblem, digits: int) -> Bounds:
    return bounds_over(problem.prior, partial(objective_of, problem), digits)
