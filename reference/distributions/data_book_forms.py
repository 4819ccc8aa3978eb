"""Priors from the other pairs of numbers that data books print. Their parameters are not rational."""

from fractions import Fraction
from functools import lru_cache

from priorbound import limits
from priorbound.distributions import Gamma, Lognormal
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import Number, read_digits, read_nonnegative, read_number, read_positive
from priorbound.reference.distributions.special import gamma_quantile, normal_quantile
from priorbound.reference.precision import DEFAULT_DIGITS, Context, Real, context, real, result

_GUARD_DIGITS = 10
_P95, _MEDIAN = Fraction(95, 100), Fraction(1, 2)


def _error_factor(mp: Context, sigma: Real, place: str) -> Real:
    factor = mp.exp(sigma * normal_quantile(_P95, digits=mp.dps))
    limits.ERROR_FACTOR.check(float(factor), place)
    return factor


def fit_lognormal(mean: Number, variance: Number, *, digits: int = DEFAULT_DIGITS) -> Lognormal[Real]:
    """The lognormal with this mean and variance: σ² = log(1 + variance / mean²)."""
    m, v = read_positive(mean, "mean"), read_nonnegative(variance, "variance")
    mp = context((digits := read_digits(digits)) + _GUARD_DIGITS)
    factor = _error_factor(mp, mp.sqrt(mp.log1p(real(mp, v / m**2))), "variance")
    return Lognormal(mean=result(m, digits), error_factor=result(factor, digits))


def lognormal_from_logs(mu: Number, sigma: Number, *, digits: int = DEFAULT_DIGITS) -> Lognormal[Real]:
    """The lognormal whose logarithm has the mean ``mu`` and the standard deviation ``sigma``."""
    mp = context((digits := read_digits(digits)) + _GUARD_DIGITS)
    centre, spread = real(mp, read_number(mu, "mu")), real(mp, read_nonnegative(sigma, "sigma"))
    limits.EXPONENT.check(float(abs(centre) / mp.ln10), "mu")
    factor = _error_factor(mp, spread, "sigma")
    return Lognormal(median=result(mp.exp(centre), digits), error_factor=result(factor, digits))


def lognormal_from_percentiles(p05: Number, p95: Number, *, digits: int = DEFAULT_DIGITS) -> Lognormal[Real]:
    """The lognormal with these 5th and 95th percentiles, whose geometric mean is its median."""
    low, high = read_positive(p05, "p05"), read_nonnegative(p95, "p95")
    if low > high:
        raise InvalidInputError("p05: must be no more than p95")
    mp = context((digits := read_digits(digits)) + _GUARD_DIGITS)
    median, factor = (result(mp.sqrt(real(mp, square)), digits) for square in (low * high, high / low))
    return Lognormal(median=median, error_factor=factor)


def gamma_from_error_factor(
    error_factor: Number, *, mean: Number | None = None, median: Number | None = None, digits: int = DEFAULT_DIGITS
) -> Gamma[Real]:
    """The gamma whose p95 / median is ``error_factor``, with this mean or this median."""
    if (mean is None) == (median is None):
        raise InvalidInputError("gamma: give exactly one of median and mean")
    if (factor := read_number(error_factor, "error_factor")) <= 1:
        raise InvalidInputError("error_factor: for a gamma it must be above 1")
    limits.ERROR_FACTOR.check(float(factor), "error_factor")
    mp = context((digits := read_digits(digits)) + _GUARD_DIGITS)
    shape = _shape(factor, mp.dps)
    if mean is None:
        rate = gamma_quantile(shape, _MEDIAN, digits=mp.dps) / real(mp, read_positive(median, "median"))
    else:
        rate = shape / real(mp, read_positive(mean, "mean"))
    return Gamma(result(shape, digits), result(rate, digits))


@lru_cache(maxsize=256)
def _shape(factor: Fraction, digits: int) -> Real:
    """The root, in the log of the shape, of log log(p95 / median): a falling curve that is nearly straight."""
    mp = context(digits + len(str(int(1 / (factor - 1)))))
    wanted = mp.log1p(real(mp, factor - 1))

    def miss(log_shape: Real) -> Real:
        high, middle = (real(mp, gamma_quantile(mp.exp(log_shape), level, digits=mp.dps)) for level in (_P95, _MEDIAN))
        return mp.ln(mp.ln(high / middle) / wanted)

    earlier, log_shape = (mp.ln(1 / wanted + scale / wanted**2) for scale in (1, 2))
    earlier_gap = miss(earlier)
    while abs(log_shape - earlier) > mp.mpf(10) ** (5 - digits):
        gap = miss(log_shape)
        step = gap * (log_shape - earlier) / (earlier_gap - gap)
        earlier, earlier_gap, log_shape = log_shape, gap, log_shape + step
    return mp.exp(log_shape)
