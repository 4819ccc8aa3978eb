"""Posterior means where prior and data are not conjugate, for whole arrays at once.

Each posterior is found before it is integrated: its peak by bisection, then its reach on either side. The trapezoid
rule follows, on a grid that is fine at the peak and coarse in the tails, and is halved until the sums stand still.
"""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_BLOCK = 1024  # posteriors at a time
_MOST_POINTS = 2**16
_MOST_CELLS = 2**18  # grid points held at once


@dataclass(frozen=True)
class Posterior:
    """Densities θ^(power − 1) (1 − θ)^(copower − 1) exp(−rate θ − precision (log θ − centre)² / 2), one to a row.

    The variable of integration is t = log(θ / (1 − θ)). Where ``copower`` is 0, θ has no upper end and t = log θ.
    """

    power: Floats
    copower: Floats
    rate: Floats
    precision: Floats
    centre: Floats

    def rows(self, index: Any) -> "Posterior":
        return Posterior(*(getattr(self, field.name)[index] for field in fields(self)))

    def log_theta(self, t: Floats) -> Floats:
        return np.minimum(t, 0) - np.log1p(np.exp(-np.abs(t))) if self.copower.any() else t


def peak_of(posterior: Posterior) -> Floats:
    """Where the derivative of the log-density changes sign, which it does once."""
    t, step = np.zeros_like(posterior.power), 2048.0
    while step > 1e-16:
        log_theta = posterior.log_theta(t)
        pull = posterior.power - posterior.precision * (log_theta - posterior.centre)
        push = np.exp(np.log(posterior.rate) + log_theta) + np.exp(np.log(posterior.copower) + t)
        t, step = t + np.where(pull > push, step, -step), step / 2
    return t


def _log_share(log_part: Floats, log_rest: Floats, offset: Floats) -> Floats:
    """log(rest + part × e^offset) for rest + part = 1, with a small relative error near offset 0."""
    near = np.log1p(np.exp(log_part) * np.expm1(offset))
    far = (near < -0.5) | (offset > 30)
    return np.where(far, np.logaddexp(log_rest, log_part + offset), near) if far.any() else near


def changes_from(posterior: Posterior, peak: Floats, offset: Floats) -> tuple[Floats, Floats]:
    """How much the log-density and log θ change from ``peak`` to ``peak + offset``, without forming either."""
    log_theta, growth, bounded_part = posterior.log_theta(peak), offset, np.zeros(1)
    if posterior.copower.any():
        log_rest = posterior.log_theta(-peak)
        growth = -_log_share(log_rest, log_theta, -offset)
        bounded_part = posterior.copower * _log_share(log_theta, log_rest, offset)
    change = growth * (posterior.power - posterior.precision * (log_theta - posterior.centre + growth / 2))
    if posterior.rate.any():
        change -= np.exp(np.log(posterior.rate) + log_theta) * np.expm1(np.minimum(growth, 700))
    return change - bounded_part, growth


def _reach(posterior: Posterior, peak: Floats, side: int, depth: Floats | float) -> Floats:
    """Within a few percent, how far to one side both the density and θ times it have fallen by ``depth``."""
    exponent, step = np.zeros_like(peak), 64.0
    while step > 0.05:
        change, growth = changes_from(posterior, peak, side * np.exp2(exponent))
        exponent, step = exponent + np.where(change + np.maximum(growth, 0) > -depth, step, -step), step / 2
    return np.where(exponent < 127, np.exp2(exponent + 2 * step), np.nan)


def _sums(posterior: Posterior, grid: Floats, fractions: Floats) -> Floats:
    """Σ density and Σ density × θ / θ_peak over offsets scale × sinh(y), for y at ``fractions`` of its range."""
    sums, at_once = np.empty((2, grid.shape[1])), max(1, _MOST_CELLS // fractions.size)
    for start in range(0, grid.shape[1], at_once):
        rows = slice(start, start + at_once)
        peak, scale, first, last = grid[:, rows, None]
        y = first + (last - first) * fractions
        change, growth = changes_from(posterior.rows((rows, None)), peak, scale * np.sinh(y))
        stretch = np.cosh(y)
        sums[:, rows] = (np.exp(change) * stretch).sum(axis=1), (np.exp(change + growth) * stretch).sum(axis=1)
    return sums


def stretched_grid(posterior: Posterior, depth: Floats | float) -> Floats:
    """The peak, a scale, and the first and last y: past peak + scale × sinh(y) the density is down by e^depth."""
    peak = peak_of(posterior)
    longer = np.log(np.where((posterior.copower > 0) & (posterior.copower < 1), posterior.copower, 1))
    left, right = _reach(posterior, peak, -1, depth), _reach(posterior, peak, 1, depth - longer)
    scale = np.minimum(np.minimum(left, right), 8.0)
    return np.array([peak, scale, -np.arcsinh(left / scale), np.arcsinh(right / scale)])


def _block_mean(posterior: Posterior) -> Floats:
    grid = stretched_grid(posterior, 40.0)
    peak = grid[0]
    ratio, rows, points = np.full_like(peak, np.nan), np.arange(peak.size), 32
    coarse = _sums(posterior, grid, np.arange(1, points) / points)
    while rows.size and points < _MOST_POINTS:
        between = _sums(posterior.rows(rows), grid[:, rows], (np.arange(points) + 0.5) / points)
        fine = coarse + between
        # A halving nearly squares the error. The allowance grows, to get past the rounding noise of huge counts.
        moving = (np.abs(coarse - between) > 3e-11 * points * fine).any(axis=0)
        ratio[rows[~moving]] = (fine[1] / fine[0])[~moving]
        rows, coarse, points = rows[moving], fine[:, moving], 2 * points
    return np.asarray(np.exp(posterior.log_theta(peak) + np.log(ratio)))


def posterior_mean(posterior: Posterior) -> Floats:
    """E[θ] for each row, or NaN where the sums did not settle. Either every row has a ``copower`` or none has."""
    means = np.empty_like(posterior.power)
    with np.errstate(all="ignore"):
        for start in range(0, means.size, _BLOCK):
            means[start : start + _BLOCK] = _block_mean(posterior.rows(slice(start, start + _BLOCK)))
    return means
