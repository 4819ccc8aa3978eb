"""What the engines give beside a bound: its prior, its digits, the status of each row, and their refusals."""

from collections.abc import Callable
from decimal import Context, Decimal
from fractions import Fraction
from types import ModuleType
from typing import Any

from priorbound import fast, reference
from priorbound.audit.verify.questions.worked import ENGINES, HALF, NO_DATA, ONE_SUCCESS, are
from priorbound.audit.verify.sections import Check, Section
from priorbound.errors import InfeasibleError, InvalidInputError
from priorbound.problems import read_problem


def section() -> Section:
    checks = (
        Check(
            "questions.extremal-priors",
            "Each bound comes with the prior that reaches it",
            all(map(_shows_priors, ENGINES)),
        ),
        Check(
            "questions.empty-class",
            "An empty class is refused, with just the constraints that clash",
            all(map(_names_the_clash, ENGINES)),
        ),
        Check("questions.digits", "The reference gives a bound of 1 / (e + 1) to 60 digits", _has_its_digits()),
        Check(
            "questions.arrays",
            "In an array, each row gets the answer and the status that it gets alone",
            _keeps_rows_apart(),
        ),
        Check(
            "questions.reading", "0.1 is read as one tenth, and a misspelt key is refused by name", _reads_strictly()
        ),
    )
    return Section("What comes with the numbers", "The priors, digits and refusals of both engines.", checks)


def _shows_priors(engine: ModuleType) -> bool:
    bounds = engine.posterior_mean_bounds(**ONE_SUCCESS, **HALF)
    shown = [
        x for prior in (bounds.lower_prior, bounds.upper_prior) for atom in prior.atoms for x in (atom.at, atom.mass)
    ]
    right = ["0.2", "0.5", "0.8", "0.5", "0.5", "1"]
    return len(shown) == len(right) and all(map(are, right, shown))


def _refusal(error: type[Exception], call: Callable[..., object], *given: object, **keywords: object) -> str:
    try:
        call(*given, **keywords)
    except error as refusal:
        return str(refusal)
    return ""


def _names_the_clash(engine: ModuleType) -> bool:
    prior = {"mean": "0.1", "quantiles": {"0.05": "0.01", "0.5": "0.3"}}
    message = _refusal(InfeasibleError, engine.posterior_mean_bounds, **NO_DATA, **prior)
    return "mean 0.1 and 0.5-quantile 0.3 together" in message and "0.05" not in message


def _has_its_digits() -> bool:
    arithmetic = Context(prec=70)
    right = arithmetic.divide(1, arithmetic.add(arithmetic.exp(1), 1))
    found = reference.posterior_mean_bounds(failures=0, exposure=1, mean="0.5", support=[0, 1], digits=60).lower
    return abs(Decimal(str(found)) - right) < Decimal("1e-60")


def _keeps_rows_apart() -> bool:
    rows: Any = fast.posterior_mean_bounds(failures=[0, 0, 2], demands=1, mean=0.5, variance=[0.09, 0.3, 0.09])
    return list(rows.status) == ["ok", "infeasible", "invalid"] and are("0.32", rows.lower[0], rows.upper[0])


def _reads_strictly() -> bool:
    problem = {"kind": "exceedance", "data": NO_DATA, "prior": {}, "threshold": 0.1}
    read: Any = read_problem(problem)
    message = _refusal(InvalidInputError, read_problem, problem | {"prior": {"varience": 1}})
    return bool(read.threshold == Fraction(1, 10)) and message.startswith("prior: unknown key 'varience'")
