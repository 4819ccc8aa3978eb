"""A continuous posterior as weighted points, which give the mean of any product of its events' chances.

The variable is the offset from the peak in log θ, or in log(θ / (1 − θ)). A ladder of doubling offsets finds where
anything is left to integrate, and its steps are halved, all at once, until the trial means stand still.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from priorbound.errors import ConvergenceError
from priorbound.fast.distributions.quadrature import Floats, Posterior, changes_from, peak_of

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_LADDER = np.exp2(np.arange(-80.0, 80.0))
_NEGLIGIBLE = 1e-18
_TOLERANCE = 1e-11  # for a panel whole, whose halves are then far closer
_MOST_PANELS = 4_000


class Points(NamedTuple):
    """Weights at values of θ. ``rest`` is 1 − θ, with all its digits."""

    weights: Floats
    theta: Floats
    rest: Floats


def weighted_points(
    posterior: Posterior, ends: tuple[float, float], kinks: Sequence[float], trials: Callable[[Points], Floats]
) -> tuple[Points, float]:
    """Points between the ``ends`` whose weights sum to 1, and the logarithm of the density's integral.

    ``trials`` gives rows of functions that are not negative, and are smooth but at the ``kinks``.
    """
    is_bounded = bool(posterior.copower[0])
    thetas = np.array([*ends, *kinks])
    places = np.log(thetas) - (np.log1p(-np.minimum(thetas, 1)) if is_bounded else 0)
    peak = peak_of(posterior).clip(*places[:2])
    low, high, *breaks = places - peak
    log_theta = posterior.log_theta(peak)

    def at(offsets: Floats) -> Points:
        change, growth = changes_from(posterior, peak, offsets)
        theta = np.exp(log_theta) * np.exp(growth) if log_theta[0] > -700 else np.exp(log_theta + growth)
        return Points(np.exp(change), theta, np.exp(posterior.log_theta(-peak - offsets)) if is_bounded else 1 - theta)

    def heights(points: Points) -> Floats:
        return np.concatenate([points.weights[None], points.weights * trials(points)])

    def panels(starts: Floats, stops: Floats) -> tuple[Floats, Floats]:
        half = (stops - starts)[:, None] / 2
        points = at((starts[:, None] + half * (1 + _NODES)).ravel())
        points = points._replace(weights=points.weights * (half * _WEIGHTS).ravel())
        return np.reshape(points, (3, len(starts), -1)), heights(points).reshape(-1, len(starts), len(_NODES)).sum(
            axis=2
        )

    edges = _edges(low, high, lambda offsets: heights(at(offsets)))
    edges = np.union1d(edges, [place for place in breaks if edges[0] < place < edges[-1]])
    starts, stops, kept = edges[:-1], edges[1:], []
    sums = panels(starts, stops)[1]
    settled = np.zeros(len(sums))
    while 0 < len(starts) <= _MOST_PANELS:
        middles = (starts + stops) / 2
        starts, stops = np.concatenate([starts, middles]), np.concatenate([middles, stops])
        found, halves = panels(starts, stops)
        allowed = _TOLERANCE * (settled + halves.sum(axis=1)) + 1e-300
        done = np.tile((np.abs(np.add(*np.hsplit(halves, 2)) - sums) <= allowed[:, None]).all(axis=0), 2)
        kept.append(found[:, done].reshape(3, -1))
        settled += halves[:, done].sum(axis=1)
        starts, stops, sums = starts[~done], stops[~done], halves[:, ~done]
    if len(starts) or not settled[0] > 0:
        raise ConvergenceError("the quadrature of a posterior did not converge")
    weights, theta, rest = np.concatenate(kept, axis=1)
    log_height = (
        posterior.power * log_theta - posterior.rate * np.exp(log_theta) + posterior.copower * (log_theta - peak)
    )
    return Points(weights / settled[0], theta, rest), float(log_height[0] + np.log(settled[0]))


def _edges(low: float, high: float, heights: Callable[[Floats], Floats]) -> Floats:
    """The rungs of the ladder from the peak's own width out to where no trial has anything left."""
    sides = [np.maximum(-_LADDER, low), np.minimum(_LADDER, high)]
    found = np.nan_to_num([heights(side) for side in sides])
    first = min(int((found[:, 0] > 0.1).all(axis=0).sum()), int(_LADDER.searchsorted(2.0)))
    matters = (found * _LADDER > _NEGLIGIBLE * _LADDER[first] * found.max(axis=(0, 2))[:, None]).any(axis=1)
    matters &= np.abs(sides) == _LADDER
    lasts = [np.flatnonzero(side).max(initial=first) + 2 for side in matters]
    if max(lasts) > len(_LADDER):
        raise ConvergenceError("a posterior's tail is too long for the quadrature")
    return np.unique(np.concatenate([[0.0], *(side[first:last] for side, last in zip(sides, lasts, strict=True))]))
