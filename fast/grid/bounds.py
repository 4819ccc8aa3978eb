"""Bounds by the robust-bayes paper's own method: linear programs over the priors on a grid of θ.

They are inner bounds. :mod:`priorbound.fast.questions` gives the true ones.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.special import xlog1py, xlogy

from priorbound.data import Binomial, Data
from priorbound.errors import UnsupportedError
from priorbound.fast.grid.functional import moment_row, plain_row
from priorbound.fast.grid.ratio_iteration import Ratio, ratio_bounds
from priorbound.fast.grid.simplex import Floats, Row
from priorbound.grid.arguments import IMPOSSIBLE_DATA, GridProblem, read_grid_problem
from priorbound.grid.nested import GridBounds
from priorbound.reading.exact import Number, read_nonnegative


def posterior_mean_bounds(
    *, grid: Iterable[Number], refinements: int = 0, as_printed: bool = False, **data_and_class: Any
) -> GridBounds[float]:
    """(26) and (27) over the priors on ``grid``, and again each time that its intervals are halved.

    ``as_printed`` takes one step of (89)-(92) on each grid, as the paper does, and so may stop short of its optimum.
    """
    problem = read_grid_problem(data_and_class, grid, refinements)
    thetas = np.array(problem.points, dtype=float)
    return _bounds(problem, thetas, thetas, as_printed)


def exceedance_bounds(
    *, threshold: Number, grid: Iterable[Number], refinements: int = 0, as_printed: bool = False, **data_and_class: Any
) -> GridBounds[float]:
    """The range of P(θ > threshold | data), the functional of (35) and (37), in the same way."""
    cut = read_nonnegative(threshold, "threshold")
    problem = read_grid_problem(data_and_class, grid, refinements, [cut])
    thetas = np.array(problem.points, dtype=float)
    return _bounds(problem, thetas, 1 - indicators(problem.points, thetas, cut)[1], as_printed)


def _bounds(problem: GridProblem, thetas: Floats, quantity: Floats, as_printed: bool) -> GridBounds[float]:
    ratio = posterior_expectation(problem.data, thetas, quantity)
    return ratio_bounds(
        ratio, class_rows(problem, thetas), problem.grids, no_denominator=IMPOSSIBLE_DATA, as_printed=as_printed
    )


def posterior_expectation(data: Data, thetas: Floats, quantity: Floats) -> Ratio:
    """(25) for any quantity that is given at the points: g2 is the likelihood, and g1 the quantity times it."""
    logarithms = _log_likelihood(data, thetas) / math.log(2)
    possible = np.isfinite(logarithms)
    if not possible[(thetas > 0) & (thetas < float(data.largest_theta))].all():
        raise UnsupportedError("grid: at some point even the logarithm of the likelihood is out of the range of floats")
    exponents = np.floor(np.where(possible, logarithms, logarithms[possible].min(initial=0)))
    weights = np.where(possible, np.exp2(logarithms - exponents), 0)
    return Ratio(quantity * weights, weights, exponents)


@np.errstate(all="ignore")
def _log_likelihood(data: Data, thetas: Floats) -> Floats:
    """Measured from its peak, so that large counts leave its digits intact where they matter."""
    failures = data.failures
    if isinstance(data, Binomial):
        peak, successes = failures / max(data.demands, 1), data.demands - failures
        falling = xlog1py(successes, np.maximum((peak - thetas) / (1 - peak), -1)) if successes else 0
    else:
        peak = failures / float(data.exposure or 1)
        falling = (peak - thetas) * float(data.exposure)
    return np.asarray(xlogy(failures, thetas / (peak or 1)) + falling)


def indicators(points: Sequence[Fraction], thetas: Floats, cut: Fraction) -> tuple[Floats, Floats]:
    """1 where θ < cut, and 1 where θ ≤ cut. The exact points settle what their floats leave tied."""
    side = np.sign(thetas - float(cut))
    for j in np.flatnonzero(side == 0).tolist():
        side[j] = (points[j] > cut) - (points[j] < cut)
    return (side < 0).astype(float), (side <= 0).astype(float)


def class_rows(problem: GridProblem, thetas: Floats) -> list[Row]:
    """The class as moments (23) and as inequalities (21) on indicator functions."""
    points, prior = problem.points, problem.prior
    rows = [moment_row(problem.grids.points, thetas[None], (m.order,), m.low, m.high) for m in prior.moments]
    for bound in prior.probabilities:
        strictly_below, up_to = indicators(points, thetas, bound.below)
        rows += [plain_row(strictly_below, None, bound.high)] if bound.high < 1 else []
        rows += [plain_row(up_to, bound.low, None)] if bound.low > 0 else []
    return rows
