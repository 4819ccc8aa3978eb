"""What the public functions return: floats from a call with scalars, and arrays from one with arrays."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from priorbound.answers import STATUSES
from priorbound.distributions import StepDensity, StepPrior
from priorbound.fast.arrays.conventions import LOWER, UPPER
from priorbound.fast.arrays.rows import OK, Codes

Prior: TypeAlias = StepPrior[float] | StepDensity[float]

PriorAt: TypeAlias = Callable[[int, int], Prior]
"""Gives the prior that reaches a row's LOWER or UPPER bound. It is never a closure, since results must pickle."""


@dataclass(frozen=True, eq=False)
class PriorsOfSomeRows:
    """A :data:`PriorAt` for a whole call, from one that knows only some ``rows``, and one for the ``others``."""

    rows: NDArray[np.intp]
    prior_at: PriorAt
    others: PriorAt | None = None

    def __call__(self, row: int, end: int) -> Prior:
        index = int(self.rows.searchsorted(row))
        if self.others is None or (index < len(self.rows) and self.rows[index] == row):
            return self.prior_at(index, end)
        return self.others(row, end)


def text(number: float) -> str:
    """A float as a decimal string that reads back as the same float."""
    return repr(float(number)).removesuffix(".0")


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """Every number is NaN where the status is not "ok"."""

    _codes: Codes = field(default_factory=lambda: np.array(OK, np.int8), repr=False)

    @cached_property
    def status(self) -> Any:
        """The status word of each problem."""
        words = np.array(STATUSES)[self._codes]
        return words if words.ndim else str(words)


@dataclass(frozen=True, kw_only=True, eq=False)
class Bounds(Result):
    """The range of a quantity over a class, and the priors that reach its ends: step densities if it has a mode."""

    lower: Any
    upper: Any
    _prior_at: PriorAt = field(repr=False)

    @cached_property
    def lower_prior(self) -> Any:
        """A ``StepPrior`` or ``StepDensity``, or an array of them with None where the status is not "ok"."""
        return self._priors(LOWER)

    @cached_property
    def upper_prior(self) -> Any:
        """A ``StepPrior`` or ``StepDensity``, or an array of them with None where the status is not "ok"."""
        return self._priors(UPPER)

    def _priors(self, end: int) -> Any:
        priors = np.full(self._codes.size, None)
        for row in np.flatnonzero(self._codes == OK).tolist():
            priors[row] = self._prior_at(row, end)
        return priors.reshape(self._codes.shape)[()]

    def to_json(self) -> dict[str, Any]:
        """The fields of one problem's answer."""
        return {
            "label": "numerical",
            "lower": text(self.lower),
            "upper": text(self.upper),
            "lower_prior": self.lower_prior.to_json(text),
            "upper_prior": self.upper_prior.to_json(text),
        }
