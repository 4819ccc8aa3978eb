"""Bounds by the robust-bayes paper's own method: linear programs over the priors on a grid of θ.

They are inner bounds. :mod:`priorbound.reference.questions` gives the true ones.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from priorbound.data import Binomial, Data
from priorbound.grid.arguments import IMPOSSIBLE_DATA, GridProblem, read_grid_problem
from priorbound.grid.nested import GridBounds
from priorbound.reading.exact import Number, read_digits, read_nonnegative
from priorbound.reference.grid.ratio_iteration import Ratio, ratio_bounds, working_context
from priorbound.reference.grid.simplex import Row
from priorbound.reference.precision import DEFAULT_DIGITS, Context, Real, real


def posterior_mean_bounds(
    *,
    grid: Iterable[Number],
    refinements: int = 0,
    as_printed: bool = False,
    digits: int = DEFAULT_DIGITS,
    **data_and_class: Any,
) -> GridBounds[Real]:
    """(26) and (27) over the priors on ``grid``, and again each time that its intervals are halved.

    ``as_printed`` takes one step of (89)-(92) on each grid, as the paper does, and so may stop short of its optimum.
    """
    problem = read_grid_problem(data_and_class, grid, refinements)
    return _bounds(problem, problem.points, read_digits(digits), as_printed)


def exceedance_bounds(
    *,
    threshold: Number,
    grid: Iterable[Number],
    refinements: int = 0,
    as_printed: bool = False,
    digits: int = DEFAULT_DIGITS,
    **data_and_class: Any,
) -> GridBounds[Real]:
    """The range of P(θ > threshold | data), the functional of (35) and (37), in the same way."""
    cut = read_nonnegative(threshold, "threshold")
    problem = read_grid_problem(data_and_class, grid, refinements, [cut])
    return _bounds(problem, [Fraction(point > cut) for point in problem.points], read_digits(digits), as_printed)


def _bounds(problem: GridProblem, quantity: Sequence[Fraction], digits: int, as_printed: bool) -> GridBounds[Real]:
    ratio = posterior_expectation(working_context(digits), problem.data, problem.points, quantity)
    return ratio_bounds(
        ratio, class_rows(problem), problem.grids, digits, no_denominator=IMPOSSIBLE_DATA, as_printed=as_printed
    )


def posterior_expectation(mp: Context, data: Data, points: Sequence[Fraction], quantity: Sequence[Fraction]) -> Ratio:
    """(25) for any quantity that is given at the points: g2 is the likelihood, and g1 the quantity times it."""
    likelihoods = [_likelihood(mp, data, point) for point in points]
    return Ratio(
        mp, [real(mp, value) * weight for value, weight in zip(quantity, likelihoods, strict=True)], likelihoods
    )


def _likelihood(mp: Context, data: Data, theta: Fraction) -> Real:
    if isinstance(data, Binomial):
        return real(mp, theta) ** data.failures * real(mp, 1 - theta) ** (data.demands - data.failures)
    return real(mp, theta) ** data.failures * mp.exp(real(mp, -theta * data.exposure))


def class_rows(problem: GridProblem) -> list[Row]:
    """The class as moments (23) and as inequalities (21) on indicator functions."""
    points = problem.points
    rows = [Row([x**moment.order for x in points], moment.low, moment.high) for moment in problem.prior.moments]
    for bound in problem.prior.probabilities:
        if bound.high < 1:
            rows.append(Row([Fraction(x < bound.below) for x in points], None, bound.high))
        if bound.low > 0:
            rows.append(Row([Fraction(x <= bound.below) for x in points], bound.low, None))
    return rows
