"""The prior's mean and variance from the counts of several plants: robust-bayes section 2."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from priorbound.errors import InfeasibleError
from priorbound.grid.arguments import read_plants
from priorbound.reading.exact import Number

_ROUNDING = 1e-14


def sample_moments(*, failures: Iterable[Number], demands: Iterable[Number]) -> tuple[float, float]:
    """The first two moments of the plants' s_j / n_j, weighted by n_j: (7) and (8)."""
    counts, sizes = _counts(failures, demands)
    return float(counts.sum() / sizes.sum()), float((counts**2 / sizes).sum() / sizes.sum())


def prior_mean_and_variance(*, failures: Iterable[Number], demands: Iterable[Number]) -> tuple[float, float]:
    """(12) and (13): the spread between the plants, less the part that chance explains."""
    counts, sizes = _counts(failures, demands)
    mean, complement = counts.sum() / sizes.sum(), (sizes - counts).sum() / sizes.sum()
    fewer = counts if mean < 0.5 else sizes - counts  # the spread is the same, and keeps more of its digits
    spread = (sizes * (fewer / sizes - min(mean, complement)) ** 2).sum()
    chance = len(sizes) * mean * complement
    if spread < chance * (1 - _ROUNDING):
        raise InfeasibleError("failures: the plants differ less than chance alone explains, so the variance is below 0")
    excess = spread - chance if spread > chance * (1 + _ROUNDING) else 0
    return float(mean), float(excess / (sizes.sum() - len(sizes)))


def _counts(failures: Iterable[Number], demands: Iterable[Number]) -> NDArray[np.float64]:
    return np.array([(plant.failures, plant.demands) for plant in read_plants(failures, demands)], dtype=float).T
