"""What is known of one parameter's posterior, and the bound that follows for the mean of any polynomial in its u."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import zip_longest

from flint import arb

from priorbound.fault_tree.series import power_of_u
from priorbound.reference.proof.balls import Ball, ball, require


@dataclass
class Knowledge:
    """Ranges of E[u^k], by k, and ``ceilings``: other polynomials q, each with a number that E[q] does not pass."""

    powers: dict[int, tuple[Ball, Ball]] = field(default_factory=dict)
    ceilings: list[tuple[list[Ball], Ball]] = field(default_factory=list)

    @classmethod
    def of_moments(cls, moments: Iterable[Ball]) -> "Knowledge":
        """From E[u^k], for k from 0 on. Over a part of a posterior, the first is that part's mass."""
        knowledge = cls()
        for power, moment in enumerate(moments):
            knowledge.learn(power_of_u(power), moment, moment)
        return knowledge

    def learn(self, coefficients: Sequence[Fraction], low: Ball, high: Ball) -> None:
        """Take it that E[Σ c_k u^k] is from ``low`` to ``high``."""
        require(low.is_finite() and high.is_finite(), "a posterior mean could not be enclosed")
        if coefficients[-1] == 1 and not any(coefficients[:-1]):
            self.powers[len(coefficients) - 1] = (max(low.lower(), arb(0)), high.upper())
        else:
            terms = [ball(term) for term in coefficients]
            self.ceilings += [(terms, high), ([-term for term in terms], -low)]

    def highest(self, polynomials: Sequence[Sequence[Ball]]) -> list[Ball]:
        """Numbers that the polynomials' means do not pass: term by term, or as a known polynomial and the rest."""
        return [
            min(
                (ceiling + self.by_terms([a - b for a, b in zip_longest(terms, known, fillvalue=0)])).upper()
                for known, ceiling in [([], arb(0)), *self.ceilings]
            )
            for terms in polynomials
        ]

    def by_terms(self, terms: Sequence[Ball]) -> Ball:
        """Since 0 ≤ u ≤ 1, a power of which nothing is known has a mean from 0 up to that of the power before."""
        total, unknown = arb(0), (arb(1), arb(1))
        for power, term in enumerate(terms):
            low, high = self.powers.get(power, unknown)
            total += max((term * low).upper(), (term * high).upper())
            unknown = arb(0), high
        return total
