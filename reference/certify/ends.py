"""The certificate of one end of a range: its bound, its dual and its witness."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from priorbound.errors import ConvergenceError
from priorbound.priors import PriorClass
from priorbound.problems import BayesRiskProblem, CredibleIntervalProblem, ExceedanceProblem, PosteriorMeanProblem
from priorbound.reference.certify.duals import exact_dual, plain_dual, priced_dual
from priorbound.reference.certify.witnesses import best_witness, runaway_witness
from priorbound.reference.certify.writing import OUTWARD, exactly, of_real, rounded
from priorbound.reference.precision import Real, real
from priorbound.reference.proof import objective as objectives
from priorbound.reference.proof.balls import Exact, NotProvedError, working_precision
from priorbound.reference.proof.certificate import read_dual, read_exact
from priorbound.reference.proof.inequality import prove_bound
from priorbound.reference.proof.support import Cell
from priorbound.reference.proof.verdict import first_precision
from priorbound.reference.proof.work import Work
from priorbound.reference.questions import bayes_risk, exceedance, posterior_mean
from priorbound.reference.questions.credible_interval import Tail
from priorbound.reference.solver.cells import Program
from priorbound.reference.solver.feasibility import Region
from priorbound.reference.solver.objectives import Objective
from priorbound.reference.solver.optimum import find_optimum
from priorbound.reference.solver.trial import Search

_OBJECTIVES: Mapping[type, Callable[[Any, Program], Objective]] = {
    PosteriorMeanProblem: posterior_mean.objective_of,
    ExceedanceProblem: exceedance.objective_of,
    BayesRiskProblem: bayes_risk.objective_of,
}


@dataclass(frozen=True)
class Ground:
    """A class that is not empty, as the solver and as the checker see it, and the digits that a bound is to have."""

    prior: PriorClass
    region: Region
    cells: Sequence[Cell]
    digits: int
    tolerance: Real

    def proves(self, objective: objectives.Objective, sense: int, bound: Exact, dual: dict[str, Any]) -> bool:
        """Whether a dual that would give an exact bound, with no slack, does hold."""
        try:
            with working_precision(first_precision(self.digits)):
                prove_bound(self.prior, self.cells, objective, sense, bound, read_dual(dual, self.prior), Work())
        except NotProvedError:
            return False
        return True


def extreme(
    problem: PosteriorMeanProblem | ExceedanceProblem | BayesRiskProblem, sense: int, ground: Ground
) -> dict[str, Any]:
    """The lower (``sense`` −1) or upper (1) bound of a problem's objective."""
    objective_of = _OBJECTIVES[type(problem)]
    search = Search(ground.region, objective_of(problem, ground.region.program), -sense, ground.tolerance)
    optimum, objective = find_optimum(search), objectives.objective_of(problem)
    if optimum.runs_off or optimum.value == math.inf:
        witness = runaway_witness(search, objective.likelihood, sense)
    else:
        witness = best_witness(search, optimum.best, ground.digits)
    if optimum.value == math.inf:
        return {"bound": "inf", "witness": witness}
    nearest = rounded(of_real(optimum.value), ground.digits)
    if ground.proves(objective, sense, read_exact(nearest, "bound"), plain_dual(ground.prior)):
        return {"bound": nearest, "dual": plain_dual(ground.prior), "witness": witness}
    if objective.likelihood == objectives.FLAT:
        value, dual = exact_dual(ground.prior, search, optimum.best.basis, objective)
        if ground.proves(objective, sense, value, dual):
            return {"bound": exactly(value), "dual": dual, "witness": witness}
    bound = rounded(of_real(optimum.value * (1 + 3 * sense * ground.tolerance)), ground.digits, OUTWARD[sense])
    return {"bound": bound, "dual": priced_dual(ground.prior, search, optimum.outer, optimum.proof), "witness": witness}


def credible_limit(problem: CredibleIntervalProblem, sense: int, ground: Ground) -> dict[str, Any]:
    """A limit of the interval: no prior's tail is too heavy just outside it, and some prior's is, just inside."""
    allowed, mp = (1 - problem.level) / 2, ground.region.program.mp
    tail = Tail(ground.region, problem.data, allowed, sense > 0, ground.tolerance)
    limit, step = tail.end(), 10 * sense * ground.tolerance
    witness = _heavy_tail(tail, objectives.Likelihood.of(problem.data), limit * (1 - step), sense, ground.digits)
    if limit == math.inf:
        return {"bound": "inf", "witness": witness}
    beyond = objectives.exceedance if sense > 0 else objectives.shortfall
    nearest = rounded(of_real(limit), ground.digits)
    if ground.proves(beyond(problem.data, read_exact(nearest, "bound")), 1, allowed, plain_dual(ground.prior)):
        return {"bound": nearest, "dual": plain_dual(ground.prior), "witness": witness}
    bound = rounded(of_real(limit * (1 + step)), ground.digits, OUTWARD[sense])
    if tail.likelihood.is_flat:  # the tail can be exactly as heavy as is allowed, along a whole stretch
        objective = beyond(problem.data, Fraction(bound))
        _, dual = exact_dual(ground.prior, tail.search(Fraction(bound)), ground.region.basis, objective)
        if ground.proves(objective, 1, allowed, dual):
            return {"bound": bound, "dual": dual, "witness": witness}
    search, trial = tail.search(tail.exact(mp.mpf(bound))), real(mp, allowed) * (1 - ground.tolerance**1.25)
    _, pricing = search.attempt(trial, ground.region.basis)
    return {"bound": bound, "dual": priced_dual(ground.prior, search, trial, pricing), "witness": witness}


def _heavy_tail(tail: Tail, likelihood: objectives.Likelihood, point: Real, sense: int, digits: int) -> dict[str, Any]:
    """A witness with more than the allowed probability at ``point`` or beyond it."""
    if point == math.inf:
        return runaway_witness(tail.search(Fraction(0)), likelihood, sense)
    search = tail.search(tail.exact(point) if point else Fraction(0))
    best = search.start()
    if best.value > tail.allowed or (not point and sense > 0):
        return best_witness(search, best, digits)
    if better := search.attempt(tail.allowed, best.basis)[0]:
        return best_witness(search, better, digits)
    if point:
        raise ConvergenceError("no prior was found that comes close to a limit of the interval")
    return runaway_witness(search, likelihood, sense)
