"""Every sign change of a function, isolated by Rolle's theorem and then bracketed. No grid is involved."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from priorbound.errors import ConvergenceError
from priorbound.reference.precision import Context, Real
from priorbound.reference.solver.polynomials import Polynomial, differentiate, evaluate

WithSlope: TypeAlias = Callable[[Real], tuple[Real, Real]]
"""A function that returns its value and its derivative."""


def bracketed_root(mp: Context, function: WithSlope, low: Real, high: Real, rising: bool, typical: Real) -> Real:
    """The root between 0 < low < high: Newton's method where it makes progress, else bisection.

    A bracket can span millions of decades, so it is split in the logarithm, in growing strides away from ``typical``.
    The test for convergence is relative in x, and never looks at the size of the function.
    """
    tolerance = mp.ldexp(1, -mp.prec // 2)
    stride = mp.mpf(2)
    run = 0  # how many times in a row the low end has moved, or, if negative, the high end

    def split() -> Real:
        nonlocal stride, run
        if high < 4 * low:  # Halve it or, while one end stays put, close in on that end ever faster.
            share = mp.ldexp(1, -(2 ** max(0, abs(run) - 4)))
            gap = max((high - low) * share, min(tolerance * low, high - low) / 2)
            return high - gap if run > 0 else low + gap
        if 2 * low < typical < high / 2:
            return typical
        run = 0
        stride *= stride
        middle = mp.sqrt(low * high)
        return max(middle, high / stride) if middle < typical else min(middle, low * stride)

    x, last_step = split(), high - low
    for _ in range(4 * mp.prec):
        value, slope = function(x)
        if not value:
            return x
        if (value > 0) == rising:
            high, run = x, min(run, 0) - 1
        else:
            low, run = x, max(run, 0) + 1
        step = value / slope if slope else mp.inf
        if abs(step) <= tolerance * x:
            return min(max(x - step, low), high)
        following = x - step
        if not (low < following < high and 2 * abs(step) < min(last_step, x / 2)):
            following = split()
        if high - low <= tolerance * low:
            return following
        x, last_step = following, abs(following - x)
    raise ConvergenceError("a root of the reduced cost was not found")


def sign_changes(mp: Context, function: WithSlope, breaks: Sequence[Real], typical: Real) -> list[tuple[Real, bool]]:
    """Each root, and whether the function rises through it, given that it is monotone between the ``breaks``."""
    signs = [(x, value > 0) for x in breaks if (value := function(x)[0])]
    return [
        (bracketed_root(mp, function, low, high, rising, typical), rising)
        for (low, was_positive), (high, rising) in pairwise(signs)
        if was_positive != rising
    ]


def polynomial_roots(mp: Context, polynomial: Polynomial, low: Real, high: Real, typical: Real) -> list[Real]:
    """The points between 0 < low < high at which a polynomial changes sign."""
    if len(polynomial) < 2:
        return []
    if len(polynomial) == 2:
        return [root] if polynomial[1] and low < (root := -polynomial[0] / polynomial[1]) < high else []
    slope = differentiate(polynomial)
    breaks = [low, *polynomial_roots(mp, slope, low, high, typical), high]
    return [x for x, _ in sign_changes(mp, lambda x: (evaluate(polynomial, x), evaluate(slope, x)), breaks, typical)]


def simple_fraction(x: Fraction, within: Fraction) -> Fraction:
    """The first convergent of x's continued fraction that is ``within`` of it. Short atoms keep exact pivots quick."""
    numerator, denominator = x.numerator, x.denominator
    p, q, last_p, last_q = 1, 0, 0, 1
    while True:
        whole, remainder = divmod(numerator, denominator)
        p, q, last_p, last_q = whole * p + last_p, whole * q + last_q, p, q
        if remainder * within.denominator <= within.numerator * q * x.denominator:  # |x − p/q| = remainder/(q·den)
            return Fraction(p, q)
        numerator, denominator = denominator, remainder
