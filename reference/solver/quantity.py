"""The quantity g whose posterior mean is bounded: a polynomial in θ, or in the chance of a failure in a mission."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from priorbound.data import Binomial, Data
from priorbound.reference.precision import Context, Real, context, rational, real
from priorbound.reference.solver.fixed_point import magnitude
from priorbound.reference.solver.likelihood import Smooth, Weighted, WeightedSum
from priorbound.reference.solver.polynomials import Polynomial, add, differentiate, evaluate, multiply
from priorbound.reference.solver.roots import RootFinder, simple_fraction


@dataclass(frozen=True, eq=False)
class Quantity:
    """Σ c_k u^k, for exact ``coefficients``. u is θ or, with a ``mission``, 1 − S: S is the chance of surviving it.

    S is (1 − θ)^demands or exp(−θ exposure), so a power of S times a likelihood is the likelihood of a longer test.
    """

    mp: Context
    coefficients: Polynomial
    mission: Data | None = None

    def __call__(self, at: Fraction | Real) -> Real:
        """g at a point. Nothing cancels beside a zero of g, and the zero itself is exact."""
        mp = self.mp
        if self.mission is None:
            if isinstance(at, Fraction) and self._alternates:
                return real(mp, evaluate(self.coefficients, at))
            return evaluate(self._reals, real(mp, at)) if self._reals else mp.zero
        log_survival = self._log_survival(real(mp, at))
        if log_survival > -1:
            return evaluate(self._reals, -mp.expm1(log_survival))
        return evaluate([real(mp, c) for c in self._in_survival], mp.exp(log_survival))

    @property
    def degree(self) -> int:
        return max(len(self.coefficients) - 1, 0)

    def over_power_at_infinity(self, power: int) -> Real:
        """The limit of g(θ) / θ^power."""
        if self.mission:
            return self.mp.zero if power else self(math.inf)
        return self.mp.inf if self.degree > power else real(self.mp, sum(self.coefficients[power:]))

    def scales(self, level: Real) -> list[Real]:
        """Sizes of θ that lie either side of each point at which g is ``level``, within a modest factor."""
        gap = self.mp.mpf(level - sum(self._reals[:1]))
        powers = [
            (magnitude(gap) - magnitude(c)) // power for power, c in enumerate(self._reals) if gap and power and c
        ]
        sizes = [self.mp.ldexp(1, power) for power in powers]
        return [size / real(self.mp, self._size) for size in (*sizes, 1)] if self.mission else sizes

    def turning_values(self, low: Real, high: Real) -> list[Real]:
        """g wherever it turns, between 0 < low < high."""
        return [max(evaluate(self._reals, u), self.mp.zero) for u in self._turns(low, high)]

    def zeros(self, low: Real, high: Real) -> list[Fraction]:
        """The fractions between 0 < low < high at which g comes down to 0."""
        turns = [] if self.mission else map(rational, self._turns(low, high))
        guesses = (simple_fraction(turn, turn / 2 ** (3 * self.mp.prec // 4)) for turn in turns)
        return [guess for guess in guesses if not evaluate(self.coefficients, guess)]

    def terms(self, likelihood: Weighted, sense: int = 1, level: Real = 0) -> list[Weighted]:
        """sense · (g − level) · L as a sum, with one term for each power of S, at the precision of ``likelihood``."""
        mp = likelihood.mp
        constant, *rest = [real(mp, c) for c in (self._in_survival if self.mission else self.coefficients) or [0]]
        polynomial = [sense * c for c in (constant - level, *rest)]
        if self.mission is None:
            return [likelihood.times(polynomial)]
        return [likelihood.after(self.mission, power).times([c]) for power, c in enumerate(polynomial) if c]

    def cost(self, likelihood: Weighted, sense: int, level: Real) -> Smooth:
        """sense · (g − level) · L, with the further digits that cancel between the powers of S."""
        if self.mission is None:
            return self.terms(likelihood, sense, level)[0]
        bits = min(self._bits_lost(level), (self.degree + 1) * self.mp.prec) + math.ceil(self._size).bit_length()
        finer = context(self.mp.dps + 20 * (bits // 60 + 1))
        return WeightedSum(self.mp, self.terms(likelihood.within(finer), sense, level))

    def stretches(self, level: Real, low: Real, high: Real) -> list[tuple["Quantity", Real, Real]]:
        """g from ``low`` to ``high``. Near 0, where too many digits would cancel, u is θ times the mission's size."""
        if self.mission is None or self._bits_lost(level) < self.mp.prec:
            return [(self, low, high)]
        linear = replace(self, coefficients=[c * self._size**k for k, c in enumerate(self.coefficients)], mission=None)
        cut = self.mp.eps / real(self.mp, self._size)
        return [(linear, low, min(cut, high)), (self, max(cut, low), high)]

    def _bits_lost(self, level: Real) -> int:
        largest = real(self.mp, max(map(abs, self._in_survival)))
        return max(magnitude(largest / level), 0) if level else 0

    def _turns(self, low: Real, high: Real) -> list[Real]:
        if not self._alternates:
            return []
        if self.mission:
            low, high = (-self.mp.expm1(self._log_survival(x)) for x in (low, high))
        return RootFinder(self.mp, self.mp.one).of_polynomial(differentiate(self._reals), low, high)

    def _log_survival(self, x: Real) -> Real:
        return real(self.mp, self._size) * (self.mp.log1p(-x) if isinstance(self.mission, Binomial) else -x)

    @property
    def _size(self) -> Fraction:
        assert self.mission is not None
        return Fraction(self.mission.demands) if isinstance(self.mission, Binomial) else self.mission.exposure

    @cached_property
    def _alternates(self) -> bool:
        return any(c < 0 for c in self.coefficients)

    @cached_property
    def _reals(self) -> Polynomial:
        return [real(self.mp, c) for c in self.coefficients]

    @cached_property
    def _in_survival(self) -> Polynomial:
        """The coefficients of the powers of S."""
        polynomial: Polynomial = []
        for c in reversed(self.coefficients):
            polynomial = add(multiply(polynomial, [1, -1]), [c])
        return polynomial
