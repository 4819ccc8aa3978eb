"""The range of the posterior mean of a polynomial, in θ or in the probability of a failure in a mission."""

from functools import partial

from priorbound.problems import PolynomialProblem
from priorbound.reference.questions.bounds import Bounds, bounds_over
from priorbound.reference.solver.cells import Program
from priorbound.reference.solver.likelihood import likelihood
from priorbound.reference.solver.objectives import Posterior


def bounds(problem: PolynomialProblem, digits: int) -> Bounds:
    """The range of E[Σ c_k u^k | data] over every prior of the class."""
    return bounds_over(problem.prior, partial(objective_of, problem), digits)


def objective_of(problem: PolynomialProblem, program: Program) -> Posterior:
    """g is the polynomial. Nothing can fail in a mission of size 0, which leaves its constant."""
    is_empty = problem.mission is not None and likelihood(program.mp, problem.mission).is_flat
    coefficients = problem.coefficients[:1] if is_empty else problem.coefficients
    return Posterior(program, likelihood(program.mp, problem.data), coefficients, mission=problem.mission)
