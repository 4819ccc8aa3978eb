"""The range of an estimator's Bayes risk over a prior class, robust-bayes (40), and its sensitivity (38)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from typing import Any, Unpack

from priorbound.answers import Label
from priorbound.data import Data
from priorbound.distributions import Beta, Gamma
from priorbound.errors import InvalidInputError, UnsupportedError
from priorbound.priors import PriorClass
from priorbound.problems import BayesRiskProblem
from priorbound.reading.exact import read_digits
from priorbound.reading.keywords import read_keywords
from priorbound.reference.distributions.single_priors import exact_raw_moment
from priorbound.reference.precision import DEFAULT_DIGITS, Real, context, result, text
from priorbound.reference.questions.arguments import Planned, read_assumed
from priorbound.reference.questions.bounds import Bounds, both_bounds, bounds_of
from priorbound.reference.questions.risk_function import (
    Conjugate,
    Estimator,
    Loss,
    checked_loss,
    expected_loss,
    prior_average,
    pseudo_counts,
    squared_error_risk,
)
from priorbound.reference.solver.cells import Column, Program
from priorbound.reference.solver.feasibility import Region
from priorbound.reference.solver.likelihood import likelihood
from priorbound.reference.solver.objectives import Posterior
from priorbound.reference.solver.optimum import find_optimum
from priorbound.reference.solver.scanned_objective import Scanned
from priorbound.reference.solver.trial import LOWER, UPPER, Search
from priorbound.reference.solver.uniforms import column_moments
from priorbound.reference.solver.working_precision import with_region

_SCANNED_DIGITS = 12  # a caller's functions may well compute in floats


@dataclass(frozen=True)
class RiskBounds(Bounds):
    """The range of the risk. ``sensitivity`` is (upper − assumed_risk) / assumed_risk.

    With a caller's estimator or loss the label is "approximate": the true range may be a little wider.
    """

    assumed_risk: Real | None = None
    sensitivity: Real | None = None
    label: Label = "numerical"


def bayes_risk_bounds(
    *,
    assumed_prior: Beta[Any] | Gamma[Any] | None = None,
    estimator: Estimator | None = None,
    loss: Loss | None = None,
    digits: int = DEFAULT_DIGITS,
    **problem: Unpack[Planned],
) -> RiskBounds:
    """The range of the risk of a test with ``demands`` or ``exposure``, before its failures are seen.

    ``estimator(failures)`` is by default the posterior mean under ``assumed_prior``, and ``loss(theta, estimate)`` the
    squared error. A caller's own need a bounded support, and give at most 12 digits.
    """
    data, prior = read_keywords(problem, observed=False)
    digits = read_digits(digits)
    assumed = None if assumed_prior is None else read_assumed(assumed_prior, data)
    if assumed is not None and estimator is None and loss is None:
        return _squared_error_bounds(BayesRiskProblem(data, prior, assumed), digits)
    if estimator is None:
        if assumed is None:
            raise InvalidInputError("assumed_prior: give this or an estimator")
        a, b, n = pseudo_counts(assumed, data)
        estimator = partial(_conjugate_estimate, a, n + b)
    loss = loss or (lambda theta, estimate: (theta - estimate) ** 2)
    return _scanned_bounds(data, prior, assumed, estimator, loss, min(digits, _SCANNED_DIGITS))


def answer(problem: BayesRiskProblem, digits: int) -> dict[str, Any]:
    bounds = _squared_error_bounds(problem, digits)
    extras = {"assumed_risk": text(bounds.assumed_risk, digits), "sensitivity": text(bounds.sensitivity, digits)}
    return {"label": bounds.label, **bounds.to_json(digits), **extras}


def objective_of(problem: BayesRiskProblem, program: Program) -> Posterior:
    """The risk is a quadratic in θ, averaged over the prior itself."""
    return Posterior(program, likelihood(program.mp, None), squared_error_risk(problem.assumed_prior, problem.data))


def _conjugate_estimate(a: Fraction, size: Fraction, failures: int) -> Fraction:
    return (failures + a) / size


def _squared_error_bounds(problem: BayesRiskProblem, digits: int) -> RiskBounds:
    coefficients = squared_error_risk(problem.assumed_prior, problem.data)
    assumed_risk = sum(c * exact_raw_moment(problem.assumed_prior, order) for order, c in enumerate(coefficients))

    def work(region: Region, tolerance: Real) -> RiskBounds:
        # The upper bound is sought more closely, and put in fractions, because the sensitivity is a difference.
        objective = objective_of(problem, region.program)
        least = find_optimum(Search(region, objective, LOWER, tolerance))
        worst = find_optimum(Search(region, objective, UPPER, tolerance / 10**15))
        bounds = bounds_of(region.program, objective, [least, worst], digits)
        sensitivity: Real = math.inf
        if bounds.upper < math.inf:
            moments = [Fraction(1), *(_moment(problem.prior, worst.best.weights, order) for order in (1, 2))]
            upper = sum(c * moment for c, moment in zip(coefficients, moments, strict=True))
            bounds, sensitivity = replace(bounds, upper=result(upper, digits)), upper / assumed_risk - 1
        return RiskBounds(
            **vars(bounds), assumed_risk=result(assumed_risk, digits), sensitivity=result(sensitivity, digits)
        )

    return with_region(problem.prior, digits, work, vars(problem.assumed_prior).values())


def _moment(prior: PriorClass, weights: Mapping[Column, Fraction], order: int) -> Fraction:
    """A moment of a prior of the class, exactly."""
    for stated in prior.moments[order - 1 : order]:
        if stated.low == stated.high:
            return stated.low
    carried = Fraction(order == len(prior.moments))  # by a unit of weight at infinity
    moments = (
        weight * (column_moments(prior.mode, column.at, order)[-1] if isinstance(column.at, Fraction) else carried)
        for column, weight in weights.items()
        if column.cell
    )
    return sum(moments, Fraction(0))


def _scanned_bounds(
    data: Data, prior: PriorClass, assumed: Conjugate | None, estimator: Estimator, loss: Loss, digits: int
) -> RiskBounds:
    if prior.high == math.inf:
        raise UnsupportedError("support: a caller's estimator or loss needs a bounded support")
    summing = context(_SCANNED_DIGITS + 8)
    loss_at = checked_loss(summing, cache(estimator), loss)

    @cache
    def risk(theta: Real) -> Real:
        return expected_loss(summing, data, loss_at, theta)

    def objective(program: Program) -> Scanned:
        return Scanned(program, lambda x: program.mp.mpf(risk(summing.mpf(x))))

    def work(region: Region, _: Real) -> Bounds:
        return both_bounds(objective, digits, region, region.program.mp.mpf(10) ** -(_SCANNED_DIGITS + 1))

    bounds = with_region(prior, digits, work)
    if assumed is None:
        return RiskBounds(**vars(bounds), label="approximate")
    assumed_risk = prior_average(summing, risk, assumed)
    sensitivity = result(bounds.upper / assumed_risk - 1, digits) if assumed_risk else None
    return RiskBounds(
        **vars(bounds), assumed_risk=result(assumed_risk, digits), sensitivity=sensitivity, label="approximate"
    )
