"""What the two-quantile paper's algorithm finds. Its numbers are of the engine's own type."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from priorbound.distributions import StepPrior

T_co = TypeVar("T_co", covariant=True)

SET_NAMES = tuple(f"A{number}" for number in range(1, 11))


@dataclass(frozen=True)
class SetMinimum(Generic[T_co]):
    """C_i*, the least of ψ1(H) − u ψ2(H) on one set, and the step function that reaches or approaches it."""

    value: T_co
    prior: StepPrior[T_co]


@dataclass(frozen=True)
class InnerSolution(Generic[T_co]):
    """(9) for one ``trial`` value u: the minimum on each of the ``sets`` "A1" to "A10", and the least of them, w.

    Sets share their limits, so several ``winners`` often reach w.
    """

    trial: T_co
    sets: Mapping[str, SetMinimum[T_co]]
    value: T_co
    winners: tuple[str, ...]


@dataclass(frozen=True)
class LowerBound(Generic[T_co]):
    """u* of (4) with its step function, the inner problem at u*, and each trial (u, w) of the bisection in turn."""

    lower: T_co
    lower_prior: StepPrior[T_co]
    inner: InnerSolution[T_co]
    trials: tuple[tuple[T_co, T_co], ...]
