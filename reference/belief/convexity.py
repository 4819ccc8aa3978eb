"""A formula that touches its threshold inside a cell. No cutting settles that, but convexity can."""

from collections.abc import Mapping

from priorbound.formula.derivatives import derivative, has_derivatives
from priorbound.formula.parsing import Formula
from priorbound.reference.intervals.arithmetic import Interval, point
from priorbound.reference.intervals.formulas import enclose, gradient


def is_least_at(formula: Formula, cell: Mapping[str, Interval], place: Mapping[str, Interval]) -> bool:
    """Whether it is proved that f(x) ≥ f(c) + ∇f(c)·(x − c) ≥ f(c) on all of the cell, where c is ``place``."""
    if not has_derivatives(formula):
        return False
    slopes = {}
    for name, side in cell.items():
        if side.low < side.high:
            slopes[name] = derivative(formula, name)
            if (enclose(slopes[name], place).value * (side - place[name])).low < 0:
                return False
    rows = [gradient(enclose(slope, cell)) for slope in slopes.values()]
    hessian = [[row.get(name, point(0)) for name in slopes] for row in rows]
    bounded = not any(isinstance(abs(entry).high, float) for row in hessian for entry in row)
    return bounded and _is_semidefinite(hessian)


def _is_semidefinite(matrix: list[list[Interval]]) -> bool:
    """Gaussian elimination meets no negative pivot, for any symmetric matrix within the intervals."""
    while matrix:
        (pivot, *top), *rows = matrix
        if pivot.low < 0:
            return False
        scaled = [entry * pivot.reciprocal() for entry in top]
        matrix = [[entry - first * above for entry, above in zip(rest, scaled, strict=True)] for first, *rest in rows]
    return True
