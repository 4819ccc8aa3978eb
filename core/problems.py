"""Problems, read from their JSON form. Every number in them is exact."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from priorbound import limits
from priorbound.belief.problem import BeliefProblem, read_belief_problem
from priorbound.data import Data, read_data, read_future
from priorbound.distributions import Beta, Gamma, read_assumed_prior
from priorbound.errors import InvalidInputError
from priorbound.fault_tree.problem import FaultTreeProblem, read_fault_tree_problem
from priorbound.priors import PriorClass, read_prior_class
from priorbound.reading.exact import read_count, read_level, read_nonnegative
from priorbound.reading.fields import read_choice, read_mapping, read_object
from priorbound.system.problem import SystemProblem, read_system_problem
from priorbound.version import FORMAT_VERSION

KINDS = (
    "posterior_mean",
    "exceedance",
    "credible_interval",
    "bayes_risk",
    "point_estimates",
    "posterior_moment",
    "prediction",
    "test_plan",
    "system",
    "belief",
    "fault_tree",
)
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


@dataclass(frozen=True)
class PosteriorMomentProblem:
    """The range of E[θ^order | data]."""

    data: Data
    prior: PriorClass
    order: int


@dataclass(frozen=True)
class PredictionProblem:
    """The range of the probability, given the data, of at least one failure in a ``future`` mission."""

    data: Data
    prior: PriorClass
    future: Data


@dataclass(frozen=True)
class TestPlanProblem:
    """The least further failure-free testing after which P(θ ≤ threshold | data) ≥ level under every prior."""

    __test__ = False  # for pytest, which goes by the name

    data: Data
    prior: PriorClass
    threshold: Fraction
    level: Fraction


@dataclass(frozen=True)
class PolynomialProblem:
    """The range of E[Σ c_k u^k | data], for ``coefficients`` from c_0 on. The sum is not negative on the support.

    u is θ or, with a ``mission``, the probability of a failure in it: 1 − (1 − θ)^demands or 1 − exp(−θ exposure).
    This has no JSON form. Posterior moments and predictions come to it, and so does a parameter of a fault tree.
    """

    data: Data
    prior: PriorClass
    coefficients: tuple[Fraction, ...]
    mission: Data | None = None


ClassProblem: TypeAlias = (
    PosteriorMeanProblem
    | ExceedanceProblem
    | CredibleIntervalProblem
    | BayesRiskProblem
    | PointEstimatesProblem
    | PosteriorMomentProblem
    | PredictionProblem
    | TestPlanProblem
)
Problem: TypeAlias = ClassProblem | SystemProblem | BeliefProblem | FaultTreeProblem

MODULES: Mapping[type, str] = {
    PosteriorMeanProblem: "questions.posterior_mean",
    ExceedanceProblem: "questions.exceedance",
    CredibleIntervalProblem: "questions.credible_interval",
    BayesRiskProblem: "questions.bayes_risk",
    PointEstimatesProblem: "questions.point_estimates",
    PosteriorMomentProblem: "questions.posterior_moment",
    PredictionProblem: "questions.prediction",
    TestPlanProblem: "questions.test_plan",
    SystemProblem: "system",
    BeliefProblem: "belief",
    FaultTreeProblem: "fault_tree",
}
"""The module whose ``answer`` solves each kind of problem. It has the same name in both engines."""

_EXTRA_KEYS = {  # kind: (required, optional)
    "exceedance": (["threshold"], []),
    "credible_interval": (["level"], ["assumed_prior"]),
    "bayes_risk": (["assumed_prior"], []),
    "posterior_moment": (["order"], []),
    "prediction": (["future"], []),
    "test_plan": (["threshold", "level"], []),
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
    if kind == "fault_tree":
        return read_fault_tree_problem(body)
    return _read_class_problem(kind, body)


def read_order(value: object, place: str = "order") -> int:
    """Read the order of a posterior moment."""
    if not (order := read_count(value, place)):
        raise InvalidInputError(f"{place}: must be at least 1")
    limits.POSTERIOR_ORDER.check(order, place)
    return order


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
        case "posterior_moment":
            return PosteriorMomentProblem(data, prior, read_order(fields["order"]))
        case "prediction":
            return PredictionProblem(data, prior, read_future(fields["future"], data))
        case "test_plan":
            threshold = read_nonnegative(fields["threshold"], "threshold")
            return TestPlanProblem(data, prior, threshold, read_level(fields["level"], "level"))
        case _:
            return PointEstimatesProblem(data, prior)
