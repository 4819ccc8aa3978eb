"""Section 2 of the two-quantile paper: the step function that minimises the inner problem on each set A1 to A10.

h falls until z_min, rises through 0 at u, and falls back to 0 at infinity. For s = 0, z_min is 0, and the formulas of
case 2 become those of case 1. Each line names the equations of both cases. A mass γ − 0 is given as its limit, γ.
"""

import math
from fractions import Fraction

from priorbound.fast.two_quantile.inner import Inner, Place, Steps


def solutions(inner: Inner) -> list[Steps]:
    """The ten solutions, with the errata corrected."""
    q1, q2, u, z, gamma1, gamma2 = inner.q1, inner.q2, inner.u, inner.z_min, inner.gamma1, inner.gamma2
    at_q1, at_q2, at_z, far = Place(q1), Place(q2), Place(z), Place(math.inf)
    between, beyond = gamma2 - gamma1, 1 - gamma2
    q1_is_lower = inner.value([(at_q1, Fraction(1))]) < inner.value([(at_q2, Fraction(1))])

    # The best place below, between and beyond the quantiles: (123), (125) and (127).
    first = at_q1 if q1 < z else at_z
    middle = at_z if q1 < z < q2 else Place(q1, "above") if q1_is_lower else Place(q2, "below")
    last = at_z if q2 < z else Place(q2, "above") if q2 <= u else far
    # A set that allows mass on a quantile takes it there, and not beside it.
    on_middle, on_last, on_either = Place(middle.at), Place(last.at), at_q1 if q1_is_lower else at_q2

    return [
        [(Place(q1, "below") if q1 < z else at_z, gamma1), (at_q2, 1 - gamma1)],  # A1: (11)-(16), (91)-(96)
        _merged((first, gamma1), (on_either, between), (at_q2, beyond)),  # A2: (19)-(24), (99)-(104)
        _merged((first, gamma1), (at_q1, between), (on_last, beyond)),  # A3: (27)-(32), (107)-(112)
        [(first, gamma1), (middle, between), (at_q2, beyond)],  # A4: (35)-(40), (115)-(120)
        [(first, gamma1), (middle, between), (last, beyond)],  # A5: (43)-(48), (123)-(128)
        _merged((first, gamma1), (at_q2, between), (on_last, beyond)),  # A6: (51)-(56), (131)-(136)
        _merged((at_q1, gamma1), (on_middle, between), (at_q2, beyond)),  # A7: (59)-(64), (139)-(144)
        _merged((at_q1, gamma1), (on_middle, between), (last, beyond)),  # A8: (67)-(72), (147)-(152)
        _merged((at_q1, gamma1), (on_either, between), (on_last, beyond)),  # A9: (75)-(80), (155)-(160)
        [(at_q1, gamma2), (last, beyond)],  # A10: (83)-(88), (163)-(168)
    ]


def _merged(*steps: tuple[Place, Fraction]) -> Steps:
    """Steps at one place as a single step, which is how the paper's p1 and p2 come to have several cases."""
    return [(place, sum((mass for other, mass in steps if other == place), Fraction(0))) for place in dict(steps)]
