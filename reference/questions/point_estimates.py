"""Robust point estimates under squared-error loss."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, Unpack

from priorbound.data import Data
from priorbound.errors import ConvergenceError
from priorbound.problems import PointEstimatesProblem
from priorbound.reading.exact import read_digits
from priorbound.reading.keywords import read_keywords
from priorbound.reference.precision import DEFAULT_DIGITS, Real, rational, result, text
from priorbound.reference.questions.arguments import Observed
from priorbound.reference.solver.basis import Basis
from priorbound.reference.solver.cells import Program
from priorbound.reference.solver.feasibility import Region
from priorbound.reference.solver.likelihood import likelihood
from priorbound.reference.solver.objectives import Posterior
from priorbound.reference.solver.optimum import find_optimum
from priorbound.reference.solver.pricing import is_negligible
from priorbound.reference.solver.trial import LOWER, UPPER, Search
from priorbound.reference.solver.working_precision import with_region


@dataclass(frozen=True)
class PointEstimates:
    """Three single numbers for θ. ``worst_loss`` is the greatest posterior expected loss of ``gamma_minimax``.

    ``conservative`` is the greatest posterior mean. The regret of an estimate is its squared distance from the
    posterior mean, so ``least_regret`` is the middle of their range. Where every estimate's worst loss is infinite,
    ``gamma_minimax`` is infinite too.
    """

    conservative: Real
    least_regret: Real
    gamma_minimax: Real
    worst_loss: Real


@dataclass(frozen=True)
class _Worst:
    """The posterior under which an estimate does worst."""

    estimate: Real
    loss: Real
    mean: Real

    @property
    def bias(self) -> Real:
        """Half the slope of the worst loss."""
        return self.estimate - self.mean

    def loss_of(self, estimate: Real) -> Real:
        return self.loss - self.bias**2 + (estimate - self.mean) ** 2


def point_estimates(*, digits: int = DEFAULT_DIGITS, **problem: Unpack[Observed]) -> PointEstimates:
    """The conservative, least-regret and Gamma-minimax estimates over a prior class."""
    return _estimates(PointEstimatesProblem(*read_keywords(problem)), read_digits(digits))


def answer(problem: PointEstimatesProblem, digits: int) -> dict[str, Any]:
    return {"label": "numerical"} | {
        key: text(value, digits) for key, value in vars(_estimates(problem, digits)).items()
    }


def _estimates(problem: PointEstimatesProblem, digits: int) -> PointEstimates:
    # The worst loss is flat at its minimum, so it is needed to twice the digits of the estimate.
    values = with_region(problem.prior, 2 * digits + 4, partial(_solve, problem.data))
    return PointEstimates(*(result(value, digits) for value in values))


def _solve(data: Data, region: Region, tolerance: Real) -> tuple[Real, ...]:
    mp, weight = region.program.mp, likelihood(region.program.mp, data)
    means = [Search(region, Posterior(region.program, weight, [0, 1]), sense, tolerance) for sense in (LOWER, UPPER)]
    lower, upper = (find_optimum(search).value for search in means)

    bases: list[Basis] = []

    def worst(estimate: Real) -> _Worst:
        centre = _exact(region.program, estimate, tolerance)
        loss = Posterior(region.program, weight, [centre**2, -2 * centre, 1])
        optimum = find_optimum(Search(region.starting_from(*bases[:4]), loss, UPPER, tolerance / 64))
        bases.insert(0, optimum.best.basis)
        return _Worst(estimate, optimum.value, means[0].ratio(optimum.best.weights))

    if upper == math.inf or (left := worst(lower)).loss == math.inf:
        return upper, (lower + upper) / 2, mp.inf, mp.inf
    best = _least_worst(worst, left, worst(upper), tolerance)
    return upper, (lower + upper) / 2, best.estimate, best.loss


def _exact(program: Program, estimate: Real, tolerance: Real) -> Fraction:
    """An estimate as a fraction. Within rounding of a cell's end it is that end, where a class can force an atom."""
    ends = (end.at for end in program.ends if abs(end.x - estimate) <= estimate * tolerance**1.5)
    return Fraction(next(ends, 0 if is_negligible(program, estimate) else rational(estimate)))


def _least_worst(worst: Callable[[Real], _Worst], left: _Worst, right: _Worst, tolerance: Real) -> _Worst:
    """Minimise the worst loss, which is convex, between two estimates.

    The two ends' parabolas lie below it, so their least maximum is a lower bound. Stepping there finds a corner
    quickly; a secant step on the slope finds a smooth minimum quickly. Secants go on while they pay.
    """
    earlier, latest, smooth = left, right, True
    for _ in range(2_000):
        best = min(left, right, key=lambda end: end.loss)
        if left.bias >= 0 or right.bias <= 0:
            return best
        apart = left.mean - right.mean
        meeting = (left.loss_of(0) - right.loss_of(0)) / (2 * apart) if apart else left.mean
        estimate = min(max(meeting, right.mean, left.estimate), left.mean, right.estimate)
        if best.loss - max(left.loss_of(estimate), right.loss_of(estimate)) <= tolerance * best.loss:
            return best
        if smooth and latest.bias != earlier.bias:
            secant = latest.estimate - latest.bias * (latest.estimate - earlier.estimate) / (latest.bias - earlier.bias)
            estimate = secant if left.estimate < secant < right.estimate else estimate
        found = worst(estimate)
        smooth = 3 * abs(found.bias) < abs(latest.bias)
        left, right = (found, right) if found.bias < 0 else (left, found)
        earlier, latest = sorted((latest, earlier, found), key=lambda point: abs(point.bias))[1::-1]
    raise ConvergenceError("the Gamma-minimax estimate was not found")
