"""A range over the unimodal priors whose pieces end on a grid, by one linear program, apart from both engines."""

import numpy as np
from scipy.optimize import linprog

from priorbound.problems import read_problem

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


def grid_range(problem, points=700):
    """The least and the greatest value, which lie inside the true range. None for one that HiGHS does not find."""
    read = read_problem(problem)
    prior, data = read.prior, read.data
    mode, size = float(prior.mode), float(getattr(data, "demands", 0) or getattr(data, "exposure", 0))
    marks = [mode, *(float(bound.below) for bound in prior.probabilities), float(getattr(read, "threshold", 0))]
    unit = max(*marks, *(float(moment.high) for moment in prior.moments[:1])) or 1 / (size + 2)
    low, high = float(prior.low), min(float(prior.high), 300 * max(unit, (data.failures + 1) / size if size else 0))
    ends = np.r_[np.linspace(0, 4 * unit, points + 1), np.geomspace(unit / 1e4, high or 1, points), marks, low, high]
    ends = np.unique(np.r_[ends, np.arange(21) / 20].clip(low, high))

    def averages(function):
        """Over the uniform between the mode and each end, by Gauss's rule on each step of the grid."""
        half = np.diff(ends)[:, None] / 2
        areas = (function(ends[:-1, None] + half * (1 + _NODES)) * half) @ _WEIGHTS
        at = np.searchsorted(ends, mode)
        total = np.r_[np.cumsum(areas[:at][::-1])[::-1], function(np.array([mode])), np.cumsum(areas[at:])]
        return total / np.where(ends == mode, 1, abs(ends - mode))

    def likelihood(x):
        survival = (1 - x) ** (size - data.failures) if hasattr(data, "demands") else np.exp(-size * x)
        return (x / unit) ** data.failures * survival

    rows = []  # each has a mean of at most 0
    for moment in prior.moments:
        powers, scale = averages(lambda x, k=moment.order: x**k), float(moment.high) or 1
        rows += [(powers - float(moment.high)) / scale, (float(moment.low) - powers) / scale]
    for bound in prior.probabilities:
        rows.append(averages(lambda x, cut=float(bound.below): 1.0 * (x < cut)) - float(bound.high))
        rows.append(float(bound.low) - averages(lambda x, cut=float(bound.below): 1.0 * (x <= cut)))
    gains, marginals = averages(lambda x: _quantity(read, x) * likelihood(x)), averages(likelihood)
    rows = np.array([*rows, 0 * ends])
    sizes = np.maximum(abs(rows).max(axis=0), 1)
    rows, gains, marginals = rows / sizes, gains / sizes, marginals / sizes

    def extreme(sign):
        """Charnes and Cooper: scale the masses so that the marginal is 1."""
        scale = _quantity(read, np.array([unit]))[0] if problem["kind"] != "exceedance" else 1
        costs, top = sign * gains / (scale or 1), marginals.max() or 1
        found = linprog(costs / top, A_ub=rows, b_ub=np.zeros(len(rows)), A_eq=[marginals / top], b_eq=[1])
        return gains @ found.x / (marginals @ found.x) if found.status == 0 else None

    return extreme(1), extreme(-1)


def _quantity(read, x):
    if hasattr(read, "threshold"):
        return 1.0 * (x > float(read.threshold))
    if not hasattr(read, "future"):
        return x ** getattr(read, "order", 1)
    if hasattr(read.future, "demands"):
        return 1 - (1 - x) ** read.future.demands
    return -np.expm1(-x * float(read.future.exposure))
