"""The seven places where the two-quantile paper's solutions differ from the right ones, exactly as printed."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from priorbound.reference.precision import Real, real
from priorbound.reference.two_quantile import case_1, case_2
from priorbound.reference.two_quantile.terms import Inner, Steps, above, steps


@dataclass(frozen=True)
class Misprint:
    """``solve`` gives the set's step function and value with this one equation as printed, and the others right."""

    equation: str
    set_name: str
    solve: Callable[[Inner], tuple[Steps, Real]]


def _valued(c: Inner, function: Steps) -> tuple[Steps, Real]:
    return function, c.value(function)


def _equation_70(c: Inner) -> tuple[Steps, Real]:
    """The value (73) does not use p2."""
    first, *_, last = right = case_1.a8(c)
    p2 = Fraction(0) if c.first_is_less else c.gamma1 - c.gamma2
    return [first, *steps((c.q2, p2)), last], c.value(right)


def _equation_76(c: Inner) -> tuple[Steps, Real]:
    p1 = c.gamma2 if c.q1 <= c.u else c.gamma1
    p2 = 1 - p1 if c.q2 <= c.u else c.gamma2 - p1
    return _valued(c, steps((c.q1, p1), (c.q2, p2), (c.mp.inf, 1 - p1 - p2)))


def _equation_145(c: Inner) -> tuple[Steps, Real]:
    right = case_2.a7(c)
    p1 = right[0].mass
    return right, c.value(steps((c.q1, p1), (c.q2, 1 - p1)))


def _equations_148_149(c: Inner) -> tuple[Steps, Real]:
    p1 = c.gamma2 if c.z_min <= c.q1 else c.gamma1
    x2 = c.z_min if c.z_min <= c.q2 else c.q2
    return _valued(c, [*steps((c.q1, p1), (x2, c.gamma2 - p1)), case_2.a8(c)[-1]])


def _equation_156(c: Inner) -> tuple[Steps, Real]:
    p1 = c.gamma2 if c.q1 <= c.u and c.h(c.q1) <= c.h(c.q2) else c.gamma1
    p2 = c.gamma2 - p1 if c.q2 > c.u or c.q2 < c.z_min else 1 - p1
    return _valued(c, steps((c.q1, p1), (c.q2, p2), (c.mp.inf if c.q2 > c.u else c.z_min, 1 - p1 - p2)))


def _equation_161(c: Inner) -> tuple[Steps, Real]:
    *others, last = right = case_2.a9(c)
    if not c.q2 < last.at < c.mp.inf:
        return _valued(c, right)
    return right, c.value(others) + real(c.mp, last.mass) * c.h(last.at) / last.at ** (c.s - 1)


def _equation_165(c: Inner) -> tuple[Steps, Real]:
    if c.z_min < c.q2 <= c.u:
        return _valued(c, steps((c.q1, c.gamma2), (above(real(c.mp, c.gamma2)), 1 - c.gamma2)))
    return _valued(c, case_2.a10(c))


CASE_1_MISPRINTS = (Misprint("70", "A8", _equation_70), Misprint("76", "A9", _equation_76))
CASE_2_MISPRINTS = (
    Misprint("145", "A7", _equation_145),
    Misprint("148-149", "A8", _equations_148_149),
    Misprint("156", "A9", _equation_156),
    Misprint("161", "A9", _equation_161),
    Misprint("165", "A10", _equation_165),
)
