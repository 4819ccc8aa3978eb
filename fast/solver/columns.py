"""The columns of the linear program. Each has a point z: an atom at z or, with a mode, a piece from the mode to z.

By Khinchine's theorem the unimodal priors are the mixtures of such pieces. A piece's entries are its means.
"""

import numpy as np

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver.double_double import ONE, ZERO, Wide, add, div, less, mul, sub
from priorbound.fast.solver.likelihood import NEVER, scaled_likelihood
from priorbound.fast.solver.objectives import objective_at
from priorbound.fast.solver.pieces import weigh_piece
from priorbound.fast.solver.state import ROUNDING, VALUE, VARIABLES, State


@inner_kernel
def cell_of(s: State, x: Wide) -> int:
    """The first cell that holds x, or −1 if the class allows no point there."""
    for cell in range(s.cells):
        if not less(s.right[cell], x):
            return -1 if less(x, s.left[cell]) else cell
    return -1


@inner_kernel
def is_beyond(s: State, knot: int, x: Wide) -> bool:
    """Whether x is further from the mode than a knot is, on that side."""
    return less(s.knot[knot], x) if less(s.mode, s.knot[knot]) else less(x, s.knot[knot])


@inner_kernel
def _set_entries(s: State, point: int) -> None:
    """The share of the mass beyond each knot, and the moments about the centre."""
    z = s.at[point]
    for row in range(s.knots):
        s.column[point, row] = ZERO
        if is_beyond(s, row, z):
            s.column[point, row] = ONE if z.real == s.horizon else div(sub(z, s.knot[row]), sub(z, s.mode))
    power = total = ONE
    near = sub(s.mode, s.centre)
    if abs(add(near, s.offset[point]).real) <= ROUNDING / 10 * s.centre.real:  # then the odd moments are exactly 0
        near = -s.offset[point]
    for order in range(1, s.moments + 1):
        entry = power = mul(power, s.offset[point])
        if s.unimodal:  # the mean of u^k from a to b is (a^k + a^(k − 1)·b + ... + b^k) / (k + 1)
            total = add(mul(total, near), power)
            entry = div(total, complex(order + 1))
        s.column[point, s.knots + order - 1] = entry


@inner_kernel
def _weigh(s: State, point: int) -> None:
    """Set the likelihood and the objective. A table holds the objective of each column, of either sort."""
    z = s.at[point]
    spread = s.unimodal and z != s.mode and s.table_points == 0
    if spread and not (z.real == s.horizon and s.exposure.real > 0):
        weigh_piece(s, point)
        return
    s.objective[point], s.mean_place[point] = objective_at(s, z, s.cell[point] >= s.first_counted), z
    s.mantissa[point], s.exponent[point], s.blur[point] = scaled_likelihood(s, z)
    if spread:  # the limit of ever longer pieces, which any exposure rules out
        s.mantissa[point], s.exponent[point] = ZERO, NEVER


@inner_kernel
def add_point(s: State, x: Wide, cell: int) -> int:
    """Offer x's column, in the next slot that the basis is not using. Returns the slot, or −1 if there is none."""
    point: int = s.free_slot
    while point < s.variables and s.basic[point]:
        point += 1
    if point == VARIABLES:
        return -1
    s.free_slot, s.variables = point + 1, max(s.variables, point + 1)
    s.at[point], s.offset[point], s.cell[point], s.basic[point] = x, sub(x, s.centre), cell, False
    s.lowest[point], s.highest[point], s.amount[VALUE, point], s.cost[point] = ZERO, complex(np.inf), ZERO, ZERO
    s.cost_noise[point] = 0.0
    _set_entries(s, point)
    _weigh(s, point)
    return point
