"""The range of the posterior mean, robust-bayes (26) and (27), and of a posterior tail probability, over a class.

A mean with a variance, and quantiles alone, have tuned paths. The general solver takes the rows that they leave, and
is imported only then: compiling it takes far longer than compiling them.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Unpack

import numpy as np

from priorbound.data import Binomial
from priorbound.distributions import StepPrior
from priorbound.fast.mean_variance import mean_variance_bounds
from priorbound.fast.quantiles import quantile_bounds
from priorbound.fast.results import Bounds
from priorbound.fast.rows import INVALID, OK, Observed, Rows, step_prior
from priorbound.fast.tuned import LOWER, UPPER, Floats, TunedBounds
from priorbound.priors import Range
from priorbound.problems import ExceedanceProblem, PosteriorMeanProblem


def posterior_mean_bounds(**problem: Unpack[Observed]) -> Bounds:
    """The least and the greatest E[θ | data] over a prior class, with the step priors that reach them.

    The data are ``failures`` with ``demands`` or ``exposure``. The class is any mix of ``support``, ``mean``,
    ``variance``, ``moments``, ``quantiles`` and ``probabilities``. Arrays broadcast, and a row that has no answer gets
    NaN and a ``status``. A call with scalars raises instead.
    """
    return _solve_rows(Rows("posterior_mean", problem))


def exceedance_bounds(*, threshold: Any, **problem: Unpack[Observed]) -> Bounds:
    """The least and the greatest P(θ > threshold | data). The rest is as for :func:`posterior_mean_bounds`."""
    return _solve_rows(Rows("exceedance", problem, threshold=threshold))


def answer(problem: PosteriorMeanProblem | ExceedanceProblem) -> dict[str, Any]:
    """The fields of a problem's answer."""
    return _solve_one(problem).to_json()


def _tuned(
    numbers: dict[str, Any], variance: Floats | None, levels: Sequence[Fraction], quantiles: Sequence[Floats]
) -> TunedBounds:
    """The path for a mean and variance, or for quantiles. ``numbers`` are the arguments that both take, and a mean."""
    if variance is not None:
        return mean_variance_bounds(**numbers, variance=variance)
    order = sorted(range(len(levels)), key=levels.__getitem__)
    table = np.stack([quantiles[index] for index in order], axis=1)
    return quantile_bounds(**numbers, levels=sorted(levels), quantiles=table)


def _tuned_for_one(problem: PosteriorMeanProblem) -> TunedBounds | None:
    data, prior = problem.data, problem.prior
    if any(bound.low != bound.high for bound in prior.moments) or any(
        cut.low != cut.high for cut in prior.probabilities
    ):
        return None
    size = data.demands if isinstance(data, Binomial) else data.exposure
    exact = {"failures": data.failures, "size": size, "low": prior.low, "high": prior.high}
    numbers: dict[str, Any] = {name: np.array([float(number)]) for name, number in exact.items()}
    numbers["binomial"] = isinstance(data, Binomial)
    if len(prior.moments) == 2 and not prior.probabilities:
        mean, second = (moment.low for moment in prior.moments)
        if mean**2 < second:
            return _tuned(numbers | {"mean": np.array([float(mean)])}, np.array([float(second - mean**2)]), [], [])
    if prior.probabilities and not prior.moments:
        quantiles = [np.array([float(bound.below)]) for bound in prior.probabilities]
        return _tuned(numbers, None, [bound.low for bound in prior.probabilities], quantiles)
    return None


def _tuned_for_rows(rows: Rows) -> TunedBounds | None:
    given = rows.map(rows.flat)
    support, failures, size = (given.pop(key) for key in ("support", "failures", rows.size_name))
    numbers = {"failures": failures, "size": size, "low": support.low, "high": support.high, "binomial": rows.binomial}
    quantiles = list(given.get("quantiles", {}).values())
    if any(isinstance(value, Range) for value in (*given.values(), *quantiles)):
        return None
    if given.keys() == {"mean", "variance"}:
        return _tuned(numbers | {"mean": given["mean"]}, given["variance"], [], [])
    return _tuned(numbers, None, rows.levels, quantiles) if given.keys() == {"quantiles"} and quantiles else None


def _tuned_prior(found: TunedBounds, row: int, end: int) -> StepPrior[float]:
    return step_prior(found.atoms[row, end], found.masses[row, end], found.sides[row, end])


def _solve_one(problem: PosteriorMeanProblem | ExceedanceProblem) -> Bounds:
    found = _tuned_for_one(problem) if isinstance(problem, PosteriorMeanProblem) else None
    if found is not None and found.settled[0]:
        lower, upper = found.bounds[0].tolist()
        return Bounds(lower=lower, upper=upper, _prior_at=lambda row, end: _tuned_prior(found, row, end))

    from priorbound.fast.solver import batch, tasks

    optima = batch.optimise(tasks.problem_tasks([problem]), batch.PRECISE)
    batch.require_solved(optima.codes[0], problem)
    lower, upper = optima.values[0].tolist()
    return Bounds(lower=lower, upper=upper, _prior_at=optima.prior)


def _solve_rows(rows: Rows) -> Bounds:
    if not rows.shape:
        return _solve_one(rows.problem())
    valid = rows.valid()
    found = _tuned_for_rows(rows) or TunedBounds.unsettled(rows.count, 0)
    values, codes = found.bounds, np.full(rows.count, OK, np.int8)
    left = np.flatnonzero(valid & ~found.settled)
    if len(left):
        from priorbound.fast.solver import batch

        optima = batch.optimise_rows(rows, left)
        values[left], codes[left] = optima.values, optima.codes
    codes[~valid] = INVALID
    if codes.any():
        values[codes != OK] = np.nan

    def prior_at(row: int, end: int) -> StepPrior[float]:
        return _tuned_prior(found, row, end) if found.settled[row] else optima.prior(int(left.searchsorted(row)), end)

    lower, upper = (values[:, end].reshape(rows.shape) for end in (LOWER, UPPER))
    return Bounds(lower=lower, upper=upper, _codes=codes.reshape(rows.shape), _prior_at=prior_at)
