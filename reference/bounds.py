"""The range of the posterior mean, robust-bayes (26) and (27), and of an exceedance probability, over a prior class."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

from priorbound.distributions import StepPrior
from priorbound.exact import Number, read_digits, read_nonnegative
from priorbound.keywords import read_keywords
from priorbound.problems import ExceedanceProblem, PosteriorMeanProblem
from priorbound.reference.arguments import Observed
from priorbound.reference.precision import DEFAULT_DIGITS, Real, result, text
from priorbound.reference.solver.cells import Program
from priorbound.reference.solver.feasibility import Region
from priorbound.reference.solver.likelihood import likelihood
from priorbound.reference.solver.objectives import Objective, Posterior
from priorbound.reference.solver.optimum import LOWER, UPPER, Optimum, Search
from priorbound.reference.solver.shown import step_prior
from priorbound.reference.solver.working import with_region


@dataclass(frozen=True)
class Bounds:
    """An infimum and a supremum over the class, and the step priors that reach or approach them."""

    lower: Real
    upper: Real
    lower_prior: StepPrior[Real]
    upper_prior: StepPrior[Real]

    def to_json(self, digits: int) -> dict[str, Any]:
        write = partial(text, digits=digits)
        return {
            "lower": write(self.lower),
            "upper": write(self.upper),
            "lower_prior": self.lower_prior.to_json(write),
            "upper_prior": self.upper_prior.to_json(write),
        }


def posterior_mean_bounds(*, digits: int = DEFAULT_DIGITS, **problem: Unpack[Observed]) -> Bounds:
    """The range of E[θ | data] over every prior of the class, to ``digits`` significant digits.

    Give ``failures`` with ``demands`` or ``exposure``, and any of ``support``, ``mean``, ``variance``, ``moments``,
    ``quantiles`` and ``probabilities``.
    """
    return _bounds(PosteriorMeanProblem(*read_keywords(problem)), read_digits(digits))


def exceedance_bounds(*, threshold: Number, digits: int = DEFAULT_DIGITS, **problem: Unpack[Observed]) -> Bounds:
    """The range of P(θ > threshold | data) over every prior of the class."""
    read = ExceedanceProblem(*read_keywords(problem), read_nonnegative(threshold, "threshold"))
    return _bounds(read, read_digits(digits))


def answer(problem: PosteriorMeanProblem | ExceedanceProblem, digits: int) -> dict[str, Any]:
    return {"label": "numerical", **_bounds(problem, digits).to_json(digits)}


def objective_of(problem: PosteriorMeanProblem | ExceedanceProblem, program: Program) -> Posterior:
    """g is θ itself, or 1 above the threshold and 0 up to it."""
    weight = likelihood(program.mp, problem.data)
    if isinstance(problem, ExceedanceProblem):
        return Posterior(program, weight, below=[], above=[1], threshold=problem.threshold)
    return Posterior(program, weight, [0, 1])


def both_bounds(make_objective: Callable[[Program], Objective], digits: int, region: Region, tolerance: Real) -> Bounds:
    """Minimise and maximise an objective over a region."""
    objective = make_objective(region.program)
    optima = [Search(region, objective, sense, tolerance).run() for sense in (LOWER, UPPER)]
    return bounds_of(region.program, objective, optima, digits)


def bounds_of(program: Program, objective: Objective, optima: Sequence[Optimum], digits: int) -> Bounds:
    """The least and the greatest optimum as the caller sees them."""
    lower, upper = (result(optimum.value, digits) for optimum in optima)
    lower_prior, upper_prior = (step_prior(program, objective, optimum, digits) for optimum in optima)
    return Bounds(lower, upper, lower_prior, upper_prior)


def _bounds(problem: PosteriorMeanProblem | ExceedanceProblem, digits: int) -> Bounds:
    others = [problem.threshold] if isinstance(problem, ExceedanceProblem) else []
    return with_region(problem.prior, digits, partial(both_bounds, partial(objective_of, problem), digits), others)
