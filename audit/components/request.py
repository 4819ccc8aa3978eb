"""What is asked about every component, and the columns that answer it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from priorbound.audit.running.solving import Solver
from priorbound.errors import InvalidInputError
from priorbound.problems import read_order
from priorbound.reading.exact import Number, exact_text, read_level, read_nonnegative

COLUMNS: Mapping[str, Mapping[str, str]] = {  # kind of problem: {field of its answer: column}
    "posterior_mean": {"lower": "lower", "upper": "upper"},
    "exceedance": {"lower": "exceedance_lower", "upper": "exceedance_upper"},
    "credible_interval": {
        "ordinary_lower": "ordinary_lower",
        "ordinary_upper": "ordinary_upper",
        "lower": "credible_lower",
        "upper": "credible_upper",
    },
    "bayes_risk": {
        "assumed_risk": "assumed_risk",
        "lower": "risk_lower",
        "upper": "risk_upper",
        "sensitivity": "sensitivity",
    },
    "point_estimates": {field: field for field in ("conservative", "least_regret", "gamma_minimax", "worst_loss")},
    "posterior_moment": {"lower": "moment_lower", "upper": "moment_upper"},
    "prediction": {"lower": "prediction_lower", "upper": "prediction_upper"},
    "test_plan": {"needed": "needed", "classical": "classical"},
}
WITHOUT_MODE = {"lower": "lower_without_mode", "upper": "upper_without_mode"}
NOTES = ("estimate_prior", "label", "status", "message", "prior_unit", "warnings")

USUAL_LEVEL = "0.95"


@dataclass(frozen=True, kw_only=True)
class Request:
    """The range of the posterior mean is always asked for. Numbers are exact decimal text."""

    solver: Solver
    asked: Mapping[str, str] = field(default_factory=dict)
    """For ``open_components``: a number or a header for each of ``threshold``, ``mission``, ``goal`` and ``level``."""
    credible: str | None = None
    """The level of the credible intervals, if they are wanted."""
    risk: bool = False
    point_estimates: bool = False
    moment: int | None = None
    without_mode: bool = False
    """Whether a class with a mode is also to be solved without it."""
    priors: bool = False
    """Whether the extremal priors are needed."""
    answers: bool = False
    """Whether to keep each whole answer too, with any certificate."""

    @property
    def kinds(self) -> list[str]:
        wanted = (True, "threshold" in self.asked, self.credible, self.risk, self.point_estimates, self.moment)
        foresight = ("mission" in self.asked, "goal" in self.asked)
        return [kind for kind, is_wanted in zip(COLUMNS, wanted + foresight, strict=True) if is_wanted]

    @property
    def number_columns(self) -> list[str]:
        return ["estimate", *(column for kind in self.kinds for column in COLUMNS[kind].values())]

    @property
    def columns(self) -> list[str]:
        """Every column that is added to the table, in order."""
        return ["prior_class", *self.number_columns, *NOTES]


def read_request(
    solver: Solver,
    *,
    exceedance: Number | None = None,
    credible: Number | None = None,
    moment: Number | None = None,
    predict: Number | None = None,
    plan: Number | None = None,
    level: Number | None = None,
    answers: bool = False,
    **switches: bool,
) -> Request:
    """Check a user's options. ``exceedance``, ``predict``, ``plan`` and ``level`` may each name a column."""
    if level is not None and plan is None:
        raise InvalidInputError("level: has an effect only with a plan")
    given = {
        "threshold": ("exceedance", exceedance),
        "mission": ("predict", predict),
        "goal": ("plan", plan),
        "level": ("level", USUAL_LEVEL if plan is not None and level is None else level),
    }
    asked = {
        role: value if isinstance(value, str) else exact_text(read_nonnegative(value, option))
        for role, (option, value) in given.items()
        if value is not None
    }
    return Request(
        solver=solver,
        asked=asked,
        credible=None if credible is None else exact_text(read_level(credible, "credible")),
        moment=None if moment is None else read_order(moment, "moment"),
        answers=answers or solver.certify,
        **switches,
    )
