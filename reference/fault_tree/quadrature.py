"""A continuous posterior as weighted points, which give the mean of any product of its events' chances.

Gauss-Legendre panels spread out from the peak, and each is halved until halving changes none of the trial means.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from mpmath.calculus.quadrature import GaussLegendre

from priorbound.errors import ConvergenceError
from priorbound.reference.distributions.quadrature import Posterior
from priorbound.reference.precision import Context, Real

_MOST_PANELS = 2_000
_HALVING = 10**5  # far less than what halving a panel gains


class Point(NamedTuple):
    """A weight at θ. ``rest`` is 1 − θ, with all its digits."""

    weight: Real
    theta: Real
    rest: Real


def _point(mp: Context, posterior: Posterior, t: Real) -> Point:
    """The density in t, which is log θ or, where θ ends at 1, log(θ / (1 − θ))."""
    log_theta = t if posterior.copower is None else -mp.log1p(mp.exp(-t))
    theta = mp.exp(log_theta)
    height = posterior.power * log_theta - posterior.rate * theta
    if posterior.precision:
        height -= posterior.precision * (log_theta - posterior.centre) ** 2 / 2
    if posterior.copower is None:
        return Point(mp.exp(height), theta, 1 - theta)
    return Point(mp.exp(height + posterior.copower * (log_theta - t)), theta, mp.exp(log_theta - t))


def _place(mp: Context, posterior: Posterior, theta: Real) -> Real:
    if posterior.copower is None:
        return mp.ln(theta)
    return mp.ln(theta / (1 - theta)) if theta < 1 else mp.inf


def _peak_and_width(mp: Context, height: Callable[[Real], Real], low: Real, high: Real) -> tuple[Real, Real]:
    """Climb from ``low`` to ``high``, then narrow the step until a step either way loses less than a factor e."""

    def around(centre: Real, step: Real) -> list[Real]:
        return [max(low, min(high, centre + side * step)) for side in (0, -1, 1)]

    peak, width = around(mp.zero, 0)[0], mp.one
    while (best := max(around(peak, width), key=height)) != peak:
        peak, width = best, 2 * width
    while width > 1 or height(peak) > mp.e * min(map(height, around(peak, width))):
        width /= 2
        peak = max(around(peak, width), key=height)
    return peak, width


@lru_cache(maxsize=8)
def _legendre(mp: Context, digits: int) -> list[tuple[Real, Real]]:
    """At least two nodes for every three digits."""
    return list(GaussLegendre(mp).calc_nodes(max(3, math.ceil(math.log2(digits / 2.25))), mp.prec))


def weighted_points(
    mp: Context,
    posterior: Posterior,
    ends: tuple[Real, Real],
    kinks: Iterable[Real],
    trials: Callable[[Point], Sequence[Real]],
    digits: int,
) -> list[Point]:
    """Points between the ``ends`` whose weights sum to the density's integral, and give each of the trial means.

    The trial functions are not negative, and are smooth but at the ``kinks``.
    """
    low, high = (_place(mp, posterior, end) for end in ends)
    peak, width = _peak_and_width(mp, lambda t: _point(mp, posterior, t).weight, low, high)
    tolerance = mp.mpf(10) ** -digits

    def heights(point: Point) -> list[Real]:
        return [point.weight, *(point.weight * trial for trial in trials(point))]

    def panel(start: Real, stop: Real) -> tuple[list[Point], list[Real]]:
        half = (stop - start) / 2
        nodes = [(_point(mp, posterior, start + half * (1 + x)), weight) for x, weight in _legendre(mp, digits)]
        points = [point._replace(weight=point.weight * weight * half) for point, weight in nodes]
        return points, [mp.fsum(column) for column in zip(*map(heights, points), strict=True)]

    edges = {peak}
    for side in (-1, 1):
        edge, step, highest = peak, 2 * width, heights(_point(mp, posterior, peak))
        while edge != (high if side > 0 else low):
            edges.add(edge := max(low, min(high, edge + side * step)))
            found = heights(_point(mp, posterior, edge))
            step, highest = 2 * step, list(map(max, highest, found))
            if all(value * step <= tolerance * width * most for value, most in zip(found, highest, strict=True)):
                break
    edges.update(t for kink in kinks if min(edges) < (t := _place(mp, posterior, kink)) < max(edges))

    waiting = [(start, stop, panel(start, stop)[1]) for start, stop in pairwise(sorted(edges))]
    totals = [mp.fsum(column) for column in zip(*(sums for *_, sums in waiting), strict=True)]
    points: list[Point] = []
    for _ in range(_MOST_PANELS):
        if not waiting:
            return points
        start, stop, sums = waiting.pop()
        middle = (start + stop) / 2
        (left, left_sums), (right, right_sums) = panel(start, middle), panel(middle, stop)
        changes = [a + b - whole for a, b, whole in zip(left_sums, right_sums, sums, strict=True)]
        totals = [total + change for total, change in zip(totals, changes, strict=True)]
        if all(abs(change) <= _HALVING * tolerance * abs(total) for change, total in zip(changes, totals, strict=True)):
            points += left + right
        else:
            waiting += [(start, middle, left_sums), (middle, stop, right_sums)]
    raise ConvergenceError("the quadrature of a posterior did not converge")


def gauss_rule(mp: Context, weights: Sequence[Real], places: Sequence[Real], size: int) -> list[tuple[Real, Real]]:
    """At most ``size`` weights and places that have the same moments below the order 2 · size.

    Stieltjes's recurrence gives the Jacobi matrix, and Golub and Welsch's eigenproblem the rule.
    """
    mass = mp.fsum(weights)
    before, now = [mp.zero] * len(places), [mp.sqrt(weight / mass) for weight in weights]
    jacobi, link = mp.zeros(size), mp.zero
    for row in range(size):
        jacobi[row, row] = centre = mp.fdot((value * value, place) for value, place in zip(now, places, strict=True))
        after = [(place - centre) * value - link * old for place, value, old in zip(places, now, before, strict=True)]
        link = mp.sqrt(mp.fdot(after, after))
        if row + 1 == size or link <= centre * mp.sqrt(mp.eps):
            break
        jacobi[row, row + 1] = jacobi[row + 1, row] = link
        before, now = now, [value / link for value in after]
    roots, vectors = mp.eigsy(jacobi[: row + 1, : row + 1])
    return [(mass * vectors[0, index] ** 2, roots[index]) for index in range(row + 1)]
