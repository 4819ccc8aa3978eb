"""The records that the solver's kernels read and write. A record is passed as one pointer, unlike arrays."""

from typing import Any, TypeAlias, TypeVar, cast

import numpy as np

from priorbound import limits
from priorbound.fast.solver.gauss_rules import SIZES

State: TypeAlias = Any
"""A record of type :data:`STATE`. Numba's records have no annotations."""

Record: TypeAlias = Any

_Constant = TypeVar("_Constant", bool, int)


def opaque(constant: _Constant) -> _Constant:
    """A constant that kernels can pass to each other. Numba would compile the callee again for each plain literal."""
    return cast(_Constant, np.bool_(constant) if isinstance(constant, bool) else np.int64(constant))


YES, NO = opaque(True), opaque(False)

SOLVED, EMPTY, IMPOSSIBLE, FAILED, ONE_PRIOR = range(5)
"""Outcomes. ``IMPOSSIBLE``: the data are, under every prior. ``ONE_PRIOR`` is internal: the class has one member."""

MOMENTS = limits.MOMENTS.most
CELLS = limits.QUANTILES.most + 2
ROWS = MOMENTS + limits.QUANTILES.most
ATOMS = ROWS + CELLS + 1
TABLE_POINTS = 2048

# The linear program's variables share one numbering: the rows' slacks, then the cuts, then the points.
FIRST_CUT = ROWS
FIRST_POINT = opaque(FIRST_CUT + CELLS + 1)
VARIABLES = FIRST_POINT + 3 * CELLS + TABLE_POINTS + 512

VALUE, RATE = opaque(0), opaque(1)
"""The rows of ``amount`` and ``noise``: each variable's value, and its change for a unit of the entering one."""

ROUNDING = 1e-29
"""A generous bound on the relative error of a short sum of wide products."""

SMALLEST = 1e-300
"""A bound below this is reported as 0."""

NEAREST = 1e-305
"""How near to 0 a search for roots comes."""

UNCOUNTED, COUNTED, CERTAIN = map(opaque, range(3))
"""The zones in which g has one form: up to the threshold, above it, and where a mission is certain to fail."""

TERMS = 100
"""The most coefficients in a polynomial of the pricing."""

NAMED_POLYNOMIALS = 12
STRETCHES, MEMORY = 9, 2 * TERMS + 5
"""The parts of the support that are priced apart, and the lists of roots that each remembers."""

_WIDE, _FLOAT, _INT, _BOOL = np.complex128, np.float64, np.int64, np.uint8

TASK = np.dtype(
    [
        # The likelihood. For binomial data the exposure is the demands.
        ("failures", _FLOAT),
        ("exposure", _WIDE),
        ("binomial", _BOOL),
        # The class. At one choice of the raw moments, E[(θ − centre)^k] = target; each may fall or rise from there.
        ("low", _WIDE),
        ("high", _WIDE),
        ("moments", _INT),
        ("centre", _WIDE),
        ("target", _WIDE, MOMENTS),
        ("fall", _WIDE, MOMENTS),
        ("rise", _WIDE, MOMENTS),
        ("delicate", _BOOL),  # known to be inside the moment space, but by less than wide numbers can tell
        ("cuts", _INT),
        ("unimodal", _BOOL),
        ("mode", _WIDE),
        ("pinned", _BOOL),  # the class has one member, and the support and the cuts describe its columns' points
        # The objective g: a constant up to the threshold, and a polynomial above it. That is in θ − origin or, if the
        # mission's demands or exposure are not 0, in the chance of a failure in it.
        ("mission", _WIDE),
        ("origin", _WIDE),
        ("threshold", _WIDE),
        ("constant", _FLOAT),
    ],
    align=True,
)

CUT = np.dtype([("below", _WIDE), ("low", _WIDE), ("high", _WIDE)])
"""P(θ < below) ≤ high and P(θ ≤ below) ≥ low."""

BOUND = np.dtype(
    [
        ("outcome", _INT),
        ("value", _WIDE),
        ("error", _FLOAT),  # relative
        ("posterior_mean", _WIDE),  # under the prior that reaches the bound
        ("atoms", _INT),
        ("reach", _FLOAT),  # the largest threshold that the class can be asked about
    ]
)

ATOM = np.dtype([("at", _FLOAT), ("mass", _FLOAT), ("side", np.int8)])

