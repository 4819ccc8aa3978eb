"""The keyword arguments that the functions on a prior class share."""

from typing import Any, TypedDict

from priorbound.data import Data
from priorbound.distributions import Beta, Gamma, read_assumed_prior
from priorbound.reading.exact import Number


class Planned(TypedDict, total=False):
    """The size of a test, and a prior class. Each key means what it does in a problem; a range may be a pair."""

    demands: Number | None
    exposure: Number | None
    support: Any
    mean: Any
    variance: Any
    moments: Any
    quantiles: Any
    probabilities: Any
    mode: Number | None


class Observed(Planned, total=False):
    """Data, and a prior class."""

    failures: Number


def read_assumed(prior: Beta[Any] | Gamma[Any], data: Data) -> Beta[Any] | Gamma[Any]:
    """An assumed prior, with exact parameters."""
    if isinstance(prior, Beta):
        return read_assumed_prior({"beta": [prior.alpha, prior.beta]}, data)
    return read_assumed_prior({"gamma": [prior.shape, prior.rate]} if isinstance(prior, Gamma) else prior, data)
