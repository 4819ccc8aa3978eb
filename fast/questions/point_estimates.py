"""Single estimates of θ that are safe, in three senses, under every prior of a class."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Unpack

import numpy as np

from priorbound.fast.arrays.conventions import LOWER, UPPER
from priorbound.fast.arrays.results import Result, text
from priorbound.fast.arrays.rows import FAILED, OK, Observed, Rows
from priorbound.fast.questions.one_or_many import Solved, solve_one, solve_rows
from priorbound.fast.solver.batch import FINEST, optimise
from priorbound.fast.solver.crossing import Search, find_crossing, run_together
from priorbound.fast.solver.double_double import from_exact, to_exact
from priorbound.fast.solver.tasks import problem_tasks
from priorbound.problems import PointEstimatesProblem


@dataclass(frozen=True, kw_only=True, eq=False)
class PointEstimates(Result):
    """Estimates under squared-error loss. Where the worst loss is infinite, so is ``gamma_minimax``."""

    conservative: Any
    """The greatest posterior mean."""
    least_regret: Any
    """The middle of the posterior mean's range, which has the least worst posterior regret."""
    gamma_minimax: Any
    """The estimate a with the least worst posterior loss E[(θ − a)² | data]."""
    worst_loss: Any
    """That loss."""


def point_estimates(**problem: Unpack[Observed]) -> PointEstimates:
    """The conservative, least-regret and Gamma-minimax estimates of θ over a prior class."""
    return PointEstimates(**solve_rows(_solve, Rows("point_estimates", problem)))


def answer(problem: PointEstimatesProblem) -> dict[str, Any]:
    """The fields of a problem's answer."""
    return {"label": "numerical"} | {name: text(value) for name, value in solve_one(_solve, problem).items()}


def _gamma_minimax(lower: complex, upper: complex) -> Search[tuple[float, float]]:
    """The worst loss is convex in the estimate a. Its slope is twice a less the mean of the worst posterior."""
    if upper.real == math.inf:
        return math.inf, math.inf
    start = Fraction(to_exact(lower))
    span = max(float(to_exact(upper) - start), 0.0)
    tried: dict[float, tuple[float, float, float]] = {}  # offset: the worst loss, its relative error, half its slope

    def slope(offset: float) -> Search[float]:
        estimate = start + Fraction(offset)
        worst = yield from_exact(estimate)
        tried[offset] = worst["value"].real, worst["error"], float(estimate - to_exact(worst["posterior_mean"]))
        return tried[offset][2]

    near = far = 1e-16 * span
    at_start = yield from slope(near)
    if tried[near][0] == math.inf:
        return math.inf, math.inf
    if at_start < 0 < span:
        at_end = yield from slope(span)
        near, far = (yield from find_crossing(slope, (near, at_start), (span, at_end))) if at_end > 0 else (span, span)
    estimate = float(start + Fraction(near))
    losses, errors, slopes = zip(tried[near], tried[far], strict=True)
    # At a smooth minimum an error in the loss moves the estimate by about its square root; at a corner, by far less.
    smooth = math.sqrt(max(errors)) * min(math.sqrt(min(losses)), span) <= 1e-9 * estimate
    corner = max(errors) * min(losses) <= 1e-10 * estimate * min(map(abs, slopes))
    return (estimate, min(losses)) if smooth or corner else (math.nan, math.nan)


def _solve(problems: Sequence[PointEstimatesProblem]) -> Solved:
    tasks = problem_tasks(problems)
    means = optimise(tasks, FINEST)
    codes, solved = means.codes, np.flatnonzero(means.codes == OK)
    found, codes[solved] = run_together(
        [_gamma_minimax(lower, upper) for lower, upper in means.bounds["value"][solved]],
        lambda rows, trials: optimise(tasks[solved[rows]].for_polynomial([0, 0, 1], origin=trials), FINEST, [UPPER]),
    )
    minimax = np.full((len(problems), 2), np.nan)
    for row, pair in found.items():
        minimax[solved[row]] = pair
    codes[(codes == OK) & np.isnan(minimax[:, 0])] = FAILED
    lower, upper = means.values[:, LOWER], means.values[:, UPPER]
    estimates = {"conservative": upper, "least_regret": (lower + upper) / 2}
    return Solved(codes, estimates | {"gamma_minimax": minimax[:, 0], "worst_loss": minimax[:, 1]})
