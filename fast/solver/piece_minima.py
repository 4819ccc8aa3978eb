"""Pricing a unimodal class: one more step of the chain in :mod:`minima`.

A piece's reduced cost times its length is the integral of r from the mode to z, where r is the reduced cost of an atom.
That integral is least where r, followed away from the mode, rises through 0. r is monotone between its turning points
and the knots, where it jumps. The knots themselves are always on offer.
"""

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver import polynomials
from priorbound.fast.solver.columns import cell_of, is_beyond
from priorbound.fast.solver.double_double import Wide, add, less, shifted, sub
from priorbound.fast.solver.minima import COST, P0, reduced_at, zero_between
from priorbound.fast.solver.state import State


@inner_kernel
def _next_jump(s: State, low: Wide, high: Wide) -> Wide:
    """The first of the knots and the mode between two offsets, or else ``high``."""
    for row in range(-1, s.knots):
        jump = sub(s.mode if row < 0 else s.knot[row], s.stretch_origin)
        if less(low, jump) and less(jump, high):
            high = jump
    return high


@inner_kernel
def _step_price(s: State, x: Wide, cell: int) -> Wide:
    """The part of p that is constant between jumps, less the allowance."""
    price = sub(s.block_price[s.block[cell]], complex(s.allowance))
    for row in range(s.knots):
        if is_beyond(s, row, x):
            price = add(price, s.multiplier[row])
    return price


@inner_kernel
def find_piece_ends(s: State, turns: int, memory: int, start: Wide, stop: Wide) -> None:
    """From r's turning points in ``roots[turns]``, put the far ends of the best pieces in ``roots[memory]``."""
    smooth_part = s.polynomial[P0, 0]
    low, turn, count = start, 0, 0
    while less(low, stop):
        while turn < s.root_count[turns] and not less(low, s.roots[turns, turn]):
            turn += 1
        high = _next_jump(s, low, s.roots[turns, turn] if turn < s.root_count[turns] else stop)
        middle = add(shifted(add(low, high), -1.0), s.stretch_origin)
        cell, outward = cell_of(s, middle), 1.0 if less(s.mode, middle) else -1.0
        if cell >= 0:
            s.polynomial[P0, 0] = add(smooth_part, _step_price(s, middle, cell))
            near, far = (low, high) if outward > 0 else (high, low)
            if reduced_at(s, COST, near)[0] < 0 <= reduced_at(s, COST, far)[0]:
                s.new_roots[count] = zero_between(s, COST, memory, low, high, outward)
                count += 1
        low = high
    # If the present prior rules out the data, r can stay below 0 all the way to the horizon, whose own piece has no
    # likelihood. One nearly as long has some.
    if s.allowance == 0 and stop.real > s.horizon / 2 and s.sense != 0:
        s.new_roots[count] = complex(s.horizon / 8)
        count += 1
    polynomials.remember(s, memory, count)
