"""The best atom of each cell between quantiles, for a trial value t of the bound.

g(x) = (x − t) L(x) falls to one least value below t, rises to one greatest value above t, and falls again.
docs/methods/quantiles.md has the derivation.
"""

import math
from typing import NamedTuple

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.arrays.conventions import EPSILON, Floats
from priorbound.fast.closed_forms.likelihood import Likelihood, log_likelihood, turning_points

EDGE, EDGE_LOG_LIKELIHOOD, MASS, ATOM, ATOM_LOG_LIKELIHOOD = range(5)
"""The rows of a ``cells`` table. Column i is the cell that starts at edge i; the last holds only the final edge."""


class Trial(NamedTuple):
    """What the best prior for a trial value t shows."""

    ratio: float  # its posterior mean
    balance: float  # log(positive part of E[g] / negative part), which falls with t and is 0 at the bound
    slope: float  # minus the derivative of the balance


@inner_kernel
def place_atoms(likelihood: Likelihood, cells: Floats, trial: float, sense: float) -> None:
    """A cell where sense·g can be positive takes the point nearest the turning point; any other, its better end."""
    least, greatest = turning_points(likelihood, trial)
    turn = greatest if sense > 0 else least
    for cell in range(cells.shape[1] - 1):
        near, far = (cell + 1, cell) if sense > 0 else (cell, cell + 1)
        if sense * (cells[EDGE, near] - trial) <= 0:
            edge = far if _is_smaller(cells, far, near, trial) else near
        elif cells[EDGE, cell] < turn < cells[EDGE, cell + 1]:
            cells[ATOM, cell], cells[ATOM_LOG_LIKELIHOOD, cell] = turn, log_likelihood(likelihood, turn)
            continue
        else:
            edge = cell if turn <= cells[EDGE, cell] else cell + 1
        cells[ATOM, cell], cells[ATOM_LOG_LIKELIHOOD, cell] = cells[EDGE, edge], cells[EDGE_LOG_LIKELIHOOD, edge]


@inner_kernel
def _gap(x: float, trial: float) -> float:
    """|x − t|. An edge that equals t counts as just short of it, so that its likelihood still has a say."""
    return max(abs(x - trial), 0.25 * EPSILON * trial)


@inner_kernel
def _is_smaller(cells: Floats, far: int, near: int, trial: float) -> bool:
    """Whether |g| is smaller at the edge that is farther from t."""
    if cells[EDGE_LOG_LIKELIHOOD, far] == -math.inf:
        return True
    drop = cells[EDGE_LOG_LIKELIHOOD, near] - cells[EDGE_LOG_LIKELIHOOD, far]
    return bool(drop > 0 and drop > math.log(_gap(cells[EDGE, far], trial) / _gap(cells[EDGE, near], trial)))


@inner_kernel
def _one_side(cells: Floats, trial: float, start: int, stop: int) -> tuple[float, float, float, float]:
    """For some cells: their greatest log L and, relative to that L, the sums of mass·L times 1, x and |x − t|."""
    scale = -math.inf
    for cell in range(start, stop):
        scale = max(scale, cells[ATOM_LOG_LIKELIHOOD, cell])
    marginal = first = gap = 0.0
    for cell in range(start, stop):
        drop = cells[ATOM_LOG_LIKELIHOOD, cell] - scale
        if drop > -math.inf:
            weight = cells[MASS, cell] * (math.exp(drop) if drop < 0 else 1.0)
            marginal += weight
            first += weight * cells[ATOM, cell]
            gap += weight * _gap(cells[ATOM, cell], trial)
    return scale, marginal, first, gap


@inner_kernel
def try_value(likelihood: Likelihood, cells: Floats, trial: float, sense: float) -> Trial:
    """Fill in the best atoms for ``trial``. Each side of it has its own scale, as the two can differ by any factor."""
    place_atoms(likelihood, cells, trial, sense)
    count, split = cells.shape[1] - 1, 0
    while split < count and (cells[ATOM, split] < trial or (cells[ATOM, split] == trial and sense > 0)):
        split += 1
    below, above = _one_side(cells, trial, 0, split), _one_side(cells, trial, split, count)
    heavy, light = (above, below) if above[0] > below[0] else (below, above)
    root = math.exp(0.5 * (light[0] - heavy[0]))  # its square alone could underflow where the products do not
    return Trial(
        (heavy[2] + light[2] * root * root) / (heavy[1] + light[1] * root * root),
        above[0] - below[0] + math.log(above[3]) - math.log(below[3]),
        above[1] / above[3] + below[1] / below[3],
    )


@inner_kernel
def rounding_error(likelihood: Likelihood, cells: Floats, bound: float) -> float:
    """How far, relatively, rounding in the log-likelihoods could move the posterior mean of the atoms in ``cells``."""
    failures, successes, exposure, _ = likelihood
    count, scale = cells.shape[1] - 1, -math.inf
    for cell in range(count):
        scale = max(scale, cells[ATOM_LOG_LIKELIHOOD, cell])
    marginal = spread = 0.0
    for cell in range(count):
        x, log_weight = cells[ATOM, cell], cells[ATOM_LOG_LIKELIHOOD, cell]
        if log_weight > -math.inf:
            weight = cells[MASS, cell] * math.exp(log_weight - scale)
            size = failures + abs(log_weight) + x * (successes / (1 - x) if successes > 0 else exposure)
            marginal += weight
            spread += weight * abs(x - bound) * size
    return EPSILON * spread / marginal / bound
