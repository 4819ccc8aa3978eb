"""Belief and plausibility estimated from samples: interval-sampling (3), (4) and section 4.2.

Every figure is read off the spread of a growing set: the undesirable samples as more are taken, say, or the desirable
ones as a threshold rises.
"""

import math
import sys
from collections.abc import Mapping
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from priorbound.belief.bounds import BeliefBounds, CurvePoint, Stage, sample_warnings, stage_sizes, too_large
from priorbound.belief.problem import BeliefProblem, Desired
from priorbound.belief.samples import Samples
from priorbound.fast.belief import exact, karp_luby, monte_carlo
from priorbound.fast.belief.structure import Floats, Growth, Intervals, Structure, cells_among, structure_of
from priorbound.fast.belief.unsampled import heaviest_unsampled

_UNDERFLOW = "some boxes are lighter than 1e-308, and floats count them as 0; the reference engine has no such floor"


def sample_bounds(problem: BeliefProblem, samples: Samples) -> BeliefBounds[float]:
    """Lower is the mass of the boxes that hold no undesirable sample; upper, of those that hold a desirable one."""
    structure = structure_of(problem.inputs, samples)
    method, spreads = _spreads(structure.intervals, _growths(problem, samples, structure), problem)
    columns = _missed(spreads["against"]), _covered(spreads["for"]), _missed(spreads["any"])
    stages = tuple(map(Stage, stage_sizes(samples.count), *columns))
    last = stages[-1]
    curve: tuple[CurvePoint[float], ...] = ()
    if problem.curve:
        lowers, uppers = _missed(spreads["curve against"])[::-1], _covered(spreads["curve for"])
        curve = tuple(map(CurvePoint, problem.curve.thresholds, lowers, uppers))
    search = method != "exact" or last.unsampled_mass > 0
    boxes, finished = heaviest_unsampled(problem.inputs, structure) if search else ([], True)
    underflows = math.prod(float(intervals[-1].mass) for intervals in problem.inputs.values()) < sys.float_info.min
    return BeliefBounds(
        lower=last.lower,
        upper=last.upper,
        method=method,
        label="approximate" if method == "exact" else "statistical",
        unwidened_upper=_covered(spreads["unwidened"])[0] if problem.alpha else None,
        unsampled_mass=last.unsampled_mass,
        confidence_intervals={} if method == "exact" else _confidence_intervals(method, last, problem),
        convergence=stages,
        unsampled_boxes=tuple(boxes),
        curve=curve,
        warnings=sample_warnings(last, int(np.sum(structure.row_of < 0)), finished) + (_UNDERFLOW,) * underflows,
    )


def _covered(spread: Floats) -> list[float]:
    """The mass of the boxes that hold a sample, after each step. Dividing by the total makes all the mass exactly 1."""
    sums = np.cumsum(spread)
    return list(map(float, sums[:-1] / sums[-1]))


def _missed(spread: Floats) -> list[float]:
    """The mass of the boxes that hold none. It is summed, not subtracted from 1, so that it keeps its digits."""
    return _covered(spread[::-1])[::-1]


def _desirable(samples: Samples, desired: Desired, alpha: Fraction = Fraction(0)) -> NDArray[np.bool_]:
    """Whether y_k ∈ B_α."""
    inside = np.ones(samples.count, bool)
    for name, (low, high) in desired.items():
        edges = sorted({low - alpha, high + alpha})
        cells = cells_among(samples.columns[name], edges)
        inside &= (cells > 0) & (cells < 2 * len(edges))
    return inside


def _growths(problem: BeliefProblem, samples: Samples, structure: Structure) -> dict[str, Growth]:
    sizes = stage_sizes(samples.count)
    stages, never = np.searchsorted(sizes, np.arange(samples.count), "right"), len(sizes)
    inside, nearly_inside = (_desirable(samples, problem.desired, alpha) for alpha in (Fraction(0), problem.alpha))
    growths = {
        "any": structure.growth(stages, never),
        "against": structure.growth(np.where(inside, never, stages), never),
        "for": structure.growth(np.where(nearly_inside, stages, never), never),
    }
    if problem.alpha:
        growths["unwidened"] = structure.growth(np.where(inside, 0, 1), 1)
    if problem.curve:
        thresholds, never = problem.curve.thresholds, len(problem.curve.thresholds)
        others = {name: ends for name, ends in problem.desired.items() if name != problem.curve.output}
        column = samples.columns[problem.curve.output]
        passed, nearly_passed = (  # the first threshold at which each sample is desirable
            np.where(
                _desirable(samples, others, alpha), cells_among(column, [t + alpha for t in thresholds]) // 2, never
            )
            for alpha in (Fraction(0), problem.alpha)
        )
        growths["curve against"] = structure.growth(never - passed, never)  # it grows as the threshold falls
        growths["curve for"] = structure.growth(nearly_passed, never)
    return growths


def _spreads(
    intervals: Intervals, growths: Mapping[str, Growth], problem: BeliefProblem
) -> tuple[str, dict[str, Floats]]:
    if problem.method == "monte_carlo":
        return "monte_carlo", monte_carlo.spreads(intervals, growths, problem)
    if problem.method != "karp_luby":
        spreads = {}
        for name, growth in growths.items():
            if (spread := exact.spread(intervals, growth)) is None:
                break
            spreads[name] = spread
        else:
            return "exact", spreads
    if problem.method == "exact":
        raise too_large()
    generator = np.random.default_rng(problem.seed)
    return "karp_luby", {name: karp_luby.spread(intervals, each, problem, generator) for name, each in growths.items()}


def _confidence_intervals(method: str, last: Stage[float], problem: BeliefProblem) -> dict[str, tuple[float, float]]:
    interval = monte_carlo.confidence_interval if method == "monte_carlo" else karp_luby.confidence_interval

    def of_complement(missed: float) -> tuple[float, float]:
        low, high = interval(1 - missed, problem)
        return 1 - high, 1 - low

    return {
        "lower": of_complement(last.lower),
        "upper": interval(last.upper, problem),
        "unsampled_mass": of_complement(last.unsampled_mass),
    }
