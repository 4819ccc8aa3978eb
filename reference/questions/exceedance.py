"""The range of the posterior probability that θ exceeds a threshold, over a prior class."""

from functools import partial
from typing import Any, Unpack

from priorbound.problems import ExceedanceProblem
from priorbound.reading.exact import Number, read_digits, read_nonnegative
from priorbound.reading.keywords import read_keywords
from priorbound.reference.precision import DEFAULT_DIGITS
from priorbound.reference.questions.arguments import Observed
from priorbound.reference.questions.bounds import Bounds, bounds_over
from priorbound.reference.solver.cells import Program
from priorbound.reference.solver.likelihood import likelihood
from priorbound.reference.solver.objectives import Posterior


def exceedance_bounds(*, threshold: Number, digits: int = DEFAULT_DIGITS, **problem: Unpack[Observed]) -> Bounds:
    """The range of P(θ > threshold | data) over every prior of the class."""
    read = ExceedanceProblem(*read_keywords(problem), read_nonnegative(threshold, "threshold"))
    return _bounds(read, read_digits(digits))


def answer(problem: ExceedanceProblem, digits: int) -> dict[str, Any]:
    return {"label": "numerical", **_bounds(problem, digits).to_json(digits)}


def objective_of(problem: ExceedanceProblem, program: Program) -> Posterior:
    """g is 1 above the threshold and 0 up to it."""
    return Posterior(program, likelihood(program.mp, problem.data), below=[], above=[1], threshold=problem.threshold)


def _bounds(problem: ExceedanceProblem, digits: int) -> Bounds:
    return bounds_over(problem.prior, partial(objective_of, problem), digits, [problem.threshold])
