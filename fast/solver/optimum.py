"""The search for a bound: the simplex method against a trial value just past the best ratio so far.

It ends when pricing shows that no prior beats the trial value. So the bound is reached by a prior that was checked to
be in the class, and multipliers show that no other improves on it by more than the tolerance.
"""

import numpy as np

from priorbound.fast.jit import inline_kernel, inner_kernel, kernel
from priorbound.fast.solver import basis, simplex
from priorbound.fast.solver.cells import load
from priorbound.fast.solver.feasibility import MOST_PIVOTS, find_member
from priorbound.fast.solver.objectives import (
    NEVER,
    aim_at,
    excess,
    is_sharply_massless,
    keep_if_better,
    likeliest_level,
)
from priorbound.fast.solver.pricing import price
from priorbound.fast.solver.state import (
    FAILED,
    FIRST_POINT,
    IMPOSSIBLE,
    ONE_PRIOR,
    ROUNDING,
    SMALLEST,
    SOLVED,
    VALUE,
    Record,
    State,
)
from priorbound.fast.solver.wide import ZERO, Wide, add, less, mul, sub
from priorbound.fast.tuned import ABOVE, LOWER

_COARSEST = 2e-10  # the largest relative error that a bound may have
_WINDOW = 4  # pricings between two looks at the progress


@inner_kernel
def _floor(s: State) -> float:
    return float(SMALLEST * max(1.0, s.quadratic[1].real))


@inner_kernel
def _ceiling(s: State) -> Wide:
    """The most that g can be."""
    if s.quadratic[2].real < 0:
        return complex(1e300)
    ceiling = ZERO
    for point in range(FIRST_POINT, s.permanent):
        if less(ceiling, s.objective[point]):
            ceiling = s.objective[point]
    return ceiling


@inner_kernel
def _beyond_best(s: State, stride: float, ceiling: Wide) -> Wide:
    """The value that is better than the best by the factor exp(stride)."""
    best = s.best if s.best.real > _floor(s) else complex(_floor(s))
    if stride < 1e-6:
        beyond = add(best, complex(-s.sense * stride * best.real))
    else:
        beyond = complex(min(max(best.real * np.exp(-s.sense * stride), _floor(s)), 1e300))
    highest = sub(ceiling, complex(s.margin / 2 * ceiling.real))
    return highest if less(highest, beyond) else beyond


@inner_kernel
def _distance(a: Wide, b: Wide) -> float:
    """|log(a / b)|."""
    return float(np.log1p(min(abs(sub(a, b).real) / max(min(a.real, b.real), SMALLEST), 1e300)))


@inner_kernel
def _is_extreme(s: State, ceiling: Wide) -> bool:
    """Whether the best value leaves no room to be beaten."""
    if s.sense > 0:
        return bool(s.best.real <= _floor(s))
    return bool(s.escapes or sub(ceiling, s.best).real <= s.margin * ceiling.real)


@inner_kernel
def _is_proved(s: State) -> bool:
    """Whether the margin by which the trial value holds is more than rounding in the reduced costs could hide.

    Round numbers can admit a prior that avoids the likely points exactly. Its margin may be nothing beside the cost of
    a massless atom there. That atom's part in the doubt is excused, if every point that could gain is clearly barred.
    """
    doubt, excused = 0.0, 0.0
    for row in range(s.rows):
        doubt += ROUNDING * abs(s.multiplier[row].real) * s.magnitude[row]
    if not np.isfinite(s.best.real + s.allowance + doubt):
        return False
    if doubt <= s.allowance:
        return True
    rules_out_data = likeliest_level(s) == NEVER
    for point in range(FIRST_POINT, s.variables):
        if s.basic[point] and (rules_out_data or is_sharply_massless(s, point)):
            excused += 2 * abs(s.cost[point].real) * s.noise[VALUE, point]
        elif not s.basic[point] and s.exponent[point] != NEVER and excess(s, point).real < 0:
            reduced, noise = simplex.reduced_cost(s, point)
            if reduced <= noise and noise >= _COARSEST * abs(s.cost[point].real):
                return False
    return bool(doubt <= s.allowance + excused)


