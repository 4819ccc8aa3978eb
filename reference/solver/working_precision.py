"""Choosing the working precision, and raising it when rounding gets in the way."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import TypeVar

from priorbound.errors import ConvergenceError
from priorbound.priors import PriorClass
from priorbound.reference.precision import Real, context
from priorbound.reference.solver.feasibility import Region, feasible_region
from priorbound.reference.solver.simplex import PrecisionError

Result = TypeVar("Result")

_GUARD_DIGITS = 3


def with_region(
    prior: PriorClass, digits: int, work: Callable[[Region, Real], Result], others: Iterable[Fraction] = ()
) -> Result:
    """Call ``work(region, tolerance)`` at a precision that is enough for ``digits`` correct digits.

    Neighbouring atoms cancel about as many digits as are wanted. Long inputs need more: only their last digits may
    tell a narrow class from an empty one, or a threshold (among ``others``) from a quantile.
    """
    digits = max(digits, 20) + _GUARD_DIGITS
    numbers = [*others, prior.low, prior.mode or prior.low]
    numbers += [end for moment in prior.moments for end in (moment.low, moment.high)]
    numbers += [number for bound in prior.probabilities for number in (bound.below, bound.low, bound.high)]
    longest = max(number.numerator.bit_length() for number in numbers) // 3
    precision = 2 * digits + 50 + 20 * (longest // 10)
    for _ in range(4):
        mp = context(precision)
        try:
            return work(feasible_region(mp, prior), mp.mpf(10) ** -digits)
        except PrecisionError as error:
            precision, reason = 2 * precision, error
    raise ConvergenceError(f"{reason}, even with {precision // 2:,} digits")
