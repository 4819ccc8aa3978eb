"""Whether some point of a box meets some conditions, proved either way by cutting the box into cells."""

import heapq
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from priorbound.belief.conditions import Condition
from priorbound.formula.parsing import size_of
from priorbound.reading.exact import Extended
from priorbound.reference.belief.convexity import is_least_at
from priorbound.reference.intervals.arithmetic import Interval, point
from priorbound.reference.intervals.formulas import enclose, gradient

Box: TypeAlias = Mapping[str, tuple[Fraction, Fraction]]
Slopes: TypeAlias = Sequence[Mapping[str, Interval]]

_NARROWEST = Fraction(1, 2**200)  # of a cell that is cut, as a share of the box
_TIE = 1000  # a margin this much smaller than a cell's uncertainty would take many cuts to prove


@dataclass
class Budget:
    """The work that is left, in operations on cells. It is counted, not timed, so that an answer never varies."""

    operations: int


@dataclass(frozen=True)
class _Doubt:
    """The face of a cell that is still in question. Some formula is at least ``least`` on all of it."""

    face: Box
    slopes: Slopes
    least: Extended


def some_point(conditions: Sequence[Condition], box: Box, most_cells: int, budget: Budget) -> bool | None:
    """True or False is proved; None is undecided. The conditions' formulas must be defined on all of the box."""
    cost = sum(size_of(condition.formula) for condition in conditions)
    serial, undecided = itertools.count(1), False
    cells: list[tuple[Extended, int, Box]] = [(Fraction(0), 0, box)]  # the most promising first
    for _ in range(most_cells):
        if not cells or budget.operations < 0:
            break
        budget.operations -= cost
        outcome = _examined(conditions, heapq.heappop(cells)[2])
        if outcome is True:
            return True
        if outcome is not False:
            halves = _halves(outcome.face, box, outcome.slopes)
            undecided = undecided or not halves
            for half in halves:
                heapq.heappush(cells, (outcome.least, next(serial), half))
    return None if cells or undecided else False


def _examined(conditions: Sequence[Condition], cell: Box) -> bool | _Doubt:
    """Whether a point of the cell meets the conditions, as far as can be told without cutting it."""
    enclosures = [(condition, enclose(condition.formula, _intervals(cell))) for condition in conditions]
    if any(_fails(condition, enclosure.value) for condition, enclosure in enclosures):
        return False
    enclosures = [(condition, each) for condition, each in enclosures if not _holds(condition, each.value)]
    doubtful, slopes = [condition for condition, _ in enclosures], [gradient(each) for _, each in enclosures]
    face = _best_face(cell, slopes)

    centre = {name: point((low + high) / 2) for name, (low, high) in face.items()}
    at_centre = [enclose(condition.formula, centre).value for condition in doubtful]
    if all(map(_holds, doubtful, at_centre)):
        return True
    ranges = [_mean_value(value, slope, face) for value, slope in zip(at_centre, slopes, strict=True)]
    if any(map(_fails, doubtful, ranges)):
        return False

    simplest = {name: point(_simplest_between(*ends)) for name, ends in face.items()}
    at_simplest = [enclose(condition.formula, simplest).value for condition in doubtful]
    if all(map(_holds, doubtful, at_simplest)):
        return True
    least = max(each.low for each in [*ranges, *(enclosure.value for _, enclosure in enclosures)])
    for condition, value in zip(doubtful, at_simplest, strict=True):
        nearly_tied = _fails(condition, value) and value.low * _TIE <= -least
        if nearly_tied and is_least_at(condition.formula, _intervals(face), simplest):
            return False
    return _Doubt(face, slopes, least)


def _intervals(cell: Box) -> dict[str, Interval]:
    return {name: Interval(*ends) for name, ends in cell.items()}


def _holds(condition: Condition, value: Interval) -> bool:
    return value.high < 0 if condition.strict else value.high <= 0


def _fails(condition: Condition, value: Interval) -> bool:
    return value.low >= 0 if condition.strict else value.low > 0


def _best_face(cell: Box, slopes: Slopes) -> Box:
    """Where every formula falls toward one end of an input, a point that meets the conditions can be moved there."""
    face = {}
    for name, (low, high) in cell.items():
        along = [slope[name] for slope in slopes if name in slope]
        if all(slope.low >= 0 for slope in along):
            high = low
        elif all(slope.high <= 0 for slope in along):
            low = high
        face[name] = low, high
    return face


def _mean_value(at_centre: Interval, slopes: Mapping[str, Interval], cell: Box) -> Interval:
    """f(x) ∈ f(c) + Σ slope_i·(x_i − c_i). Its excess shrinks as the square of the cell's width."""
    for name, slope in slopes.items():
        if radius := (cell[name][1] - cell[name][0]) / 2:
            at_centre += slope * Interval(-radius, radius)
    return at_centre


def _halves(cell: Box, box: Box, slopes: Slopes) -> list[Box]:
    """The cell cut across the input along which the formulas vary most; nothing if it is too narrow to cut."""
    widths = {name: high - low for name, (low, high) in cell.items()}
    shares = {name: width / (box[name][1] - box[name][0]) for name, width in widths.items() if width}
    steepest = {name: max(abs(slope.get(name, point(0))).high for slope in slopes) for name in shares}
    if math.inf not in steepest.values():
        name = max(shares, key=lambda name: steepest[name] * widths[name], default=None)
    else:
        name = max(shares, key=shares.__getitem__)
    if name is None or shares[name] < _NARROWEST:
        return []
    low, high = cell[name]
    cut = _simplest_between(low + widths[name] / 4, high - widths[name] / 4)
    return [{**cell, name: (low, cut)}, {**cell, name: (cut, high)}]


def _simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction of least denominator. A tie is often at one, such as 1/3, which halving never reaches."""
    terms = []
    while math.ceil(low) > high:
        terms.append(math.floor(low))
        low, high = 1 / (high - terms[-1]), 1 / (low - terms[-1])
    simplest = Fraction(min(max(round((low + high) / 2), math.ceil(low)), math.floor(high)))
    for term in reversed(terms):
        simplest = term + 1 / simplest
    return simplest
