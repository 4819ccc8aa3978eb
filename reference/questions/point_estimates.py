"""Robust point estimates under squared-error loss."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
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
from priorbound.reference.solver.objectives import Posterior, ratio
from priorbound.reference.solver.optimum import Optimum, find_optimum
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
class WorstCase:
    """The posterior under which an estimate does worst, with the search that found it."""

    estimate: Real
    mean: Real
    search: Search
    optimum: Optimum

    @property
    def loss(self) -> Real:
        return self.optimum.value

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
    def work(region: Region, tolerance: Real) -> PointEstimates:
        losses = Losses(problem.data, region, tolerance)
        lower, upper = losses.range_of_mean()
        best = min(losses.around_minimax(lower, upper), key=lambda case: case.loss, default=None)
        minimax = (best.estimate, best.loss) if best else (math.inf, math.inf)
        return PointEstimates(*(result(value, digits) for value in (upper, (lower + upper) / 2, *minimax)))

    # The worst loss is flat at its minimum, so it is needed to twice the digits of the estimate.
    return with_region(problem.prior, 2 * digits + 4, work)


class Losses:
    """The greatest posterior expected loss of each estimate, over a region."""

    def __init__(self, data: Data, region: Region, tolerance: Real) -> None:
        self.region, self.program, self.tolerance = region, region.program, tolerance
        self.mean = Posterior(self.program, likelihood(self.program.mp, data), [0, 1])
        self.bases: list[Basis] = []  # of the worst priors so far, the latest first

    def range_of_mean(self) -> tuple[Real, Real]:
        """An estimate at one end of this range does badly under the prior of the other, which is a good start."""
        lower, upper = (find_optimum(Search(self.region, self.mean, sense, self.tolerance)) for sense in (LOWER, UPPER))
        self.bases += [upper.best.basis, lower.best.basis]
        return lower.value, upper.value

    def worst(self, estimate: Real) -> WorstCase:
        centre = _exact(self.program, estimate, self.tolerance)
        loss = Posterior(self.program, self.mean.likelihood, [centre**2, -2 * centre, 1])
        search = Search(self.region.starting_from(*self.bases[:4]), loss, UPPER, self.tolerance / 64)
        optimum = find_optimum(search)
        self.bases.insert(0, optimum.best.basis)
        return WorstCase(estimate, ratio(self.program.mp, self.mean, optimum.best.weights), search, optimum)

    def around_minimax(self, lower: Real, upper: Real) -> tuple[WorstCase, ...]:
        """The cases either side of the best estimate, given the range of the mean. None if every loss is infinite."""
        if upper == math.inf or (left := self.worst(lower)).loss == math.inf:
            return ()
        return _least_worst(self.worst, left, self.worst(upper), self.tolerance)


def _exact(program: Program, estimate: Real, tolerance: Real) -> Fraction:
    """An estimate as a fraction. Within rounding of a cell's end it is that end, where a class can force an atom."""
    ends = (end.at for end in program.ends if abs(end.x - estimate) <= estimate * tolerance**1.5)
    return Fraction(next(ends, 0 if is_negligible(program, estimate) else rational(estimate)))


def _least_worst(
    worst: Callable[[Real], WorstCase], left: WorstCase, right: WorstCase, tolerance: Real
) -> tuple[WorstCase, WorstCase]:
    """Close in on the least worst loss, which is convex, between two estimates.

    The two ends' parabolas lie below it, so their least maximum is a lower bound. Stepping there finds a corner
    quickly; a secant step on the slope finds a smooth minimum quickly. Secants go on while they pay.
    """
    earlier, latest, smooth = left, right, True
    for _ in range(2_000):
        if left.bias >= 0 or right.bias <= 0:
            return left, right
        apart = left.mean - right.mean
        meeting = (left.loss_of(0) - right.loss_of(0)) / (2 * apart) if apart else left.mean
        estimate = min(max(meeting, right.mean, left.estimate), left.mean, right.estimate)
        if min(left.loss, right.loss) * (1 - tolerance) <= max(left.loss_of(estimate), right.loss_of(estimate)):
            return left, right
        if smooth and latest.bias != earlier.bias:
            secant = latest.estimate - latest.bias * (latest.estimate - earlier.estimate) / (latest.bias - earlier.bias)
            estimate = secant if left.estimate < secant < right.estimate else estimate
        found = worst(estimate)
        smooth = 3 * abs(found.bias) < abs(latest.bias)
        left, right = (found, right) if found.bias < 0 else (left, found)
        earlier, latest = sorted((latest, earlier, found), key=lambda point: abs(point.bias))[1::-1]
    raise ConvergenceError("the Gamma-minimax estimate was not found")
