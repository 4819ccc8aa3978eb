"""The two questions of Theorem 1 about boxes A: is f(A) ⊆ B₀, and does f(A) meet B₀?

A box is a row that gives, for each input, the number of a *side*: one of the intervals, or the hull of an input's.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from priorbound.belief.conditions import Condition, Hazard
from priorbound.belief.problem import WeightedInterval
from priorbound.fast.belief.spans import Array, Span
from priorbound.fast.belief.subdivision import NO, UNDECIDED, YES, some_point
from priorbound.formula.parsing import size_of


class _Pass(NamedTuple):
    exact: bool
    most_cells: int  # for one question about one box
    operations: int  # on cells, for the whole problem


_PASSES = (
    _Pass(exact=False, most_cells=32, operations=400_000_000),
    _Pass(exact=True, most_cells=32, operations=1_000_000),
    _Pass(exact=False, most_cells=2**15, operations=50_000_000),
    _Pass(exact=True, most_cells=2**10, operations=200_000),
)
_CELLS_AT_A_GLANCE = 4
_NUMBERS_AT_ONCE = 2**23


class Inquiry:
    """Answers questions about boxes, passing on to a costlier search only what a cheaper one leaves undecided."""

    def __init__(self, inputs: Mapping[str, Sequence[WeightedInterval]]) -> None:
        sides = [(side.low, side.high) for intervals in inputs.values() for side in intervals]
        self.hulls = len(sides) + np.arange(len(inputs))
        sides += [(min(side.low for side in row), max(side.high for side in row)) for row in inputs.values()]
        self._names, exact = list(inputs), np.array(sides, dtype=object).reshape(-1, 2).T
        self._ends = {True: exact, False: exact.astype(float)}
        self._operations_left = {each: each.operations for each in _PASSES}

    def somewhere(self, conditions: Sequence[Condition], boxes: Array, thorough: bool) -> Array:
        """Whether some point of each box meets all the conditions."""
        answers, cost = np.full(len(boxes), UNDECIDED), sum(size_of(condition.formula) for condition in conditions)
        for each in _PASSES if thorough else _PASSES[:1]:
            waiting = np.flatnonzero(answers == UNDECIDED)
            while len(waiting) and (affordable := self._operations_left[each] // cost) > 0:
                most_cells = min(each.most_cells if thorough else _CELLS_AT_A_GLANCE, affordable)
                part, waiting = np.split(waiting, [max(1, min(affordable, _NUMBERS_AT_ONCE // cost) // most_cells)])
                ends = Span(*self._ends[each.exact][:, boxes[part].T])
                with np.errstate(all="ignore"):
                    answers[part], cells = some_point(conditions, self._names, ends, most_cells)
                self._operations_left[each] -= cells * cost
        return answers

    def on_each(self, signs: Sequence[Sequence[Condition]], boxes: Array, thorough: bool) -> Array:
        """Whether each group of conditions is met at some point of its own."""
        answers = np.full(len(boxes), YES)
        for conditions in signs:
            asked = answers != NO
            answers[asked] = np.minimum(answers[asked], self.somewhere(conditions, boxes[asked], thorough))
        return answers

    def cleared(self, hazards: Sequence[Hazard], boxes: Array, single: bool) -> Array:
        """How many hazards in turn each row is free of. One is an error only on ``single`` boxes: hulls cover gaps."""
        safe, counts = np.arange(len(boxes)), np.zeros(len(boxes), int)
        for hazard in hazards:
            met = self.on_each(hazard.signs, boxes[safe], single)
            if single and np.any(met == YES):
                sides = self._ends[True][:, boxes[safe[met.argmax()]]].T
                raise hazard.error(dict(zip(self._names, sides, strict=True)))
            safe = safe[met == NO]
            counts[safe] += 1
        return counts

    def verdicts(self, outputs: Sequence[Sequence[Condition]], boxes: Array, thorough: bool) -> tuple[Array, Array]:
        """Whether f(A) ⊆ B₀, and whether f(A) meets B₀, given the conditions on each output."""
        inside, meets, binding = np.full(len(boxes), YES), np.full(len(boxes), YES), np.zeros(len(boxes), int)
        for sides in outputs:
            binds = np.zeros(len(boxes), bool)
            for side in sides:
                asked = np.flatnonzero(meets != NO)
                held = YES - self.somewhere([side.negated()], boxes[asked], thorough)
                inside[asked] = np.minimum(inside[asked], held)
                asked = asked[held != YES]
                binds[asked] = True
                meets[asked] = np.minimum(meets[asked], self.somewhere([side], boxes[asked], thorough))
            binding += binds
        # One continuous output reaches its interval if it gets past each end somewhere. Several need a common point.
        asked = np.flatnonzero((binding > 1) & (meets != NO))
        meets[asked] = self.somewhere([side for sides in outputs for side in sides], boxes[asked], thorough)
        return np.minimum(inside, meets), meets
