"""The Bayes risk of a caller's own estimator or loss.

Nothing is known of these functions, so the risk at θ is tabulated, and the table is refined around the atoms that the
solver picks. Each bound is the risk of a prior of the class, but a dip narrower than the table's spacing can be missed.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import integrate, stats

from priorbound import limits
from priorbound.data import Binomial, Data
from priorbound.distributions import Beta, Gamma
from priorbound.errors import InvalidInputError, UnsupportedError
from priorbound.fast.arrays.conventions import LOWER, UPPER
from priorbound.fast.arrays.results import Prior
from priorbound.fast.arrays.rows import OK
from priorbound.fast.distributions.single_priors import bayes_estimate
from priorbound.fast.questions.one_or_many import Solved
from priorbound.fast.solver.batch import PRECISE, Optima, optimise
from priorbound.fast.solver.state import TABLE_POINTS
from priorbound.fast.solver.tasks import problem_tasks
from priorbound.problems import BayesRiskProblem, PosteriorMeanProblem

_FIRST_POINTS, _REFINEMENTS = 200, 24

Risk = Callable[[float], float]


def _risk_function(data: Data, estimator: Callable[[int], Any], loss: Callable[[Any, Any], Any]) -> Risk:
    """f0 of robust-bayes (39), summed over the outcomes that are not vanishingly unlikely."""
    estimate = cache(estimator)
    size, most = (data.demands, data.demands) if isinstance(data, Binomial) else (float(data.exposure), math.inf)

    @cache
    def risk(theta: float) -> float:
        expected = size * theta
        margin = 12 * math.sqrt(expected * (1 - theta if isinstance(data, Binomial) else 1)) + 40
        counts = range(int(max(0, expected - margin)), int(min(most, expected + margin)) + 1)
        limits.OUTCOMES.check(counts.stop - counts.start, "support")
        chances = (
            stats.binom.pmf(counts, size, theta) if isinstance(data, Binomial) else stats.poisson.pmf(counts, expected)
        )
        pairs = zip(counts, np.ravel(chances).tolist(), strict=True)
        total = math.fsum(chance * float(loss(theta, estimate(count))) for count, chance in pairs if chance)
        if not 0 <= total < math.inf:
            raise InvalidInputError(f"loss: its mean must be finite and not negative, but is {total} at θ = {theta}")
        return total

    return risk


def _over_pieces(risk: Risk, mode: float) -> Risk:
    """The mean risk over the piece from the mode to a point. Each integral goes on from the nearest one within it."""
    integrals = {mode: 0.0}

    def mean_risk(end: float) -> float:
        if end not in integrals:
            within = (known for known in integrals if min(mode, end) <= known <= max(mode, end))
            start = min(within, key=lambda known: abs(known - end))
            integrals[end] = integrals[start] + _integral(risk, start, end)
        return integrals[end] / (end - mode) if end != mode else risk(end)

    return mean_risk


def _integral(function: Risk, start: float, end: float) -> float:
    return float(integrate.quad(function, start, end, epsabs=0, epsrel=1e-10, limit=200, full_output=True)[0])


def _first_points(problem: BayesRiskProblem | PosteriorMeanProblem) -> set[float]:
    """Even steps, and even ratios down to well below the class's smallest scale."""
    prior = problem.prior
    low, high = float(prior.low), float(prior.high)
    marks = [float(cut.below) for cut in prior.probabilities] + [float(moment.low) for moment in prior.moments[:1]]
    marks += [] if prior.mode is None else [float(prior.mode)]
    smallest = min((mark for mark in (*marks, high) if mark), default=1.0)
    steps, ratios = np.linspace(low, high, _FIRST_POINTS), np.geomspace(smallest / 1e6, high or 1, _FIRST_POINTS)
    return {point for point in (*steps.tolist(), *ratios.tolist(), *marks) if low <= point <= high}


def _scan(problem: BayesRiskProblem | PosteriorMeanProblem, risk: Risk, end: int) -> Optima:
    task, points = problem_tasks([problem]).without_data().for_polynomial([0]), _first_points(problem)
    for _ in range(_REFINEMENTS):
        places = np.array(sorted(points))
        risks = np.array([risk(place) for place in places.tolist()])
        optima = optimise(task, PRECISE, [end], np.array([places, risks]))
        nearest = {int(abs(places - atom.at).argmin()) for atom in optima.points(0, end).atoms}
        for index in nearest if optima.codes[0] == OK else ():
            for neighbour in places[max(index - 1, 0) : index + 2].tolist():
                if abs(neighbour - places[index]) > 1e-7 * neighbour:
                    points.add(float(neighbour + places[index]) / 2)
        if not len(places) < len(points) <= TABLE_POINTS:
            break
    return optima


def _assumed_risk(prior: Beta[Any] | Gamma[Any], risk: Risk) -> float:
    """The mean of the risk, integrated over each half of the prior from its own tail."""
    first, second = map(float, vars(prior).values())
    law = stats.beta(first, second) if isinstance(prior, Beta) else stats.gamma(first, scale=1 / second)

    def both_tails(depth: float) -> float:
        tail = math.exp(-depth) / 2
        return tail * (risk(float(law.ppf(tail))) + risk(float(law.isf(tail))))

    return _integral(both_tails, 0, 50)


def scan_risks(
    problems: Sequence[BayesRiskProblem | PosteriorMeanProblem],
    estimator: Callable[[int], Any] | None,
    loss: Callable[[Any, Any], Any] | None,
) -> Solved:
    """Bounds on the risk for each problem. A posterior-mean problem stands for one with no assumed prior."""
    codes, bounds = np.zeros(len(problems), np.int8), np.zeros((len(problems), 2))
    assumed: list[float] = []
    priors: dict[tuple[int, int], Prior] = {}
    for row, problem in enumerate(problems):
        if problem.prior.high == math.inf:
            raise UnsupportedError("support: a caller's estimator or loss needs a bounded support")
        risk = _risk_function(problem.data, estimator or _posterior_mean(problem), loss or (lambda x, a: (x - a) ** 2))
        column_risk = risk if problem.prior.mode is None else _over_pieces(risk, float(problem.prior.mode))
        for end in (LOWER, UPPER):
            optima = _scan(problem, column_risk, end)
            codes[row], priors[row, end] = max(codes[row], optima.codes[0]), optima.prior(0, end)
            bounds[row, end] = math.fsum(atom.mass * column_risk(atom.at) for atom in optima.points(0, end).atoms)
        if isinstance(problem, BayesRiskProblem):
            assumed.append(_assumed_risk(problem.assumed_prior, risk))
    fields = {"lower": bounds[:, LOWER], "upper": bounds[:, UPPER]}
    if assumed:
        with np.errstate(divide="ignore", invalid="ignore"):
            fields |= {"assumed_risk": np.array(assumed), "sensitivity": bounds[:, UPPER] / assumed - 1}
    return Solved(codes, fields, partial(_prior_at, priors))


def _prior_at(priors: dict[tuple[int, int], Prior], row: int, end: int) -> Prior:
    return priors[row, end]


def _posterior_mean(problem: Any) -> Callable[[int], Any]:
    return lambda failures: bayes_estimate(problem.assumed_prior, **vars(problem.data) | {"failures": failures})
