"""What is bounded: E[g(θ) L(θ)] / E[L(θ)], for a likelihood L and a function g ≥ 0."""

import math
from dataclasses import dataclass
from fractions import Fraction

from flint import arb_poly, fmpq_poly

from priorbound.data import Binomial, Data
from priorbound.distributions import Beta
from priorbound.problems import (
    BayesRiskProblem,
    ExceedanceProblem,
    PolynomialProblem,
    PosteriorMeanProblem,
    PosteriorMomentProblem,
    PredictionProblem,
)
from priorbound.reference.proof.balls import ONE, THETA, ZERO, Exact, Polynomial, Rational, ball_polynomial, rational
from priorbound.reference.proof.curves import Curve
from priorbound.reference.proof.likelihood import FLAT, Likelihood

RangeProblem = (
    PosteriorMeanProblem
    | PosteriorMomentProblem
    | PredictionProblem
    | PolynomialProblem
    | ExceedanceProblem
    | BayesRiskProblem
)
"""A problem that asks for the least and the greatest value of one objective."""


@dataclass(frozen=True)
class Objective:
    """g is the polynomial ``below``, ``at`` or ``above``, as θ is to ``threshold``.

    It is a polynomial in θ or, with a ``mission``, in the chance of a failure during it: u = 1 − mission(θ).
    """

    likelihood: Likelihood
    below: Polynomial
    threshold: Exact = math.inf
    at: Polynomial = None
    above: Polynomial = None
    mission: Likelihood | None = None

    def on_side(self, side: int) -> Polynomial:
        """g where θ − threshold has this sign."""
        return (self.below, self.at, self.above)[1 + side]

    def weighted(self, g: Polynomial) -> Curve:
        """g L. With a mission, each power of 1 − u makes the likelihood of a longer test."""
        if self.mission is None:
            return Curve([(self.likelihood, ball_polynomial(g))])
        terms = enumerate(ball_polynomial(g(1 - THETA)).coeffs())
        return Curve((self.likelihood.times(self.mission, power), arb_poly([term])) for power, term in terms)


def objective_of(problem: RangeProblem) -> Objective:
    """The quantity whose range a problem asks for."""
    match problem:
        case BayesRiskProblem():
            return bayes_risk(problem)
        case ExceedanceProblem():
            return exceedance(problem.data, problem.threshold)
        case PosteriorMomentProblem():
            return expectation(problem.data, THETA**problem.order)
        case PredictionProblem():
            return expectation(problem.data, THETA, problem.future)
        case PolynomialProblem():
            return expectation(problem.data, fmpq_poly(list(map(rational, problem.coefficients))), problem.mission)
        case _:
            return expectation(problem.data, THETA)


def expectation(data: Data, g: Polynomial, mission: Data | None = None) -> Objective:
    """E[g | data]. In a mission of no length u is 0."""
    survival = None if mission is None else Likelihood.of(mission)
    if survival == FLAT:
        return Objective(Likelihood.of(data), g(ZERO))
    return Objective(Likelihood.of(data), g, mission=survival)


def exceedance(data: Data, threshold: Exact) -> Objective:
    """P(θ > threshold | data)."""
    return Objective(Likelihood.of(data), ZERO, threshold, ZERO, ONE)


def shortfall(data: Data, threshold: Exact) -> Objective:
    """P(θ < threshold | data)."""
    return Objective(Likelihood.of(data), ONE, threshold, ZERO, ZERO)


def squared_error(data: Data, estimate: Fraction) -> Objective:
    """E[(θ − estimate)² | data]."""
    return expectation(data, (THETA - rational(estimate)) ** 2)


def bayes_risk(problem: BayesRiskProblem) -> Objective:
    """The estimator is (a + s) / (c + n). Its risk at θ, robust-bayes (39), is (Var s + (a − cθ)²) / (c + n)²."""
    a, c, n = _conjugate(problem)
    variance = n * THETA * (1 - THETA) if isinstance(problem.data, Binomial) else n * THETA
    return Objective(FLAT, (variance + (a - c * THETA) ** 2) / (c + n) ** 2)


def assumed_risk(problem: BayesRiskProblem) -> Rational:
    """The risk under the assumed prior, from its first two moments."""
    a, c, _ = _conjugate(problem)
    second_moment = a / c * (a + 1) / (c + 1 if isinstance(problem.assumed_prior, Beta) else c)
    risk = bayes_risk(problem).below
    return risk[0] + risk[1] * a / c + risk[2] * second_moment


def _conjugate(problem: BayesRiskProblem) -> tuple[Rational, Rational, Rational]:
    """The assumed prior's worth in failures (a) and in demands or exposure (c), and the size n of the test."""
    prior, data = problem.assumed_prior, problem.data
    a, c = (prior.alpha, prior.alpha + prior.beta) if isinstance(prior, Beta) else (prior.shape, prior.rate)
    return rational(a), rational(c), rational(data.demands if isinstance(data, Binomial) else data.exposure)
