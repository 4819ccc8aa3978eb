"""What a closed form hands back: the bounds of the rows that it settles, and when it may not settle one."""

import sys
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from priorbound.distributions import StepPrior
from priorbound.fast.arrays.conventions import Floats
from priorbound.fast.arrays.rows import INFEASIBLE, OK, Codes, step_prior

SMALLEST = sys.float_info.min
"""A lower bound below this is given as 0."""
MOST_ERROR = 4e-10
"""A row is left unsettled if rounding could move a bound by more than this, relatively."""
LARGEST = 1e30
"""A row is left unsettled if it holds a scale past this, or below its reciprocal, so that no product overflows."""


@dataclass(frozen=True)
class SettledRows:
    """Both bounds of each row, with the step priors that reach them. Only the ``settled`` rows mean anything.

    ``bounds[row, LOWER]`` is reached by ``atoms[row, LOWER]``, in increasing order and padded with NaN at the end.
    An atom's side is ``BELOW`` or ``ABOVE`` if it closes in on its place from there, and otherwise 0.
    A settled row whose class is empty has NaN for its bounds.
    """

    bounds: Floats
    atoms: Floats
    masses: Floats
    sides: NDArray[np.int8]
    settled: NDArray[np.bool_]

    @classmethod
    def unsettled(cls, rows: int, most_atoms: int) -> Self:
        """Room for a kernel's results."""
        shape = (rows, 2, most_atoms)
        return cls(
            np.empty((rows, 2)), np.empty(shape), np.empty(shape), np.zeros(shape, np.int8), np.zeros(rows, bool)
        )

    @property
    def codes(self) -> Codes:
        """The status of each settled row."""
        return np.where(self.settled & np.isnan(self.bounds[:, 0]), np.int8(INFEASIBLE), np.int8(OK))

    def prior(self, row: int, end: int) -> StepPrior[float]:
        """The prior that reaches one bound of a settled row."""
        return step_prior(self.atoms[row, end], self.masses[row, end], self.sides[row, end])


def columns(*arrays: Floats) -> list[Floats]:
    """The arrays in one memory layout, since each other layout would compile the kernel again."""
    return [np.require(array, np.float64, ["C_CONTIGUOUS", "ALIGNED", "WRITEABLE"]) for array in arrays]
