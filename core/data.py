"""What was observed: failures in a number of demands, or over an exposure."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from priorbound import limits
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import Extended, read_count, read_nonnegative
from priorbound.reading.fields import key_place, read_object


@dataclass(frozen=True)
class Binomial:
    """s failures in n demands. The likelihood is θ^s (1 − θ)^(n − s), for θ in [0, 1]."""

    failures: int
    demands: int

    @property
    def largest_theta(self) -> Extended:
        return Fraction(1)


@dataclass(frozen=True)
class Poisson:
    """s failures over an exposure t. The likelihood is θ^s exp(−θ t), for θ in [0, ∞)."""

    failures: int
    exposure: Fraction

    @property
    def largest_theta(self) -> Extended:
        return math.inf


Data: TypeAlias = Binomial | Poisson


def read_data(value: object, place: str = "data", *, observed: bool = True) -> Data:
    """Read ``data``. A test that is only planned (not ``observed``) has no ``failures`` key, and holds 0."""
    fields = read_object(value, place, ["failures"] if observed else [], ["demands", "exposure"])
    at_failures = key_place(place, "failures")
    failures = read_count(fields.get("failures", 0), at_failures)
    limits.FAILURES.check(failures, at_failures)
    if ("demands" in fields) == ("exposure" in fields):
        raise InvalidInputError(f"{place or 'data'}: give exactly one of demands and exposure")
    if "demands" in fields:
        demands = read_count(fields["demands"], key_place(place, "demands"))
        limits.DEMANDS.check(demands, key_place(place, "demands"))
        if failures > demands:
            raise InvalidInputError(f"{at_failures}: {failures} failures are more than the {demands} demands")
        return Binomial(failures, demands)
    exposure = read_nonnegative(fields["exposure"], key_place(place, "exposure"))
    if failures and not exposure:
        raise InvalidInputError(f"{at_failures}: there can be no failures in an exposure of 0")
    return Poisson(failures, exposure)


def read_future(value: object, data: Data, place: str = "future") -> Data:
    """Read the size of a coming mission, which is measured as the data are."""
    future = read_data(value, place, observed=False)
    if type(future) is not type(data):
        size = "demands" if isinstance(data, Binomial) else "exposure"
        raise InvalidInputError(f"{place}: the data have {size}, so the mission must have {size} too")
    return future
