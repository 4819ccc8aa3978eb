"""The two-quantile paper's problem: failures over an exposure, and two quantiles of the prior."""

from dataclasses import dataclass
from fractions import Fraction

from priorbound.data import Poisson
from priorbound.errors import InfeasibleError, UnsupportedError
from priorbound.reading.keywords import read_keywords


@dataclass(frozen=True)
class TwoQuantiles:
    """s failures over the exposure t. The paper writes x_γ1 and x_γ2 for the quantiles ``q1`` and ``q2``."""

    s: int
    t: Fraction
    gamma1: Fraction
    gamma2: Fraction
    q1: Fraction
    q2: Fraction


def read_two_quantiles(failures: object, exposure: object, quantiles: object) -> TwoQuantiles:
    """Check that a problem is one of the paper's."""
    data, prior = read_keywords({"failures": failures, "exposure": exposure, "quantiles": quantiles})
    assert isinstance(data, Poisson)
    given = sorted((bound.low, bound.below) for bound in prior.probabilities if bound.low == bound.high)
    if len(given) != 2 or len(prior.probabilities) != 2:
        raise UnsupportedError("quantiles: the paper takes exactly two exact quantiles; use posterior_mean_bounds")
    (gamma1, q1), (gamma2, q2) = given
    if not (0 < gamma1 < gamma2 < 1 and q1 > 0 and q1 != q2 and data.exposure):
        raise UnsupportedError(
            "the paper takes a positive exposure, and different positive quantiles at different levels between 0 and 1;"
            " use posterior_mean_bounds"
        )
    if q1 > q2:
        raise InfeasibleError(f"no prior has {' and '.join(prior.names)} together")
    return TwoQuantiles(data.failures, data.exposure, gamma1, gamma2, q1, q2)
