"""Certificates that rest on the greatest posterior tail: the limits of a credible interval, and a test plan."""

import math
from fractions import Fraction
from typing import Any

from priorbound.errors import ConvergenceError
from priorbound.problems import CredibleIntervalProblem, TestPlanProblem
from priorbound.reference.certify.duals import exact_dual, plain_dual, priced_dual
from priorbound.reference.certify.ground import Ground, on_ground
from priorbound.reference.certify.witnesses import best_witness, runaway_witness
from priorbound.reference.certify.writing import OUTWARD, exactly, of_real, rounded
from priorbound.reference.precision import Real, real
from priorbound.reference.proof import objective as objectives
from priorbound.reference.proof.certificate import read_exact
from priorbound.reference.proof.likelihood import Likelihood
from priorbound.reference.proof.ranges import SENSES
from priorbound.reference.questions.credible_interval import Tail
from priorbound.reference.questions.planner import Planner
from priorbound.reference.solver.pricing import is_negligible
from priorbound.reference.solver.trial import Candidate


def certify_interval(problem: CredibleIntervalProblem, digits: int) -> dict[str, Any]:
    """``exclusions``, ``lower`` and ``upper``."""
    return on_ground(
        problem, digits, lambda ground: {name: _limit(problem, sense, ground) for name, sense in SENSES.items()}
    )


def certify_plan(problem: TestPlanProblem, digits: int) -> dict[str, Any]:
    """``exclusions`` and ``needed``. Where the tail changes slowly, it must be known to many more digits."""
    for factor in 1, 2, 4, 16:
        closer = factor * (digits + 5 + len(str(problem.level.denominator)))
        certificate = on_ground(problem, closer, lambda ground: {"needed": _needed(problem, digits, ground)})
        if certificate["needed"]:
            return certificate
    raise ConvergenceError("the probability changes too slowly to tell how much testing is needed")


def _needed(problem: TestPlanProblem, digits: int, ground: Ground) -> dict[str, Any] | None:
    """No prior's tail is too heavy after the test, and the last prior to fail does so after a little less."""
    planner, allowed = Planner(problem, ground.region, ground.tolerance), 1 - problem.level
    needed = planner.needed()
    if not planner.is_sharp(needed, digits):
        return None
    search = planner.search(Fraction(needed if needed < math.inf else 0))
    weights = planner.worst or search.start().weights
    worst = Candidate(search.ratio(weights), weights, [*planner.bases, ground.region.basis][0])
    witness = ground.only_witness or best_witness(search, worst, ground.digits)
    if not isinstance(needed, Fraction):
        return {"bound": "inf", "witness": witness}
    if not planner.is_whole:
        needed = Fraction(rounded(needed * (1 + Fraction(1, 10 ** (digits + 2))), digits, OUTWARD[1]))
    data = planner.data_after(needed)
    tail = Tail(search.region, data, allowed, True, ground.tolerance)
    dual = _tail_dual(tail, objectives.exceedance(data, problem.threshold), allowed, ground)
    return {"bound": str(needed) if planner.is_whole else exactly(needed), "dual": dual, "witness": witness}


def _limit(problem: CredibleIntervalProblem, sense: int, ground: Ground) -> dict[str, Any]:
    """A limit of the interval: no prior's tail is too heavy just outside it, and some prior's is, just inside."""
    allowed = (1 - problem.level) / 2
    tail = Tail(ground.region, problem.data, allowed, sense > 0, ground.tolerance)
    limit, step = tail.end(), 10 * sense * ground.tolerance
    witness = ground.only_witness or _heavy_tail(
        tail, Likelihood.of(problem.data), limit * (1 - step), sense, ground.digits
    )
    if limit == math.inf:
        return {"bound": "inf", "witness": witness}
    beyond = objectives.exceedance if sense > 0 else objectives.shortfall
    nearest = rounded(of_real(limit), ground.digits)
    if ground.proves(beyond(problem.data, read_exact(nearest, "bound")), 1, allowed, plain_dual(ground.prior)):
        return {"bound": nearest, "dual": plain_dual(ground.prior), "witness": witness}
    bound = rounded(of_real(limit * (1 + step)), ground.digits, OUTWARD[sense])
    return {
        "bound": bound,
        "dual": _tail_dual(tail, beyond(problem.data, read_exact(bound, "bound")), allowed, ground),
        "witness": witness,
    }


def _tail_dual(tail: Tail, objective: objectives.Objective, allowed: Fraction, ground: Ground) -> dict[str, Any]:
    """The proof that no prior has more than the allowed probability beyond the objective's threshold."""
    mp, point = tail.mp, objective.threshold
    near = real(mp, point) if isinstance(point, Fraction) else mp.mpf(str(point))
    search = tail.search(
        point if isinstance(point, Fraction) and not (point and is_negligible(tail.program, near)) else near
    )
    if tail.likelihood.is_flat:  # the tail can be exactly as heavy as is allowed, along a whole stretch
        _, dual = exact_dual(ground.prior, search, ground.region.basis, objective)
        if ground.proves(objective, 1, allowed, dual):
            return dual
    trial = real(mp, allowed) * (1 - ground.tolerance**1.25)
    return priced_dual(ground.prior, search, trial, search.attempt(trial, search.region.basis)[1])


def _heavy_tail(tail: Tail, likelihood: Likelihood, point: Real, sense: int, digits: int) -> dict[str, Any]:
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
