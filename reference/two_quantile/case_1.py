"""Two-quantile, case 1 (s = 0): the step function that minimises the inner problem on each of the sets A1 to A10.

Each docstring gives the equations of the step function, then that of its value. g rises up to u + 1/t, then falls to 0.
"""

from priorbound.reference.two_quantile.terms import Inner, Steps, above, steps


def a1(c: Inner) -> Steps:
    """(11)-(16); (17)."""
    return steps((c.mp.zero, c.gamma1), (c.q2, 1 - c.gamma1))


def a2(c: Inner) -> Steps:
    """(19)-(24); (25)."""
    p2 = (c.gamma2 if c.first_is_less else c.gamma1) - c.gamma1
    return steps((c.mp.zero, c.gamma1), (c.q1, p2), (c.q2, 1 - c.gamma1 - p2))


def a3(c: Inner) -> Steps:
    """(27)-(32); (33)."""
    x3 = c.q2 if c.q2 <= c.u else c.mp.inf
    return steps((c.mp.zero, c.gamma1), (c.q1, c.gamma2 - c.gamma1), (x3, 1 - c.gamma2))


def a4(c: Inner) -> Steps:
    """(35)-(40); (41)."""
    p2 = (c.gamma2 if c.first_is_less else c.gamma1) - c.gamma1
    return steps((c.mp.zero, c.gamma1), (above(c.q1), p2), (c.q2, 1 - c.gamma1 - p2))


def a5(c: Inner) -> Steps:
    """(43)-(48); (49)."""
    x2 = above(c.q1) if c.first_is_less else c.q2
    x3 = above(c.q2) if c.q2 <= c.u else c.mp.inf
    return steps((c.mp.zero, c.gamma1), (x2, c.gamma2 - c.gamma1), (x3, 1 - c.gamma2))


def a6(c: Inner) -> Steps:
    """(51)-(56); (57)."""
    p2 = 1 - c.gamma1 if c.q2 <= c.u else c.gamma2 - c.gamma1
    return steps((c.mp.zero, c.gamma1), (c.q2, p2), (c.mp.inf, 1 - c.gamma1 - p2))


def a7(c: Inner) -> Steps:
    """(59)-(64); (65)."""
    p1 = c.gamma2 if c.first_is_less else c.gamma1
    return steps((c.q1, p1), (c.q2, 1 - p1))


def a8(c: Inner) -> Steps:
    """(67)-(72); (73). Corrected: (70) prints γ1 − γ2 for γ2 − γ1."""
    p1 = c.gamma2 if c.first_is_less else c.gamma1
    x3 = above(c.q2) if c.q2 <= c.u else c.mp.inf
    return steps((c.q1, p1), (c.q2, c.gamma2 - p1), (x3, 1 - c.gamma2))


def a9(c: Inner) -> Steps:
    """(75)-(80); (81). Corrected: (76) tests x_γ1 ≤ u, but the mass γ2 − γ1 goes to the quantile where g is less."""
    p1 = c.gamma2 if c.first_is_less else c.gamma1
    p2 = 1 - p1 if c.q2 <= c.u else c.gamma2 - p1
    return steps((c.q1, p1), (c.q2, p2), (c.mp.inf, 1 - p1 - p2))


def a10(c: Inner) -> Steps:
    """(83)-(88); (89)."""
    x2 = above(c.q2) if c.q2 < c.u else c.mp.inf
    return steps((c.q1, c.gamma2), (x2, 1 - c.gamma2))


SOLUTIONS = (a1, a2, a3, a4, a5, a6, a7, a8, a9, a10)
