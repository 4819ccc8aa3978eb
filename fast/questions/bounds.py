"""The range of one objective over a prior class, with the priors at its ends.

The general solver is imported only when a row needs it: compiling it takes far longer than compiling a closed form.
"""

import numpy as np

from priorbound.fast.arrays.conventions import LOWER, UPPER
from priorbound.fast.arrays.results import Bounds, PriorAt, PriorsOfSomeRows
from priorbound.fast.arrays.rows import INVALID, OK, Rows
from priorbound.fast.closed_forms.settled_rows import SettledRows
from priorbound.problems import ClassProblem, PolynomialProblem


def problem_bounds(problem: ClassProblem | PolynomialProblem, found: SettledRows | None = None) -> Bounds:
    """The bounds of one problem, unless a closed form has ``found`` them. Raises if there are none."""
    if found is not None and found.settled[0]:
        lower, upper = found.bounds[0].tolist()
        return Bounds(lower=lower, upper=upper, _prior_at=found.prior)

    from priorbound.fast.solver import batch, tasks

    optima = batch.optimise(tasks.problem_tasks([problem]), batch.PRECISE)
    batch.require_solved(optima.codes[0], problem)
    lower, upper = optima.values[0].tolist()
    return Bounds(lower=lower, upper=upper, _prior_at=optima.prior)


def row_bounds(rows: Rows, settled: SettledRows | None = None) -> Bounds:
    """The bounds of an array call: those that a closed form has ``settled``, and the solver's for the other rows."""
    valid = rows.valid()
    found = settled or SettledRows.unsettled(rows.count, 0)
    values, codes = found.bounds, found.codes
    left = np.flatnonzero(valid & ~found.settled)
    prior_at: PriorAt = found.prior
    if len(left):
        from priorbound.fast.solver import batch

        optima = batch.optimise_rows(rows, left)
        values[left], codes[left] = optima.values, optima.codes
        prior_at = PriorsOfSomeRows(left, optima.prior, prior_at)
    codes[~valid] = INVALID
    if codes.any():
        values[codes != OK] = np.nan
    lower, upper = (values[:, end].reshape(rows.shape) for end in (LOWER, UPPER))
    return Bounds(lower=lower, upper=upper, _codes=codes.reshape(rows.shape), _prior_at=prior_at)
