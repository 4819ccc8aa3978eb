"""The range of an estimator's Bayes risk over a prior class, and its sensitivity: robust-bayes (38) to (40)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, Unpack

import numpy as np

from priorbound.answers import Label
from priorbound.data import Binomial, Poisson
from priorbound.distributions import Beta, Gamma
from priorbound.errors import InvalidInputError
from priorbound.fast.arrays.conventions import LOWER, UPPER
from priorbound.fast.arrays.results import Bounds, text
from priorbound.fast.arrays.rows import Planned, Rows
from priorbound.fast.questions.one_or_many import Solved, solve_one, solve_rows
from priorbound.fast.solver.batch import FINEST, optimise
from priorbound.fast.solver.double_double import from_exact, to_exact
from priorbound.fast.solver.tasks import problem_tasks
from priorbound.problems import BayesRiskProblem

_SOLVER_ROUNDING = 1e-20
_FLOAT_ROUNDING = 1e-14  # what rounding a fitted prior's parameters to floats can add to a sensitivity of 0


@dataclass(frozen=True, kw_only=True, eq=False)
class RiskBounds(Bounds):
    """The range of the risk, the risk under the assumed prior itself, and (upper − that) / that."""

    assumed_risk: Any = None
    sensitivity: Any = None
    label: Label = "numerical"


def bayes_risk_bounds(
    *,
    assumed_prior: Beta[Any] | Gamma[Any] | None = None,
    estimator: Callable[[int], Any] | None = None,
    loss: Callable[[Any, Any], Any] | None = None,
    **problem: Unpack[Planned],
) -> RiskBounds:
    """The least and the greatest expected loss of an estimator, before the test is run, over a prior class.

    By default the estimator is the assumed prior's posterior mean, and the loss is the squared error. A caller's
    ``estimator(failures)`` or ``loss(theta, estimate)`` is called with scalars and needs a bounded support. The bounds
    then come from a scan of the support, so they are labelled "approximate".
    """
    if assumed_prior is None and estimator is None:
        raise InvalidInputError("assumed_prior: missing; give it, or an estimator")
    if "failures" in problem:
        raise InvalidInputError("failures: the risk is an average over every number of failures, so it takes none")
    if assumed_prior is None:
        rows = Rows("posterior_mean", {**problem, "failures": 0})
    else:
        rows = Rows("bayes_risk", problem, assumed_prior=assumed_prior)
    if estimator is None and loss is None:
        return RiskBounds(**solve_rows(partial(_solve, rounding=_FLOAT_ROUNDING), rows))

    from priorbound.fast.questions.risk_scan import scan_risks

    return RiskBounds(**solve_rows(partial(scan_risks, estimator=estimator, loss=loss), rows), label="approximate")


def answer(problem: BayesRiskProblem) -> dict[str, Any]:
    """The fields of a problem's answer."""
    risk = RiskBounds(**solve_one(partial(_solve, rounding=_SOLVER_ROUNDING), problem))
    return risk.to_json() | {"assumed_risk": text(risk.assumed_risk), "sensitivity": text(risk.sensitivity)}


def _squared_error(problem: BayesRiskProblem) -> tuple[list[Fraction], Fraction]:
    """The coefficients of the risk at θ, f0 of (39), and its mean under the assumed prior.

    The estimator is (a + failures) / (weight + size), so f0 = (Var(failures) + (a − weight·θ)²) / (weight + size)².
    """
    match problem.data, problem.assumed_prior:
        case Binomial(_, demands), Beta(a, b):
            size, weight, shrinkage = Fraction(demands), a + b, Fraction(demands)
            assumed = a * b / (weight * (weight + 1) * (weight + size))
        case Poisson(_, size), Gamma(a, weight):
            shrinkage, assumed = Fraction(0), a / (weight * (weight + size))
    terms = a**2, size - 2 * a * weight, weight**2 - shrinkage
    return [term / (weight + size) ** 2 for term in terms], assumed


def _about_least_point(terms: Sequence[Fraction]) -> list[Fraction]:
    """An origin, and the coefficients about it. It is the least point if no term is then negative, and otherwise 0.

    Nothing cancels in that form, so a risk that is 0 there comes out as 0.
    """
    constant, linear, square = terms
    if linear < 0 < square and linear**2 <= 4 * constant * square:
        return [-linear / (2 * square), constant - linear**2 / (4 * square), Fraction(0), square]
    return [Fraction(0), *terms]


def _excess(upper: complex, assumed: Fraction) -> float:
    """upper / assumed − 1, from every digit of both."""
    return from_exact(Fraction(to_exact(upper)) / assumed - 1).real if math.isfinite(upper.real) else upper.real


def _solve(problems: Sequence[BayesRiskProblem], rounding: float) -> Solved:
    risks = [_squared_error(problem) for problem in problems]
    table = np.array([list(map(from_exact, _about_least_point(terms))) for terms, _ in risks]).reshape(-1, 4)
    optima = optimise(problem_tasks(problems).without_data().for_polynomial(table[:, 1:], origin=table[:, 0]), FINEST)
    uppers = optima.bounds["value"][:, UPPER]
    sensitivity = np.array([_excess(upper, assumed) for upper, (_, assumed) in zip(uppers, risks, strict=True)])
    fields = {
        "lower": optima.values[:, LOWER],
        "upper": optima.values[:, UPPER],
        "assumed_risk": np.array([from_exact(assumed).real for _, assumed in risks]),
        "sensitivity": np.where(abs(sensitivity) < rounding, 0.0, sensitivity),
    }
    return Solved(optima.codes, fields, optima.prior)
