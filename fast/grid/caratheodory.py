"""Caratheodory's reduction: k expectations of a discrete prior are those of a prior on k + 1 of its atoms."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from priorbound.distributions import StepPrior
from priorbound.errors import InfeasibleError
from priorbound.fast.grid.bounds import indicators, posterior_expectation
from priorbound.fast.grid.enumeration import vertices
from priorbound.fast.grid.functional import evaluate, moment_row, plain_row
from priorbound.fast.grid.simplex import Floats, Row, Simplex, Wide, nearest_float
from priorbound.grid.arguments import IMPOSSIBLE_DATA, Reduction, read_reduction
from priorbound.reading.exact import Number
from priorbound.reading.fields import read_list

_LEAST_MARGINAL = Fraction(1, 10**100)  # of a reduced prior, as a share of the given one's


def reduce_prior(
    prior: StepPrior[Any],
    *,
    moments: int = 0,
    below: Iterable[Number] = (),
    functions: Sequence[Callable[..., Any]] = (),
    failures: Number | None = None,
    demands: Number | None = None,
    exposure: Number | None = None,
    exhaustive: bool = False,
) -> StepPrior[float]:
    """A prior on some of the atoms of ``prior``, of which none can be spared, that keeps what is named.

    That is the first ``moments`` moments, P(θ < c) and P(θ ≤ c) for each c of ``below``, the expectation of each of
    ``functions`` and, given data, the Bayes estimate. With ``exhaustive``, no other choice of atoms has fewer.
    """
    given = read_reduction(prior, moments, below, failures=failures, demands=demands, exposure=exposure)
    thetas = np.array(given.points, dtype=float)
    weights = _weights(given, thetas)
    rows = [_kept(given, row) for row in _quantities(given, thetas, functions, weights)]
    simplex = Simplex(rows, len(thetas))
    simplex.find_vertex(len(thetas))
    simplex.minimize(-np.array(weights, dtype=float), np.zeros_like(thetas))  # so that the data stay possible
    masses = simplex.masses
    if exhaustive:
        least = _LEAST_MARGINAL * _mean(given, weights.__getitem__)
        smaller = vertices(rows, len(thetas), len(masses) - 1)
        masses = next((p for p in smaller if sum(weights[j] * mass for j, mass in p.items()) > least), masses)
    return given.grids.step_prior(masses, float)


def _weights(given: Reduction, thetas: Floats) -> list[Fraction]:
    """The likelihood at each atom, in units that put the largest near 1."""
    if given.data is None:
        return [Fraction(1)] * len(thetas)
    ratio = posterior_expectation(given.data, thetas, thetas)
    if not ratio.denominator.any():
        raise InfeasibleError(f"prior: {IMPOSSIBLE_DATA} under it")
    return Wide(ratio.denominator, ratio.exponents).exact(list(range(len(thetas))), ratio.exponents.max())


def _quantities(
    given: Reduction, thetas: Floats, functions: Sequence[Callable[..., Any]], weights: Sequence[Fraction]
) -> list[Row]:
    """An open row for each function whose expectation is kept. The estimate t is kept by (θ − t) L(θ)."""
    points = given.grids.points
    rows = [moment_row(points, thetas[None], (order + 1,), None, None) for order in range(given.moments)]
    values = [side for cut in given.below for side in indicators(given.points, thetas, cut)]
    values += [evaluate(f, thetas[None], f"functions[{k}]") for k, f in enumerate(read_list(functions, "functions"))]
    rows += [plain_row(entry, None, None) for entry in values]
    if given.data:
        estimate = _mean(given, lambda j: given.points[j] * weights[j]) / _mean(given, weights.__getitem__)
        balance = [(point - estimate) * weight for point, weight in zip(given.points, weights, strict=True)]
        rows.append(Row(np.array([nearest_float(entry) for entry in balance]), balance.__getitem__, None, None))
    return rows


def _mean(given: Reduction, quantity: Callable[[int], Fraction]) -> Fraction:
    return sum((mass * quantity(j) for j, mass in enumerate(given.masses)), Fraction(0))


def _kept(given: Reduction, row: Row) -> Row:
    mean = _mean(given, row.exact)
    return replace(row, low=mean, high=mean)