STATE = np.dtype(
    [
        # The task, with θ measured in ``unit``. L(x) = x^failures (1 − x/end)^(exposure·end − failures), or its limit.
        ("unit", _FLOAT),
        ("failures", _FLOAT),
        ("exposure", _WIDE),
        ("inverse_end", _FLOAT),
        ("successes", _FLOAT),  # 0 for an exposure
        ("likeliest", _WIDE),
        ("unimodal", _BOOL),
        ("pinned", _BOOL),
        ("mode", _WIDE),
        # The rows: first the knots, then the moments.
        ("knots", _INT),
        ("knot", _WIDE, ROWS),
        ("moments", _INT),
        ("centre", _WIDE),
        ("target", _WIDE, ROWS),
        ("most", _FLOAT, ROWS),  # a bound on each row's value
        ("coefficient", _WIDE, TERMS),
        ("last_power", _INT),
        ("cancels", _BOOL),  # whether g can be much smaller than its terms
        ("floor", _FLOAT),  # the smallest value that is told from 0
        ("mission", _WIDE),
        ("certain", _FLOAT),  # past here the mission's chance of a failure is 1 to every digit
        ("origin", _WIDE),
        ("threshold", _WIDE),
        ("constant", _FLOAT),
        ("horizon", _FLOAT),  # stands for infinity
        ("tolerance", _FLOAT),
        ("precise", _BOOL),  # whether likelihoods need wide numbers
        ("margin", _FLOAT),  # the tolerance, or more where rounding leaves that unproved
        # Cells. Cell i lies between cuts i and i + 1.
        ("cells", _INT),
        ("first_counted", _INT),
        ("left", _WIDE, CELLS),
        ("right", _WIDE, CELLS),
        # Variables
        ("variables", _INT),
        ("permanent", _INT),  # points from here on are replaced by each pricing
        ("free_slot", _INT),
        ("lowest", _WIDE, VARIABLES),
        ("highest", _WIDE, VARIABLES),
        ("basic", _BOOL, VARIABLES),
        ("amount", _WIDE, (2, VARIABLES)),
        ("noise", _FLOAT, (2, VARIABLES)),
        ("column", _WIDE, (VARIABLES, ROWS)),
        ("cost", _WIDE, VARIABLES),
        # Points: L = mantissa·2^exponent, to a relative error of blur. For a piece, all are means.
        ("at", _WIDE, VARIABLES),
        ("offset", _WIDE, VARIABLES),  # from the centre
        ("mean_place", _WIDE, VARIABLES),
        ("cell", _INT, VARIABLES),
        ("objective", _WIDE, VARIABLES),
        ("mantissa", _WIDE, VARIABLES),
        ("exponent", _FLOAT, VARIABLES),
        ("blur", _FLOAT, VARIABLES),
        ("cost_noise", _FLOAT, VARIABLES),
        # Integrating over a piece: the integrals of L, g·L and x·L so far, over 2^sum_exponent.
        ("sums", _WIDE, 3),
        ("sum_exponent", _FLOAT),
        ("neglected", _FLOAT),  # the relative error allowed
        ("panel_limit", _FLOAT, len(SIZES)),
        # The basis. Cells joined by basic cuts form a block, which is named by its first cell.
        ("rows", _INT),
        ("atoms", _INT),
        ("last_left", _INT),
        ("atom", _INT, ATOMS),
        ("block", _INT, CELLS),
        ("block_end", _INT, CELLS),
        ("key", _INT, CELLS),
        ("shared", _BOOL, CELLS),
        ("working", _INT, ROWS),
        ("matrix", _WIDE, (ROWS, ROWS)),
        ("inverse", _WIDE, (ROWS, ROWS)),
        ("tableau", _WIDE, (ROWS, 2 * ROWS)),
        ("pivot_row", _INT, ROWS),
        ("row_is_used", _BOOL, ROWS),
        ("right_side", _WIDE, ROWS),
        ("residual", _WIDE, ROWS),
        ("solution", _WIDE, ROWS),
        ("magnitude", _FLOAT, ROWS),
        # Multipliers, and the costs sense·(g − trial)·L / 2^(level + lift) that they price.
        ("multiplier", _WIDE, ROWS),
        ("block_price", _WIDE, CELLS),
        ("block_noise", _FLOAT, CELLS),
        ("sense", _FLOAT),
        ("trial", _WIDE),
        ("level", _FLOAT),
        ("lift", _FLOAT),
        ("allowance", _FLOAT),
        ("growth", _FLOAT, ROWS),
        # Pricing
        ("polynomial", _WIDE, (NAMED_POLYNOMIALS + TERMS, TERMS)),
        ("degree", _INT, NAMED_POLYNOMIALS + TERMS),
        ("stride", _INT),
        ("stretch_origin", _WIDE),
        ("stretch_exponent", _FLOAT),
        ("roots", _WIDE, (STRETCHES * MEMORY, 3 * TERMS)),
        ("root_count", _INT, STRETCHES * MEMORY),
        ("new_roots", _WIDE, 3 * TERMS),
        ("pricings", _INT),
        # The best prior so far
        ("best", _WIDE),
        ("best_mean", _WIDE),
        ("best_doubt", _FLOAT),  # the relative error that noise in its masses could cause
        ("best_atoms", _INT),
        ("best_at", _WIDE, ATOMS),
        ("best_mass", _FLOAT, ATOMS),
        ("best_cell", _INT, ATOMS),
        ("is_limit", _BOOL),  # its value is what the horizon stands for: 0, or infinity if it escapes
        ("escapes", _BOOL),
        # A tabulated objective, in place of the polynomial
        ("table_points", _INT),
        ("table", _FLOAT, (2, TABLE_POINTS)),
    ],
    align=True,
)
