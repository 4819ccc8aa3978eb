"""The two questions of Theorem 1 about a box A: is f(A) ⊆ B₀, and does f(A) meet B₀? None is "undecided"."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from priorbound.belief.conditions import Condition, Hazard
from priorbound.reference.belief.subdivision import Box, Budget, some_point


@dataclass(frozen=True)
class Verdict:
    inside: bool | None = None
    meets: bool | None = None


@dataclass(frozen=True)
class Inquiry:
    """A box, and the effort that each question about it may take."""

    box: Box
    most_cells: int
    budget: Budget

    def somewhere(self, *conditions: Condition) -> bool | None:
        return some_point(conditions, self.box, self.most_cells, self.budget)

    def everywhere(self, condition: Condition) -> bool | None:
        exception = self.somewhere(condition.negated())
        return None if exception is None else not exception

    def runs_into(self, hazard: Hazard) -> bool | None:
        return _all(self.somewhere(*conditions) for conditions in hazard.signs)

    def verdict(self, outputs: Sequence[Sequence[Condition]]) -> Verdict:
        """``outputs`` has the conditions on each output, which must be continuous on the box."""
        held = [[(side, self.everywhere(side)) for side in sides] for sides in outputs]
        inside = _all(holds for sides in held for _, holds in sides)
        doubtful = [doubts for sides in held if (doubts := [side for side, holds in sides if not holds])]
        sides = [side for doubts in doubtful for side in doubts]
        # One output takes every value between two that it takes, so its two sides need not be met at the same point.
        meets = _all(map(self.somewhere, sides))
        if len(doubtful) > 1 and meets is not False:
            meets = self.somewhere(*sides)
        return Verdict(inside=False if meets is False else inside, meets=meets)


def _all(answers: Iterable[bool | None]) -> bool | None:
    result: bool | None = True
    for answer in answers:
        if answer is False:
            return False
        result = result and answer
    return result
