"""The range of a linear or linear-fractional functional over distributions on a box: robust-bayes sections 4 to 6."""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from priorbound.grid.functionals import ZERO_DENOMINATOR, Constraint, read_box_class, read_function
from priorbound.grid.nested import GridBounds, Point
from priorbound.reading.exact import exact_text, read_digits, read_number
from priorbound.reference.grid.ratio_iteration import Ratio, ratio_bounds, working_context
from priorbound.reference.grid.simplex import Row
from priorbound.reference.precision import DEFAULT_DIGITS, Context, Real, rational, real


def functional_bounds(
    function: Callable[..., Any],
    *,
    box: Any,
    denominator: Callable[..., Any] | None = None,
    moments: Sequence[Any] | Mapping[Any, Any] = (),
    constraints: Sequence[Constraint] = (),
    discontinuities: Sequence[Any] = (),
    intervals: int = 10,
    refinements: int | None = None,
    as_printed: bool = False,
    digits: int = DEFAULT_DIGITS,
) -> GridBounds[Real]:
    """Inner bounds on E[function] (41), or on E[function] / E[denominator] (85), found on nested grids.

    Every function is called with one ``Fraction`` for each coordinate. What it returns is taken as exact, so the
    bounds have only as many right digits as its values do.
    """
    digits = read_digits(digits)
    mp = working_context(digits)
    space = read_box_class(box, moments, constraints, discontinuities, intervals, refinements)
    points = space.grids.points
    rows = [Row([_monomial(x, moment.orders) for x in points], moment.low, moment.high) for moment in space.moments]
    rows += [Row(exact_values(c.function, points, c.place), c.low, c.high) for c in space.constraints]
    bottom = [mp.one] * len(points) if denominator is None else _values(mp, denominator, points, "denominator")
    ratio = Ratio(mp, _values(mp, function, points, "function"), bottom)
    return ratio_bounds(ratio, rows, space.grids, digits, no_denominator=ZERO_DENOMINATOR, as_printed=as_printed)


def _monomial(point: Point, orders: Sequence[int]) -> Fraction:
    return math.prod((x**order for x, order in zip(point, orders, strict=True)), start=Fraction(1))


def _values(mp: Context, function: object, points: Sequence[Point], place: str) -> list[Real]:
    call = read_function(function, place)
    values = (_read_value(call(*point), point, place) for point in points)
    return [real(mp, value) for value in values]


def exact_values(function: object, points: Sequence[Point], place: str) -> list[Fraction]:
    """A caller's function at every point, as fractions."""
    call = read_function(function, place)
    values = (_read_value(call(*point), point, place) for point in points)
    return [value if isinstance(value, Fraction) else rational(value) for value in values]


def _read_value(value: Any, point: Point, place: str) -> Fraction | Real:
    if isinstance(value, int | Fraction):
        return Fraction(value)
    if hasattr(value, "_mpf_") and value - value == 0:  # of any context, and finite
        return value
    return read_number(value, f"{place} at {', '.join(map(exact_text, point))}")
