"""The certificate of the point estimates: the range of the mean, and both halves of the least worst loss."""

import math
from fractions import Fraction
from typing import Any

from priorbound.problems import PointEstimatesProblem, PosteriorMeanProblem
from priorbound.reference.certify.ground import Ground, on_ground
from priorbound.reference.certify.ranges import both_ends, outer_half
from priorbound.reference.certify.witnesses import optimum_witness
from priorbound.reference.certify.writing import exactly, of_real, rounded
from priorbound.reference.precision import Real
from priorbound.reference.proof.likelihood import Likelihood
from priorbound.reference.proof.objective import squared_error
from priorbound.reference.proof.ranges import SENSES
from priorbound.reference.questions.point_estimates import Losses, WorstCase
from priorbound.reference.solver.objectives import Posterior


def certify_estimates(problem: PointEstimatesProblem, digits: int) -> dict[str, Any]:
    """``exclusions``, ``lower``, ``upper`` and ``minimax``. A loss is flat at its least: hence twice the digits."""

    def make(ground: Ground) -> dict[str, Any]:
        ends = both_ends(PosteriorMeanProblem(problem.data, problem.prior), ground)
        lower, upper = (ground.region.program.mp.convert(ends[name]["bound"]) for name in SENSES)
        losses = Losses(problem.data, ground.region, ground.tolerance)
        if upper == math.inf:
            unbounded = {"estimate": "0", "bound": "inf", "witnesses": [ends["upper"]["witness"]] * 2, "share": "1"}
            return ends | {"minimax": unbounded}
        left, right = losses.around_minimax(lower, upper) or (losses.worst(lower),) * 2
        return ends | {"minimax": _minimax(problem, left, right, ground)}

    return on_ground(problem, 2 * digits + 10, make)


def _minimax(problem: PointEstimatesProblem, left: WorstCase, right: WorstCase, ground: Ground) -> dict[str, Any]:
    best, likelihood = min(left, right, key=lambda case: case.loss), Likelihood.of(problem.data)
    assert isinstance(best.search.objective, Posterior)
    estimate = -Fraction(best.search.objective.below[1]) / 2  # exactly as the search took it
    witnesses = [
        ground.only_witness or optimum_witness(case.search, case.optimum, likelihood, ground.digits)
        for case in (left, right)
    ]
    outer = outer_half(squared_error(problem.data, estimate), best.search, best.optimum, ground)
    share = rounded(of_real(_share(left, right)), ground.digits) if best.loss < math.inf else "1"
    return {"estimate": exactly(estimate), **outer, "witnesses": witnesses, "share": share}


def _share(left: WorstCase, right: WorstCase) -> Real:
    """The share of the left posterior in the mixture of the two that has the greatest variance."""
    more, apart = left.loss_of(left.mean) - right.loss_of(right.mean), (left.mean - right.mean) ** 2
    return (1 + more / apart) / 2 if abs(more) < apart else int(more > 0)
