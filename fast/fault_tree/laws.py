"""A parameter's posterior as weighted values of θ, given any of which its events are independent."""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from statistics import NormalDist

import numpy as np

from priorbound.data import Binomial, Data, Poisson
from priorbound.distributions import Beta, Gamma, Piece, StepDensity, StepPrior
from priorbound.errors import ConvergenceError
from priorbound.fast.distributions.quadrature import Floats, Posterior
from priorbound.fast.fault_tree.quadrature import Points, weighted_points
from priorbound.fault_tree.parameters import Distribution, ErrorFactor, LogMoments, Uniform
from priorbound.fault_tree.problem import Event
from priorbound.problems import PolynomialProblem


@dataclass(frozen=True)
class Law:
    """``weights`` sum to 1. For each event, by number, two rows give its chances of being true and of being false."""

    weights: Floats
    chances: Mapping[int, Floats]

    @classmethod
    def at(cls, numbers: Collection[int], true: float) -> "Law":
        """The law that gives every event one probability."""
        return cls(np.ones(1), dict.fromkeys(numbers, np.array([[true], [1 - true]])))

    @classmethod
    def of(cls, events: Mapping[int, Event], points: Points) -> "Law":
        weights = points.weights / points.weights.sum()
        return cls(weights, {number: chances_at(event, points) for number, event in events.items()})

    def mean(self, number: int) -> Floats:
        """An event's two mean chances."""
        return self.chances[number] @ self.weights


def chances_at(event: Event, points: Points, *, capped: bool = True) -> Floats:
    """The event's chances of being true and false at each point. Neither is found from the other."""
    true, false = points.theta, points.rest
    if event.time is not None:
        exponent = -float(event.time) * np.minimum(points.theta, np.finfo(float).max)
        true, false = -np.expm1(exponent), np.exp(exponent)
    both = np.array([float(event.factor) * true, float(1 - event.factor) + float(event.factor) * false])
    return both.clip(0, 1) if capped else both


def under_distribution(events: Collection[Event], distribution: Distribution, data: Data | None) -> Points:
    """The posterior under a single prior."""
    if isinstance(distribution, Fraction):
        return Points(np.ones(1), np.array([float(distribution)]), np.array([float(1 - distribution)]))
    if isinstance(distribution, Uniform):
        return _spread(events, _posterior(data), float(distribution.low), float(distribution.high))[0]
    return _spread(events, _posterior(data, distribution), 0.0, math.inf)[0]


def under_step_prior(
    events: Collection[Event], prior: StepPrior[float] | StepDensity[float], question: PolynomialProblem, mean: float
) -> Points:
    """The posterior under the prior that gives the ``question`` its extreme ``mean``.

    A limit of priors can make the data impossible. Its posterior is then on one of its moving or vanishing parts.
    """
    parts = prior.pieces if isinstance(prior, StepDensity) else [Piece(a.at, a.at, a.mass, a.side) for a in prior.atoms]
    found = [_part(events, question.data, part.low, part.high) for part in parts]
    spreads = [spread for spread, _ in found]
    shares = np.array([log_likelihood for _, log_likelihood in found]) + np.log([part.mass for part in parts])
    if np.isfinite(shares).any():
        weights = [spread.weights * share for spread, share in zip(spreads, np.exp(shares - shares.max()), strict=True)]
        return Points(np.concatenate(weights), *np.concatenate([spread[1:] for spread in spreads], axis=1))
    variable = Event(None, Fraction(1), question.mission.exposure if isinstance(question.mission, Poisson) else None)
    terms = np.array(question.coefficients[::-1], float)
    for part, spread in zip(parts, spreads, strict=True):
        own = np.polyval(terms, chances_at(variable, spread, capped=False)[0]) @ spread.weights
        if (part.side or not part.mass or part.high == math.inf) and math.isclose(
            own, mean, rel_tol=1e-6, abs_tol=1e-14 * terms[-1]
        ):
            return spread
    raise ConvergenceError("the posterior under an extremal prior of a shared parameter was not found")


def _part(events: Collection[Event], data: Data, low: float, high: float) -> tuple[Points, float]:
    """The posterior under an atom or a uniform, and the logarithm of its mean likelihood."""
    rest = data.demands - data.failures if isinstance(data, Binomial) else float(data.exposure)
    if high == math.inf and (low == high or not rest):
        return Points(np.ones(1), np.array([high]), np.array([-high])), -math.inf if rest else 0.0
    if high - low > 1e-12 * low:
        points, log_integral = _spread(events, _posterior(data), low, high)
        return points, log_integral - math.log(high - low)
    survival = rest * (np.log1p(-low) if isinstance(data, Binomial) else -low) if rest else 0.0
    log_likelihood = survival + (data.failures * np.log(low) if data.failures else 0.0)
    return Points(np.ones(1), np.array([low]), np.array([1 - low])), float(log_likelihood)


def _posterior(
    data: Data | None, prior: Beta[Fraction] | Gamma[Fraction] | LogMoments | ErrorFactor | None = None
) -> Posterior:
    """The likelihood times the prior, or times 1."""
    failures = data.failures if data else 0
    successes = data.demands - failures if isinstance(data, Binomial) else 0
    rate = data.exposure if isinstance(data, Poisson) else Fraction(0)
    power, copower = Fraction(failures + 1), Fraction(successes + isinstance(data, Binomial))
    precision = centre = 0.0
    if isinstance(prior, Beta):
        power, copower = prior.alpha + failures, prior.beta + successes
    elif isinstance(prior, Gamma):
        power, rate = prior.shape + failures, prior.rate + rate
    elif isinstance(prior, LogMoments):
        power, precision, centre = power - 1, float(prior.sigma) ** -2, float(prior.mu)
    elif prior:
        sigma = math.log1p(prior.factor - 1) / -NormalDist().inv_cdf(float(1 - prior.level))
        power, precision, centre = power - 1, sigma**-2, math.log(prior.centre) - prior.is_mean * sigma**2 / 2
    return Posterior(*np.array([[power], [copower], [rate], [precision], [centre]], float))


def _spread(events: Collection[Event], posterior: Posterior, low: float, high: float) -> tuple[Points, float]:
    forms = Counter(events)
    counts = np.array(list(forms.values()))

    def trials(points: Points) -> Floats:
        chances = np.array([chances_at(form, points) for form in forms]).reshape(len(forms), 2, len(points.theta))
        return np.concatenate([(chances ** counts[:, None, None]).prod(axis=0), *chances])

    kinks = [
        -math.log1p(-1 / form.factor) / float(form.time) if form.time else float(1 / form.factor)
        for form in forms
        if form.factor > (form.time is not None)
    ]
    return weighted_points(posterior, (low, high), kinks, trials)
