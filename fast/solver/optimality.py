"""Whether a search that found nothing to gain has shown that there is nothing, or has only run out of digits."""

import numpy as np

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver import simplex
from priorbound.fast.solver.double_double import ZERO, add, mul
from priorbound.fast.solver.extremal_prior import is_sharply_massless, likeliest_level
from priorbound.fast.solver.likelihood import NEVER
from priorbound.fast.solver.objectives import excess
from priorbound.fast.solver.pricing import SLIVER
from priorbound.fast.solver.state import FIRST_POINT, ROUNDING, VALUE, State

COARSEST = 2e-10
"""The largest relative error that a bound may have."""


@inner_kernel
def _hidden_gain(s: State) -> float:
    """What moving an atom off an end that the data rule out could gain, in the sliver that pricing cannot see.

    Where L vanishes to second order or more, the reduced cost there has the slope of the multipliers' polynomial.
    """
    hidden = 0.0
    for index in range(s.atoms):
        point = s.atom[index]
        x, cell = s.at[point].real, s.cell[point]
        order = s.exposure.real * x - s.failures if x > 0 else s.failures
        if s.exponent[point] == NEVER and order > 1.5 and s.left[cell] != s.right[cell] and x < s.horizon:
            slope = ZERO
            for row in range(s.rows - 1, s.knots - 1, -1):
                slope = add(mul(slope, s.offset[point]), mul(s.multiplier[row], complex(row + 1 - s.knots)))
            gain = -slope.real * SLIVER * x if x > 0 else slope.real * ROUNDING
            hidden += max(gain, 0.0) * simplex.most_mass(s, point)
    return hidden


@inner_kernel
def is_confirmed(s: State) -> bool:
    """Whether the margin by which the trial value holds is more than rounding in the reduced costs could hide.

    Round numbers can admit a prior that avoids the likely points exactly. Its margin may be nothing beside the cost of
    a massless atom there. That atom's part in the doubt is excused, if every point that could gain is clearly barred.
    """
    doubt, excused = 0.0, 0.0
    for row in range(s.rows):
        doubt += ROUNDING * abs(s.multiplier[row].real) * s.magnitude[row]
    if not np.isfinite(s.best.real + s.allowance + doubt) or _hidden_gain(s) > s.allowance:
        return False
    rules_out_data = likeliest_level(s) == NEVER
    if doubt <= s.allowance and (s.allowance > 0 or rules_out_data):
        return True
    for point in range(FIRST_POINT, s.variables):
        if s.basic[point] and s.amount[VALUE, point].real > 0 and 0 < s.at[point].real < 1e-20:
            return False  # masses as small as its effect on the moments would have been taken for 0
        if s.basic[point] and (rules_out_data or is_sharply_massless(s, point)):
            excused += 2 * abs(s.cost[point].real) * s.noise[VALUE, point]
        elif not s.basic[point] and s.exponent[point] != NEVER and excess(s, point).real < 0:
            reduced, noise = simplex.reduced_cost(s, point)
            if reduced <= noise and noise >= COARSEST * abs(s.cost[point].real):
                return False
    return bool(doubt <= s.allowance + excused)
