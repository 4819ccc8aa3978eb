"""The closed form for a class given by quantiles alone. docs/methods/quantiles.md has the derivation.

For a trial value t, :mod:`.quantile_cells` gives the prior that makes E[(x − t) L(x)] extreme. The bound is the t at
which that is 0.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from priorbound.fast.arrays.compiling import inner_kernel, kernel, on_all_cores
from priorbound.fast.arrays.conventions import ABOVE, BELOW, Floats
from priorbound.fast.closed_forms.likelihood import Likelihood, log_likelihood
from priorbound.fast.closed_forms.quantile_cells import ATOM, EDGE, EDGE_LOG_LIKELIHOOD, MASS, rounding_error, try_value
from priorbound.fast.closed_forms.settled_rows import LARGEST, MOST_ERROR, SMALLEST, SettledRows, columns

_TOLERANCE = 1e-12
_MOST_STEPS = 200
_MOST_EXPECTED_FAILURES = 1e15  # past this, the likelihood changes by a large factor from one float to the next


def quantile_bounds(
    *,
    failures: Floats,
    size: Floats,
    binomial: bool,
    levels: Sequence[Fraction],
    quantiles: Floats,
    low: Floats,
    high: Floats,
) -> SettledRows:
    """Bounds on the posterior mean for each row, which has a quantile for each of the increasing ``levels``.

    ``size`` is the demands or the exposure, and the support is [low, high]. A row is left unsettled unless it has some
    data, and its levels and quantiles are in order and strictly inside their ranges.
    """
    cell_masses = np.array([float(above - below) for below, above in pairwise([Fraction(0), *levels, Fraction(1)])])
    found = SettledRows.unsettled(len(failures), len(cell_masses))
    if len(levels) and cell_masses.min() > 1 / LARGEST:
        found.masses[:] = cell_masses
        inputs = columns(failures, size, quantiles, low, high, cell_masses)
        outputs = found.bounds, found.atoms, found.sides, found.settled
        on_all_cores(_solve_rows, len(failures), bool(binomial), *inputs, *outputs, least_share=2048)
    return found


@kernel
def _solve_rows(
    start: int,
    stop: int,
    binomial: bool,
    failures: Floats,
    size: Floats,
    quantiles: Floats,
    low: Floats,
    high: Floats,
    cell_masses: Floats,
    bounds: Floats,
    atoms: Floats,
    sides: NDArray[np.int8],
    settled: NDArray[np.bool_],
) -> None:
    count = len(cell_masses)
    cells = np.empty((5, count + 1))
    for cell in range(count):
        cells[MASS, cell] = cell_masses[cell]
    for row in range(start, stop):
        cells[EDGE, 0], cells[EDGE, count] = low[row], high[row]
        for edge in range(1, count):
            cells[EDGE, edge] = quantiles[row, edge - 1]
        if not _is_regular(binomial, failures[row], size[row], cells):
            continue
        likelihood = _likelihood(binomial, failures[row], size[row])
        for edge in range(count + 1):
            cells[EDGE_LOG_LIKELIHOOD, edge] = log_likelihood(likelihood, cells[EDGE, edge])
        settled[row] = True
        for end in range(2):
            bounds[row, end] = _bound(likelihood, cells, 2.0 * end - 1)
            settled[row] &= not math.isnan(bounds[row, end])
            for cell in range(count):
                atoms[row, end, cell] = cells[ATOM, cell]
                sides[row, end, cell] = _side(cells, cell, bounds[row, end])


@inner_kernel
def _is_regular(binomial: bool, failures: float, size: float, cells: Floats) -> bool:
    last = cells.shape[1] - 1
    for edge in range(1, last):
        if not cells[EDGE, edge - 1] <= cells[EDGE, edge]:
            return False
    low, first, final, high = cells[EDGE, 0], cells[EDGE, 1], cells[EDGE, last - 1], cells[EDGE, last]
    if not (0 <= low < first and final < high and first > 1 / LARGEST and failures >= 0 and size > 1 / LARGEST):
        return False
    if binomial:
        return bool(failures <= size <= _MOST_EXPECTED_FAILURES and high <= 1)
    return bool(size * final <= _MOST_EXPECTED_FAILURES and (high < LARGEST or high == math.inf))


@inner_kernel
def _likelihood(binomial: bool, failures: float, size: float) -> Likelihood:
    if binomial:
        return Likelihood(failures, size - failures, 0.0, failures / size)
    return Likelihood(failures, 0.0, size, failures / size)


@inner_kernel
def _side(cells: Floats, cell: int, bound: float) -> int:
    """An atom is a limit at the open end of its cell, and where it is the bound though the data rule that point out."""
    atom, start = cells[ATOM, cell], cells[EDGE, cell]
    if atom == start < cells[EDGE, cell + 1]:
        return ABOVE if cell > 0 or (atom == bound and cells[EDGE_LOG_LIKELIHOOD, 0] == -math.inf) else 0
    at_end = atom == bound == cells[EDGE, cell + 1] < math.inf
    return BELOW if at_end and cells[EDGE_LOG_LIKELIHOOD, cell + 1] == -math.inf else 0


@inner_kernel
def _bound(likelihood: Likelihood, cells: Floats, sense: float) -> float:
    """The upper (``sense`` 1) or lower (−1) bound, or NaN. Its atoms are left in ``cells``."""
    count = cells.shape[1] - 1
    back, front, step = (0, count, 1) if sense > 0 else (count, 0, -1)
    # All the mass can lie past the first quantile, and all that counts past the second if the data rule out an end.
    first = back + (2 * step if cells[EDGE_LOG_LIKELIHOOD, back] == -math.inf else step)
    if first == front:
        cells[ATOM, 0], cells[ATOM, 1] = cells[EDGE, 0], cells[EDGE, 2]
        return float(cells[EDGE, front])
    bound = _search(likelihood, cells, cells[EDGE, first], max(cells[EDGE, front], SMALLEST), sense)
    if bound < SMALLEST:
        cells[ATOM, 0] = cells[EDGE, 0]
        return 0.0
    return bound if rounding_error(likelihood, cells, bound) < MOST_ERROR else math.nan


@inner_kernel
def _search(likelihood: Likelihood, cells: Floats, reached: float, barrier: float, sense: float) -> float:
    """Close the gap between a posterior mean that is ``reached`` and a ``barrier`` that no prior passes.

    A small step of the ratio iteration does not show that it is over: a far better prior can have a far smaller
    marginal. Only the sign of the balance moves the barrier.
    """
    trial = witness = reached
    barrier_tried = False
    for _ in range(_MOST_STEPS):
        ratio, balance, slope = try_value(likelihood, cells, trial, sense)
        if sense * balance > 0 or sense * (ratio - reached) > 0:
            reached, witness = ratio, trial
        if not sense * balance > 0:
            barrier, barrier_tried = trial, True
        if sense * (barrier - reached) <= _TOLERANCE * reached:
            return reached if witness == trial else try_value(likelihood, cells, witness, sense).ratio
        # Newton's step, in the variable in which the far tail of log L is a straight line.
        newton = trial + balance / slope if sense > 0 else trial * math.exp(balance / (slope * trial))
        just_past = reached * (1 + sense * 0.5 * _TOLERANCE)
        if not sense * (newton - just_past) > 0 or abs(newton) == math.inf:
            trial = just_past
        elif sense * (barrier - newton) > 0:
            trial = newton
        elif barrier_tried:
            trial = math.sqrt(reached) * math.sqrt(barrier)
        else:
            trial, barrier_tried = barrier * (1 - sense * 0.5 * _TOLERANCE), True
    return math.nan
