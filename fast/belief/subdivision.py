"""Whether some point of a box meets some conditions, for many boxes at once. Each round halves all the open cells."""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from priorbound.belief.conditions import Condition
from priorbound.fast.belief.convexity import is_least_at
from priorbound.fast.belief.jets import Jet, evaluate, variables_on
from priorbound.fast.belief.spans import Array, Span, absolute, add, elementwise, multiply, negate, outward

NO, UNDECIDED, YES = 0, 1, 2
"""In this order, "and" is the minimum, and "not" is YES minus the answer."""

_NARROWEST = 2.0**-50  # of a cell that is cut, as a share of its box


class _Cells(NamedTuple):
    """``low`` and ``high`` have a row for each input and a column for each cell; ``owner`` is the cell's box."""

    low: Array
    high: Array
    owner: Array

    def where(self, kept: Array) -> "_Cells":
        return _Cells(self.low[:, kept], self.high[:, kept], self.owner[kept])


def some_point(
    conditions: Sequence[Condition], names: Sequence[str], boxes: Span, most_cells: int
) -> tuple[Array, int]:
    """The answer for each column of ``boxes``, and the number of cells that were tried in all.

    A float end need only be the nearest to the true one. The formulas must be defined on all of each box.
    """
    count = boxes.low.shape[1]
    cells, answers, tried = _Cells(*boxes, np.arange(count)), np.full(count, NO), np.zeros(count, int)
    while len(cells.owner):
        tried += np.bincount(cells.owner, minlength=count)
        cells, met, doubtful, steepness = _examined(conditions, names, cells)
        if boxes.is_exact and (left := doubtful & ~met).any():
            met[left], doubtful[left] = _examined_for_ties(conditions, names, cells.where(left))
        answers[cells.owner[met]] = YES
        doubtful &= answers[cells.owner] != YES
        cells, stuck = _halves(cells.where(doubtful), steepness[:, doubtful], boxes)
        spent = (tried + np.bincount(cells.owner, minlength=count) > most_cells)[cells.owner]
        answers[stuck] = answers[cells.owner[spent]] = UNDECIDED
        cells = cells.where(~spent)
    return answers, int(tried.sum())


def _examined(
    conditions: Sequence[Condition], names: Sequence[str], cells: _Cells
) -> tuple[_Cells, Array, Array, Array]:
    """Each cell's best face; whether its centre meets the conditions; whether it may hold such a point; its slopes."""
    exact, count = cells.low.dtype == object, len(cells.owner)
    variables = variables_on(names, Span(cells.low, cells.high), slopes=True)
    jets = [evaluate(condition.formula, variables, exact) for condition in conditions]
    settled = [_holds(condition, jet.value.high) for condition, jet in zip(conditions, jets, strict=True)]
    face, steepness = _best_faces(cells, jets, settled)

    centre = face.low + (face.high - face.low) / 2
    centres = variables_on(names, Span(centre, centre), slopes=False)
    met, doubtful = np.ones(count, bool), np.ones(count, bool)
    for condition, jet, holds in zip(conditions, jets, settled, strict=True):
        value = evaluate(condition.formula, centres, exact).value
        met &= holds | _holds(condition, value.high)
        if np.any(face.low != face.high):  # the mean-value form: f(x) ∈ f(c) + Σ slope_i·(x_i − c_i)
            offsets = {i: add(outward(face.low[i], face.high[i]), negate(centres[names[i]].value)) for i in jet.slopes}
            value = reduce(add, (multiply(jet.slopes[i], offset) for i, offset in offsets.items()), value)
        doubtful &= _holds(condition, np.maximum(jet.value.low, value.low))
    return face, met, doubtful, steepness


def _examined_for_ties(conditions: Sequence[Condition], names: Sequence[str], cells: _Cells) -> tuple[Array, Array]:
    """Whether a simple point of each cell meets the conditions; whether the cell may still hold one that does."""
    places = elementwise(_simple, cells.low, cells.high)
    variables = variables_on(names, Span(places, places), slopes=False)
    met, doubtful = np.ones((2, len(cells.owner)), bool)
    for condition in conditions:
        value = evaluate(condition.formula, variables, True).value
        met &= _holds(condition, value.high)
        if (fails := doubtful & ~_holds(condition, value.low)).any():
            doubtful[fails] = ~is_least_at(condition.formula, names, Span(*cells.where(fails)[:2]), places[:, fails])
    return met, doubtful


def _holds(condition: Condition, values: Array) -> Array:
    return values < 0 if condition.strict else values <= 0


def _best_faces(cells: _Cells, jets: Sequence[Jet], settled: Sequence[Array]) -> tuple[_Cells, Array]:
    """Fix an input at the end toward which every open condition falls. Also gives each input's steepest slope."""
    rising, falling = np.ones((2, *cells.low.shape), bool)
    steepness = np.zeros(cells.low.shape)
    for jet, holds in zip(jets, settled, strict=True):
        for index, slope in jet.slopes.items():
            rising[index] &= holds | (slope.low >= 0)
            falling[index] &= holds | (slope.high <= 0)
            steepness[index] = np.maximum(steepness[index], np.where(holds, 0, absolute(slope).high.astype(float)))
    low = np.where(falling & ~rising, cells.high, cells.low)
    return _Cells(low, np.where(rising, cells.low, cells.high), cells.owner), steepness


def _halves(cells: _Cells, steepness: Array, boxes: Span) -> tuple[_Cells, Array]:
    """Cut each cell across the input that matters most. Also gives the boxes of the cells that are too narrow."""
    if not cells.low.size:
        return cells.where(np.zeros(len(cells.owner), bool)), cells.owner
    widths = (cells.high - cells.low).astype(float)
    shares = np.nan_to_num(widths / (boxes.high[:, cells.owner] - boxes.low[:, cells.owner]).astype(float))
    variation = np.where(widths > 0, widths * steepness, -1)
    across = np.where(np.isfinite(variation).all(axis=0), variation.argmax(axis=0), shares.argmax(axis=0))
    at = across, np.arange(len(across))
    low, high = cells.low[at], cells.high[at]
    if boxes.is_exact:
        cut, narrowest = elementwise(_simple, (3 * low + high) / 4, (low + 3 * high) / 4), _NARROWEST**2
    else:
        cut, narrowest = low + (high - low) / 2, _NARROWEST
    wide = (shares[at] > narrowest) & (low < cut) & (cut < high)
    right_low, left_high = cells.low.copy(), cells.high.copy()
    right_low[at] = left_high[at] = cut
    halves = _Cells(np.hstack([cells.low, right_low]), np.hstack([left_high, cells.high]), np.tile(cells.owner, 2))
    return halves.where(np.tile(wide, 2)), cells.owner[~wide]


def _simple(low: Fraction, high: Fraction) -> Fraction:
    """A simple fraction from low to high. A model that only touches a threshold often does so at one."""
    middle, denominator = (low + high) / 2, 1
    while low < high and not low <= (near := middle.limit_denominator(denominator)) <= high:
        denominator += denominator // 2 + 1
    return near if low < high else low
