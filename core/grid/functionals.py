"""The caller's side of robust-bayes (41)-(43), (72)-(73) and (85): a box, constraints and discontinuities."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from itertools import product
from typing import Any

from priorbound import limits
from priorbound.errors import InvalidInputError
from priorbound.grid.nested import NestedGrids, Point, Surface, grid_size, nested_grids
from priorbound.priors import Range
from priorbound.reading.exact import Number, quoted, read_count, read_number
from priorbound.reading.fields import read_list

ZERO_DENOMINATOR = "the denominator is 0"

_USUAL_POINTS = 10_000  # unless told how often to refine, stop short of this

Box = list[tuple[Fraction, Fraction]]


@dataclass(frozen=True)
class Constraint:
    """low ≤ E[function(x1, ..., xn)] ≤ high, as in (43). Leave out either end, or make them equal."""

    function: Callable[..., Any]
    _: KW_ONLY
    low: Number | None = None
    high: Number | None = None


@dataclass(frozen=True)
class FunctionConstraint:
    """A :class:`Constraint` that has been read. ``place`` names it in an error."""

    function: Callable[..., Any]
    low: Fraction | None
    high: Fraction | None
    place: str


@dataclass(frozen=True)
class MixedMoment:
    """low ≤ E[x1^k1 ... xn^kn] ≤ high, where ``orders`` is (k1, ..., kn)."""

    orders: tuple[int, ...]
    low: Fraction
    high: Fraction


@dataclass(frozen=True)
class BoxClass:
    """The paper's K_m(X): the distributions on a box that meet every constraint, and the grids to search."""

    grids: NestedGrids
    moments: tuple[MixedMoment, ...]
    constraints: tuple[FunctionConstraint, ...]


def read_function(value: object, place: str) -> Callable[..., Any]:
    """Something that can be called."""
    if not callable(value):
        raise InvalidInputError(f"{place}: expected a function, found {quoted(value)}")
    return value


def read_box_class(
    box: object, moments: object, constraints: object, discontinuities: object, intervals: object, refinements: object
) -> BoxClass:
    """Read the arguments that ``functional_bounds`` has in both engines."""
    sides = _read_box(box)
    fixed = tuple(_read_moments(moments, len(sides)))
    bounded = tuple(_read_constraint(entry, place) for place, entry in _entries(constraints, "constraints"))
    limits.GRID_CONSTRAINTS.check(len(fixed) + len(bounded), "constraints")
    return BoxClass(_read_grids(sides, discontinuities, intervals, refinements), fixed, bounded)


def _entries(value: object, place: str) -> list[tuple[str, Any]]:
    return [(f"{place}[{index}]", entry) for index, entry in enumerate(read_list(value, place))]


def _read_interval(value: object, place: str) -> tuple[Fraction, Fraction]:
    ends = (value.low, value.high) if isinstance(value, Range) else read_list(value, place, 2)
    low, high = (read_number(end, place) for end in ends)
    if low > high:
        raise InvalidInputError(f"{place}: the low end is above the high end")
    return low, high


def _is_interval(value: object) -> bool:
    return isinstance(value, Range | list | tuple)


def _read_box(value: object) -> Box:
    if isinstance(value, Range) or not any(map(_is_interval, read_list(value, "box"))):
        return [_read_interval(value, "box")]
    return [_read_interval(side, place) for place, side in _entries(value, "box")]


def _read_moments(value: object, dimension: int) -> Iterator[MixedMoment]:
    if not isinstance(value, Mapping):
        if dimension > 1 and read_list(value, "moments"):
            raise InvalidInputError("moments: in more than one dimension, map orders to values, as in {(1, 0): 0.5}")
        value = {(order,): moment for order, moment in enumerate(read_list(value, "moments"), 1)}
    for key, moment in value.items():
        place = f"moments, orders {key}"
        orders = tuple(read_count(k, place) for k in read_list(key if _is_interval(key) else [key], place, dimension))
        limits.MOMENT_ORDER.check(sum(orders), place)
        yield MixedMoment(orders, *_read_interval(moment if _is_interval(moment) else (moment, moment), place))


def _read_constraint(value: object, place: str) -> FunctionConstraint:
    if not isinstance(value, Constraint):
        raise InvalidInputError(f"{place}: expected a Constraint, found {quoted(value)}")
    low, high = (None if end is None else read_number(end, place) for end in (value.low, value.high))
    if low is None and high is None:
        raise InvalidInputError(f"{place}: give low, high or both")
    if low is not None and high is not None and low > high:
        raise InvalidInputError(f"{place}: the low end is above the high end")
    return FunctionConstraint(read_function(value.function, place), low, high, place)


def _read_grids(box: Box, discontinuities: object, intervals: object, refinements: object) -> NestedGrids:
    count = read_count(intervals, "intervals")
    if count < 1:
        raise InvalidInputError("intervals: must be at least 1")
    limits.GRID_POINTS.check(count + 1, "intervals")
    axes = [{low + (high - low) * Fraction(step, count) for step in range(count + 1)} for low, high in box]
    surfaces = []
    for place, entry in _entries(discontinuities, "discontinuities"):
        if callable(entry):
            surfaces.append(_surface(entry, box, count, place))
        else:
            _add_planes(entry, box, axes, place)
    levels = _usual_refinements(axes) if refinements is None else read_count(refinements, "refinements")
    return nested_grids(axes, levels, surfaces)


def _usual_refinements(axes: Sequence[set[Fraction]]) -> int:
    return sum(1 < grid_size(map(len, axes), level) <= _USUAL_POINTS for level in range(1, limits.REFINEMENTS.most))


def _coordinates(value: object, box: Box, place: str) -> Sequence[Any]:
    return read_list(value if _is_interval(value) else [value], place, len(box))


def _add_planes(value: object, box: Box, axes: Sequence[set[Fraction]], place: str) -> None:
    """Put each coordinate of a point on its axis, so that the grid covers the planes through the point."""
    for coordinate, (low, high), axis in zip(_coordinates(value, box, place), box, axes, strict=True):
        if coordinate is not None:
            cut = read_number(coordinate, place)
            if not low <= cut <= high:
                raise InvalidInputError(f"{place}: {quoted(coordinate)} is outside the box")
            axis.add(cut)


def _surface(function: Callable[..., Any], box: Box, intervals: int, place: str) -> Surface:
    """The image of a grid on the unit cube of one dimension less, as far as it lies in the box."""

    def points(level: int) -> Iterator[Point]:
        steps = intervals << level
        limits.GRID_POINTS.check((steps + 1) ** (len(box) - 1), place)
        for parameters in product((Fraction(step, steps) for step in range(steps + 1)), repeat=len(box) - 1):
            point = tuple(read_number(x, place) for x in _coordinates(function(*parameters), box, place))
            if all(low <= x <= high for x, (low, high) in zip(point, box, strict=True)):
                yield point

    return points
