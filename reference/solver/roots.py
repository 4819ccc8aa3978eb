"""Every sign change of a function, isolated by Rolle's theorem and then bracketed. No grid is involved."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from priorbound.errors import ConvergenceError
from priorbound.reference.precision import Context, Real
from priorbound.reference.solver.fixed_point import horner
from priorbound.reference.solver.polynomials import Polynomial, differentiate

WithSlope: TypeAlias = Callable[[Real], tuple[Real, Real]]
"""A function that returns its value and its derivative."""

_REMEMBERED = 8


class RootFinder:
    """Finds positive roots, to the working precision, or to a share of its digits.

    One search asks for much the same roots many times. So the latest of each ``family`` are kept, to start from.
    """

    def __init__(self, mp: Context, typical: Real, share_of_digits: float = 1) -> None:
        self.mp, self.typical, self.bits = mp, typical, share_of_digits * mp.prec
        self.tolerance = mp.ldexp(1, -mp.prec // 2)
        self.latest: dict[Hashable, list[Real]] = defaultdict(list)

    def sign_changes(
        self, function: WithSlope, breaks: Sequence[Real], family: Hashable, *, rising: bool | None = None
    ) -> list[Real]:
        """The roots of a function that is monotone between the ``breaks``. ``rising`` picks those of one sort."""
        signs = [(x, value > 0) for x in breaks if (value := function(x)[0])]
        roots = [
            self._bracketed(function, low, high, is_positive, self.latest[family])
            for (low, was_positive), (high, is_positive) in pairwise(signs)
            if was_positive != is_positive and rising in (None, is_positive)
        ]
        self.latest[family] = [*roots, *self.latest[family]][:_REMEMBERED]
        return roots

    def of_polynomial(self, polynomial: Polynomial, low: Real, high: Real) -> list[Real]:
        """The points between 0 < low < high at which a polynomial changes sign."""
        if len(polynomial) <= 3:
            return [root for root in self._of_quadratic(*polynomial) if low < root < high]
        slope = differentiate(polynomial)
        breaks = [low, *self.of_polynomial(slope, low, high), high]
        value_at, slope_at = horner(self.mp, polynomial), horner(self.mp, slope)
        return self.sign_changes(lambda x: (value_at(x), slope_at(x)), breaks, ("polynomial", len(polynomial)))

    def _of_quadratic(self, c: Real = 0, b: Real = 0, a: Real = 0) -> list[Real]:
        if not a:
            return [self.mp.mpf(-c) / b] if b else []
        if (discriminant := b * b - 4 * a * c) <= 0:
            return []
        root = self.mp.sqrt(discriminant)
        larger = (-root - b if b > 0 else root - b) / 2
        return sorted([larger / a, self.mp.mpf(c) / larger])

    def _bracketed(self, function: WithSlope, low: Real, high: Real, rising: bool, guesses: Sequence[Real]) -> Real:
        """The root between 0 < low < high: Newton's method where it makes progress, else bisection.

        A bracket can span millions of decades, so it is split in the logarithm, in growing strides away from
        ``typical``. The test for convergence is relative in x, and never looks at the size of the function.
        """
        mp, typical, tolerance = self.mp, self.typical, self.tolerance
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

        x = next((guess for guess in guesses if low < guess < high), None) or split()
        last_size, was_newton = mp.one, False
        for _ in range(4 * mp.prec):
            value, slope = function(x)
            if not value:
                return x
            if (value > 0) == rising:
                high, run = x, min(run, 0) - 1
            else:
                low, run = x, max(run, 0) + 1
            step = value / slope if slope else mp.inf
            following, size = x - step, abs(step / x)
            # Once the digits double each step, the error that is left is about size³ / last_size².
            if size <= tolerance or (was_newton and 3 * mp.mag(size) - 2 * mp.mag(last_size) < -self.bits):
                return min(max(following, low), high)
            was_newton = low < following < high and 2 * size < last_size and size < 0.25
            if not was_newton:
                following = split()
                if high - low <= tolerance * low:
                    return following
                size = abs(following - x) / following
            x, last_size = following, size
        raise ConvergenceError("a root of the reduced cost was not found")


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
