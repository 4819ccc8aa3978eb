"""The two ways in to a function that solves a list of exact problems: one problem, or the rows of an array call."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from priorbound.fast.arrays.conventions import Floats
from priorbound.fast.arrays.results import PriorAt, PriorsOfSomeRows
from priorbound.fast.arrays.rows import INVALID, OK, Codes, Rows
from priorbound.fast.solver.batch import require_solved
from priorbound.problems import ClassProblem


@dataclass(frozen=True)
class Solved:
    """For each problem, a status and a number in each field. ``prior_at`` is for results that are bounds."""

    codes: Codes
    fields: dict[str, Floats]
    prior_at: PriorAt | None = None


Solver = Callable[[Sequence[Any]], Solved]


def solve_one(solver: Solver, problem: ClassProblem) -> dict[str, Any]:
    """The arguments of the result's class, as floats. Raises if there is no answer."""
    solved = solver([problem])
    require_solved(solved.codes[0], problem)
    fields = {name: float(values[0]) for name, values in solved.fields.items()}
    return fields | {"_prior_at": solved.prior_at} if solved.prior_at else fields


def solve_rows(solver: Solver, rows: Rows) -> dict[str, Any]:
    """The arguments of the result's class, in the call's shape."""
    if not rows.shape:
        return solve_one(solver, rows.problem())
    problems = rows.problems()
    solved, valid = solver(list(problems.values())), np.array(list(problems), np.intp)
    codes = np.full(rows.count, INVALID, np.int8)
    codes[valid] = solved.codes
    arguments: dict[str, Any] = {"_codes": codes.reshape(rows.shape)}
    for name, values in solved.fields.items():
        arguments[name] = np.full(rows.shape, np.nan)
        arguments[name].flat[codes == OK] = values[solved.codes == OK]
    if solved.prior_at:
        arguments["_prior_at"] = PriorsOfSomeRows(valid, solved.prior_at)
    return arguments
