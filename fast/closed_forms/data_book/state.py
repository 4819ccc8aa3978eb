"""The records that the kernels work on, and the points in them.

An objective is a ratio E[f·L] / E[L], where f is θ or the indicator of a tail. A prior beats the trial value t if
E[h] > 0, with h = ±(f − t)·L. The mean is one more cell, of mass 1 and no likelihood, on the negative side of 0: a
prior is in the class when the places of all the cells, weighted by their masses, add up to 0.
"""

import math
from typing import Any, TypeAlias

import numpy as np

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.arrays.conventions import EPSILON
from priorbound.fast.closed_forms.likelihood import log_likelihood

Record: TypeAlias = Any
"""A record of one of the types below, or an array of them. Numba's records have no annotations."""

HORIZON = 1e100
"""The place that stands for infinity."""
FLOOR = 1e-300
"""A bound below this is given as 0."""
VANISHING = -1e200
"""The log-likelihood of a point that closes in on one which the data rule out."""

LOG_UNIT = math.log(1e90)
"""A point at the level weighs 1e90, so that one which matters only to a bound at the floor does not underflow."""
HIGHEST = 1e280

POINT = np.dtype([(name, np.float64) for name in ("at", "value", "log", "weight")], align=True)
"""A place x, with f(x), log L(x), and L(x) at the state's ``level``."""

CELL = np.dtype(
    [("mass", np.float64), ("mobility", np.float64)]
    + [(name, POINT) for name in ("left", "right", "atom", "offer", "moved")],
    align=True,
)
"""``offer`` is the cell's best point at the multiplier. If it is a tangent point, ``mobility`` is |dx / d log λ|."""

_NUMBERS = (
    *("failures", "successes", "exposure", "centre"),  # as in a Likelihood
    "binomial",  # 1 or 0
    "sense",  # 1 for the upper bound and −1 for the lower
    "side",  # 0 if f is θ; 1 or −1 if it is the tail above or below the threshold
    "threshold",
    "trial",
    "level",  # the log-likelihood that the weights are relative to
    "multiplier",  # λ: the slope of h in the split cell
    "middle",  # the mean place of the split cell
    "extent",  # the sum of the masses times the places, without signs
    *("least", "greatest"),  # the turning points of h
    *("crest_offset", "foot_offset"),  # where the tangent points last were, from the nearest turning point
    "missed",  # a bound on what the offers fall short by, as tangent points are not exact
    *("gain", "noise", "ratio", "marginal", "balance", "slope"),  # of the present prior
    *("barrier", "tolerance", "stride"),  # of the search for a bound
)
_FLAGS = (
    "barrier_tried",
    "closing",  # the trial value is just past the best ratio
    "creeping",  # the last prior that won did so at such a trial
)
STATE = np.dtype(
    [(name, np.float64) for name in _NUMBERS]
    + [("split", np.int64), ("spare", POINT), ("tried", POINT)]
    + [(name, np.bool_) for name in _FLAGS],
    align=True,
)
"""The ``split`` cell shares its mass between its atom and the ``spare`` one, which is not to the left of it."""


@inner_kernel
def weigh(s: Record, point: Record) -> None:
    excess = point.log - s.level
    root = 0.0 if excess < -900 else 1e45 * math.exp(0.5 * excess) if excess < 200 else math.inf
    point.weight = root * root


@inner_kernel
def evaluate(s: Record, cell: Record, point: Record) -> None:
    """Set f. A point on the threshold counts the bound's way, if its cell has room for that."""
    if s.side == 0:
        point.value = point.at
    elif point.at == s.threshold and s.sense > 0:
        point.value = 1.0 if (cell.right.at > point.at if s.side > 0 else cell.left.at < point.at) else 0.0
    else:
        point.value = 1.0 if s.side * (point.at - s.threshold) > 0 else 0.0


@inner_kernel
def place(s: Record, cell: Record, point: Record, at: float) -> None:
    """Make ``point`` a point of a cell."""
    point.at, point.log = at, log_likelihood(s, at)
    evaluate(s, cell, point)
    weigh(s, point)


@inner_kernel
def height(s: Record, point: Record) -> float:
    """h at a point, up to ``HIGHEST``. Past that only its sign matters: if the point gets mass, the level follows."""
    lead = s.sense * (point.value - s.trial)
    if point.weight < math.inf:
        return float(lead * point.weight)
    excess = point.log - s.level
    size = min(math.exp(math.log(abs(lead)) + excess + LOG_UNIT), HIGHEST) if excess < 1200 else HIGHEST
    return size if lead > 0 else -size if lead < 0 else 0.0


@inner_kernel
def blur(s: Record, point: Record) -> float:
    """The relative error that rounding, of its place too, puts into a point's weight."""
    if point.weight == 0 or point.log <= VANISHING:
        return 0.0
    rate = s.successes / (1 - point.at) if s.successes > 0 else s.exposure
    return float(min(EPSILON * (4 + s.failures + abs(point.log) + abs(s.level) + rate * point.at), 0.01))
