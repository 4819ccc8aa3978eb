"""Tail probabilities and quantiles of the beta and gamma distributions, over arrays, right at extreme parameters.

SciPy's inverses, and its tails for large shapes, can be silently wrong, so SciPy supplies only the tails near the
centre of moderate shapes. The rest is done in u = log(G_a / a) − log(G_b / b), for independent gamma variables G: the
log-odds of Beta(a, b) from its mode. A gamma is the limit b → ∞, and an upper tail is the lower tail of −u, with the
shapes swapped. The density of u is log-concave. Invalid parameters give NaN.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]

_INFINITE = 1e40  # a larger shape changes no digit of u's distribution
_GAMMA_LIMIT = 1e25  # beside a moderate shape, one this large makes the beta a gamma
_LARGE = 2000.0  # SciPy's tails are used only if a shape is below this...
_DEEP = 50.0  # ...and the log-density is within this of its peak
_FARTHEST = 708.0  # exp(−708) is the smallest float with all its digits
_NEWTON_STEPS = 300
_BLOCK = 16_384  # elements at a time, so that temporaries stay in the cache
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


def _exp_remainder(y: Floats) -> Floats:
    """e^y − 1 − y, without cancellation."""
    series = y * y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720 + y / 5040)))))
    return np.where(np.abs(y) < 0.02, series, np.expm1(y) - y)


def _stirling_error(shape: Floats) -> Floats:
    """log Γ(shape) less Stirling's formula."""
    square = 1 / (shape * shape)
    series = (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680))) / shape
    direct = special.gammaln(shape) - (shape - 0.5) * np.log(shape) + shape - 0.5 * np.log(2 * np.pi)
    return np.where(shape > 25, series, direct)


def _log_peak(a: Floats, b: Floats) -> Floats:
    """The log-density at u = 0."""
    errors = _stirling_error(a + b) - _stirling_error(a) - _stirling_error(b)
    return errors - 0.5 * np.log(2 * np.pi * (1 / a + 1 / b))


def _drop(a: Floats, b: Floats, u: Floats) -> Floats:
    """How far the log-density at u is below its peak: (a + b) log(q e^(−pu) + p e^(qu)), with p = a / (a + b)."""
    p, q = a / (a + b), b / (a + b)
    drop = np.log1p(q * _exp_remainder(-p * u) + p * _exp_remainder(q * u))
    if np.isinf(drop).any():
        drop = np.where(np.isinf(drop), np.logaddexp(np.log(q) - p * u, np.log(p) + q * u), drop)
    return (a + b) * drop


def _slope(a: Floats, b: Floats, u: Floats) -> Floats:
    """The derivative of the log-density."""
    odds, gap = np.exp(-np.abs(u)), -np.expm1(-np.abs(u))
    return np.where(u < 0, gap / (1 / a + odds / b), -gap / (1 / b + odds / a))


def _log_tail_by_quadrature(a: Floats, b: Floats, u: Floats) -> Floats:
    """log P(U ≤ u), by Gauss-Legendre outward from u until the density has fallen by about e^−45."""
    slope, t = np.abs(_slope(a, b, u)), u + np.log(a) - np.log(b)
    bend = (a + b) * special.expit(t) * special.expit(-t)
    length = 90 / (slope + np.sqrt(slope * slope + 90 * bend))
    points = u[:, None] + np.where(u > 0, length, -length)[:, None] * (_NODES + 1) / 2
    drop = _drop(a, b, u)
    heights = np.exp(np.minimum(drop[:, None] - _drop(a[:, None], b[:, None], points), 0))
    outer = _log_peak(a, b) - drop + np.log(length / 2 * np.maximum(heights @ _WEIGHTS, 1e-3))
    return np.asarray(np.where(u > 0, np.log1p(-np.exp(outer)), outer))


