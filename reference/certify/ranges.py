"""The certificate of a range: for each end its bound, its dual and its witness."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from priorbound import problems
from priorbound.reference.certify.duals import exact_dual, plain_dual, priced_dual
from priorbound.reference.certify.ground import Ground, on_ground
from priorbound.reference.certify.witnesses import optimum_witness
from priorbound.reference.certify.writing import OUTWARD, exactly, of_real, rounded
from priorbound.reference.proof.certificate import read_exact
from priorbound.reference.proof.likelihood import FLAT
from priorbound.reference.proof.objective import Objective, RangeProblem, objective_of
from priorbound.reference.proof.ranges import SENSES, in_certificate_order
from priorbound.reference.questions import (
    bayes_risk,
    exceedance,
    polynomial,
    posterior_mean,
    posterior_moment,
    prediction,
)
from priorbound.reference.solver.cells import Program
from priorbound.reference.solver.objectives import Posterior
from priorbound.reference.solver.optimum import Optimum, find_optimum
from priorbound.reference.solver.trial import Search

_OBJECTIVES: Mapping[type, Callable[[Any, Program], Posterior]] = {
    problems.PosteriorMeanProblem: posterior_mean.objective_of,
    problems.PosteriorMomentProblem: posterior_moment.objective_of,
    problems.PredictionProblem: prediction.objective_of,
    problems.PolynomialProblem: polynomial.objective_of,
    problems.ExceedanceProblem: exceedance.objective_of,
    problems.BayesRiskProblem: bayes_risk.objective_of,
}


def certify_range(problem: RangeProblem, digits: int) -> dict[str, Any]:
    """``exclusions``, ``lower`` and ``upper``, with each bound within ``digits`` digits of its witness's value."""
    return on_ground(in_certificate_order(problem), digits, lambda ground: both_ends(problem, ground))


def both_ends(problem: RangeProblem, ground: Ground) -> dict[str, Any]:
    """``lower`` and ``upper``."""
    ends, objective = {}, objective_of(problem)
    for name, sense in SENSES.items():
        posterior = _OBJECTIVES[type(problem)](problem, ground.region.program)
        search = Search(ground.region, posterior, -sense, ground.tolerance)
        optimum = find_optimum(search)
        witness = ground.only_witness or optimum_witness(search, optimum, objective.likelihood, ground.digits)
        ends[name] = outer_half(objective, search, optimum, ground) | {"witness": witness}
    return ends


def outer_half(objective: Objective, search: Search, optimum: Optimum, ground: Ground) -> dict[str, Any]:
    """The ``bound`` and the ``dual`` of an optimum. The bound is exact where a dual without slack holds."""
    if optimum.value == math.inf:
        return {"bound": "inf"}
    sense, nearest = -search.sense, rounded(of_real(optimum.value), ground.digits)
    plain = plain_dual(ground.prior)
    if optimum.proof is None and ground.proves(objective, sense, read_exact(nearest, "bound"), plain):
        return {"bound": nearest, "dual": plain}
    if objective.likelihood == FLAT and objective.mission is None:
        value, dual = exact_dual(ground.prior, search, optimum.best.basis, objective)
        if ground.proves(objective, sense, value, dual):
            return {"bound": exactly(value), "dual": dual}
    bound = rounded(of_real(optimum.value * (1 + 3 * sense * search.tolerance)), ground.digits, OUTWARD[sense])
    return {"bound": bound, "dual": priced_dual(ground.prior, search, optimum.outer, optimum.proof)}
