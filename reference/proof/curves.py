"""Sums of polynomials times likelihoods. The derivative of such a sum is another, and enough of them leave nothing."""

from collections.abc import Iterable
from functools import cached_property

from flint import arb

from priorbound.reference.proof.balls import ONE, THETA, Ball, BallPolynomial, Polynomial, ball_polynomial, sign
from priorbound.reference.proof.likelihood import FLAT, Likelihood
from priorbound.reference.proof.work import Work

Summand = tuple[Likelihood, BallPolynomial]


class Curve:
    """Σ polynomial(θ) · weight(θ). No two ``terms`` have the same weight, and none is exactly 0."""

    def __init__(self, terms: Iterable[Summand]) -> None:
        sums: dict[Likelihood, BallPolynomial] = {}
        for weight, polynomial in terms:
            sums[weight] = sums.get(weight, 0) + polynomial
        self.terms = [(weight, polynomial) for weight, polynomial in sums.items() if polynomial.degree() >= 0]

    @classmethod
    def of(cls, polynomial: Polynomial) -> "Curve":
        return cls([(FLAT, ball_polynomial(polynomial))])

    def __call__(self, theta: Ball) -> Ball:
        return sum((polynomial(theta) * weight(theta) for weight, polynomial in self.terms), arb(0))

    @property
    def is_constant(self) -> bool:
        return all(weight == FLAT and polynomial.degree() == 0 for weight, polynomial in self.terms)

    @cached_property
    def derivative(self) -> "Curve":
        return Curve(_derivative(weight, polynomial) for weight, polynomial in self.terms)

    @property
    def reduced(self) -> "Curve":
        """The sum over the greatest weight that divides each term. Inside the support it has the same sign."""
        weights = [weight for weight, _ in self.terms] or [FLAT]
        common = Likelihood(
            min(weight.failures for weight in weights),
            min(weight.successes for weight in weights),
            min(weight.exposure for weight in weights),
        )
        return self if common == FLAT else Curve((weight.times(common, -1), term) for weight, term in self.terms)

    def sign_at_infinity(self) -> int:
        """That of the term with the least exposure, if there is just one such term; 0 where it is not certain."""
        slowest = [polynomial for weight, polynomial in self.reduced.terms if not weight.exposure]
        return sign(slowest[0].coeffs()[-1]) if len(slowest) == 1 else 0

    def integral(self, start: Ball, end: Ball, work: Work) -> Ball:
        """The integral from ``start`` to ``end``, which may be infinite if every term has an exposure."""
        parts = (
            coefficient * weight.times(Likelihood(power)).integral(start, end, work)
            for weight, polynomial in self.terms
            for power, coefficient in enumerate(polynomial.coeffs())
            if not coefficient.is_zero()
        )
        return sum(parts, arb(0))


def _derivative(weight: Likelihood, polynomial: BallPolynomial) -> Summand:
    """The weight gives up one θ and one 1 − θ, while it has them. Its logarithm's slope is rise / run."""
    left, right = THETA if weight.failures else ONE, 1 - THETA if weight.successes else ONE
    run = left * right
    rise = weight.failures * right - weight.successes * left - weight.rate * run
    lower = Likelihood(max(weight.failures - 1, 0), max(weight.successes - 1, 0), weight.exposure)
    return lower, polynomial.derivative() * ball_polynomial(run) + polynomial * ball_polynomial(rise)