def _tail_by_scipy(a: Floats, b: Floats, u: Floats) -> Floats:
    """P(U ≤ u). SciPy is given whichever of x and 1 − x has the digits that matter."""
    t = u + np.log(a) - np.log(b)
    x, tail = special.expit(-np.abs(t)), np.empty_like(u)
    lower_gamma, upper_gamma = b > _GAMMA_LIMIT, a > _GAMMA_LIMIT
    direct = ~lower_gamma & ~upper_gamma & (t < 3)
    mirrored = ~(lower_gamma | upper_gamma | direct)
    tail[direct] = special.betainc(a[direct], b[direct], special.expit(t[direct]))
    tail[mirrored] = 1 - special.betainc(b[mirrored], a[mirrored], x[mirrored])
    mirrored &= (tail < 1e-3) | (b < 0.1)  # only there is betaincc, which is slow, needed for the digits
    tail[mirrored] = special.betaincc(b[mirrored], a[mirrored], x[mirrored])
    tail[lower_gamma] = special.gammainc(a[lower_gamma], np.exp(u[lower_gamma] + np.log(a[lower_gamma])))
    tail[upper_gamma] = special.gammaincc(b[upper_gamma], np.exp(np.log(b[upper_gamma]) - u[upper_gamma]))
    return tail


def _log_tail(a: Floats, b: Floats, u: Floats, drop: Floats) -> Floats:
    """log P(U ≤ u), given ``drop`` at u."""
    hard = (np.minimum(a, b) >= _LARGE) | (drop > _DEEP)
    if not hard.any():
        return np.log(_tail_by_scipy(a, b, u))
    log_tail = np.empty_like(u)
    log_tail[hard] = _log_tail_by_quadrature(a[hard], b[hard], u[hard])
    log_tail[~hard] = np.log(_tail_by_scipy(a[~hard], b[~hard], u[~hard]))
    return log_tail


def _first_guess(a: Floats, b: Floats, level: Floats) -> Floats:
    """Abramowitz and Stegun 26.5.22, or the mode where a shape is too small for it."""
    z, inverse_a, inverse_b = special.ndtri(level), 1 / (2 * a - 1), 1 / (2 * b - 1)
    h, shift = 2 / (inverse_a + inverse_b), (z * z - 3) / 6
    guess = 2 * (z * np.sqrt(h + shift) / h + (inverse_b - inverse_a) * (shift + 5 / 6 - 2 / (3 * h)))
    return np.where(np.minimum(a, b) >= 1, guess, 0.0)


def _lower_quantile(a: Floats, b: Floats, level: Floats) -> Floats:
    """The u with P(U ≤ u) = level ≤ 1/2, by Halley's method on the concave log-tail. NaN if it does not settle."""
    target, log_peak = np.log(level), _log_peak(a, b)
    depth = np.log(2) - target
    chernoff = -np.sqrt(2 * depth / a) - depth / a - np.log1p(np.sqrt(2 * depth / b) + depth / b)
    # Past these, x or 1 − x underflows.
    lowest = -_FARTHEST - np.log(a) + np.where(b > _GAMMA_LIMIT, 0, np.log(b))
    highest = _FARTHEST + np.log(b) - np.where(a > _GAMMA_LIMIT, 0, np.log(a))
    floor = np.maximum(chernoff, lowest)
    u = np.clip(_first_guess(a, b, level), floor, highest)
    found, rows = np.full_like(u, np.nan), np.arange(u.size)
    for _ in range(_NEWTON_STEPS):
        if not rows.size:
            break
        row_a, row_b = a[rows], b[rows]
        drop = _drop(row_a, row_b, u)
        log_tail = _log_tail(row_a, row_b, u, drop)
        hazard = np.exp(log_peak[rows] - drop - log_tail)
        step = (target[rows] - log_tail) / hazard
        bending = step * (_slope(row_a, row_b, u) - hazard) / 2
        step = np.where(np.abs(bending) < 0.5, step / (1 + bending), step)
        below, above = (u <= lowest[rows]) & (step < 0), (u >= highest[rows]) & (step > 0)
        done = below | above | np.isnan(step) | ((np.abs(bending) < 1e-5) & (np.abs(step) < 1e-5))
        found[rows[done]] = np.select([below, above], [-np.inf, np.inf], u + step)[done]
        u, rows = np.clip(u + step, floor[rows], highest[rows])[~done], rows[~done]
    return found


def _prepared(a: ArrayLike, b: ArrayLike, value: ArrayLike) -> tuple[Floats, Floats, Floats]:
    first, second, third = np.broadcast_arrays(*(np.asarray(given, dtype=np.float64) for given in (a, b, value)))
    return np.where(first > 0, first, np.nan), np.where(second > 0, second, np.nan), third


