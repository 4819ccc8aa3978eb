"""The numbers of a call on a single prior. A bad element gives NaN; a call with no array raises instead."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from priorbound import limits
from priorbound.distributions import Beta, Gamma, Lognormal, StepPrior
from priorbound.errors import (
    ConvergenceError,
    InvalidInputError,
    LimitError,
    PriorboundError,
)
from priorbound.fast.arrays.rows import as_floats
from priorbound.fast.distributions.quadrature import Floats
from priorbound.reading.exact import quoted

Values: TypeAlias = Any
"""A float where every input was a number, else an array of floats."""

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

Z95 = 1.6448536269514727  # the standard normal's 95th percentile


def quietly(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Bad elements are computed with the rest and blanked at the end, so NumPy's warnings about them say nothing."""

    @wraps(function)
    def quiet(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        with np.errstate(all="ignore"):
            return function(*arguments, **keywords)

    return quiet


class Inputs:
    """Reads the numbers of one call, and keeps track of the elements that break a rule."""

    def __init__(self) -> None:
        self.valid: NDArray[np.bool_] = np.asarray(True)
        self.fault: PriorboundError | None = None

    def require(self, holds: Any, message: str, error: type[PriorboundError] = InvalidInputError) -> None:
        try:
            self.valid = self.valid & holds
        except ValueError:
            raise InvalidInputError(f"{message.partition(':')[0]}: its shape does not fit the other arrays") from None
        if self.fault is None and not np.all(holds):
            self.fault = error(message)

    def finite(self, value: Any, place: str) -> Floats:
        try:
            array = as_floats(np.asarray(value))
        except (TypeError, ValueError, OverflowError):
            raise InvalidInputError(f"{place}: expected numbers, found {quoted(value)}") from None
        self.require(np.isfinite(array), f"{place}: must be a finite number")
        return array

    def number(self, value: Any, place: str, *, positive: bool = False) -> Floats:
        array = self.finite(value, place)
        self.require(
            array > 0 if positive else array >= 0, f"{place}: must be " + ("above 0" if positive else "0 or more")
        )
        return array

    def count(self, value: Any, place: str, limit: limits.Limit) -> Floats:
        array = self.number(value, place)
        self.require(array == np.floor(array), f"{place}: must be a whole number")
        self.within(array, place, limit)
        return array

    def within(self, array: Floats, place: str, limit: limits.Limit) -> None:
        self.require(array <= limit.most, f"{place}: past the limit of {limit.most:,} {limit.unit}", LimitError)

    def result(self, values: ArrayLike) -> Values:
        array = np.where(self.valid, values, np.nan)
        if array.ndim:
            return array
        if np.isnan(array):
            raise self.fault or ConvergenceError("the calculation did not converge")
        return float(array)

    def parameters(self, prior: Beta[Any] | Gamma[Any], *, proper: bool = True) -> tuple[Floats, Floats]:
        if not isinstance(prior, Beta | Gamma):
            raise InvalidInputError(f"prior: expected a Beta, Gamma, Lognormal or StepPrior, found {quoted(prior)}")
        first, second = (self.number(value, name, positive=proper) for name, value in vars(prior).items())
        return first, second

    def mu_and_sigma(self, prior: Lognormal[Any]) -> tuple[Floats, Floats]:
        """The mean and standard deviation of log θ."""
        factor = self.number(prior.error_factor, "error_factor")
        self.require(factor >= 1, "error_factor: must be at least 1")
        self.within(factor, "error_factor", limits.ERROR_FACTOR)
        sigma = np.log(factor) / Z95
        if prior.mean is None:
            return np.log(self.number(prior.median, "median", positive=True)), sigma
        return np.log(self.number(prior.mean, "mean", positive=True)) - sigma * sigma / 2, sigma

    def atoms(self, prior: StepPrior[Any]) -> tuple[Floats, Floats]:
        """Places and shares of the mass, with the atoms along the last axis."""
        if not prior.atoms:
            raise InvalidInputError("mass: a step prior needs an atom with mass")
        numbers = [self.number(getattr(atom, key), key) for key in ("at", "mass") for atom in prior.atoms]
        places, masses = np.split(np.stack(np.broadcast_arrays(*numbers), axis=-1), 2, axis=-1)
        self.require(masses.any(axis=-1), "mass: a step prior needs an atom with mass")
        return places, masses / masses.sum(axis=-1, keepdims=True)

    def data(self, failures: Any, demands: Any, exposure: Any) -> tuple[Floats, Floats]:
        """The failures, and the successes or the exposure."""
        if (demands is None) == (exposure is None):
            raise InvalidInputError("data: give exactly one of demands and exposure")
        count = self.count(failures, "failures", limits.FAILURES)
        if exposure is None:
            successes = self.count(demands, "demands", limits.DEMANDS) - count
            self.require(successes >= 0, "failures: there are more failures than demands")
            return count, successes
        time = self.number(exposure, "exposure")
        self.require((time > 0) | (count == 0), "failures: there can be no failures in an exposure of 0")
        return count, time

    def proper(self, first: Floats, second: Floats) -> tuple[Floats, Floats]:
        self.require(
            (first > 0) & (second > 0), "prior: a parameter of 0 leaves the posterior improper with these data"
        )
        return first, second
