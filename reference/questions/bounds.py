"""The range of one objective over a prior class, with the priors at its ends."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from priorbound.priors import PriorClass
from priorbound.reference.precision import Real, result, text
from priorbound.reference.solver.cells import Program
from priorbound.reference.solver.extremal_prior import ExtremalPrior, step_prior
from priorbound.reference.solver.feasibility import Region
from priorbound.reference.solver.objectives import Objective
from priorbound.reference.solver.optimum import Optimum, find_optimum
from priorbound.reference.solver.trial import LOWER, UPPER, Search
from priorbound.reference.solver.working_precision import with_region


@dataclass(frozen=True)
class Bounds:
    """An infimum and a supremum over the class, and the priors that reach or approach them.

    Those are step functions or, if the class has a mode, step densities.
    """

    lower: Real
    upper: Real
    lower_prior: ExtremalPrior
    upper_prior: ExtremalPrior

    def to_json(self, digits: int) -> dict[str, Any]:
        write = partial(text, digits=digits)
        return {
            "lower": write(self.lower),
            "upper": write(self.upper),
            "lower_prior": self.lower_prior.to_json(write),
            "upper_prior": self.upper_prior.to_json(write),
        }


def bounds_over(
    prior: PriorClass, make_objective: Callable[[Program], Objective], digits: int, others: Iterable[Fraction] = ()
) -> Bounds:
    """Minimise and maximise an objective over a class. ``others`` are its exact numbers, such as a threshold."""
    return with_region(prior, digits, partial(both_bounds, make_objective, digits), others)


def both_bounds(make_objective: Callable[[Program], Objective], digits: int, region: Region, tolerance: Real) -> Bounds:
    """Minimise and maximise an objective over a region."""
    objective = make_objective(region.program)
    optima = [find_optimum(Search(region, objective, sense, tolerance)) for sense in (LOWER, UPPER)]
    return bounds_of(region.program, objective, optima, digits)


def bounds_of(program: Program, objective: Objective, optima: Sequence[Optimum], digits: int) -> Bounds:
    """The least and the greatest optimum as the caller sees them."""
    lower, upper = (result(optimum.value, digits) for optimum in optima)
    lower_prior, upper_prior = (step_prior(program, objective, optimum, digits) for optimum in optima)
    return Bounds(lower, upper, lower_prior, upper_prior)
