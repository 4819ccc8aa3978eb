"""What the numbers of a range or an interval claim, and their proofs."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from flint import arb

from priorbound.problems import BayesRiskProblem, CredibleIntervalProblem
from priorbound.reference.proof import objective as objectives
from priorbound.reference.proof import posterior
from priorbound.reference.proof.balls import Ball, Exact, ball, claim, fraction, require
from priorbound.reference.proof.likelihood import Likelihood
from priorbound.reference.proof.objective import RangeProblem
from priorbound.reference.proof.printed import Printed
from priorbound.reference.proof.ranges import SENSES, Setting
from priorbound.reference.proof.shown_prior import prove_shown_prior
from priorbound.reference.proof.work import Work


def prove_bounds(answer: Mapping[str, Any], problem: RangeProblem, digits: int, work: Work) -> Iterator[str]:
    """No prior goes beyond ``lower`` and ``upper``, and the witnesses come within the digits of them."""
    certificate, objective = answer["certificate"], objectives.objective_of(problem)
    setting = Setting.read(problem.prior, certificate["exclusions"], work)
    for name, sense in SENSES.items():
        with claim(name):
            end, reached = setting.prove_end(certificate[name], objective, sense)
            prove_extreme(answer.get(name), sense, end.bound, reached, digits)
        yield name
        if (key := f"{name}_prior") in answer:
            with claim(key):
                is_covered = prove_shown_prior(answer[key], end.witness, objective, digits)
            yield from [key] if is_covered else []
    if isinstance(problem, BayesRiskProblem):
        yield from _prove_sensitivity(answer, problem, end.bound, reached, digits)


def prove_interval(
    answer: Mapping[str, Any], problem: CredibleIntervalProblem, digits: int, work: Work
) -> Iterator[str]:
    """Robust-bayes (30) to (33): no prior has more than α/2 beyond a limit, and its witness has, just inside it."""
    certificate, allowed = answer["certificate"], (1 - problem.level) / 2
    setting = Setting.read(problem.prior, certificate["exclusions"], work)
    for name, sense in SENSES.items():
        with claim(name):
            end = setting.read_end(certificate[name], sense)
            reach = read_outer(answer.get(name), sense, end.bound, digits)
            if end.bound < math.inf:
                beyond = objectives.exceedance if sense > 0 else objectives.shortfall
                setting.prove_bound(end.dual, beyond(problem.data, end.bound), 1, allowed)
            tail = posterior.tail(end.witness, Likelihood.of(problem.data), sense, reach)
            require_reached(tail > ball(allowed), digits)
        yield name


def prove_extreme(text: object, sense: int, bound: Exact, reached: Ball, digits: int) -> None:
    """A printed number is no further in than a proved bound, and within the digits of a value that is reached."""
    require_reached(sense * reached >= sense * ball(read_outer(text, sense, bound, digits)), digits)


def read_outer(text: object, sense: int, bound: Exact, digits: int) -> Exact:
    """Show that a printed number is no further in than ``bound``. Returns how far a witness must get."""
    shown = Printed.read(text, digits)
    is_outside = shown.exact >= bound if sense > 0 else shown.exact <= bound
    require(is_outside, "it is inside the bound of its certificate")
    return shown.inward(sense)


def require_reached(certain: bool, digits: int) -> None:
    """Stop the proof unless the inner half of a claim is certain."""
    require(certain, f"the witness does not come within {digits} digits of it")


def sensitivity(problem: BayesRiskProblem, upper: Exact) -> Exact:
    """Robust-bayes (38): (upper − assumed risk) / assumed risk."""
    return upper / fraction(objectives.assumed_risk(problem)) - 1 if isinstance(upper, Fraction) else math.inf


def _prove_sensitivity(
    answer: Mapping[str, Any], problem: BayesRiskProblem, upper: Exact, reached: Ball, digits: int
) -> Iterator[str]:
    """The sensitivity is a difference, so near 0 it has an absolute accuracy, ten places past the digits."""
    assumed = objectives.assumed_risk(problem)
    with claim("assumed_risk"):
        is_right = Printed.read(answer.get("assumed_risk"), digits).is_near(arb(assumed))
        require(is_right, "it is not the assumed prior's risk")
    with claim("sensitivity"):
        nearly = reached / assumed - 1 + arb(10) ** -(digits + 10)
        prove_extreme(answer.get("sensitivity"), 1, sensitivity(problem, upper), nearly, digits)
    yield from ("assumed_risk", "sensitivity")
