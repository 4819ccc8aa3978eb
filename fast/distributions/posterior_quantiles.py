"""Quantiles of posteriors where prior and data are not conjugate, for whole arrays at once.

The grid of :mod:`quadrature` is cut into Gauss-Legendre panels, which are summed from the tail's own end. Newton's
method then finds the quantile inside its panel. The panels are halved until the quantile stands still.
"""

import numpy as np

from priorbound.fast.distributions.quadrature import Floats, Posterior, changes_from, stretched_grid

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_MOST_PANELS = 2**12
_MOST_CELLS = 2**18  # grid points held at once
_NEWTON_STEPS = 7


def _on_panels(posterior: Posterior, grid: Floats, tail: Floats, panels: int) -> Floats:
    """The offset from the peak at which ``tail`` of the mass lies toward the grid's first end."""
    (peak, scale, first, last), columns = grid[:, :, None], posterior.rows((slice(None), None))

    def density(fractions: Floats) -> Floats:
        y = first + (last - first) * fractions
        return np.asarray(np.exp(changes_from(columns, peak, scale * np.sinh(y))[0]) * np.cosh(y))

    nodes = ((np.arange(panels)[:, None] + (_NODES + 1) / 2) / panels).ravel()
    areas = density(nodes).reshape(tail.size, panels, -1) @ _WEIGHTS / (2 * panels)
    sums = np.concatenate([np.zeros((tail.size, 1)), areas.cumsum(axis=1)], axis=1)
    target = (tail * sums[:, -1])[:, None]
    panel = np.maximum((sums < target).sum(axis=1, keepdims=True) - 1, 0)
    before, start = np.take_along_axis(sums, panel, axis=1), panel / panels
    width = np.full_like(before, 0.5 / panels)
    for _ in range(_NEWTON_STEPS):
        mass = before + density(start + width * (_NODES + 1) / 2) @ _WEIGHTS[:, None] * width / 2
        width = np.clip(width + np.log(target / mass) * mass / density(start + width), width / 16, 1 / panels)
    return np.asarray(scale * np.sinh(first + (last - first) * (start + width)))[:, 0]


def _offsets(posterior: Posterior, grid: Floats, tail: Floats, panels: int) -> Floats:
    at_once = max(1, _MOST_CELLS // (panels * _NODES.size))
    parts = (slice(start, start + at_once) for start in range(0, tail.size, at_once))
    return np.concatenate([_on_panels(posterior.rows(rows), grid[:, rows], tail[rows], panels) for rows in parts])


def posterior_quantile(posterior: Posterior, tail: Floats, *, upper: bool) -> Floats:
    """The θ with ``tail`` of each row's mass below it, or above it if ``upper``. NaN where it did not settle."""
    with np.errstate(all="ignore"):
        grid = stretched_grid(posterior, 40 - np.log(tail))[[0, 1, 3, 2] if upper else slice(None)]
        found, rows, panels = np.full_like(tail, np.nan), np.arange(tail.size), 16
        coarse = found
        while rows.size and panels <= _MOST_PANELS:
            fine = _offsets(posterior.rows(rows), grid[:, rows], tail[rows], panels)
            settled = np.abs(fine - coarse) < 1e-11
            found[rows[settled]] = fine[settled]
            rows, coarse, panels = rows[~settled], fine[~settled], 2 * panels
        return np.exp(posterior.log_theta(grid[0] + found))
