"""Tail probabilities and quantiles of the beta, gamma and normal distributions, at any precision and parameters.

mpmath's ``betainc`` and ``gammainc`` hang for large parameters, and its ``findroot`` accepts a false root of a tiny
function, so none of them is used. The work is done in t = log(x / (1 − x)) for a beta and t = log x for a gamma.
There both densities are log-concave, so the logarithm of each tail is concave and Newton's method cannot go astray.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from priorbound.errors import ConvergenceError
from priorbound.reference.distributions.quadrature import quadrature_rule
from priorbound.reference.precision import DEFAULT_DIGITS, Context, Real, context, rational, real, result

Value: TypeAlias = Fraction | int | Real

_LONGEST_SERIES = 10**8  # the series takes about √a terms; past this shape, quadrature is quicker
_DEEPEST_SUBTRACTION = 40  # a tail is taken as 1 − the other only while the density is above e^−40 of its peak
_GUARD_DIGITS = 30
_NEWTON_STEPS = 1000


@dataclass(frozen=True)
class _Law:
    """Beta(a, b), or Gamma(a, 1) if ``b`` is None, as a distribution of t. ``mp`` has guard digits past ``digits``."""

    mp: Context
    digits: int
    a: Real
    b: Real | None
    log_norm: Real

    def log_density(self, t: Real) -> Real:
        if self.b is None:
            return self.a * t - self.mp.exp(t) - self.log_norm
        odds = self.mp.exp(-abs(t))
        return (self.a if t < 0 else -self.b) * t - (self.a + self.b) * self.mp.ln(1 + odds) - self.log_norm

    def slope_and_bend(self, t: Real) -> tuple[Real, Real]:
        """The first derivative of the log-density, and minus its second."""
        x = self.mp.exp(t)
        if self.b is None:
            return self.a - x, x
        return (self.a - self.b * x) / (1 + x), (self.a + self.b) * x / (1 + x) ** 2

    @property
    def mode(self) -> Real:
        return self.mp.ln(self.a / (self.b or 1))


def _law(a: Value, b: Value | None, digits: int) -> _Law:
    # Terms of size a and b cancel in the log-density, and a tail can be as small as a or b.
    rough = context(15)
    lost = sum(abs(int(rough.mag(real(rough, shape)))) for shape in (a, b or 1)) // 3
    mp = context(digits + _GUARD_DIGITS + 10 * (lost // 10 + 1))
    a = real(mp, a)
    if b is None:
        return _Law(mp, digits, a, None, mp.loggamma(a))
    b = real(mp, b)
    return _Law(mp, digits, a, b, mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b))


def _series(mp: Context, top: Real, growth: Real, bottom: Real) -> Real:
    """Σ_n Π_{j<n} (top + j·growth) / (bottom + j), in fixed point, which is many times quicker than ``mpf``."""
    one: int = 1 << mp.prec
    numerator, step, denominator = (int(mp.ldexp(number, mp.prec)) for number in (top, growth, bottom))
    total = term = one
    while term:
        term = term * numerator // denominator
        total += term
        numerator += step
        denominator += one
    return mp.ldexp(total, -mp.prec)


def _outer_tail(law: _Law, t: Real) -> Real:
    """The integral of the density from t away from the mode, over the density at t."""
    slope, bend = law.slope_and_bend(t)
    unit = (1 if t > law.mode else -1) / (abs(slope) + law.mp.sqrt(bend))
    top, mp = law.log_density(t), context(law.digits + 10)

    def height(distance: Real) -> Real:
        return mp.exp(law.log_density(t + unit * distance) - top)

    ends = [0, 4]
    while height(ends[-1]) > mp.eps:
        ends.append(2 * ends[-1])
    area, error = mp.quad(height, ends, error=True, method=quadrature_rule(law.digits))
    if error > mp.mpf(10) ** -(law.digits + 3):
        raise ConvergenceError("the quadrature of a tail probability did not converge")
    return abs(unit) * area


def _tail(law: _Law, t: Real, upper: bool, log_density: Real, log_peak: Real) -> Real:
    """P(T > t) or P(T ≤ t), by DLMF 8.7.1 for a gamma and 8.17.8 for a beta, on the side where x ≤ 1/2."""
    mp, density = law.mp, law.mp.exp(log_density)
    mirrored = law.b is not None and t > 0
    shape: Real = law.b if mirrored else law.a
    past_mode = t < law.mode if mirrored else t > law.mode
    if shape > _LONGEST_SERIES or (past_mode and log_peak - log_density > _DEEPEST_SUBTRACTION):
        found, found_upper = density * _outer_tail(law, t), t > law.mode
    else:
        if law.b is None:
            top, growth = mp.exp(t), 0
        else:
            growth = 1 / (1 + mp.exp(abs(t)))
            top = (law.a + law.b) * growth
        found, found_upper = density * _series(mp, top, growth, shape + 1) / shape, mirrored
    return found if found_upper == upper else 1 - found


def _outer_start(law: _Law, probability: Real, upper: bool) -> Real:
    """A t at or just past the quantile: Chernoff's bounds on log G for a gamma variable G, of which a beta has two."""
    mp, depth = law.mp, -law.mp.ln(probability)
    reach_a, reach_b = (mp.sqrt(2 * depth / shape) + depth / shape if shape else 0 for shape in (law.a, law.b))
    return law.mode + (mp.ln(1 + reach_a) + reach_b if upper else -reach_a - mp.ln(1 + reach_b))


