"""What the two tuned paths, for a mean and variance and for quantiles, hand back."""

import sys
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]

LOWER, UPPER = 0, 1
BELOW, ABOVE = -1, 1

EPSILON = sys.float_info.epsilon
SMALLEST = sys.float_info.min
"""A lower bound below this is given as 0."""
MOST_ERROR = 4e-10
"""A row is left unsettled if rounding could move a bound by more than this, relatively."""
LARGEST = 1e30
"""A row is left unsettled if it holds a scale past this, or below its reciprocal, so that no product overflows."""


@dataclass(frozen=True)
class TunedBounds:
    """Both bounds of each row, with the step priors that reach them. Only the ``settled`` rows mean anything.

    ``bounds[row, LOWER]`` is reached by ``atoms[row, LOWER]``, in increasing order and padded with NaN at the end.
    An atom's side is ``BELOW`` or ``ABOVE`` if it closes in on its place from there, and otherwise 0.
    """

    bounds: Floats
    atoms: Floats
    masses: Floats
    sides: NDArray[np.int8]
    settled: NDArray[np.bool_]

    @classmethod
    def unsettled(cls, rows: int, most_atoms: int) -> "TunedBounds":
        """Room for a kernel's results."""
        shape = (rows, 2, most_atoms)
        return cls(
            np.empty((rows, 2)), np.empty(shape), np.empty(shape), np.zeros(shape, np.int8), np.zeros(rows, bool)
        )


def columns(*arrays: Floats) -> list[Floats]:
    """The arrays in one memory layout, since each other layout would compile the kernel again."""
    return [np.require(array, np.float64, ["C_CONTIGUOUS", "ALIGNED", "WRITEABLE"]) for array in arrays]
