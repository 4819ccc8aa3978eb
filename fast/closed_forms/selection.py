"""Which closed form, if any, fits one problem or the rows of a call."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from priorbound.data import Binomial
from priorbound.errors import InfeasibleError
from priorbound.fast.arrays.conventions import Floats
from priorbound.fast.arrays.rows import Rows
from priorbound.fast.closed_forms.data_book.classes import Cell, cells_between, exact_cells, is_empty
from priorbound.fast.closed_forms.data_book.rows import DataBookRows
from priorbound.fast.closed_forms.mean_variance import mean_variance_bounds
from priorbound.fast.closed_forms.quantiles import quantile_bounds
from priorbound.fast.closed_forms.settled_rows import SettledRows
from priorbound.priors import Range, describe_clash
from priorbound.problems import CredibleIntervalProblem, ExceedanceProblem, PosteriorMeanProblem

_BESIDE_THE_CLASS = {"failures", "demands", "exposure", "threshold", "level", "assumed_prior"}


def settle_problem(problem: PosteriorMeanProblem | ExceedanceProblem) -> SettledRows | None:
    """One exact problem as one row, or None if no closed form fits its class. Raises if it finds the class empty."""
    book = data_book_problem(problem)
    if isinstance(problem, ExceedanceProblem):
        return book.bounds(_row(problem.threshold)) if book else None
    prior = problem.prior
    constraints: list[Any] = [*prior.moments, *prior.probabilities]
    if prior.mode is None and all(bound.low == bound.high for bound in constraints):
        numbers: dict[str, Any] = _data(problem) | {"low": _row(prior.low), "high": _row(prior.high)}
        if len(prior.moments) == 2 and not prior.probabilities:
            mean, second = (moment.low for moment in prior.moments)
            if mean**2 < second:
                return mean_variance_bounds(**numbers, mean=_row(mean), variance=_row(second - mean**2))
        if prior.probabilities and not prior.moments:
            quantiles = [_row(bound.below) for bound in prior.probabilities]
            return _quantile_bounds(numbers, [bound.low for bound in prior.probabilities], quantiles)
    return book.bounds() if book else None


def settle_rows(rows: Rows) -> SettledRows | None:
    """The rows of a call for the posterior mean or an exceedance, or None if no closed form fits their class."""
    given = rows.map(rows.flat)
    support, failures, size = (given.pop(key) for key in ("support", "failures", rows.size_name))
    numbers = {"failures": failures, "size": size, "low": support.low, "high": support.high, "binomial": rows.binomial}
    quantiles = list(given.get("quantiles", {}).values())
    if not any(isinstance(value, Range) for value in (*given.values(), *quantiles)):
        if given.keys() == {"mean", "variance"}:
            return mean_variance_bounds(**numbers, **given)
        if given.keys() == {"quantiles"} and quantiles:
            return _quantile_bounds(numbers, rows.levels, quantiles)
    book = data_book_rows(rows)
    return book.bounds(given.get("threshold")) if book else None


def data_book_problem(
    problem: PosteriorMeanProblem | ExceedanceProblem | CredibleIntervalProblem,
) -> DataBookRows | None:
    """A problem with no mode and at most one moment, as one row. Raises if its class is empty."""
    prior = problem.prior
    if prior.mode is not None or len(prior.moments) > 1:
        return None
    if is_empty(prior):
        raise InfeasibleError(describe_clash(prior, is_empty))
    places = {1, prior.low, prior.high, getattr(problem, "threshold", 0), *(cut.below for cut in prior.probabilities)}
    if len(set(map(float, places))) < len(places):  # floats would not tell them apart
        return None
    cells = [Cell(mass, _row(left), _row(right)) for mass, left, right in exact_cells(prior)]
    mean = next((Range(_row(moment.low), _row(moment.high)) for moment in prior.moments), None)
    return DataBookRows(**_data(problem), cells=cells, mean=mean)


def data_book_rows(rows: Rows) -> DataBookRows | None:
    """The rows of a call whose class has no more than a support, a mean and quantiles."""
    if not rows.given.keys() - _BESIDE_THE_CLASS <= {"support", "mean", "quantiles"}:
        return None
    given = rows.map(rows.flat)
    quantiles = list(zip(rows.levels, map(_as_range, given.get("quantiles", {}).values()), strict=True))
    floors, ceilings = ([(level, getattr(ends, end)) for level, ends in quantiles] for end in ("low", "high"))
    cells = cells_between(given["support"], floors, ceilings)
    mean = _as_range(given["mean"]) if "mean" in given else None
    return DataBookRows(given["failures"], given[rows.size_name], rows.binomial, cells, mean)


def _as_range(value: Floats | Range[Floats]) -> Range[Floats]:
    return value if isinstance(value, Range) else Range(value, value)


def _row(number: Fraction | float) -> Floats:
    return np.array([float(number)])


def _data(problem: PosteriorMeanProblem | ExceedanceProblem | CredibleIntervalProblem) -> dict[str, Any]:
    data = problem.data
    size = data.demands if isinstance(data, Binomial) else data.exposure
    return {"failures": _row(data.failures), "size": _row(size), "binomial": isinstance(data, Binomial)}


def _quantile_bounds(numbers: dict[str, Any], levels: Sequence[Fraction], quantiles: Sequence[Floats]) -> SettledRows:
    order = sorted(range(len(levels)), key=levels.__getitem__)
    table = np.stack([quantiles[index] for index in order], axis=1)
    return quantile_bounds(**numbers, levels=sorted(levels), quantiles=table)
