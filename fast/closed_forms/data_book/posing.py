"""Putting a row and an objective into the records."""

import math

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.arrays.conventions import Floats
from priorbound.fast.closed_forms.data_book.state import HORIZON, VANISHING, Record, evaluate
from priorbound.fast.closed_forms.likelihood import log_likelihood


@inner_kernel
def load(s: Record, cells: Record, failures: float, size: float, edges: Floats, row: int) -> None:
    """``edges`` are by side, cell and row."""
    s.failures = failures
    s.successes, s.exposure = s.binomial * (size - failures), (1 - s.binomial) * size
    s.centre = failures / size if size > 0 else 0.0
    for index in range(len(cells)):
        cell = cells[index]
        cell.left.at, cell.right.at = edges[0, index, row], edges[1, index, row]
        if index == len(cells) - 1:
            cell.left.log = cell.right.log = -math.inf
        else:
            meets = index > 0 and cell.left.at == cells[index - 1].right.at
            cell.left.log = cells[index - 1].right.log if meets else log_likelihood(s, cell.left.at)
            cell.right.log = log_likelihood(s, cell.right.at)


@inner_kernel
def aim(s: Record, cells: Record, sense: float, side: float, threshold: float) -> None:
    """Choose the objective.

    Where the data rule out both ends of θ's range, a prior can close in more slowly on the one that helps the bound.
    """
    s.sense, s.side, s.threshold = sense, side, threshold
    favoured = sense * side if side else sense
    for index in range(len(cells) - 1):
        cell = cells[index]
        evaluate(s, cell, cell.left)
        evaluate(s, cell, cell.right)
        if cell.left.at < cell.right.at:
            if cell.left.log <= VANISHING:
                cell.left.log = VANISHING * (2.5 + 1.5 * favoured)
            if cell.right.log <= VANISHING or (cell.right.at == HORIZON and s.exposure > 0):
                cell.right.log = VANISHING * (2.5 - 1.5 * favoured)


@inner_kernel
def typical_place(s: Record, cells: Record) -> float:
    """Roughly the posterior mean under an exponential prior of the class's mean."""
    top = cells[len(cells) - 2].right.at
    mean = min(-cells[len(cells) - 1].left.at, top)
    return float(min((s.failures + 1) / (s.exposure + s.successes + s.failures * s.binomial + 1 / mean), 0.9 * top))