def _quantile(law: _Law, level: Value, upper: bool) -> Real:
    """The t whose tail is ``level``, by Newton's method on the logarithm of the smaller tail."""
    mp, exact = law.mp, level if isinstance(level, Fraction | int) else rational(level)
    if exact > Fraction(1, 2):
        exact, upper = 1 - exact, not upper
    if exact == 0:
        return mp.inf if upper else -mp.inf
    probability, log_peak = real(mp, exact), law.log_density(law.mode)
    t, tolerance = _outer_start(law, probability, upper), mp.mpf(10) ** -(law.digits + 3)
    for _ in range(_NEWTON_STEPS):
        log_density = law.log_density(t)
        tail = _tail(law, t, upper, log_density, log_peak)
        hazard, (slope, bend) = mp.exp(log_density) / tail, law.slope_and_bend(t)
        step = mp.ln(tail / probability) / hazard
        t += step if upper else -step
        if step**2 * (1 + hazard + abs(slope) + mp.sqrt(bend)) < tolerance:  # the error that is left
            return t
    raise ConvergenceError("the search for a quantile did not converge")


def _log_odds_quantile(a: Value, b: Value, level: Value, upper: bool, digits: int) -> Real:
    """The odds are G_a / G_b for two gamma variables. Beside a far smaller shape, a huge one's G is a constant."""
    rough = context(15)
    small, large = sorted((real(rough, a), real(rough, b)))
    if large < (small + 1000) * 10 ** (digits + 10):
        return _quantile(_law(a, b, digits), level, upper)
    if real(rough, a) == large:
        return -_log_odds_quantile(b, a, level, not upper, digits)
    law = _law(a, None, digits)
    return _quantile(law, level, upper) - law.mp.ln(real(law.mp, b))


def _probability(law: _Law, t: Real, upper: bool) -> Real:
    if law.mp.isinf(t):
        return result(int((t < 0) == upper), law.digits)
    return result(_tail(law, t, upper, law.log_density(t), law.log_density(law.mode)), law.digits)


def beta_probability(alpha: Value, beta: Value, x: Value, *, upper: bool = False, digits: int = DEFAULT_DIGITS) -> Real:
    """P(X ≤ x) for X ~ Beta(alpha, beta), the incomplete beta function; with ``upper``, P(X > x)."""
    law = _law(alpha, beta, digits)
    return _probability(law, law.mp.ln(real(law.mp, x)) - law.mp.ln(real(law.mp, 1 - x)), upper)


def gamma_probability(shape: Value, x: Value, *, upper: bool = False, digits: int = DEFAULT_DIGITS) -> Real:
    """P(X ≤ x) for X ~ Gamma(shape, 1), the incomplete gamma function; with ``upper``, P(X > x)."""
    law = _law(shape, None, digits)
    return _probability(law, law.mp.ln(real(law.mp, x)), upper)


def beta_quantile_and_complement(
    alpha: Value, beta: Value, level: Value, *, upper: bool = False, digits: int = DEFAULT_DIGITS
) -> tuple[Real, Real]:
    """:func:`beta_quantile` x, and 1 − x, each with all its digits."""
    mp = context(digits + 10)
    t = _log_odds_quantile(alpha, beta, level, upper, digits)
    return result(1 / (1 + mp.exp(-t)), digits), result(1 / (1 + mp.exp(t)), digits)


def beta_quantile(
    alpha: Value, beta: Value, level: Value, *, upper: bool = False, digits: int = DEFAULT_DIGITS
) -> Real:
    """The x at which :func:`beta_probability` is ``level``."""
    return beta_quantile_and_complement(alpha, beta, level, upper=upper, digits=digits)[0]


def gamma_quantile(shape: Value, level: Value, *, upper: bool = False, digits: int = DEFAULT_DIGITS) -> Real:
    """The x at which :func:`gamma_probability` is ``level``."""
    law = _law(shape, None, digits)
    return result(law.mp.exp(_quantile(law, level, upper)), digits)


def normal_quantile(level: Fraction, *, digits: int = DEFAULT_DIGITS) -> Real:
    """The standard normal's quantile z, from z²/2 ~ Gamma(1/2, 1)."""
    centre = 2 * level - 1
    size = context(digits + 5).sqrt(2 * gamma_quantile(Fraction(1, 2), abs(centre), digits=digits + 5))
    return result(size if centre > 0 else -size, digits)
