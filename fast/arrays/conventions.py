"""The array type and the small codes that every part of the fast engine uses."""

import sys
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]

EPSILON = sys.float_info.epsilon

LOWER, UPPER = 0, 1
"""The index of each end of a range."""

BELOW, ABOVE = -1, 1
"""The side from which an atom closes in on its place."""
