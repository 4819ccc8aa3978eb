"""Running the solver on many tasks, and reading what it found."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from priorbound.distributions import Piece, StepDensity, StepPrior
from priorbound.errors import ConvergenceError, InfeasibleError
from priorbound.fast.arrays import rows as plumbing
from priorbound.fast.arrays.compiling import on_all_cores
from priorbound.fast.arrays.conventions import LOWER, UPPER, Floats
from priorbound.fast.arrays.results import Prior
from priorbound.fast.solver.exact_search import search_exactly
from priorbound.fast.solver.optimum import solve_tasks
from priorbound.fast.solver.state import ATOM, BOUND, EMPTY, FAILED, SOLVED, STATE
from priorbound.fast.solver.tasks import Tasks, problem_tasks, row_tasks
from priorbound.priors import PriorClass, describe_clash
from priorbound.problems import ClassProblem, PolynomialProblem, PosteriorMeanProblem

QUICK = 1e-11
"""The relative tolerance for arrays of bounds. It needs likelihoods only in floats."""

PRECISE = 1e-17
"""The tolerance that gives a bound to the last digit of a float."""

FINEST = 1e-22
"""The tolerance for results that depend on where the atoms are, which is known only to its square root."""


@dataclass(frozen=True)
class Optima:
    """For each task and each of its two bounds, a record of type ``BOUND`` and the atoms of its prior.

    Where a task's entry in ``modes`` is not NaN, the atoms are the far ends of pieces.
    """

    bounds: NDArray[Any]
    atoms: NDArray[Any]
    modes: Floats

    @property
    def outcomes(self) -> NDArray[np.int64]:
        """The worse outcome of each task's two."""
        return np.asarray(self.bounds["outcome"].max(axis=1))

    @property
    def codes(self) -> plumbing.Codes:
        """Each task's status."""
        unsolved = np.where(self.outcomes == FAILED, plumbing.FAILED, plumbing.INFEASIBLE)
        return np.where(self.outcomes == SOLVED, plumbing.OK, unsolved).astype(np.int8)

    @property
    def values(self) -> Floats:
        return np.array(self.bounds["value"].real)

    def failed(self, end: int) -> NDArray[np.intp]:
        return np.flatnonzero(self.bounds["outcome"][:, end] == FAILED)

    def update(self, rows: NDArray[np.intp], better: "Optima", ends: Sequence[int] = (LOWER, UPPER)) -> None:
        """Replace the results of some rows."""
        most = min(self.atoms.shape[2], better.atoms.shape[2])
        for end in ends:
            self.bounds[rows, end], self.atoms[rows, end, :most] = better.bounds[:, end], better.atoms[:, end, :most]

    def points(self, row: int, end: int) -> StepPrior[float]:
        """The masses on the columns' points."""
        atoms = self.atoms[row, end, : self.bounds["atoms"][row, end]]
        return plumbing.step_prior(atoms["at"], atoms["mass"], atoms["side"])

    def prior(self, row: int, end: int) -> Prior:
        prior, mode = self.points(row, end), float(self.modes[row])
        if math.isnan(mode):
            return prior
        return StepDensity(tuple(Piece(min(z.at, mode), max(z.at, mode), z.mass, z.side) for z in prior.atoms))


_IDLE_STATES: list[NDArray[Any]] = []  # a state is large, and clearing a new one takes longer than solving a task


def _run(tasks: Tasks, ends: Sequence[int], tolerance: float, table: Floats | None) -> Optima:
    most_atoms = tasks.cuts.shape[1] + 2 + tasks.records["moments"].max(initial=0)
    modes = np.where(tasks.records["unimodal"], tasks.records["mode"].real, np.nan)
    optima = Optima(np.zeros((len(tasks), 2), BOUND), np.zeros((len(tasks), 2, most_atoms), ATOM), modes)
    wanted = np.array(ends, np.int64)

    def solve_share(start: int, stop: int) -> None:
        try:
            state = _IDLE_STATES.pop()
        except IndexError:
            state = np.zeros(1, STATE)
        state["tolerance"], state["table_points"] = tolerance, 0 if table is None else table.shape[1]
        if table is not None:
            state["table"][0, :, : table.shape[1]] = table
        share, bounds, atoms = tasks[start:stop], optima.bounds[start:stop], optima.atoms[start:stop]
        solve_tasks(state, share.records, share.cuts, share.coefficients, wanted, bounds, atoms)
        _IDLE_STATES.append(state)

    on_all_cores(solve_share, len(tasks), least_share=32)
    return optima


def optimise(
    tasks: Tasks, tolerance: float, ends: Sequence[int] = (LOWER, UPPER), table: Floats | None = None
) -> Optima:
    """Bound each task's objective or, given a table of θ and g(θ), the function that interpolates it.

    A bound that fails is tried again alone and at other tolerances, which take other paths, and then in fractions.
    """
    optima = _run(tasks, ends, tolerance, table)
    for end in ends:
        for other in (tolerance, tolerance * 1000, 1e-13, QUICK, 1e-10) if tolerance < QUICK else (QUICK, 1e-13, 1e-10):
            if len(failed := optima.failed(end)):
                optima.update(failed, _run(tasks[failed], [end], other, table), [end])
        for row in optima.failed(end).tolist() if table is None else ():
            search_exactly(tasks[row : row + 1], end, tolerance, optima.bounds[row, end], optima.atoms[row, end])
    return optima


def optimise_rows(rows: plumbing.Rows, chosen: NDArray[np.intp]) -> Optima:
    """Both bounds for some valid rows. One that fails is read again as an exact problem, which can settle a tie."""
    optima = optimise(row_tasks(rows, chosen), QUICK)
    failed = np.flatnonzero(optima.outcomes == FAILED)
    if len(failed):
        optima.update(failed, optimise(problem_tasks([rows.problem(row) for row in chosen[failed].tolist()]), QUICK))
    return optima


def require_solved(code: int, problem: ClassProblem | PolynomialProblem) -> None:
    """Raise the error that explains a status code."""

    def is_empty(prior: PriorClass) -> bool:
        return bool(
            optimise(problem_tasks([PosteriorMeanProblem(problem.data, prior)]), QUICK, ()).outcomes[0] == EMPTY
        )

    if code == plumbing.INFEASIBLE and is_empty(problem.prior):
        raise InfeasibleError(describe_clash(problem.prior, is_empty))
    if code == plumbing.INFEASIBLE:
        raise InfeasibleError("the data are impossible under every prior of the class")
    if code != plumbing.OK:
        raise ConvergenceError("the fast engine could not confirm a bound in its precision; use the reference engine")
