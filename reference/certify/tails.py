"""Certificates that rest on the greatest posterior tail: the limits of a credible interval."""

import math
from fractions import Fraction
from typing import Any

from priorbound.errors import ConvergenceError
from priorbound.problems import CredibleIntervalProblem
from priorbound.reference.certify.duals import exact_dual, plain_dual, priced_dual
from priorbound.reference.certify.ground import Ground, on_ground
from priorbound.reference.certify.witnesses import best_witness, runaway_witness
from priorbound.reference.certify.writing import OUTWARD, of_real, rounded
from priorbound.reference.precision import Real, real
from priorbound.reference.proof import objective as objectives
from priorbound.reference.proof.certificate import read_exact
from priorbound.reference.proof.likelihood import Likelihood
from priorbound.reference.proof.ranges import SENSES
from priorbound.reference.questions.credible_interval import Tail


def certify_interval(problem: CredibleIntervalProblem, digits: int) -> dict[str, Any]:
    """``exclusions``, ``lower`` and ``upper``."""
    return on_ground(
        problem, digits, lambda ground: {name: _limit(problem, sense, ground) for name, sense in SENSES.items()}
    )


def _limit(problem: CredibleIntervalProblem, sense: int, ground: Ground) -> dict[str, Any]:
    """A limit of the interval: no prior's tail is too heavy just outside it, and some prior's is, just inside."""
    allowed, mp = (1 - problem.level) / 2, ground.region.program.mp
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
    if tail.likelihood.is_flat:  # the tail can be exactly as heavy as is allowed, along a whole stretch
        objective = beyond(problem.data, Fraction(bound))
        _, dual = exact_dual(ground.prior, tail.search(Fraction(bound)), ground.region.basis, objective)
        if ground.proves(objective, 1, allowed, dual):
            return {"bound": bound, "dual": dual, "witness": witness}
    search, trial = tail.search(tail.exact(mp.mpf(bound))), real(mp, allowed) * (1 - ground.tolerance**1.25)
    _, pricing = search.attempt(trial, ground.region.basis)
    return {"bound": bound, "dual": priced_dual(ground.prior, search, trial, pricing), "witness": witness}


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
