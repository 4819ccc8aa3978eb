"""Problems, read from their JSON form. Every number in them is exact."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from priorbound.belief.problem import BeliefProblem, read_belief_problem
from priorbound.data import Data, read_data
from priorbound.distributions import Beta, Gamma, read_assumed_prior
from priorbound.errors import InvalidInputError
from priorbound.priors import PriorClass, read_prior_class
from priorbound.reading.exact import read_count, read_level, read_nonnegative
from priorbound.reading.fields import read_choice, read_mapping, read_object
from priorbound.system.problem import SystemProblem, read_system_problem
from priorbound.version import FORMAT_VERSION

KINDS = ("posterior_mean", "exceedance", "credible_interval", "bayes_risk", "point_estimates", "system", "belief")
ENVELOPE = ("id", "kind", "format_version")
"""The keys that a problem of any kind may have."""


@dataclass(frozen=True)
class PosteriorMeanProblem:
    """The range of E[θ | data]: robust-bayes (26) and (27)."""

    data: Data
    prior: PriorClass


@dataclass(frozen=True)
class ExceedanceProblem:
    """The range of P(θ > threshold | data)."""

    data: Data
    prior: PriorClass
    threshold: Fraction


@dataclass(frozen=True)
class CredibleIntervalProblem:
    """The equal-tailed interval that holds under every prior of the class: robust-bayes (30) to (37)."""

    data: Data
    prior: PriorClass
    level: Fraction
    assumed_prior: Beta[Fraction] | Gamma[Fraction] | None = None


@dataclass(frozen=True)
class BayesRiskProblem:
    """The range of the squared-error risk of the assumed prior's estimator: robust-bayes (38) to (40)."""

    data: Data
    prior: PriorClass
    assumed_prior: Beta[Fraction] | Gamma[Fraction]


@dataclass(frozen=True)
class PointEstimatesProblem:
    """The conservative, least-regret and Gamma-minimax estimates of θ."""

    data: Data
    prior: PriorClass


ClassProblem: TypeAlias = (
    PosteriorMeanProblem | ExceedanceProblem | CredibleIntervalProblem | BayesRiskProblem | PointEstimatesProblem
)
Problem: TypeAlias = ClassProblem | SystemProblem | BeliefProblem

MODULES: Mapping[type, str] = {
    PosteriorMeanProblem: "questions.posterior_mean",
    ExceedanceProblem: "questions.exceedance",
    CredibleIntervalProblem: "questions.credible_interval",
    BayesRiskProblem: "questions.bayes_risk",
    PointEstimatesProblem: "questions.point_estimates",
    SystemProblem: "system",
    BeliefProblem: "belief",
}
"""The module whose ``answer`` solves each kind of problem. It has the same name in both engines."""

_EXTRA_KEYS = {  # kind: (required, optional)
    "exceedance": (["threshold"], []),
    "credible_interval": (["level"], ["assumed_prior"]),
    "bayes_risk": (["assumed_prior"], []),
}


def check_format_version(document: Mapping[str, Any]) -> None:
    """Refuse a document from a later release, whose meaning this one could mistake."""
    version = read_count(document.get("format_version", FORMAT_VERSION), "format_version")
    if not 1 <= version <= FORMAT_VERSION:
        raise InvalidInputError(f"format_version: {version} is unknown; this release reads up to {FORMAT_VERSION}")


def read_problem(value: object) -> Problem:
    """Check a problem's JSON form and read it, or raise :class:`InvalidInputError`."""
    document = read_mapping(value, "")
    check_format_version(document)
    if "kind" not in document:
        raise InvalidInputError("kind: missing; expected one of " + ", ".join(KINDS))
    kind = read_choice(document["kind"], "kind", KINDS)
    body = {key: entry for key, entry in document.items() if key not in ENVELOPE}
    if kind == "system":
        return read_system_problem(body)
    if kind == "belief":
        return read_belief_problem(body)
    return _read_class_problem(kind, body)


def _read_class_problem(kind: str, body: Mapping[str, Any]) -> ClassProblem:
    required, optional = _EXTRA_KEYS.get(kind, ([], []))
    fields = read_object(body, "", ["data", "prior", *required], optional)
    data = read_data(fields["data"], observed=kind != "bayes_risk")
    prior = read_prior_class(fields["prior"], data)
    match kind:
        case "posterior_mean":
            return PosteriorMeanProblem(data, prior)
        case "exceedance":
            return ExceedanceProblem(data, prior, read_nonnegative(fields["threshold"], "threshold"))
        case "credible_interval":
            assumed = read_assumed_prior(fields["assumed_prior"], data) if "assumed_prior" in fields else None
            return CredibleIntervalProblem(data, prior, read_level(fields["level"], "level"), assumed)
        case "bayes_risk":
            return BayesRiskProblem(data, prior, read_assumed_prior(fields["assumed_prior"], data))
        case _:
            return PointEstimatesProblem(data, prior)
