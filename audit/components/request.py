"""What is asked about every component, and the columns that answer it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from priorbound.audit.components.plans import read_keep
from priorbound.audit.components.rows import ComponentTable
from priorbound.audit.files import Table
from priorbound.audit.running.solving import Solver
from priorbound.errors import InvalidInputError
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
}
NOTES = ("estimate_prior", "label", "status", "message")


@dataclass(frozen=True, kw_only=True)
class Request:
    """The range of the posterior mean is always asked for. Numbers are exact decimal text."""

    solver: Solver
    keep: tuple[str, ...] | None = None
    exceedance: bool = False
    threshold: str | None = None
    """For exceedance, unless each row has its own."""
    level: str | None = None
    """Of the credible intervals, if they are wanted."""
    risk: bool = False
    point_estimates: bool = False
    priors: bool = False
    """Whether the extremal priors are needed."""
    answers: bool = False
    """Whether to keep each whole answer too, with any certificate."""

    @property
    def kinds(self) -> list[str]:
        wanted = (True, self.exceedance, self.level is not None, self.risk, self.point_estimates)
        return [kind for kind, is_wanted in zip(COLUMNS, wanted, strict=True) if is_wanted]

    @property
    def number_columns(self) -> list[str]:
        return ["estimate", *(column for kind in self.kinds for column in COLUMNS[kind].values())]

    @property
    def columns(self) -> list[str]:
        """Every column that is added to the table, in order."""
        return ["prior_class", *self.number_columns, *NOTES]


def read_request(
    table: Table,
    solver: Solver,
    *,
    keep: str | Iterable[str] | None,
    exceedance: Number | None,
    credible: Number | None,
    risk: bool,
    point_estimates: bool,
    priors: bool = False,
) -> tuple[ComponentTable, Request]:
    """Check a user's options. ``exceedance`` is a threshold, or the header of a column of thresholds."""
    column = table.find(exceedance) if isinstance(exceedance, str) else None
    threshold = None
    if exceedance is not None and column is None:
        try:
            threshold = exact_text(read_nonnegative(exceedance, "exceedance"))
        except InvalidInputError as error:
            raise type(error)(f"{error}; give a threshold, or the header of a column of them") from None
    request = Request(
        solver=solver,
        keep=read_keep(keep),
        exceedance=exceedance is not None,
        threshold=threshold,
        level=None if credible is None else exact_text(read_level(credible, "credible")),
        risk=risk,
        point_estimates=point_estimates,
        priors=priors,
        answers=solver.certify,
    )
    return ComponentTable(table, column), request
