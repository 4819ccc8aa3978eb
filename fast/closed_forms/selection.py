"""Which closed form, if any, gives the range of the posterior mean for one problem or for the rows of a call."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from priorbound.data import Binomial
from priorbound.fast.arrays.conventions import Floats
from priorbound.fast.arrays.rows import Rows
from priorbound.fast.closed_forms.mean_variance import mean_variance_bounds
from priorbound.fast.closed_forms.quantiles import quantile_bounds
from priorbound.fast.closed_forms.settled_rows import SettledRows
from priorbound.priors import Range
from priorbound.problems import PosteriorMeanProblem


def _settle(
    numbers: dict[str, Any], variance: Floats | None, levels: Sequence[Fraction], quantiles: Sequence[Floats]
) -> SettledRows:
    """The path for a mean and variance, or for quantiles. ``numbers`` are the arguments that both take, and a mean."""
    if variance is not None:
        return mean_variance_bounds(**numbers, variance=variance)
    order = sorted(range(len(levels)), key=levels.__getitem__)
    table = np.stack([quantiles[index] for index in order], axis=1)
    return quantile_bounds(**numbers, levels=sorted(levels), quantiles=table)


def settle_problem(problem: PosteriorMeanProblem) -> SettledRows | None:
    """One exact problem as one row, or None if no closed form fits its class."""
    data, prior = problem.data, problem.prior
    if prior.mode is not None or any(bound.low != bound.high for bound in (*prior.moments, *prior.probabilities)):
        return None
    size = data.demands if isinstance(data, Binomial) else data.exposure
    exact = {"failures": data.failures, "size": size, "low": prior.low, "high": prior.high}
    numbers: dict[str, Any] = {name: np.array([float(number)]) for name, number in exact.items()}
    numbers["binomial"] = isinstance(data, Binomial)
    if len(prior.moments) == 2 and not prior.probabilities:
        mean, second = (moment.low for moment in prior.moments)
        if mean**2 < second:
            return _settle(numbers | {"mean": np.array([float(mean)])}, np.array([float(second - mean**2)]), [], [])
    if prior.probabilities and not prior.moments:
        quantiles = [np.array([float(bound.below)]) for bound in prior.probabilities]
        return _settle(numbers, None, [bound.low for bound in prior.probabilities], quantiles)
    return None


def settle_rows(rows: Rows) -> SettledRows | None:
    """The rows of an array call, or None if no closed form fits their class."""
    given = rows.map(rows.flat)
    support, failures, size = (given.pop(key) for key in ("support", "failures", rows.size_name))
    numbers = {"failures": failures, "size": size, "low": support.low, "high": support.high, "binomial": rows.binomial}
    quantiles = list(given.get("quantiles", {}).values())
    if any(isinstance(value, Range) for value in (*given.values(), *quantiles)):
        return None
    if given.keys() == {"mean", "variance"}:
        return _settle(numbers | {"mean": given["mean"]}, given["variance"], [], [])
    return _settle(numbers, None, rows.levels, quantiles) if given.keys() == {"quantiles"} and quantiles else None
