"""The prior's mean and variance from the counts of several plants: robust-bayes section 2."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from priorbound.data import Binomial
from priorbound.errors import InfeasibleError
from priorbound.grid.arguments import read_plants
from priorbound.reading.exact import Number, read_digits
from priorbound.reference.precision import DEFAULT_DIGITS, Real, result


def sample_moments(
    *, failures: Iterable[Number], demands: Iterable[Number], digits: int = DEFAULT_DIGITS
) -> tuple[Real, Real]:
    """The first two moments of the plants' s_j / n_j, weighted by n_j: (7) and (8)."""
    plants, digits = read_plants(failures, demands), read_digits(digits)
    return result(_sample_moment(plants, 1), digits), result(_sample_moment(plants, 2), digits)


def prior_mean_and_variance(
    *, failures: Iterable[Number], demands: Iterable[Number], digits: int = DEFAULT_DIGITS
) -> tuple[Real, Real]:
    """μ = p_w (12), and σ² = (N* (m_w² − p_w²) − N (p_w − p_w²)) / (N* − N) (13), for N plants and N* demands."""
    plants, digits = read_plants(failures, demands), read_digits(digits)
    total = sum(plant.demands for plant in plants)
    mean, second = _sample_moment(plants, 1), _sample_moment(plants, 2)
    variance = (total * (second - mean**2) - len(plants) * (mean - mean**2)) / (total - len(plants))
    if variance < 0:
        raise InfeasibleError("failures: the plants differ less than chance alone explains, so the variance is below 0")
    return result(mean, digits), result(variance, digits)


def _sample_moment(plants: Sequence[Binomial], order: int) -> Fraction:
    weighted = sum((plant.demands * Fraction(plant.failures, plant.demands) ** order for plant in plants), Fraction(0))
    return weighted / sum(plant.demands for plant in plants)
