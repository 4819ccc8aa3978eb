"""Cells in which a formula touches its threshold. No cutting settles those, but convexity can."""

from collections.abc import Sequence

import numpy as np

from priorbound.fast.belief.jets import evaluate, variables_on
from priorbound.fast.belief.spans import Array, Span, absolute, add, constant, multiply, negate, outward, reciprocal
from priorbound.formula.derivatives import derivative, has_derivatives
from priorbound.formula.parsing import Formula


def is_least_at(formula: Formula, names: Sequence[str], cells: Span, places: Array) -> Array:
    """Whether the formula is convex on each cell, with no way downhill from its place. The ends are fractions."""
    if not has_derivatives(formula):
        return np.zeros(places.shape[1], bool)
    least = np.ones(places.shape[1], bool)
    free = cells.low < cells.high
    moving = np.flatnonzero(free.any(axis=1)).tolist()
    hessian = {}
    for i in moving:
        slope = derivative(formula, names[i])
        at_place = evaluate(slope, variables_on(names, Span(places, places), slopes=False), True).value
        least &= multiply(at_place, outward(cells.low[i] - places[i], cells.high[i] - places[i])).low >= 0
        if not least.any():
            return least
        curvatures = evaluate(slope, variables_on(names, cells, slopes=True), True).slopes
        for j in moving:
            hessian[i, j] = Span(*(np.where(free[i] & free[j], end, 0) for end in curvatures.get(j, constant(0, True))))
            least &= absolute(hessian[i, j]).high < np.inf
    while moving:  # Gaussian elimination: the matrix is semidefinite if no pivot is negative
        last = moving.pop()
        least &= hessian[last, last].low >= 0
        for i in moving:
            ratio = negate(multiply(hessian[i, last], reciprocal(hessian[last, last])))
            hessian |= {(i, j): add(hessian[i, j], multiply(ratio, hessian[last, j])) for j in moving}
    return least
