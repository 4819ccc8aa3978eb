"""Two-quantile, case 2 (s > 0): the step function that minimises the inner problem on each of the sets A1 to A10.

Each docstring gives the equations of the step function, then that of its value. h falls from 0 to its least value at
z_min < u, rises through 0 at u to its greatest value, then falls to 0.
"""

from fractions import Fraction

from priorbound.reference.two_quantile.terms import Inner, Point, Steps, above, below, steps


def _first(c: Inner) -> Point:
    """The best point up to x_γ1: (115), (123), (131)."""
    return c.q1 if c.q1 < c.z_min else c.z_min


def _middle(c: Inner) -> Point:
    """The best point between the quantiles: (117), (125)."""
    if c.q1 < c.z_min < c.q2:
        return c.z_min
    return above(c.q1) if c.first_is_less else below(c.q2)


def _last(c: Inner) -> Point:
    """The best point past x_γ2: (127), (135), (151), (165)."""
    if c.q2 < c.z_min:
        return c.z_min
    return above(c.q2) if c.q2 <= c.u else c.mp.inf


def a1(c: Inner) -> Steps:
    """(91)-(96); (97)."""
    x1 = below(c.q1) if c.q1 < c.z_min else c.z_min
    return steps((x1, c.gamma1), (c.q2, 1 - c.gamma1))


def a2(c: Inner) -> Steps:
    """(99)-(104); (105)."""
    p1 = Fraction(0) if c.q1 < c.z_min else c.gamma1
    p2 = c.gamma2 - p1 if c.first_is_less else c.gamma1 - p1
    return steps((c.z_min, p1), (c.q1, p2), (c.q2, 1 - p1 - p2))


def a3(c: Inner) -> Steps:
    """(107)-(112); (113)."""
    p1 = Fraction(0) if c.q1 < c.z_min else c.gamma1
    x3 = c.q2 if c.z_min < c.q2 <= c.u else c.z_min if c.q2 <= c.z_min else c.mp.inf
    return steps((c.z_min, p1), (c.q1, c.gamma2 - p1), (x3, 1 - c.gamma2))


def a4(c: Inner) -> Steps:
    """(115)-(120); (121)."""
    return steps((_first(c), c.gamma1), (_middle(c), c.gamma2 - c.gamma1), (c.q2, 1 - c.gamma2))


def a5(c: Inner) -> Steps:
    """(123)-(128); (129)."""
    return steps((_first(c), c.gamma1), (_middle(c), c.gamma2 - c.gamma1), (_last(c), 1 - c.gamma2))


def a6(c: Inner) -> Steps:
    """(131)-(136); (137)."""
    p2 = 1 - c.gamma1 if c.z_min <= c.q2 <= c.u else c.gamma2 - c.gamma1
    return steps((_first(c), c.gamma1), (c.q2, p2), (_last(c), 1 - c.gamma1 - p2))


def a7(c: Inner) -> Steps:
    """(139)-(144); (145). Corrected: the second term of (145) prints x_γ2 for x2."""
    p1 = c.gamma2 if c.q1 >= c.z_min and c.first_is_less else c.gamma1
    p2 = c.gamma2 - c.gamma1 if c.q1 < c.z_min < c.q2 else Fraction(0)
    return steps((c.q1, p1), (c.z_min, p2), (c.q2, 1 - p1 - p2))


def a8(c: Inner) -> Steps:
    """(147)-(152); (153). Corrected: (148) and (149) miss that h can be less at x_γ2 though z_min ≤ x_γ1."""
    p1 = c.gamma2 if c.z_min <= c.q1 and c.first_is_less else c.gamma1
    x2 = c.z_min if c.q1 < c.z_min <= c.q2 else c.q2
    return steps((c.q1, p1), (x2, c.gamma2 - p1), (_last(c), 1 - c.gamma2))


def a9(c: Inner) -> Steps:
    """(155)-(160); (161). Corrected: (156) also asks for x_γ1 ≤ u, and (161) leaves the power s off x3."""
    p1 = c.gamma2 if c.first_is_less else c.gamma1
    p2 = 1 - p1 if c.z_min <= c.q2 <= c.u else c.gamma2 - p1
    return steps((c.q1, p1), (c.q2, p2), (_last(c), 1 - p1 - p2))


def a10(c: Inner) -> Steps:
    """(163)-(168); no value is printed. Corrected: (165) prints γ2 for x_γ2."""
    return steps((c.q1, c.gamma2), (_last(c), 1 - c.gamma2))


SOLUTIONS = (a1, a2, a3, a4, a5, a6, a7, a8, a9, a10)
