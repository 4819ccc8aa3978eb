"""One certified answer in, one verdict out."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from priorbound import limits
from priorbound.errors import InvalidInputError
from priorbound.problems import (
    BayesRiskProblem,
    CredibleIntervalProblem,
    ExceedanceProblem,
    PosteriorMeanProblem,
    Problem,
    check_format_version,
    read_problem,
)
from priorbound.reading.exact import quoted, read_digits
from priorbound.reading.fields import read_list, read_mapping, read_object
from priorbound.reference.proof import claims, objective
from priorbound.reference.proof.balls import NotProvedError, require, working_precision
from priorbound.reference.proof.certificate import read_multipliers
from priorbound.reference.proof.support import exclude, whole_support
from priorbound.reference.proof.work import Work

Certifiable = PosteriorMeanProblem | ExceedanceProblem | CredibleIntervalProblem | BayesRiskProblem

KINDS = ("posterior_mean", "exceedance", "credible_interval", "bayes_risk")
"""The kinds of problem that have certificates."""

_NOT_CLAIMS = ("id", "kind", "status", "label", "engine", "format_version", "problem", "certificate", "not_covered")


@dataclass(frozen=True)
class Verdict:
    """``message`` says what was proved, or names the claim that was not. No proof speaks for ``not_covered`` keys."""

    proved: bool
    message: str
    not_covered: tuple[str, ...] = ()


def check_answer(answer: object) -> Verdict:
    """Prove an answer's printed numbers from its printed problem and its certificate. It never raises for bad input."""
    try:
        return _check(read_mapping(answer, "answer"))
    except (NotProvedError, InvalidInputError) as error:
        return Verdict(False, str(error))


def _check(answer: Mapping[str, Any]) -> Verdict:
    status = answer.get("status")
    require(status in ("ok", "infeasible"), f"status: {quoted(status)} is not a result, so there is nothing to prove")
    require(answer.get("kind") in (None, *KINDS), f"kind: there are no certificates for {quoted(answer.get('kind'))}")
    require("certificate" in answer, "the answer has no certificate: solve with --certify")
    ends = list(claims.SENSES) if status == "ok" else []
    certificate = read_object(answer["certificate"], "certificate", ["format_version", "digits", "exclusions", *ends])
    check_format_version(answer)
    check_format_version(certificate)
    problem, digits = _problem_of(answer), read_digits(certificate["digits"])
    proved = _prove_at_rising_precision(answer, problem, digits)
    rest = tuple(str(key) for key in answer if key not in (*_NOT_CLAIMS, *proved))
    if status == "ok":
        return Verdict(True, f"{', '.join(proved)} to {digits} digits", rest)
    return Verdict(True, "no prior of the class makes the data possible", rest)


def _problem_of(answer: Mapping[str, Any]) -> Certifiable:
    given = read_mapping(answer.get("problem"), "problem")
    require(answer.get("kind") == given.get("kind"), "kind: the answer's is not its problem's")
    require(str(answer.get("id")) == str(given.get("id")), "id: the answer's is not its problem's")
    with _claim("problem"):
        problem = read_problem(given)
    return in_certificate_order(problem)


def in_certificate_order(problem: Problem) -> Certifiable:
    """The problem with its probability constraints sorted, since JSON does not keep the order of an object's keys."""
    assert isinstance(problem, Certifiable)
    ordered = sorted(problem.prior.probabilities, key=lambda bound: (bound.below, bound.low, bound.high))
    return replace(problem, prior=replace(problem.prior, probabilities=tuple(ordered)))


def first_precision(digits: int) -> int:
    """The bits with which a proof of so many digits is first tried."""
    return 320 + 8 * digits


def _prove_at_rising_precision(answer: Mapping[str, Any], problem: Certifiable, digits: int) -> list[str]:
    """A step that fails may only lack precision, so try twice more. Balls are right at any precision."""
    work = Work()
    *first_tries, last_try = sorted(
        {min(first_precision(digits) * factor, limits.CHECK_PRECISION.most) for factor in (1, 4, 16)}
    )
    for bits in first_tries:
        try:
            with working_precision(bits):
                return _prove(answer, problem, digits, work)
        except NotProvedError:
            continue
    with working_precision(last_try):
        return _prove(answer, problem, digits, work)


def _prove(answer: Mapping[str, Any], problem: Certifiable, digits: int, work: Work) -> list[str]:
    """Prove every claim, and list the keys that made them."""
    cells = whole_support(problem.prior)
    with _claim("exclusions"):
        exclusions = read_list(answer["certificate"]["exclusions"], "certificate")
        limits.EXCLUSIONS.check(len(exclusions), "certificate")
        for entry in exclusions:
            cells = exclude(problem.prior, read_multipliers(entry, problem.prior, "certificate"), cells, work)
    if answer["status"] == "ok":
        setting = claims.Setting(problem.prior, cells, digits, work)
        return [key for name in claims.SENSES for key in _prove_end(name, answer, problem, setting)]
    likelihood = objective.Likelihood.of(problem.data)
    for cell in cells:
        require(cell.is_point and likelihood.vanishes_at(cell.low), f"status: mass is not excluded {cell}")
    require(not claims.SENSES.keys() & answer.keys(), "status: an infeasible problem has no bounds")
    return []


def _prove_end(name: str, answer: Mapping[str, Any], problem: Certifiable, setting: claims.Setting) -> Iterator[str]:
    with _claim(name):
        end = claims.read_end(answer.get(name), answer["certificate"][name], claims.SENSES[name], setting)
        if isinstance(problem, CredibleIntervalProblem):
            claims.prove_credible_limit(end, problem, setting)
        else:
            claims.prove_extreme(end, objective.objective_of(problem), setting)
    yield name
    if (key := f"{name}_prior") in answer:
        with _claim(key):
            claims.prove_shown_prior(answer[key], end.witness, setting.digits)
        yield key
    if name == "upper" and isinstance(problem, BayesRiskProblem):
        with _claim("assumed_risk"):
            claims.prove_assumed_risk(answer.get("assumed_risk"), problem, setting.digits)
        with _claim("sensitivity"):
            claims.prove_sensitivity(answer.get("sensitivity"), end, problem, setting.digits)
        yield from ("assumed_risk", "sensitivity")


@contextmanager
def _claim(name: str) -> Iterator[None]:
    """Put the claim's name before whatever goes wrong with it."""
    try:
        yield
    except (NotProvedError, InvalidInputError) as error:
        raise type(error)(f"{name}: {error}") from None
