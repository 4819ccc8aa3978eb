"""A certified answer: solved, rounded outward, and passed by the checker before it is labelled as proved."""

import copy
import math
from collections.abc import Callable, Mapping
from typing import Any

from priorbound.answers import Answer, answer_with, refusal
from priorbound.errors import ConvergenceError, InfeasibleError
from priorbound.problems import BayesRiskProblem, CredibleIntervalProblem, PointEstimatesProblem, TestPlanProblem
from priorbound.reading.exact import read_digits
from priorbound.reference.certify.estimates import certify_estimates
from priorbound.reference.certify.exclusions import infeasibility
from priorbound.reference.certify.fault_tree import certify_fault_tree
from priorbound.reference.certify.ranges import certify_range
from priorbound.reference.certify.tails import certify_interval, certify_plan
from priorbound.reference.certify.writing import OUTWARD, of_ball, rounded
from priorbound.reference.precision import text
from priorbound.reference.proof import check_answer
from priorbound.reference.proof.balls import ball, fraction, working_precision
from priorbound.reference.proof.certificate import read_bound, read_witness
from priorbound.reference.proof.claims import sensitivity
from priorbound.reference.proof.objective import RangeProblem, assumed_risk
from priorbound.reference.proof.ranges import SENSES, in_certificate_order
from priorbound.reference.proof.shown_prior import is_limit, outline
from priorbound.reference.proof.verdict import first_precision
from priorbound.reference.proof.work import Work
from priorbound.reference.questions.credible_interval import ordinary_ends
from priorbound.reference.questions.test_plan import classical
from priorbound.version import FORMAT_VERSION

Maker = Callable[[Any, int], dict[str, Any]]
"""From a problem and the digits: the answer's own fields, and its ``certificate`` without the version and digits."""

_SENSITIVITY_DIGITS = 15  # more digits of the risk, because the sensitivity is a difference


def has_certificates(problem: object) -> bool:
    """Whether a problem, in its JSON form, is of a kind that has certificates."""
    return isinstance(problem, Mapping) and isinstance(kind := problem.get("kind"), str) and kind in _MAKERS


def certified_answer(problem: Mapping[str, Any], digits: int) -> Answer:
    """Answer a problem given in its JSON form, with the problem itself and a certificate that the checker has passed.

    Where no proof is found the status is "failed".
    """
    digits = read_digits(digits)
    answer = answer_with(lambda read: _fields(_MAKERS[problem["kind"]], read, digits), problem, "reference")
    if "certificate" not in answer:
        return answer
    answer["problem"] = copy.deepcopy(dict(problem))
    verdict = check_answer(answer)
    if not verdict.proved:
        return refusal(problem, "reference", ConvergenceError(f"no proof was found: {verdict.message}"))
    return Answer(answer, not_covered=list(verdict.not_covered)) if verdict.not_covered else answer


def _fields(make: Maker, problem: Any, digits: int) -> dict[str, Any]:
    fields = make(problem, digits)
    certificate = {"format_version": FORMAT_VERSION, "digits": digits} | fields.pop("certificate")
    return {"label": "proved", **fields, "certificate": certificate}


def _about_a_class(make: Maker) -> Maker:
    """A maker that sorts the constraints, and proves a problem infeasible where it is."""

    def maker(problem: Any, digits: int) -> dict[str, Any]:
        problem = in_certificate_order(problem)
        try:
            return make(problem, digits)
        except InfeasibleError as error:
            certificate = {"exclusions": infeasibility(problem.prior)}
            return {"status": "infeasible", "message": str(error), "certificate": certificate}

    return maker


def _bounds(problem: RangeProblem, digits: int, closer: int = 0) -> dict[str, Any]:
    certificate = certify_range(problem, digits + closer)
    fields = _ends(certificate, digits)
    for name in SENSES:
        with working_precision(first_precision(digits)):
            witness = read_witness(certificate[name]["witness"], problem.prior, Work())
            shown = outline(witness).to_json(lambda number: rounded(of_ball(number, digits + 10), digits))
            fields[f"{name}_prior"] = shown | {"limit": is_limit(witness)}
    return fields


def _risk(problem: BayesRiskProblem, digits: int) -> dict[str, Any]:
    fields = _bounds(problem, digits, _SENSITIVITY_DIGITS)
    upper = read_bound(fields["certificate"]["upper"]["bound"], "bound")
    return fields | {
        "assumed_risk": rounded(fraction(assumed_risk(problem)), digits),
        "sensitivity": rounded(sensitivity(problem, upper), digits, OUTWARD[1]),
    }


def _interval(problem: CredibleIntervalProblem, digits: int) -> dict[str, Any]:
    ordinary = zip(("ordinary_lower", "ordinary_upper"), ordinary_ends(problem, digits), strict=False)
    return _ends(certify_interval(problem, digits), digits) | {key: text(end, digits) for key, end in ordinary}


def _estimates(problem: PointEstimatesProblem, digits: int) -> dict[str, Any]:
    certificate = certify_estimates(problem, digits)
    lower, upper, loss = (read_bound(certificate[key]["bound"], "bound") for key in (*SENSES, "minimax"))
    with working_precision(first_precision(digits)):
        middle = of_ball((ball(lower) + ball(upper)) / 2, digits + 10)
    return {
        "conservative": rounded(upper, digits, OUTWARD[1]),
        "least_regret": rounded(middle, digits),
        "gamma_minimax": rounded(
            read_bound(certificate["minimax"]["estimate"], "") if loss < math.inf else loss, digits
        ),
        "worst_loss": rounded(loss, digits, OUTWARD[1]),
        "certificate": certificate,
    }


def _plan(problem: TestPlanProblem, digits: int) -> dict[str, Any]:
    certificate, amount = certify_plan(problem, digits), classical(problem, digits)
    shown = str(amount) if isinstance(amount, int) else text(amount, digits)
    return {"needed": certificate["needed"]["bound"], "classical": shown, "certificate": certificate}


def _ends(certificate: dict[str, Any], digits: int) -> dict[str, Any]:
    """A certificate with its bounds, rounded outward."""
    bounds = {name: read_bound(certificate[name]["bound"], "bound") for name in SENSES}
    return {name: rounded(bounds[name], digits, OUTWARD[SENSES[name]]) for name in SENSES} | {
        "certificate": certificate
    }


_MAKERS: Mapping[str, Maker] = {
    "posterior_mean": _about_a_class(_bounds),
    "exceedance": _about_a_class(_bounds),
    "credible_interval": _about_a_class(_interval),
    "bayes_risk": _about_a_class(_risk),
    "posterior_moment": _about_a_class(_bounds),
    "prediction": _about_a_class(_bounds),
    "point_estimates": _about_a_class(_estimates),
    "test_plan": _about_a_class(_plan),
    "fault_tree": certify_fault_tree,
}
