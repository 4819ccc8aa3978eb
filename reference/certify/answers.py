"""A certified answer: solved, rounded outward, and passed by the checker before it is labelled as proved."""

import copy
import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from priorbound.answers import Answer, answer_with, refusal
from priorbound.errors import ConvergenceError, InfeasibleError
from priorbound.problems import BayesRiskProblem, CredibleIntervalProblem
from priorbound.reading.exact import read_digits
from priorbound.reference.certify.ends import Ground, credible_limit, extreme
from priorbound.reference.certify.exclusions import find_exclusions, infeasibility, on_points
from priorbound.reference.certify.irrational import irrational_witness
from priorbound.reference.certify.writing import OUTWARD, exactly, of_ball, rounded
from priorbound.reference.precision import Real, text
from priorbound.reference.proof import check_answer
from priorbound.reference.proof.balls import Exact, fraction, working_precision
from priorbound.reference.proof.certificate import read_exact, read_witness
from priorbound.reference.proof.claims import SENSES, sensitivity
from priorbound.reference.proof.objective import assumed_risk
from priorbound.reference.proof.verdict import KINDS, Certifiable, first_precision, in_certificate_order
from priorbound.reference.proof.work import Work
from priorbound.reference.questions.credible_interval import ordinary_ends
from priorbound.reference.solver.cells import build_program
from priorbound.reference.solver.feasibility import Region
from priorbound.reference.solver.moment_space import boundary
from priorbound.reference.solver.working_precision import with_region
from priorbound.version import FORMAT_VERSION

_SENSITIVITY_DIGITS = 15  # more digits of the risk, because the sensitivity is a difference


def has_certificates(problem: object) -> bool:
    """Whether a problem, in its JSON form, is of a kind that has certificates."""
    return isinstance(problem, Mapping) and problem.get("kind") in KINDS


def certified_answer(problem: Mapping[str, Any], digits: int) -> Answer:
    """Answer a problem given in its JSON form, with the problem itself and a certificate that the checker has passed.

    Where no proof is found the status is "failed".
    """
    digits = read_digits(digits)
    answer = answer_with(lambda read: _fields(in_certificate_order(read), digits), problem, "reference")
    if "certificate" not in answer:
        return answer
    answer["problem"] = copy.deepcopy(dict(problem))
    verdict = check_answer(answer)
    if not verdict.proved:
        return refusal(problem, "reference", ConvergenceError(f"no proof was found: {verdict.message}"))
    return Answer(answer, not_covered=list(verdict.not_covered)) if verdict.not_covered else answer


def _fields(problem: Certifiable, digits: int) -> dict[str, Any]:
    try:
        return {"label": "proved", **_solved(problem, digits)}
    except InfeasibleError as error:
        certificate = _certificate(digits, infeasibility(problem.prior))
        return {"status": "infeasible", "label": "proved", "message": str(error), "certificate": certificate}


def _solved(problem: Certifiable, digits: int) -> dict[str, Any]:
    closer = digits + _SENSITIVITY_DIGITS if isinstance(problem, BayesRiskProblem) else digits

    def work(region: Region, tolerance: Real) -> dict[str, Any]:
        mp = region.program.mp
        exclusions, cells = find_exclusions(mp, problem.prior, region)
        ground = Ground(problem.prior, _with_shared_points(region, problem), cells, closer, tolerance)
        if isinstance(problem, CredibleIntervalProblem):
            ends = {name: credible_limit(problem, sense, ground) for name, sense in SENSES.items()}
        else:
            ends = {name: extreme(problem, sense, ground) for name, sense in SENSES.items()}
        if region.is_confined and not all(cell.is_point for cell in cells) and (edge := boundary(problem.prior)):
            witness = irrational_witness(edge, [cell.low for cell in region.program.cells], 3 * mp.dps // 5)
            ends = {name: end | {"witness": witness} for name, end in ends.items()}
        return _certificate(digits, exclusions) | ends

    others = [number for number in vars(problem).values() if isinstance(number, Fraction)]
    certificate = with_region(problem.prior, closer, work, others)
    return _printed(problem, certificate) | {"certificate": certificate}


def _with_shared_points(region: Region, problem: Certifiable) -> Region:
    """The region with each forced atom on a cut in both of its cells, as the checker will take it."""
    whole = build_program(region.program.mp, problem.prior)
    if whole is None or not region.is_confined or whole.order != region.program.order:
        return region
    cells = on_points(whole, sorted({cell.low for cell in region.program.cells})).cells
    return replace(region, program=replace(region.program, cells=cells))


def _certificate(digits: int, exclusions: list[list[Fraction]]) -> dict[str, Any]:
    written = [[exactly(y) for y in multipliers] for multipliers in exclusions]
    return {"format_version": FORMAT_VERSION, "digits": digits, "exclusions": written}


def _printed(problem: Certifiable, certificate: Mapping[str, Any]) -> dict[str, Any]:
    """The answer's own fields, from its certificate."""
    digits = certificate["digits"]
    fields: dict[str, Any] = {
        name: rounded(_bound(certificate[name]), digits, OUTWARD[SENSES[name]]) for name in SENSES
    }
    if isinstance(problem, CredibleIntervalProblem):
        ordinary = zip(("ordinary_lower", "ordinary_upper"), ordinary_ends(problem, digits), strict=False)
        return fields | {key: text(end, digits) for key, end in ordinary}
    for name in SENSES:
        with working_precision(first_precision(digits)):
            outline = read_witness(certificate[name]["witness"], 0, Work()).outline()
            fields[f"{name}_prior"] = outline.to_json(lambda number: rounded(of_ball(number, digits + 10), digits))
    if isinstance(problem, BayesRiskProblem):
        fields["assumed_risk"] = rounded(fraction(assumed_risk(problem)), digits)
        fields["sensitivity"] = rounded(sensitivity(problem, _bound(certificate["upper"])), digits, OUTWARD[1])
    return fields


def _bound(end: Mapping[str, Any]) -> Exact:
    return math.inf if end["bound"] == "inf" else read_exact(end["bound"], "bound")
