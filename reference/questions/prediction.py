"""The range, over a prior class, of the probability of at least one failure in a coming mission."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Unpack

from priorbound.data import read_future
from priorbound.problems import PolynomialProblem, PredictionProblem
from priorbound.reading.exact import Number, read_digits
from priorbound.reading.keywords import read_keywords
from priorbound.reference.precision import DEFAULT_DIGITS
from priorbound.reference.questions import polynomial
from priorbound.reference.questions.arguments import Observed
from priorbound.reference.questions.bounds import Bounds
from priorbound.reference.solver.cells import Program
from priorbound.reference.solver.objectives import Posterior


def prediction_bounds(
    *, future: Mapping[str, Number], digits: int = DEFAULT_DIGITS, **problem: Unpack[Observed]
) -> Bounds:
    """The range of P(a failure in ``future`` | data), for ``{"demands": m}`` or ``{"exposure": t}``."""
    data, prior = read_keywords(problem)
    read = PredictionProblem(data, prior, read_future(future, data))
    return polynomial.bounds(as_polynomial(read), read_digits(digits))


def answer(problem: PredictionProblem, digits: int) -> dict[str, Any]:
    return {"label": "numerical", **polynomial.bounds(as_polynomial(problem), digits).to_json(digits)}


def objective_of(problem: PredictionProblem, program: Program) -> Posterior:
    return polynomial.objective_of(as_polynomial(problem), program)


def as_polynomial(problem: PredictionProblem) -> PolynomialProblem:
    """g is the probability of a failure in the mission, given θ."""
    return PolynomialProblem(problem.data, problem.prior, (Fraction(0), Fraction(1)), problem.future)
