"""The inner bound: a prior that meets every constraint exactly, and the value that it gives.

Atoms and weights may depend on a small number ε. If the witness gives ε a value, it is that one prior. If not, it
is a family of priors, which must be in the class for every small enough ε > 0, and its value is the limit.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from flint import arb, fmpq_poly

from priorbound.distributions import Atom, StepPrior
from priorbound.priors import PriorClass
from priorbound.reference.proof.balls import (
    Ball,
    Exact,
    Polynomial,
    ball_polynomial,
    fraction,
    rational,
    require,
    sign,
)
from priorbound.reference.proof.objective import ZERO, Likelihood, Objective

EPSILON = fmpq_poly([0, 1])


@dataclass(frozen=True)
class Term:
    """A quantity that is asymptotic to coefficient · ε^order · exp(−decay / ε)."""

    coefficient: Ball
    order: int = 0
    decay: Fraction = Fraction(0)

    def times(self, other: "Term", power: int = 1) -> "Term":
        coefficient = self.coefficient * other.coefficient**power
        return Term(coefficient, self.order + power * other.order, self.decay + power * other.decay)

    @property
    def smallness(self) -> tuple[Fraction, int]:
        return self.decay, self.order


def limit_of_ratio(above: Sequence[Term], below: Sequence[Term]) -> Ball:
    """The limit of one sum of terms ≥ 0 over another. Nothing cancels, so only the largest terms count."""
    above, below = ([term for term in terms if not term.coefficient.is_zero()] for terms in (above, below))
    require(bool(below), "the data are impossible under the witness")
    largest = min(term.smallness for term in below)
    if any(term.smallness < largest for term in above):
        return arb.pos_inf()
    top, bottom = (sum(term.coefficient for term in terms if term.smallness == largest) for terms in (above, below))
    return top / bottom


@dataclass(frozen=True)
class Witness:
    """Atom i is at positions[i] / ε, with mass weights[i] / Σ weights. All are polynomials in ε.

    ``vanishing`` is 0 at ε. It is how an irrational ε can meet a constraint exactly.
    """

    positions: tuple[Polynomial, ...]
    weights: tuple[Polynomial, ...]
    epsilon: Ball | None = None
    vanishing: Polynomial = field(default_factory=fmpq_poly)

    def leading(self, polynomial: Polynomial) -> Term:
        """A polynomial's value at ε or, in the limit, its lowest term."""
        if self.epsilon is not None:
            is_zero = self.vanishing != 0 and polynomial % self.vanishing == 0
            return Term(arb(0) if is_zero else ball_polynomial(polynomial)(self.epsilon))
        terms = (Term(arb(term), order) for order, term in enumerate(polynomial.coeffs()) if term != 0)
        return next(terms, Term(arb(0)))

    def sign(self, polynomial: Polynomial) -> int:
        """The sign at ε, or for every small enough ε."""
        value = self.leading(polynomial).coefficient
        require(bool(sign(value)) or value.is_zero(), "the witness is too close to a constraint to decide")
        return sign(value)

    def side(self, position: Polynomial, point: Exact) -> int:
        """The sign of atom − point."""
        if point == math.inf:
            return -1
        assert isinstance(point, Fraction)
        return self.sign(position - rational(point) * EPSILON)

    def limit(self, above: Polynomial, below: Polynomial) -> Ball:
        return limit_of_ratio([self.leading(above)], [self.leading(below)])

    def prove_member(self, prior: PriorClass) -> None:
        """Show that the witness is in the class."""
        atoms, total = list(zip(self.positions, self.weights, strict=True)), sum(self.weights, ZERO)
        require(bool(atoms), "the witness has no atoms")
        for at, weight in atoms:
            require(self.sign(weight) > 0, "the witness has a weight that is not positive")
            require(self.side(at, prior.low) >= 0 >= self.side(at, prior.high), "the witness leaves the support")

        def meets(least: Polynomial, most: Polynomial, unit: Polynomial, low: Fraction, high: Fraction) -> bool:
            return self.sign(least - rational(low) * unit) >= 0 >= self.sign(most - rational(high) * unit)

        for moment in prior.moments:
            value = sum((weight * at**moment.order for at, weight in atoms), ZERO)
            unit = total * EPSILON**moment.order
            require(meets(value, value, unit, moment.low, moment.high), f"the witness does not have {moment.name}")
        for bound in prior.probabilities:
            sides = [(self.side(at, bound.below), weight) for at, weight in atoms]
            at_most, below = (sum((weight for side, weight in sides if side < end), ZERO) for end in (1, 0))
            require(meets(at_most, below, total, bound.low, bound.high), f"the witness does not have {bound.name}")

    def posterior(self, likelihood: Likelihood) -> list[Term]:
        """Each atom's weight times its likelihood, but for a factor that they share."""
        terms = []
        for at, weight in zip(self.positions, self.weights, strict=True):
            term = self.leading(weight).times(self.leading(at), likelihood.failures)
            term = term.times(self.leading(EPSILON - at), likelihood.successes)
            terms.append(term.times(self._exponential(at * rational(likelihood.exposure))))
        return terms

    def _exponential(self, exponent: Polynomial) -> Term:
        """exp(−exponent / ε)."""
        if self.epsilon is not None:
            return Term((-self.limit(exponent, EPSILON)).exp())
        return Term(arb(-exponent[1]).exp(), decay=fraction(exponent[0]))

    def value(self, objective: Objective) -> Ball:
        """E[g L] / E[L]. No g has a degree above 2, so ε² g(atom) is a polynomial in ε."""
        posterior, weighted = self.posterior(objective.likelihood), []
        for at, term in zip(self.positions, posterior, strict=True):
            g = (objective.below, objective.at, objective.above)[1 + self.side(at, objective.threshold)]
            weighted.append(term.times(self.leading(g[0] * EPSILON**2 + g[1] * EPSILON * at + g[2] * at**2)))
        return limit_of_ratio(weighted, [term.times(self.leading(EPSILON**2)) for term in posterior])

    def tail(self, likelihood: Likelihood, sense: int, point: Ball) -> Ball:
        """The posterior probability of the atoms that certainly end at ``point`` or beyond it, towards ``sense``."""
        posterior = self.posterior(likelihood)
        beyond = [sense * self.limit(at, EPSILON) >= sense * point for at in self.positions]
        return limit_of_ratio([term for term, counts in zip(posterior, beyond, strict=True) if counts], posterior)

    def outline(self) -> StepPrior[Ball]:
        """The prior, or its limit, as an answer shows it."""
        total = sum(self.weights, ZERO)
        atoms = zip(self.positions, self.weights, strict=True)
        return StepPrior(
            tuple(Atom(self.limit(at, EPSILON), self.limit(w, total), self._approach(at)) for at, w in atoms)
        )

    def _approach(self, at: Polynomial) -> Literal["above", "below"] | None:
        drift = 0 if self.epsilon is not None or at[0] != 0 else self.sign(at - at[1] * EPSILON)
        return None if drift == 0 else "above" if drift > 0 else "below"
