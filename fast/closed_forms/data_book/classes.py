"""A class with at most one moment, as cells of fixed mass.

A constraint on a probability bounds the quantile function on one side of a level. So between two neighbouring levels
the mass may lie anywhere in one interval, whatever the rest does. Where quantiles are ranges, these cells overlap.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from priorbound.priors import PriorClass, Range


class Cell(NamedTuple):
    """The edges are exact numbers, or arrays with an entry for each row."""

    mass: Fraction
    left: Any
    right: Any


def cells_between(
    support: Range[Any], floors: Sequence[tuple[Fraction, Any]], ceilings: Sequence[tuple[Fraction, Any]]
) -> list[Cell]:
    """A floor (level, c) says that P(θ < c) ≤ level, and a ceiling that P(θ ≤ c) ≥ level."""
    levels = sorted({Fraction(0), Fraction(1), *(level for level, _ in (*floors, *ceilings))})
    lefts = _running(np.maximum, support.low, levels[:-1], floors)
    rights = _running(np.minimum, support.high, levels[:0:-1], ceilings)[::-1]
    return [Cell(top - bottom, *edges) for (bottom, top), *edges in zip(pairwise(levels), lefts, rights, strict=True)]


def _running(tighter: Any, edge: Any, levels: Sequence[Fraction], limits: Sequence[tuple[Fraction, Any]]) -> list[Any]:
    at_level: dict[Fraction, list[Any]] = {}
    for level, place in limits:
        at_level.setdefault(level, []).append(place)
    edges = []
    for level in levels:
        for place in at_level.get(level, []):
            edge = tighter(edge, place)
        edges.append(edge)
    return edges


def exact_cells(prior: PriorClass) -> list[Cell]:
    floors, ceilings = ([(getattr(cut, end), cut.below) for cut in prior.probabilities] for end in ("high", "low"))
    return cells_between(Range(prior.low, prior.high), floors, ceilings)


def is_empty(prior: PriorClass) -> bool:
    """Exactly, for a class with at most one moment and no mode."""
    cells = exact_cells(prior)
    least, most = (sum(cell.mass * getattr(cell, edge) for cell in cells) for edge in ("left", "right"))
    return any(cell.left > cell.right for cell in cells) or any(
        mean.high < least or mean.low > most for mean in prior.moments
    )
