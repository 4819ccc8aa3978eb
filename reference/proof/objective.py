"""What is bounded: E[g(θ) L(θ)] / E[L(θ)], for a likelihood L and a function g ≥ 0."""

import math
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq_poly

from priorbound.data import Binomial, Data
from priorbound.distributions import Beta
from priorbound.problems import BayesRiskProblem, ExceedanceProblem, PosteriorMeanProblem
from priorbound.reference.proof.balls import Ball, Exact, Polynomial, Rational, ball, power, rational

THETA = fmpq_poly([0, 1])
ONE = fmpq_poly([1])
ZERO = fmpq_poly([])


@dataclass(frozen=True)
class Likelihood:
    """L(θ) = θ^failures (1 − θ)^successes exp(−exposure θ), which is both the binomial and the Poisson one."""

    failures: int = 0
    successes: int = 0
    exposure: Fraction = Fraction(0)

    @classmethod
    def of(cls, data: Data) -> "Likelihood":
        if isinstance(data, Binomial):
            return cls(data.failures, data.demands - data.failures)
        return cls(data.failures, exposure=data.exposure)

    def __call__(self, theta: Ball) -> Ball:
        return power(theta, self.failures) * power(1 - theta, self.successes) * (-ball(self.exposure) * theta).exp()

    def vanishes_at(self, theta: Exact) -> bool:
        return (theta == 0 and self.failures > 0) or (theta == 1 and self.successes > 0)


FLAT = Likelihood()


@dataclass(frozen=True)
class Objective:
    """g is the polynomial ``below``, ``at`` or ``above``, as θ is to ``threshold``."""

    likelihood: Likelihood
    below: Polynomial
    threshold: Exact = math.inf
    at: Polynomial = None
    above: Polynomial = None


def objective_of(problem: PosteriorMeanProblem | ExceedanceProblem | BayesRiskProblem) -> Objective:
    """The quantity whose range a problem asks for."""
    if isinstance(problem, BayesRiskProblem):
        return bayes_risk(problem)
    if isinstance(problem, ExceedanceProblem):
        return exceedance(problem.data, problem.threshold)
    return Objective(Likelihood.of(problem.data), THETA)


def exceedance(data: Data, threshold: Exact) -> Objective:
    """P(θ > threshold | data)."""
    return Objective(Likelihood.of(data), ZERO, threshold, ZERO, ONE)


def shortfall(data: Data, threshold: Exact) -> Objective:
    """P(θ < threshold | data)."""
    return Objective(Likelihood.of(data), ONE, threshold, ZERO, ZERO)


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
