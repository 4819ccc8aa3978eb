"""The posterior mean and quantiles where prior and data are not conjugate, by quadrature that starts from the peak.

A general rule samples a fixed grid and can step over a posterior a million times narrower than its range.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from priorbound.errors import ConvergenceError
from priorbound.reference.precision import Context, Real, context, real

_MOST_PIECES = 5000


@dataclass(frozen=True, kw_only=True)
class Posterior:
    """The density θ^(power − 1) (1 − θ)^(copower − 1) exp(−rate θ − precision (log θ − centre)² / 2) on [0, 1].

    Without ``copower`` it is on [0, ∞). It is integrated in t = log(θ / (1 − θ)), or t = log θ, where it has one peak.
    """

    power: Real
    copower: Real | None = None
    rate: Real = 0
    precision: Real = 0
    centre: Real = 0


def quadrature_rule(digits: int) -> str:
    """Gauss-Legendre needs fewer points, but mpmath is slow to find them at a high precision."""
    return "tanh-sinh" if digits > 60 else "gauss-legendre"


def _log_height(mp: Context, posterior: Posterior, t: Real) -> Real:
    log_theta = t if posterior.copower is None else -mp.log1p(mp.exp(-t))
    height = posterior.power * log_theta - posterior.precision * (log_theta - posterior.centre) ** 2 / 2
    if posterior.rate:
        height -= posterior.rate * mp.exp(log_theta)
    return height if posterior.copower is None else height + posterior.copower * (log_theta - t)


def _peak_and_width(mp: Context, log_height: Callable[[Real], Real]) -> tuple[Real, Real]:
    """Narrow three points, the middle one highest, until the outer two are within a factor e of it."""
    peak, width = mp.mpf(0), mp.mpf(1)
    while (best := max((peak, peak - width, peak + width), key=log_height)) != peak:
        peak, width = best, 2 * width
    while width > 1 or log_height(peak) - min(log_height(peak - width), log_height(peak + width)) > 1:
        width /= 2
        peak = max((peak, peak - width, peak + width), key=log_height)
    return peak, width


class _Integral(NamedTuple):
    """A posterior's density in distances from its peak, as a share of the peak's, and its areas piece by piece."""

    peak: Real
    width: Real
    """The unit of distance."""
    top: Real
    """The log of the density at the peak."""
    height: Callable[[Real], Real]
    pieces: list[tuple[Real, Real, Real]]
    """Each has its two ends and its area. They come in order."""


def _integral(mp: Context, posterior: Posterior, digits: int) -> _Integral:
    peak, width = _peak_and_width(mp, lambda t: _log_height(mp, posterior, t))
    top, rule = _log_height(mp, posterior, peak), context(digits + 10)

    def height(distance: Real) -> Real:
        return rule.exp(_log_height(mp, posterior, peak + width * distance) - top)

    negligible = rule.eps * min(1, posterior.power or 1, posterior.copower or 1)  # a small power makes a long tail
    ends = [rule.mpf(-2), rule.mpf(2)]
    while height(ends[0]) > negligible:
        ends.insert(0, 4 * ends[0])
    while height(ends[-1]) > negligible:
        ends.append(4 * ends[-1])
    pieces = list(pairwise(ends))
    done: list[tuple[Real, Real, Real]] = []
    for _ in range(_MOST_PIECES):
        if not pieces:
            return _Integral(peak, width, top, height, done[::-1])
        low, high = pieces.pop()
        area, error = rule.quad(height, [low, high], error=True, method=quadrature_rule(digits))
        if error < rule.mpf(10) ** -(digits + 6) * max(1, area):
            done.append((low, high, area))
        else:
            pieces += [(low, (low + high) / 2), ((low + high) / 2, high)]
    raise ConvergenceError("the quadrature of the posterior did not converge")


def _log_integral(mp: Context, posterior: Posterior, digits: int) -> Real:
    integral = _integral(mp, posterior, digits)
    return integral.top + mp.ln(integral.width * sum(area for *_, area in reversed(integral.pieces)))


def posterior_mean(mp: Context, posterior: Posterior, digits: int) -> Real:
    """E[θ] to ``digits`` digits. ``mp`` needs as many more as the exponents of the density have before the point."""
    weighted = replace(posterior, power=posterior.power + 1)
    return mp.exp(_log_integral(mp, weighted, digits) - _log_integral(mp, posterior, digits))


def posterior_quantile(mp: Context, posterior: Posterior, tail: Fraction, upper: bool, digits: int) -> Real:
    """The θ with ``tail`` of the mass below it, or above it if ``upper``: Newton's method, kept inside a bracket."""
    peak, width, _, height, pieces = _integral(mp, posterior, digits)
    rule, side = context(digits + 10), -1 if upper else 1
    pieces = [(high, low, area) for low, high, area in reversed(pieces)] if upper else pieces
    lacking = real(rule, tail) * sum(area for *_, area in pieces)
    while lacking > pieces[0][2]:
        lacking -= pieces.pop(0)[2]
    short, long, _ = pieces[0]
    place, step = short, (long - short) / 2
    while abs(step) > rule.mpf(10) ** -(digits + 3):
        lacking -= side * rule.quad(height, [place, place + step], method=quadrature_rule(digits))
        place += step
        short, long = (place, long) if lacking > 0 else (short, place)
        newton = side * lacking / height(place)
        is_sound = min(short, long) <= place + newton <= max(short, long) and abs(newton) < abs(step) / 2
        step = newton if is_sound else (short + long) / 2 - place
    t = peak + width * place
    return mp.exp(t) if posterior.copower is None else 1 / (1 + mp.exp(-t))
