"""The search for a bound: the simplex method against a trial value just past the best ratio so far.

It ends when pricing shows that no prior beats the trial value. So the bound is reached by a prior that was checked to
be in the class, and multipliers show that no other improves on it by more than the tolerance.
"""

import numpy as np

from priorbound.fast.arrays.compiling import inner_kernel, kernel
from priorbound.fast.arrays.conventions import LOWER
from priorbound.fast.solver import basis, simplex
from priorbound.fast.solver.cells import load, reach
from priorbound.fast.solver.double_double import ZERO, Wide, add, less, mul, sub
from priorbound.fast.solver.extremal_prior import keep_if_better, write_prior
from priorbound.fast.solver.feasibility import MOST_PIVOTS, find_member
from priorbound.fast.solver.likelihood import NEVER
from priorbound.fast.solver.objectives import aim_at, objective_at
from priorbound.fast.solver.optimality import COARSEST, is_confirmed
from priorbound.fast.solver.pricing import price
from priorbound.fast.solver.state import (
    FAILED,
    FIRST_POINT,
    IMPOSSIBLE,
    ONE_PRIOR,
    SOLVED,
    Record,
    State,
)

_WINDOW = 4  # pricings between two looks at the progress


@inner_kernel
def _ceiling(s: State) -> Wide:
    """The most that g can be where the data are possible."""
    if s.pinned and s.unimodal:
        return complex(1e300)
    ceiling = ZERO
    for point in range(FIRST_POINT, s.permanent):
        ruled_out = s.exponent[point] == NEVER and s.left[s.cell[point]] == s.right[s.cell[point]]
        objective = objective_at(s, s.at[point], s.cell[point] >= s.first_counted)
        if less(ceiling, objective) and not ruled_out:
            ceiling = objective
    return ceiling


@inner_kernel
def _at_least_floor(s: State, value: Wide) -> Wide:
    return value if value.real > s.floor else complex(s.floor)


@inner_kernel
def _beyond_best(s: State, stride: float, ceiling: Wide) -> Wide:
    """The value that is better than the best by the factor exp(stride)."""
    best = _at_least_floor(s, s.best)
    if stride < 1e-6:
        beyond = add(best, complex(-s.sense * stride * best.real))
    else:
        beyond = complex(min(max(best.real * np.exp(-s.sense * stride), s.floor), 1e300))
    highest = sub(ceiling, complex(s.margin / 2 * ceiling.real))
    return highest if less(highest, beyond) else beyond


@inner_kernel
def _distance(s: State, other: Wide) -> float:
    """|log(best / other)|."""
    a, b = _at_least_floor(s, s.best), _at_least_floor(s, other)
    return float(np.log1p(min(abs(sub(a, b).real) / min(a.real, b.real), 1e300)))


@inner_kernel
def _is_extreme(s: State, ceiling: Wide) -> bool:
    """Whether the best value leaves no room to be beaten."""
    if s.sense > 0:
        return bool(s.best.real <= s.floor)
    return bool(s.escapes or sub(ceiling, s.best).real <= s.margin * ceiling.real)


@inner_kernel
def _search(s: State) -> int:
    """Dinkelbach's iteration. Where a steep likelihood makes it slow, take ever longer steps, then bisect."""
    ceiling = _ceiling(s)
    mark, progress = ZERO, np.inf  # the best value at the last look, and the gain before it
    stride, aim, refuted = 0.0, ZERO, complex(np.inf)  # long steps are taken while the stride is above 0
    s.pricings, s.margin, since_look = 0, s.tolerance, 0
    for _ in range(MOST_PIVOTS):
        keep_if_better(s)
        if s.best_atoms and _is_extreme(s, ceiling):
            return SOLVED
        if since_look == _WINDOW:
            gain = _distance(s, mark)
            if gain > max(progress / 4, 4 * s.margin):
                stride, aim = gain, s.best
            mark, progress, since_look = s.best, gain, 0
        if stride > 0 and (aim == refuted or s.sense * sub(s.best, aim).real <= 0):
            stride = 4 * stride if refuted.real == np.inf else _distance(s, refuted) / 2
            aim, mark = _beyond_best(s, stride, ceiling), s.best
            if stride < progress / 2:
                stride = 0.0
        aim_at(s, aim if stride > 0 else _beyond_best(s, s.margin, ceiling))
        basis.set_multipliers(s)
        entering = simplex.choose_entering(s)
        since_look += entering < 0 and stride == 0
        complete, quickly = s.table_points > 0, s.pricings % (2 * _WINDOW) != 0
        while entering < 0 and not complete:
            complete, quickly = price(s, quickly), False
            entering = simplex.choose_entering(s)
        if entering >= 0:
            leaving = simplex.find_leaving(s, entering)
            if leaving < 0 or not simplex.pivot(s, entering, leaving):
                return FAILED
        elif stride > 0:
            refuted = aim
        elif is_confirmed(s):
            return SOLVED if s.best_atoms else IMPOSSIBLE
        elif s.margin < COARSEST:
            s.margin = min(30 * s.margin, COARSEST)
        else:
            return FAILED
    return FAILED


@inner_kernel
def _report(s: State, outcome: int, bounded: bool, bound: Record) -> None:
    doubtful = s.best_doubt > COARSEST or (s.is_limit and bounded)
    bound.outcome = FAILED if outcome == SOLVED and doubtful else outcome
    bound.value = complex(np.inf) if s.escapes else s.best if s.best.real > s.floor else ZERO
    bound.error, bound.posterior_mean = s.margin, mul(s.best_mean, complex(s.unit))


@kernel
def solve_tasks(
    states: Record, tasks: Record, cuts: Record, coefficients: Record, wanted: Record, bounds: Record, atoms: Record
) -> None:
    """Find the ``wanted`` bounds of each task, LOWER, UPPER or both, with ``states[0]`` as the working space."""
    s = states[0]
    for row in range(len(tasks)):
        membership = load(s, tasks[row], cuts[row], coefficients[row])
        if membership == SOLVED:
            membership = find_member(s)
            membership = FAILED if tasks[row].delicate and membership != SOLVED else membership
        for end in range(2):
            bounds[row, end].outcome = SOLVED if membership == ONE_PRIOR else membership
            bounds[row, end].reach = reach(s) * s.unit / 2
        for end in wanted:
            s.sense, s.best_atoms, s.best, s.escapes = 1.0 if end == LOWER else -1.0, 0, ZERO, False
            if membership == SOLVED:
                outcome = _search(s)
            elif membership == ONE_PRIOR:
                keep_if_better(s)
                s.best_doubt *= 10 * simplex.CLEARLY  # a class this near the boundary passes for one on it
                outcome, s.margin = SOLVED if s.best_atoms else IMPOSSIBLE, 0.0
            else:
                bounds[row, end].outcome = membership
                continue
            _report(s, outcome, tasks[row].high.real < np.inf, bounds[row, end])
            bounds[row, end].atoms = write_prior(s, atoms[row, end])
            if outcome == FAILED:  # and the basis may be outside the class
                membership = FAILED
