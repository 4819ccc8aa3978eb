"""A figure printed in a paper, beside its reproduction and its true value in both engines."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from priorbound.audit.verify.sections import Check, Exhibit

AGREEMENT = 1e-9
COLUMNS = ("cell", "printed", "paper's method", "true (reference)", "true (fast)", "verdict")


def prints_as(value: float, printed: str) -> bool:
    """Whether ``value``, rounded to the last printed place, gives the printed figure."""
    return Decimal(value).quantize(Decimal(printed)) == Decimal(printed)


def agree(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=AGREEMENT)


@dataclass(frozen=True)
class Cell:
    """``reproduced`` and ``true`` each hold the reference's value, then the fast engine's.

    ``side`` is 1 for an upper bound, −1 for a lower bound, and 0 for a figure that is not a bound.
    """

    name: str
    printed: str
    reproduced: Sequence[float]
    true: Sequence[float]
    side: int = 0

    @property
    def is_reproduced(self) -> bool:
        return agree(*self.reproduced) and all(prints_as(value, self.printed) for value in self.reproduced)

    @property
    def is_right(self) -> bool:
        return prints_as(self.true[0], self.printed)

    @property
    def factor(self) -> float:
        """The true value over the printed one."""
        return self.true[0] / float(self.printed)

    @property
    def is_unsafe(self) -> bool:
        """Whether a prior of the class has an estimate beyond this bound, by more than its rounding."""
        return not self.is_right and self.side * (self.factor - 1) > 0

    @property
    def verdict(self) -> str:
        if self.is_right:
            return "right"
        if self.is_unsafe:
            return f"unsafe: true is {abs(self.factor - 1):.2%} {'higher' if self.side > 0 else 'lower'}"
        return "wrong"


def exhibit(identifier: str, title: str, cells: Sequence[Cell]) -> Exhibit:
    """The cells side by side, with their verdicts."""
    rows = (
        (cell.name, cell.printed, f"{cell.reproduced[0]:.7g}", *(f"{value:.10g}" for value in cell.true), cell.verdict)
        for cell in cells
    )
    return Exhibit(identifier, title, COLUMNS, tuple(rows))


def check_cells(identifier: str, claim: str, cells: Sequence[Cell], holds: Callable[[Cell], bool]) -> Check:
    """A claim about every cell. The detail names those of which it is false."""
    failed = [cell.name for cell in cells if not holds(cell)]
    return Check(identifier, claim, not failed, f"Not so for: {'; '.join(failed)}" if failed else "")