@inline_kernel
def _search(s: State) -> int:
    """Dinkelbach's iteration. Where the likelihood is so steep that it creeps, gallop ahead and bisect back."""
    ceiling = _ceiling(s)
    mark, progress = ZERO, np.inf  # the best value at the last look, and the gain before it
    stride, aim, refuted = 0.0, ZERO, complex(np.inf)  # a gallop is on while the stride is above 0
    s.pricings, s.margin, since_look = 0, s.tolerance, 0
    for _ in range(MOST_PIVOTS):
        keep_if_better(s)
        if s.best_atoms and _is_extreme(s, ceiling):
            return SOLVED
        if since_look == _WINDOW:
            gain = _distance(mark, s.best)
            if gain > max(progress / 4, 4 * s.margin):
                stride, aim = gain, s.best
            mark, progress, since_look = s.best, gain, 0
        if stride > 0 and (aim == refuted or s.sense * sub(s.best, aim).real <= 0):
            stride = 4 * stride if refuted.real == np.inf else _distance(s.best, refuted) / 2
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
        elif _is_proved(s):
            return SOLVED if s.best_atoms else IMPOSSIBLE
        elif s.margin < _COARSEST:
            s.margin = min(30 * s.margin, _COARSEST)
        else:
            return FAILED
    return FAILED


@inner_kernel
def _is_just_above(s: State, x: Wide, cell: int) -> bool:
    """Whether an atom counts as beyond the threshold that it is on or, as the tuned path has it, beyond a quantile."""
    if x == s.threshold:
        return bool(cell >= s.first_counted)
    return bool(s.moments == 0 and cell > 0 and x == s.left[cell] and x != s.right[cell])


@inner_kernel
def _write_prior(s: State, atoms: Record) -> int:
    """The best prior's atoms in order, with each pair that has closed in on one place made a single atom."""
    count, last, last_cell = 0, ZERO, -1
    for _ in range(s.best_atoms):
        first = 0
        for index in range(s.best_atoms):
            same = s.best_at[index] == s.best_at[first]
            if less(s.best_at[index], s.best_at[first]) or (same and s.best_cell[index] < s.best_cell[first]):
                first = index
        x, mass, cell = s.best_at[first], s.best_mass[first], s.best_cell[first]
        s.best_at[first] = complex(np.inf)
        if mass == 0:
            continue
        at, side = x.real * s.unit, ABOVE if _is_just_above(s, x, cell) else 0
        if x.real > s.horizon / 16:
            at, mass = np.inf, 0.0 if s.moments else mass
        elif 0 < at < 100 * _floor(s):
            at, side = 0.0, ABOVE
        gap = sub(x, last).real
        slope = (1 + np.sqrt(s.failures) + abs(s.failures - s.exposure.real * x.real)) / (1 - s.inverse_end * x.real)
        near = cell == last_cell and gap * max(slope / x.real, 1 / (1 + abs(sub(x, s.centre).real))) < 1e-6
        if count and side == atoms[count - 1].side and (near or at == atoms[count - 1].at):
            atom = atoms[count - 1]
            atom.mass += mass
            if at != atom.at:
                atom.at += (at - atom.at) * mass / atom.mass
        else:
            atoms[count].at, atoms[count].mass, atoms[count].side = at, mass, side
            count += 1
        last, last_cell = x, cell
    return count


@kernel
def solve_tasks(states: Record, tasks: Record, cuts: Record, wanted: Record, bounds: Record, atoms: Record) -> None:
    """Find the ``wanted`` bounds of each task, LOWER, UPPER or both, with ``states[0]`` as the working space."""
    s = states[0]
    for row in range(len(tasks)):
        membership = load(s, tasks[row], cuts[row])
        if membership == SOLVED:
            membership = find_member(s)
            membership = FAILED if tasks[row].delicate and membership != SOLVED else membership
        for end in range(2):
            bounds[row, end].outcome = SOLVED if membership == ONE_PRIOR else membership
            bounds[row, end].reach = s.horizon * s.unit / 2000
        for end in wanted:
            bound, outcome = bounds[row, end], membership
            s.sense, s.best_atoms, s.best, s.escapes = 1.0 if end == LOWER else -1.0, 0, ZERO, False
            if membership == SOLVED:
                outcome = _search(s)
                membership = FAILED if outcome == FAILED else SOLVED
            elif membership == ONE_PRIOR:
                keep_if_better(s)
                s.best_doubt *= 10 * simplex.CLEARLY  # a class this near the boundary passes for one on it
                outcome = SOLVED if s.best_atoms else IMPOSSIBLE
            bound.error = s.margin if membership == SOLVED else 0.0
            doubtful = s.best_doubt > _COARSEST or (s.escapes and tasks[row].high.real < np.inf)
            bound.outcome = FAILED if outcome == SOLVED and doubtful else outcome
            bound.value = complex(np.inf) if s.escapes else s.best if s.best.real > _floor(s) else ZERO
            bound.posterior_mean = mul(s.best_mean, complex(s.unit))
            bound.atoms = _write_prior(s, atoms[row, end])
