"""Pricing over the continuum: which points to offer the simplex method next.

The support is searched in stretches, over each of which q is one polynomial and one origin keeps its digits. Each
stretch has its own rows of ``roots``, from ``memory`` on, where a search starts from what the last one found.
"""

import numpy as np

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver import polynomials
from priorbound.fast.solver.columns import add_point, cell_of
from priorbound.fast.solver.double_double import ZERO, Wide, add, less, shifted, sub
from priorbound.fast.solver.likelihood import NEVER, steepness_at
from priorbound.fast.solver.minima import P1, Q1, find_minima, follow_minima, set_cost_polynomials, set_dual
from priorbound.fast.solver.objectives import set_costs
from priorbound.fast.solver.piece_minima import find_piece_ends
from priorbound.fast.solver.simplex import reduced_cost
from priorbound.fast.solver.state import CERTAIN, COUNTED, MEMORY, NEAREST, STRETCHES, UNCOUNTED, State

SLIVER = 1e-22
"""How near to θ = 1 the search comes."""

_SLOW = 6  # pricings, after which a search is offered more than the minima
_SETTLED = 3  # pricings, after which the turning points move little
_DISTANT = 1000.0
NARROW = 16.0  # a centre this many units from 0 needs polynomials expanded about it


@inner_kernel
def _offer(s: State, x: Wide) -> int:
    """Returns the point, or −1 if x is outside the cells or already on offer as the end of one."""
    cell = cell_of(s, x)
    point = add_point(s, x, cell) if cell >= 0 and x != s.left[cell] and x != s.right[cell] else -1
    if point >= 0 and s.sense != 0:
        set_costs(s, point, point + 1)
    return point


@inner_kernel
def _offer_with_ladders(s: State, x: Wide) -> None:
    """Offer a minimum, and points beyond it in the two cases where minima alone would only creep to their goal.

    One is the foot of a steep likelihood, where the next minimum is 1 / steepness further on. The other is an atom
    many orders of magnitude too distant, where the next minimum is half as distant.
    """
    point = _offer(s, x)
    if s.pricings < _SLOW or point < 0:
        return
    steepness = steepness_at(s, x) * x.real
    if s.sense != 0 and abs(steepness) > 8 and -reduced_cost(s, point)[0] > abs(s.cost[point].real) / 100:
        stride = -4 / steepness
        while abs(stride) < 1:
            _offer(s, add(x, complex(x.real * stride)))
            stride *= max(4.0, abs(steepness) ** 0.1)
    offset, shrink = sub(x, s.centre).real, 4.0
    while abs(offset) > 16 * shrink:
        _offer(s, add(s.centre, complex(offset / shrink)))
        shrink *= shrink


@inner_kernel
def _offer_nearer_atoms(s: State) -> None:
    """Offer points between the centre and a distant atom, spaced by their exponents.

    If the cost grows like the highest moment, p cancels it, and the minimum half-way to that atom is lost in rounding.
    The same dip shows clearly nearer the centre.
    """
    for index in range(s.atoms if s.moments > 1 and s.sense != 0 else 0):
        offset = s.offset[s.atom[index]].real
        while offset > _DISTANT:
            offset = np.sqrt(offset)
            _offer(s, add(s.centre, complex(offset)))


@inner_kernel
def _find_flats(s: State, memory: int, start: Wide, stop: Wide) -> None:
    """The roots of Q1, which a slow search is offered too.

    Where L is so steep that one cannot be told from a root of q, the point offered is just past it.
    """
    polynomials.find_roots(s, Q1, memory, start, stop)
    for index in range(s.root_count[memory]):
        x = add(s.roots[memory, index], s.stretch_origin)
        if abs(steepness_at(s, x)) * x.real > 1e15:
            _offer(s, add(x, complex(-s.sense * 1e-14 * x.real)))
        elif s.pricings >= 2 * _SLOW:
            _offer(s, x)


@inner_kernel
def _price_stretch(s: State, memory: int, start: Wide, stop: Wide, zone: int, quickly: bool) -> bool:
    """Offer the minima between two offsets from the stretch's origin. True if they are sure to be all of them."""
    set_dual(s)
    set_cost_polynomials(s, zone)
    followed = False
    if polynomials.is_zero(s, Q1):
        polynomials.find_roots(s, P1, memory, start, stop)
    elif s.level == NEVER or polynomials.is_zero(s, P1):
        _find_flats(s, memory, start, stop)
    else:
        if quickly:  # the last turning points are good enough to bracket the ends of pieces
            followed = s.pricings > _SETTLED if s.unimodal else follow_minima(s, memory, start, stop)
        if not followed:
            _find_flats(s, memory + 1, start, stop)
            find_minima(s, memory, start, stop)
    if s.unimodal:
        turns, memory = memory, memory + MEMORY - 1
        find_piece_ends(s, turns, memory, start, stop)
    for index in range(s.root_count[memory]):
        _offer_with_ladders(s, add(s.roots[memory, index], s.stretch_origin))
    return not followed


@inner_kernel
def _extent(s: State, zone: int) -> tuple[Wide, Wide]:
    """Where a zone's cells start and stop."""
    first, last = (0, s.first_counted - 1) if zone == UNCOUNTED else (s.first_counted, s.cells - 1)
    if first > last:
        return ZERO, ZERO
    start, stop, certain = s.left[first], s.right[last], complex(s.certain)
    if stop.real * s.inverse_end > 0.5:  # W is 0 at both ends of the range
        stop = sub(stop, complex(SLIVER * stop.real))
    if zone == CERTAIN and less(start, certain):
        start = certain
    return start, certain if zone == COUNTED and less(certain, stop) else stop


@inner_kernel
def price(s: State, quickly: bool) -> bool:
    """Replace the points on offer with local minima of the reduced cost. A sense of 0 means that q is 0.

    ``quickly`` only follows the minima that are known. Returns whether the search was complete all the same.
    """
    s.pricings += 1
    s.free_slot = s.permanent
    complete = True
    narrow = s.centre.real > NARROW
    for stretch in range(STRETCHES):
        zone, part = stretch // 3, stretch % 3
        if part and not narrow:
            continue
        start, stop = _extent(s, zone)
        floor = shifted(s.centre, part - 2.0) if part else complex(NEAREST)
        start = floor if less(start, floor) else start
        if narrow and part < 2 and less(shifted(s.centre, part - 1.0), stop):
            stop = shifted(s.centre, part - 1.0)
        if less(start, stop):
            s.stretch_origin = s.centre if part else ZERO
            memory = stretch * MEMORY
            start, stop = sub(start, s.stretch_origin), sub(stop, s.stretch_origin)
            complete &= _price_stretch(s, memory, start, stop, zone, quickly)
    _offer_nearer_atoms(s)
    while s.variables > s.free_slot and not s.basic[s.variables - 1]:
        s.variables -= 1
    return complete
