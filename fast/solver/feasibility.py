"""A first prior of the class, found one row at a time.

Under the earlier constraints the next moment fills an interval. If its target reaches inside that interval, any point
can still be given some mass. If it only touches an end, the class has one member; if it misses, none.
A knot is met like a moment, but touching is enough for it, and the points that are always on offer are enough too.
"""

import numpy as np

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver import basis, simplex
from priorbound.fast.solver.columns import add_point
from priorbound.fast.solver.double_double import ZERO, Wide, add, mul, sub
from priorbound.fast.solver.pricing import price
from priorbound.fast.solver.simplex import CLEARLY, NONE
from priorbound.fast.solver.state import EMPTY, FAILED, NO, ONE_PRIOR, ROUNDING, SOLVED, VALUE, State

MOST_PIVOTS = 20_000


@inner_kernel
def _lead(s: State, slack: int, goal: Wide, direction: float) -> float:
    """How far a slack is past its goal, or 0 if that is too little to be sure of."""
    lead = direction * sub(s.amount[VALUE, slack], goal).real
    return lead if abs(lead) > CLEARLY * s.noise[VALUE, slack] else 0.0


@inner_kernel
def _push(s: State, slack: int, goal: Wide, direction: float) -> int:
    """Move an unbounded slack past its goal. If it comes from the other side, leave it on the goal and nonbasic."""
    s.cost[slack], s.pricings = complex(-direction), 0
    from_behind = False
    for _ in range(MOST_PIVOTS):
        lead = _lead(s, slack, goal, direction)
        if lead > 0 and from_behind:  # go back along the last edge, to where it crossed the goal
            s.lowest[slack] = s.highest[slack] = goal
            return SOLVED if simplex.pivot(s, s.last_left, slack) else FAILED
        if lead > 0 or (lead == 0 and slack < s.knots):
            return SOLVED
        from_behind = from_behind or lead < 0
        sharp = s.noise[VALUE, slack] < 1e-20 * (1 + abs(s.most[slack]))  # not blurred by a distant, massless atom
        s.allowance = max(-lead / 4, CLEARLY / 10 * s.noise[VALUE, slack] if sharp else 0.0)
        basis.set_multipliers(s)
        entering = simplex.choose_entering(s)
        if entering < 0 and slack >= s.knots:
            price(s, NO)
            entering = simplex.choose_entering(s)
        if entering < 0:
            blurred = ROUNDING * s.centre.real * (1 + abs(s.most[slack]))  # by rounding the cells' ends
            return EMPTY if lead < -blurred else ONE_PRIOR if sharp and lead == 0 else FAILED
        leaving = simplex.find_leaving(s, entering)
        if leaving < 0 or not simplex.pivot(s, entering, leaving):
            return FAILED
    return FAILED


@inner_kernel
def _meet_row(s: State, slack: int) -> int:
    lowest, highest = s.lowest[slack], s.highest[slack]
    s.rows, s.basic[slack] = slack + 1, True
    s.lowest[slack], s.highest[slack] = complex(-np.inf), complex(np.inf)
    outcome = SOLVED if simplex.pivot(s, NONE, NONE) else FAILED
    for turn in range(3):  # the third is for a slack that began on the upper end, and overshot the lower
        goal, direction = (highest, -1.0) if turn == 1 else (lowest, 1.0)
        if outcome == SOLVED and s.basic[slack] and (turn < 2 or _lead(s, slack, goal, direction) < 0):
            outcome = _push(s, slack, goal, direction)
    s.lowest[slack], s.highest[slack], s.cost[slack] = lowest, highest, ZERO
    return outcome


@inner_kernel
def _tidy_only_prior(s: State) -> None:
    """Remove the traces of the approach to the only prior: specks of mass, and points a hair from where g is 0."""
    for index in range(s.atoms):
        point = s.atom[index]
        if s.amount[VALUE, point].real <= CLEARLY**2 * s.noise[VALUE, point]:
            s.amount[VALUE, point] = ZERO
        mark, hair = s.at[point], 1e-12 * min(s.at[point].real, 1 + abs(s.offset[point].real))
        if s.cell[point] >= s.first_counted and s.threshold.real >= 0 and sub(mark, s.threshold).real <= hair:
            mark, s.cell[point] = s.threshold, s.first_counted - 1
        elif abs(sub(mark, s.origin).real) <= hair:
            mark = s.origin
        s.objective[point] = s.objective[add_point(s, mark, s.cell[point])]


@inner_kernel
def _check_other_moments(s: State) -> int:
    """Whether the only candidate has the higher moments too. A near miss may be rounding, and decides nothing."""
    for row in range(s.rows, s.knots + s.moments):
        rise, magnitude = -s.target[row], 0.0
        for index in range(row + s.atoms):
            variable = index if index < row else s.atom[index - row]
            term = mul(s.amount[VALUE, variable], s.column[variable, row])
            rise, magnitude = add(rise, term), magnitude + abs(term.real)
        miss = max(sub(s.lowest[row], rise).real, sub(rise, s.highest[row]).real) / (1 + magnitude)
        if miss > 1e-20:
            return EMPTY if miss > 1e-13 else FAILED
        s.amount[VALUE, row] = rise
    return ONE_PRIOR


@inner_kernel
def find_member(s: State) -> int:
    """Leave a prior of the class in the basis."""
    s.sense = 0.0
    for slack in range(s.knots + s.moments):
        outcome = _meet_row(s, slack)
        if outcome == ONE_PRIOR:
            _tidy_only_prior(s)
            return _check_other_moments(s)
        if outcome != SOLVED:
            return outcome
    row = s.rows - 1 - (s.moments % 2 if s.centre.real > 0 else 0)  # the highest power that is never negative
    if row >= s.knots and s.most[row] > 0:
        s.growth[row] = 1 / s.most[row]
    return SOLVED if simplex.pivot(s, NONE, NONE) else FAILED
