"""The range of a posterior moment over a prior class. Two like pumps fail together with probability E[θ²]."""

from fractions import Fraction
from typing import Any, Unpack

from priorbound.problems import PolynomialProblem, PosteriorMomentProblem, read_order
from priorbound.reading.exact import Number, read_digits
from priorbound.reading.keywords import read_keywords
from priorbound.reference.precision import DEFAULT_DIGITS
from priorbound.reference.questions import polynomial
from priorbound.reference.questions.arguments import Observed
from priorbound.reference.questions.bounds import Bounds
from priorbound.reference.solver.cells import Program
from priorbound.reference.solver.objectives import Posterior


def posterior_moment_bounds(*, order: Number, digits: int = DEFAULT_DIGITS, **problem: Unpack[Observed]) -> Bounds:
    """The range of E[θ^order | data] over every prior of the class."""
    read = PosteriorMomentProblem(*read_keywords(problem), read_order(order))
    return polynomial.bounds(as_polynomial(read), read_digits(digits))


def answer(problem: PosteriorMomentProblem, digits: int) -> dict[str, Any]:
    return {"label": "numerical", **polynomial.bounds(as_polynomial(problem), digits).to_json(digits)}


def objective_of(problem: PosteriorMomentProblem, program: Program) -> Posterior:
    return polynomial.objective_of(as_polynomial(problem), program)


def as_polynomial(problem: PosteriorMomentProblem) -> PolynomialProblem:
    """g is θ^order."""
    return PolynomialProblem(problem.data, problem.prior, (*[Fraction(0)] * problem.order, Fraction(1)))
