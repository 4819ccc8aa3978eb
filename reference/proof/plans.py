"""What a test plan claims, and its proof. More failure-free testing never raises a prior's tail."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from flint import arb

from priorbound.data import Binomial, Data
from priorbound.problems import TestPlanProblem
from priorbound.reference.proof import posterior
from priorbound.reference.proof.balls import Ball, Exact, ball, claim, require
from priorbound.reference.proof.certificate import read_bound
from priorbound.reference.proof.claims import read_outer
from priorbound.reference.proof.objective import Objective, exceedance
from priorbound.reference.proof.ranges import Setting
from priorbound.reference.proof.witness import Part, Term, Witness, limit_of_ratio
from priorbound.reference.proof.work import Work


def prove_plan(answer: Mapping[str, Any], problem: TestPlanProblem, digits: int, work: Work) -> Iterator[str]:
    """After ``needed`` no prior's tail is too heavy, and after a little less the witness's is."""
    certificate, allowed = answer["certificate"], 1 - problem.level
    setting = Setting.read(problem.prior, certificate["exclusions"], work)
    with claim("needed"):
        end = setting.read_end(certificate["needed"], 1)
        shown = read_bound(answer.get("needed"), "answer")
        if isinstance(problem.data, Binomial) or shown == math.inf:
            require(shown == end.bound, "it is not the bound of its certificate")
            shorter: Exact = end.bound - 1 if isinstance(end.bound, Fraction) else end.bound
        else:
            shorter = read_outer(answer.get("needed"), 1, end.bound, digits)
        if end.bound == math.inf:
            tail = _lasting_tail(end.witness, problem, setting)
        else:
            longer = tail_after(problem, end.bound)
            setting.prove_bound(end.dual, longer, 1, allowed)
            marginals = (posterior.marginal(end.witness, part, longer.likelihood) for part in end.witness.parts)
            require(any(term.coefficient > 0 for term in marginals), "the witness cannot pass the test")
            tail = arb(1) if shown == 0 else posterior.value(end.witness, tail_after(problem, shorter))
        require(tail > ball(allowed), "the witness does not show that a shorter test fails")
    yield "needed"


def tail_after(problem: TestPlanProblem, further: Exact) -> Objective:
    """P(θ > threshold) after the data and a further test without a failure."""
    data: Data = problem.data
    require(isinstance(further, Fraction) and further >= 0, "it is not the length of a test")
    assert isinstance(further, Fraction)
    if isinstance(data, Binomial):
        require(further.denominator == 1, "it is not a whole number of demands")
        return exceedance(replace(data, demands=data.demands + int(further)), problem.threshold)
    return exceedance(replace(data, exposure=data.exposure + further), problem.threshold)


def _lasting_tail(witness: Witness, problem: TestPlanProblem, setting: Setting) -> Ball:
    """A tail that the witness has, or exceeds, after every test.

    Leave out the parts above the threshold that end at the top of θ's range, where a longer test would change their
    order in ε. If the parts up to the threshold are then negligible, they stay so. If not, those that matter must
    close in on the threshold, where a test takes the same share from both sides.
    """
    likelihood = tail_after(problem, Fraction(1)).likelihood
    if not setting.possible(likelihood):  # θ is 1 under every prior, so no demand can be passed
        return posterior.value(witness, tail_after(problem, Fraction(0)))
    threshold, top = problem.threshold, ball(problem.data.largest_theta)
    parts = [(side, part) for side, part in witness.sides(threshold) if side <= 0 or witness.place(part.low) < top]

    def closes_in(part: Part) -> bool:
        return witness.tends_to(part.low, threshold) and witness.tends_to(part.high, threshold)

    def marginals(chosen: list[tuple[int, Part]]) -> list[Term]:
        return [posterior.marginal(witness, part, likelihood) for _, part in chosen]

    def share(some: list[tuple[int, Part]], among: list[tuple[int, Part]]) -> Ball:
        return limit_of_ratio(marginals(some), marginals(among))

    low, near = [each for each in parts if each[0] <= 0], [each for each in parts if closes_in(each[1])]
    if share(low, parts).is_zero():
        return arb(1)
    if not share([each for each in low if each not in near], parts).is_zero():
        return arb(0)
    return share([each for each in near if each not in low], near)