def _centred_quantile(a: Floats, b: Floats, level: Floats, upper: bool) -> Floats:
    """The u with the given tail."""
    a, b, swap = np.minimum(a, _INFINITE), np.minimum(b, _INFINITE), (level > 0.5) != upper
    first, second, tail = np.where(swap, b, a).ravel(), np.where(swap, a, b).ravel(), np.minimum(level, 1 - level)
    u = np.where(tail == 0, -np.inf, np.nan).ravel()
    rows = np.flatnonzero(tail > 0)
    for start in range(0, rows.size, _BLOCK):
        block = rows[start : start + _BLOCK]
        u[block] = _lower_quantile(first[block], second[block], tail.ravel()[block])
    return np.where(swap, -1, 1) * u.reshape(level.shape)


def _probability(a: Floats, b: Floats, u: Floats, upper: bool) -> Floats:
    a, b, flat = np.minimum(a, _INFINITE).ravel(), np.minimum(b, _INFINITE).ravel(), u.ravel()
    if upper:
        a, b, flat = b, a, -flat
    drop = _drop(a, b, flat)
    beyond = np.isinf(flat) | (drop > 2000)
    return np.where(beyond, flat > 0, np.exp(_log_tail(a, b, flat, drop))).reshape(u.shape)


def _log_ratio(top: Floats, bottom: Floats) -> Floats:
    """log(top / bottom), with a small absolute error where the two are close, and no underflow where they are not."""
    return np.where(np.abs(np.log(top / bottom)) < 600, np.log(top / bottom), np.log(top) - np.log(bottom))


def beta_probability(alpha: ArrayLike, beta: ArrayLike, x: ArrayLike, *, upper: bool = False) -> Floats:
    """P(X ≤ x) for X ~ Beta(alpha, beta), the incomplete beta function; with ``upper``, P(X > x)."""
    with np.errstate(all="ignore"):
        a, b, at = _prepared(alpha, beta, x)
        return _probability(a, b, _log_ratio(at / (1 - at), a / b), upper)


def gamma_probability(shape: ArrayLike, x: ArrayLike, *, upper: bool = False) -> Floats:
    """P(X ≤ x) for X ~ Gamma(shape, 1), the incomplete gamma function; with ``upper``, P(X > x)."""
    with np.errstate(all="ignore"):
        a, b, at = _prepared(shape, np.inf, x)
        return _probability(a, b, _log_ratio(at, a), upper)


def beta_quantile_and_complement(
    alpha: ArrayLike, beta: ArrayLike, level: ArrayLike, *, upper: bool = False
) -> tuple[Floats, Floats]:
    """:func:`beta_quantile` x, and 1 − x, each with all its digits."""
    with np.errstate(all="ignore"):
        a, b, tail = _prepared(alpha, beta, level)
        log_odds = _centred_quantile(a, b, tail, upper) + _log_ratio(a, b)
        return special.expit(log_odds), special.expit(-log_odds)


def beta_log_odds_quantile(log_alpha: Floats, log_beta: Floats, level: float, *, upper: bool = False) -> Floats:
    """log(x / (1 − x)) at :func:`beta_quantile`, for shapes that may be too large for a float."""
    with np.errstate(all="ignore"):
        return _centred_quantile(*_prepared(np.exp(log_alpha), np.exp(log_beta), level), upper) + log_alpha - log_beta


def beta_quantile(alpha: ArrayLike, beta: ArrayLike, level: ArrayLike, *, upper: bool = False) -> Floats:
    """The x at which :func:`beta_probability` is ``level``."""
    return beta_quantile_and_complement(alpha, beta, level, upper=upper)[0]


def gamma_quantile(shape: ArrayLike, level: ArrayLike, *, upper: bool = False) -> Floats:
    """The x at which :func:`gamma_probability` is ``level``."""
    with np.errstate(all="ignore"):
        a, b, tail = _prepared(shape, np.inf, level)
        u = _centred_quantile(a, b, tail, upper)
        return np.where(np.abs(u) < 600, a * np.exp(u), np.exp(u + np.log(a)))


def normal_quantile(level: ArrayLike) -> Floats:
    """The standard normal's quantile."""
    return np.asarray(special.ndtri(np.asarray(level, dtype=np.float64)))
