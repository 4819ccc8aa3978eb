"""One certified answer in, one verdict out."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from priorbound import limits
from priorbound.errors import PriorboundError
from priorbound.fault_tree.problem import FaultTreeProblem
from priorbound.problems import Problem, check_format_version, read_problem
from priorbound.reading.exact import quoted, read_digits
from priorbound.reading.fields import read_mapping, read_object
from priorbound.reference.proof.balls import NotProvedError, claim, require, working_precision
from priorbound.reference.proof.claims import prove_bounds, prove_interval
from priorbound.reference.proof.estimates import prove_estimates
from priorbound.reference.proof.fault_tree import verdict as trees
from priorbound.reference.proof.plans import prove_plan
from priorbound.reference.proof.ranges import prove_infeasible
from priorbound.reference.proof.work import Work

Prover = Callable[[Mapping[str, Any], Any, int, Work], Iterable[str]]
"""From an answer, its problem, the digits and the count of work: the keys of the answer that it has proved."""

_RANGE = ("exclusions", "lower", "upper")
_PROVERS: Mapping[str, tuple[tuple[str, ...], Prover]] = {  # kind: (the keys of its certificate, its prover)
    "posterior_mean": (_RANGE, prove_bounds),
    "exceedance": (_RANGE, prove_bounds),
    "credible_interval": (_RANGE, prove_interval),
    "bayes_risk": (_RANGE, prove_bounds),
    "point_estimates": ((*_RANGE, "minimax"), prove_estimates),
    "posterior_moment": (_RANGE, prove_bounds),
    "prediction": (_RANGE, prove_bounds),
    "test_plan": (("exclusions", "needed"), prove_plan),
    "fault_tree": (trees.KEYS, trees.prove_fault_tree),
}

KINDS = tuple(_PROVERS)
"""The kinds of problem that have certificates."""

_NOT_CLAIMS = ("id", "kind", "status", "label", "engine", "format_version", "problem", "certificate", "not_covered")
_RESULTS = {"lower", "upper", "needed", "conservative", "least_regret", "gamma_minimax", "worst_loss"}
_RESULTS |= {"lower_reached", "upper_reached", "estimate"}


@dataclass(frozen=True)
class Verdict:
    """``message`` says what was proved, or names the claim that was not. No proof speaks for ``not_covered`` keys.

    A proof is about ``problem``. ``claims`` has the answer's keys that are proved to ``digits``, with their values.
    """

    proved: bool
    message: str
    not_covered: tuple[str, ...] = ()
    problem: Problem | None = field(default=None, compare=False)
    claims: Mapping[str, Any] = field(default_factory=dict, compare=False)
    digits: int | None = field(default=None, compare=False)


def check_answer(answer: object) -> Verdict:
    """Prove an answer's printed numbers from its printed problem and its certificate. It never raises for bad input."""
    try:
        return _check(read_mapping(answer, "answer"))
    except (NotProvedError, PriorboundError) as error:
        return Verdict(False, str(error))


def first_precision(digits: int) -> int:
    """The bits with which a proof of so many digits is first tried."""
    return 320 + 8 * digits


def _check(answer: Mapping[str, Any]) -> Verdict:
    status, kind = answer.get("status"), answer.get("kind")
    is_result = isinstance(status, str) and status in ("ok", "infeasible")
    require(is_result, f"status: {quoted(status)} is not a result, so there is nothing to prove")
    require(isinstance(kind, str) and kind in KINDS, f"kind: there are no certificates for {quoted(kind)}")
    require("certificate" in answer, "the answer has no certificate: solve with --certify")
    keys, prover = _PROVERS[answer["kind"]] if status == "ok" else (("exclusions",), _prove_infeasible)
    certificate = read_object(answer["certificate"], "certificate", ["format_version", "digits", *keys])
    check_format_version(answer)
    check_format_version(certificate)
    problem, digits = _problem_of(answer), read_digits(certificate["digits"])
    claims = {key: answer[key] for key in _at_rising_precision(prover, answer, problem, digits)}
    rest = tuple(str(key) for key in answer if key not in (*_NOT_CLAIMS, *claims))
    message = f"{', '.join(claims)} to {digits} digits" if claims else "no prior of the class makes the data possible"
    return Verdict(True, message, rest, problem, claims, digits)


def _problem_of(answer: Mapping[str, Any]) -> Problem:
    given = read_mapping(answer.get("problem"), "problem")
    require(answer["kind"] == given.get("kind"), "kind: the answer's is not its problem's")
    require(str(answer.get("id")) == str(given.get("id")), "id: the answer's is not its problem's")
    with claim("problem"):
        return read_problem(given)


def _at_rising_precision(prover: Prover, answer: Mapping[str, Any], problem: Problem, digits: int) -> list[str]:
    """A step that fails may only lack precision, so try twice more. Balls are right at any precision."""
    work = Work()
    *first_tries, last_try = sorted(
        {min(first_precision(digits) * factor, limits.CHECK_PRECISION.most) for factor in (1, 4, 16)}
    )
    for bits in first_tries:
        try:
            with working_precision(bits):
                return list(prover(answer, problem, digits, work))
        except NotProvedError:
            continue
    with working_precision(last_try):
        return list(prover(answer, problem, digits, work))


def _prove_infeasible(answer: Mapping[str, Any], problem: Any, _: int, work: Work) -> list[str]:
    if isinstance(problem, FaultTreeProblem):
        trees.prove_empty_class(answer, problem, work)
    else:
        prove_infeasible(problem, answer["certificate"]["exclusions"], work)
    require(_RESULTS.isdisjoint(answer), "status: an infeasible problem has no bounds")
    return []
