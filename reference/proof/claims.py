"""What each printed number claims, and its proof from the two halves of a certificate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from flint import arb

from priorbound.priors import PriorClass
from priorbound.problems import BayesRiskProblem, CredibleIntervalProblem
from priorbound.reading.exact import quoted
from priorbound.reading.fields import read_list, read_object
from priorbound.reference.proof import objective as objectives
from priorbound.reference.proof.balls import Ball, Exact, ball, fraction, require
from priorbound.reference.proof.certificate import read_dual, read_exact, read_witness
from priorbound.reference.proof.inequality import prove_bound
from priorbound.reference.proof.objective import Likelihood, Objective
from priorbound.reference.proof.support import Cell
from priorbound.reference.proof.witness import Witness
from priorbound.reference.proof.work import Work

SENSES = {"lower": -1, "upper": 1}


@dataclass(frozen=True)
class Setting:
    """What the claims of one answer share. ``cells`` are what the exclusions have left."""

    prior: PriorClass
    cells: Sequence[Cell]
    digits: int
    work: Work


@dataclass(frozen=True)
class End:
    """One end of a range. ``bound`` is what its dual proves; ``reach`` is how far its witness must get."""

    sense: int
    bound: Exact
    dual: object
    reach: Ball
    witness: Witness


def read_end(printed: object, entry: object, sense: int, setting: Setting) -> End:
    """Read an end, and show that the printed number is no further in than ``bound``, and its witness in the class."""
    fields = read_object(entry, "certificate", ["bound", "witness"], ["dual"])
    shown, bound = _read_value(printed, "answer"), _read_value(fields["bound"], "bound")
    require(shown >= bound if sense > 0 else shown <= bound < math.inf, "it is inside the bound of its certificate")
    witness = read_witness(fields["witness"], len(setting.prior.moments), setting.work)
    witness.prove_member(setting.prior)
    return End(sense, bound, fields.get("dual"), ball(shown) - sense * _tolerance(printed, setting.digits), witness)


def prove_extreme(end: End, objective: Objective, setting: Setting) -> None:
    """No prior of the class goes beyond the bound, and the witness comes within the digits of the printed number."""
    _prove_dual(end, objective, end.sense, end.bound, setting)
    reached = end.sense * end.witness.value(objective) >= end.sense * end.reach
    require(reached, f"the witness does not come within {setting.digits} digits of it")


def prove_credible_limit(end: End, problem: CredibleIntervalProblem, setting: Setting) -> None:
    """Robust-bayes (30) to (33): no prior has more than α/2 beyond the limit, and the witness has, just inside it."""
    tail = (1 - problem.level) / 2
    beyond = objectives.exceedance if end.sense > 0 else objectives.shortfall
    _prove_dual(end, beyond(problem.data, end.bound), 1, tail, setting)
    reached = end.witness.tail(Likelihood.of(problem.data), end.sense, end.reach) > ball(tail)
    require(reached, f"the witness does not come within {setting.digits} digits of it")


def _prove_dual(end: End, objective: Objective, sense: int, bound: Exact, setting: Setting) -> None:
    if end.bound < math.inf:
        dual = read_dual(end.dual, setting.prior)
        prove_bound(setting.prior, setting.cells, objective, sense, bound, dual, setting.work)


def prove_shown_prior(printed: object, witness: Witness, digits: int) -> None:
    """The prior in the answer is the witness, or its limit, to the digits."""
    outline = witness.outline()
    fields = read_object(printed, "prior", ["atoms", "limit"])
    require(fields["limit"] is outline.is_limit, "it is wrong about being a limit")
    for entry, atom in zip(read_list(fields["atoms"], "atoms", len(outline.atoms)), outline.atoms, strict=True):
        shown = read_object(entry, "atoms", ["at", "mass"], ["side"])
        agrees = _is_close(shown["at"], atom.at, digits) and _is_close(shown["mass"], atom.mass, digits)
        require(agrees and shown.get("side") == atom.side, f"the atom at {quoted(shown['at'])} is not the witness's")


def prove_assumed_risk(printed: object, problem: BayesRiskProblem, digits: int) -> None:
    """It is a ratio of the problem's own numbers."""
    require(_is_close(printed, arb(objectives.assumed_risk(problem)), digits), "it is not the assumed prior's risk")


def prove_sensitivity(printed: object, upper: End, problem: BayesRiskProblem, digits: int) -> None:
    """Robust-bayes (38) is at most what the upper bound gives, and at least what the witness does.

    It is a difference, so near 0 it has an absolute accuracy, ten places past the digits.
    """
    shown = _read_value(printed, "answer")
    require(shown >= sensitivity(problem, upper.bound), "it is below what the certificate's upper bound gives")
    reach = ball(shown) - _tolerance(printed, digits) - arb(10) ** -(digits + 10)
    reached = upper.witness.value(objectives.bayes_risk(problem)) / objectives.assumed_risk(problem) - 1 >= reach
    require(reached, f"the witness does not come within {digits} digits of it")


def sensitivity(problem: BayesRiskProblem, upper: Exact) -> Exact:
    """(upper − assumed risk) / assumed risk."""
    return upper / fraction(objectives.assumed_risk(problem)) - 1 if isinstance(upper, Fraction) else math.inf


def _read_value(value: object, place: str) -> Exact:
    return math.inf if value == "inf" else read_exact(value, place)


def _is_close(printed: Any, true: Ball, digits: int) -> bool:
    shown = ball(_read_value(printed, "answer"))
    return bool(shown == true or abs(shown - true) <= _tolerance(printed, digits))


def _tolerance(printed: Any, digits: int) -> Ball:
    """Two units in the last of ``digits`` places: one for rounding outward, one for slack. 0 and inf are exact."""
    require("/" not in printed, "a printed number must be a decimal")
    number = Decimal(printed)
    return 2 * arb(10) ** (number.adjusted() + 1 - digits) if number and number.is_finite() else arb(0)
