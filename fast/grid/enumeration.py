"""The bounds on a grid by brute force: try every support of at most m + 1 points. It checks the simplex method."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

import numpy as np

from priorbound.fast.grid.bounds import class_rows, posterior_expectation
from priorbound.fast.grid.simplex import Exact, Row, faces
from priorbound.grid.arguments import IMPOSSIBLE_DATA, check_enumeration, read_grid_problem
from priorbound.grid.nested import GridBounds, grid_bounds, no_usable_prior
from priorbound.reading.exact import Number


def posterior_mean_bounds(*, grid: Iterable[Number], **data_and_class: Any) -> GridBounds[float]:
    """(26) and (27) over the priors on ``grid``. A ratio of linear functions is extreme at a vertex."""
    problem = read_grid_problem(data_and_class, grid)
    thetas = np.array(problem.points, dtype=float)
    priors = list(vertices(class_rows(problem, thetas), len(thetas), len(problem.prior.names) + 1))
    ratio = posterior_expectation(problem.data, thetas, thetas)
    ranked = sorted(filter(None, map(ratio.at, priors)), key=lambda vertex: vertex.value)
    if not ranked:
        raise no_usable_prior(IMPOSSIBLE_DATA if priors else None)
    least, most = ranked[0], ranked[-1]
    return grid_bounds(problem.grids, [[least.value], [most.value]], [least.masses, most.masses], float)


def vertices(rows: Sequence[Row], size: int, most_atoms: int) -> Iterator[dict[int, Fraction]]:
    """The vertices of the set of masses that meet ``rows``, fewest atoms first, by Cramer's rule in whole numbers.

    Write each bound as Σ excess[j] p_j = 0. If k − 1 bounds bind k atoms, the masses are in proportion to signed
    minors of their excesses. Another bound's residual under those masses is in turn a minor for k + 1 atoms.
    """
    bounds = faces(rows)
    check_enumeration(size, len(bounds), most_atoms)
    excesses = [_whole([row.exact(j) - bound for j in range(size)]) for row, bound, _ in bounds]
    smaller: dict[tuple[int, ...], int] = {(): 0}
    choices = [(np.ones(1, dtype=object), 0)]  # the minors of some binding bounds, and the first bound after them
    for atoms in range(1, min(most_atoms, size) + 1):
        numbers = {support: number for number, support in enumerate(combinations(range(size), atoms))}
        supports = np.array(list(numbers))
        without = np.array([[smaller[support[:k] + support[k + 1 :]] for k in range(atoms)] for support in numbers])
        following = []
        for minors, first in choices:
            weights = minors[without] * np.array([(-1) ** k for k in range(atoms)], dtype=object)
            residuals = [(weights * excess[supports]).sum(axis=1) for excess in excesses]
            following += [(residuals[k], k + 1) for k in range(first, len(bounds))]
            yield from _feasible(supports, weights, residuals, [sign for _, _, sign in bounds])
        smaller, choices = numbers, following


def _whole(numbers: Sequence[Fraction]) -> Exact:
    common = math.lcm(*(number.denominator for number in numbers))
    return np.array([int(number * common) for number in numbers], dtype=object)


def _feasible(
    supports: Any, weights: Exact, residuals: Sequence[Exact], slack_signs: Sequence[int]
) -> Iterator[dict[int, Fraction]]:
    orientation = (weights > 0).all(axis=1).astype(int) - (weights < 0).all(axis=1)
    feasible = orientation != 0
    for residual, sign in zip(residuals, slack_signs, strict=True):
        side = (residual > 0).astype(int) - (residual < 0)
        feasible &= (side == 0) | (side * orientation == -sign)
    for support, shares in zip(supports[feasible].tolist(), weights[feasible], strict=True):
        yield {j: Fraction(share, sum(shares)) for j, share in zip(support, shares, strict=True)}
