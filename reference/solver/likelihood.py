"""A polynomial times a likelihood. The derivative of such a function is another one, which is why pricing is global."""

from dataclasses import dataclass, replace
from functools import cached_property

from priorbound.data import Binomial, Data
from priorbound.reference.precision import Context, Real, real
from priorbound.reference.solver.polynomials import Polynomial, add, differentiate, evaluate, multiply


@dataclass(frozen=True)
class Weighted:
    """x^failures (1 − x)^successes exp(−exposure x) · polynomial(x). Inside the support, only the last has roots."""

    mp: Context
    failures: int
    successes: int
    exposure: Real
    polynomial: Polynomial = (1,)

    def __call__(self, x: Real) -> Real:
        return self._weight(x) * evaluate(self.polynomial, x)

    def times(self, polynomial: Polynomial) -> "Weighted":
        return replace(self, polynomial=multiply(self.polynomial, polynomial))

    def with_slope(self, x: Real) -> tuple[Real, Real]:
        """The value and the derivative, for the price of one exponential."""
        weight = self.derivative._weight(x)
        value = weight * evaluate(self._lost_factor, x) * evaluate(self.polynomial, x)
        return value, weight * evaluate(self.derivative.polynomial, x)

    @cached_property
    def derivative(self) -> "Weighted":
        left, right = self._lost_factors
        log_slope = add(  # of the weight, times the lost factor
            add(multiply([self.failures], right), multiply([-self.successes], left)),
            multiply([-self.exposure], self._lost_factor),
        )
        polynomial = add(
            multiply(log_slope, self.polynomial), multiply(self._lost_factor, differentiate(self.polynomial))
        )
        return Weighted(self.mp, max(self.failures - 1, 0), max(self.successes - 1, 0), self.exposure, polynomial)

    @property
    def is_flat(self) -> bool:
        """Whether there are no data."""
        return not (self.failures or self.successes or self.exposure)

    @property
    def typical(self) -> Real | None:
        """Where the data put θ, roughly."""
        size = self.failures + self.successes if not self.exposure else self.exposure
        return self.mp.mpf(self.failures + 1) / size if size else None

    @property
    def _lost_factors(self) -> tuple[Polynomial, Polynomial]:
        """Differentiating takes one x and one 1 − x from the weight, while it has them."""
        return [0, 1] if self.failures else [1], [1, -1] if self.successes else [1]

    @cached_property
    def _lost_factor(self) -> Polynomial:
        return multiply(*self._lost_factors)

    def _weight(self, x: Real) -> Real:
        weight = x**self.failures
        if self.successes:
            weight *= (1 - x) ** self.successes
        if self.exposure:
            weight *= self.mp.exp(-self.exposure * x)
        return weight


def likelihood(mp: Context, data: Data | None) -> Weighted:
    """f(data | θ), without its constant factor. With no data it is 1."""
    if data is None:
        return Weighted(mp, 0, 0, mp.zero)
    if isinstance(data, Binomial):
        return Weighted(mp, data.failures, data.demands - data.failures, mp.zero)
    return Weighted(mp, data.failures, 0, real(mp, data.exposure))
