"""The two halves of a certificate for one end of a range, and the exclusions that they rest on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from priorbound import limits
from priorbound.priors import PriorClass
from priorbound.problems import BayesRiskProblem, ClassProblem, PolynomialProblem
from priorbound.reading.fields import read_list, read_object
from priorbound.reference.proof import posterior
from priorbound.reference.proof.balls import Ball, Exact, claim, require
from priorbound.reference.proof.certificate import read_bound, read_dual, read_multipliers, read_witness
from priorbound.reference.proof.inequality import prove_bound
from priorbound.reference.proof.likelihood import FLAT, Likelihood
from priorbound.reference.proof.objective import Objective, RangeProblem, objective_of
from priorbound.reference.proof.support import Cell, exclude, whole_support
from priorbound.reference.proof.witness import Witness
from priorbound.reference.proof.work import Work

SENSES = {"lower": -1, "upper": 1}

AboutAClass = TypeVar("AboutAClass", bound=ClassProblem | PolynomialProblem)


@dataclass(frozen=True)
class End:
    """``bound`` is what the dual is to prove. The witness has been shown to be in the class."""

    bound: Exact
    dual: object
    witness: Witness


@dataclass(frozen=True)
class Setting:
    """A class, and the cells that its exclusions have left."""

    prior: PriorClass
    cells: Sequence[Cell]
    work: Work

    @classmethod
    def read(cls, prior: PriorClass, exclusions: object, work: Work) -> "Setting":
        prior = _sorted(prior)
        cells = whole_support(prior)
        with claim("exclusions"):
            entries = read_list(exclusions, "certificate")
            limits.EXCLUSIONS.check(len(entries), "certificate")
            for entry in entries:
                cells = exclude(prior, read_multipliers(entry, prior, "certificate"), cells, work)
        return cls(prior, cells, work)

    def possible(self, likelihood: Likelihood) -> list[Cell]:
        """The cells that are left, but for atoms under which the data are impossible. A piece is never such."""
        atoms = [cell for cell in self.cells if cell.is_point and self.prior.mode in (None, cell.low)]
        return [cell for cell in self.cells if not (cell in atoms and likelihood.vanishes_at(cell.low))]

    def member(self, value: object) -> Witness:
        """Read a witness, and show that it is in the class."""
        witness = read_witness(value, self.prior, self.work)
        witness.prove_member(self.prior)
        return witness

    def read_end(self, value: object, sense: int) -> End:
        fields = read_object(value, "certificate", ["bound", "witness"], ["dual"])
        bound = read_bound(fields["bound"], "bound")
        require(bound < math.inf or sense > 0, "a lower bound cannot be infinite")
        return End(bound, fields.get("dual"), self.member(fields["witness"]))

    def prove_bound(self, dual: object, objective: Objective, sense: int, bound: Exact) -> None:
        """No prior of the class goes beyond the bound. An upper bound of infinity needs no dual."""
        if bound < math.inf:
            prove_bound(self.prior, self.cells, objective, sense, bound, read_dual(dual, self.prior), self.work)

    def prove_end(self, value: object, objective: Objective, sense: int) -> tuple[End, Ball]:
        """An end whose bound is proved, and the value of its witness."""
        end = self.read_end(value, sense)
        self.prove_bound(end.dual, objective, sense, end.bound)
        return end, posterior.value(end.witness, objective)


@dataclass(frozen=True)
class ProvedRange:
    """No prior of the class goes beyond ``lower`` and ``upper``. The witnesses reach, or tend to, the other two."""

    lower: Exact
    upper: Exact
    lower_reached: Ball
    upper_reached: Ball
    lower_witness: Witness
    upper_witness: Witness


def prove_range(problem: RangeProblem, certificate: object, work: Work) -> ProvedRange:
    """Check a certificate that has ``exclusions``, ``lower`` and ``upper``. Nothing is claimed about digits."""
    fields = read_object(certificate, "certificate", ["exclusions", *SENSES])
    setting, ends = Setting.read(problem.prior, fields["exclusions"], work), []
    for name, sense in SENSES.items():
        with claim(name):
            ends.append(setting.prove_end(fields[name], objective_of(problem), sense))
    (lower, least), (upper, greatest) = ends
    return ProvedRange(lower.bound, upper.bound, least, greatest, lower.witness, upper.witness)


def prove_infeasible(problem: ClassProblem | PolynomialProblem, exclusions: object, work: Work) -> None:
    """The exclusions leave nothing, or only points at which the data are impossible. A risk has no data yet."""
    likelihood = FLAT if isinstance(problem, BayesRiskProblem) else Likelihood.of(problem.data)
    left = Setting.read(problem.prior, exclusions, work).possible(likelihood)
    require(not left, f"status: mass is not excluded {left and left[0]}")


def in_certificate_order(problem: AboutAClass) -> AboutAClass:
    """The problem with its constraints in the order of a certificate's multipliers."""
    return replace(problem, prior=_sorted(problem.prior))


def _sorted(prior: PriorClass) -> PriorClass:
    """JSON does not keep the order of an object's keys, so the probability constraints are sorted."""
    ordered = sorted(prior.probabilities, key=lambda bound: (bound.below, bound.low, bound.high))
    return replace(prior, probabilities=tuple(ordered))
