"""The events of one parameter as polynomials in one variable u, which lies from 0 to 1."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from priorbound import limits
from priorbound.data import Poisson
from priorbound.fault_tree.parameters import Parameter
from priorbound.fault_tree.problem import Event
from priorbound.problems import PolynomialProblem

CUTS = (limits.SHARED_DEGREE.most, 4, 2, 1)
"""Degrees at which a bound may cut its polynomials short. With few data, a low one can give the closer bound."""

_EXTRA_TERMS = 8  # of a series that does not end

Coefficients: TypeAlias = tuple[Fraction, ...]
"""A polynomial in u, from its constant on."""


def power_of_u(power: int) -> Coefficients:
    """u^power."""
    return (*[Fraction(0)] * power, Fraction(1))


LINEAR = power_of_u(1)


class Choice(NamedTuple):
    """The prior that takes the mean of a polynomial in u to its lower (−1) or its upper (1) end."""

    coefficients: Coefficients
    sense: int


@dataclass(frozen=True)
class Series:
    """u is 1 − exp(−θ ``time``) or, with no time, ``scale`` θ. Powers of u are followed up to ``degree``."""

    time: Fraction | None
    scale: Fraction
    degree: int

    def terms(self, event: Event) -> tuple[list[Fraction], Fraction]:
        """The event's probability lies from Σ c_k u^k to that plus r u^degree: the c_k from c_0 on, and r.

        With a time it is the factor times 1 − (1 − u)^ratio. Where the ratio is not whole it is below 1, so the
        coefficients are positive and sum to 1.
        """
        if self.time is None or event.time is None:
            return [Fraction(0), event.factor / self.scale], Fraction(0)
        ratio = event.time / self.time
        terms = [Fraction(0), ratio]
        while len(terms) <= (ratio if ratio.denominator == 1 else self.degree):
            terms.append(terms[-1] * (len(terms) - 1 - ratio) / len(terms))
        return [event.factor * term for term in terms], event.factor * (1 - sum(terms))

    def question(self, parameter: Parameter, coefficients: Sequence[Fraction]) -> PolynomialProblem:
        """The range of Σ c_k u^k over the parameter's class."""
        assert parameter.data is not None
        assert parameter.prior is not None
        scaled = tuple(term * self.scale**power for power, term in enumerate(coefficients))
        return PolynomialProblem(parameter.data, parameter.prior, scaled, Poisson(0, self.time) if self.time else None)


def series_of(events: Collection[Event], most: int) -> Series:
    """For events that all have a time or all have none. A degree below ``most`` is exact if the times allow it."""
    if not (times := [event.time for event in events if event.time]):
        largest = max((event.factor for event in events), default=Fraction(1))
        return Series(None, largest, max(1, min(len(events), most)))
    unit = Fraction(math.gcd(*(time.numerator for time in times)), math.lcm(*(time.denominator for time in times)))
    if (degree := int(sum(times) / unit)) <= most:
        return Series(unit, Fraction(1), degree)
    return Series(max(times), Fraction(1), min(len(times) + _EXTRA_TERMS, most))


def not_negative(coefficients: Sequence[Fraction]) -> Coefficients:
    """The polynomial with its negative Bernstein coefficients raised to 0, so that it is not negative from 0 to 1.

    A probability's own are probabilities, so this only undoes the effect of rounding or of a series cut short.
    """
    terms = list(coefficients)
    while len(terms) > 1 and not terms[-1]:
        terms.pop()
    degree = len(terms) - 1
    weights = [
        max(Fraction(0), sum(math.comb(degree - k, i - k) * terms[k] for k in range(i + 1))) for i in range(degree + 1)
    ]
    return tuple(
        sum(((-1) ** (k - i) * math.comb(degree - i, k - i) * weights[i] for i in range(k + 1)), Fraction(0))
        for k in range(degree + 1)
    )
