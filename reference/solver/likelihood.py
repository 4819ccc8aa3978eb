"""A polynomial times a likelihood. The derivative of such a function is another one, which is why pricing is global."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

from priorbound.data import Binomial, Data
from priorbound.reference.precision import Context, Real, real
from priorbound.reference.solver.fixed_point import horner, magnitude
from priorbound.reference.solver.polynomials import Polynomial, trimmed
from priorbound.reference.solver.roots import RootFinder


@dataclass(frozen=True)
class Weighted:
    """x^failures (1 − x)^successes exp(−exposure x) · polynomial(x). Inside the support, only the last has roots."""

    mp: Context
    failures: int
    successes: int
    exposure: Real
    polynomial: Polynomial = (1,)

    def __call__(self, x: Real) -> Real:
        return self.weight(x) * self._polynomial(x)

    def times(self, polynomial: Polynomial) -> "Weighted":
        """The weight, with this as its polynomial."""
        return Weighted(self.mp, self.failures, self.successes, self.exposure, trimmed(polynomial))

    def after(self, test: Data, times: int = 1) -> "Weighted":
        """This, once a further test has been passed without failure some number of ``times``."""
        if isinstance(test, Binomial):
            return replace(self, successes=self.successes + times * test.demands)
        return replace(self, exposure=self.exposure + real(self.mp, times * test.exposure))

    def within(self, mp: Context) -> "Weighted":
        """The same function, computed at another precision."""
        return replace(self, mp=mp, exposure=mp.mpf(self.exposure))

    def roots(self, finder: RootFinder, low: Real, high: Real) -> list[Real]:
        """Where the sign changes, between 0 < low < high."""
        return finder.of_polynomial(self.polynomial, low, high)

    def with_slope(self, x: Real) -> tuple[Real, Real]:
        """The value and the derivative, for the price of one exponential."""
        if not self.polynomial:
            return self.mp.zero, self.mp.zero
        weight = self.derivative.weight(x)
        value = weight * self._polynomial(x)
        if self.failures:
            value *= x
        if self.successes:
            value *= 1 - x
        return value, weight * self.derivative._polynomial(x)

    @cached_property
    def derivative(self) -> "Weighted":
        """Differentiating takes one x and one 1 − x from the weight, while it has them."""
        s, r = self.failures, self.successes
        polynomial = [
            (s + power) * coefficient - (s + r + power - 1 if r else self.exposure) * before
            for power, (before, coefficient) in enumerate(pairwise([0, *self.polynomial, 0]))
        ]
        return Weighted(self.mp, max(s - 1, 0), max(r - 1, 0), self.exposure, trimmed(polynomial[0 if s else 1 :]))

    @property
    def is_flat(self) -> bool:
        """Whether there are no data."""
        return not (self.failures or self.successes or self.exposure)

    @property
    def typical(self) -> Real | None:
        """Where the data put θ, roughly."""
        size = self.failures + self.successes if not self.exposure else self.exposure
        return self.mp.mpf(self.failures + 1) / size if size else None

    def weight(self, x: Real) -> Real:
        """The value without the polynomial."""
        mp, weight = self.mp, x**self.failures
        if self.successes:
            weight *= (1 - x) ** self.successes
        if self.exposure and x:
            decay = self.exposure * x  # where none of its digits is left, its exponential is slow and no more exact
            weight *= mp.exp(-decay) if magnitude(decay) < mp.prec else mp.ldexp(1, -int(decay / mp.ln2))
        return weight

    @cached_property
    def _polynomial(self) -> Callable[[Real], Real]:
        return horner(self.mp, self.polynomial)


@dataclass(frozen=True)
class WeightedSum:
    """A sum of terms with the same failures, in order of their successes or exposure. They may be finer than ``mp``."""

    mp: Context
    terms: Sequence[Weighted]

    def __call__(self, x: Real) -> Real:
        return self._total([term(term.mp.mpf(x)) for term in self.terms])

    def with_slope(self, x: Real) -> tuple[Real, Real]:
        pairs = [term.with_slope(term.mp.mpf(x)) for term in self.terms]
        return self._total([value for value, _ in pairs]), self._total([slope for _, slope in pairs])

    @cached_property
    def derivative(self) -> "WeightedSum":
        return WeightedSum(self.mp, [term.derivative for term in self.terms if term.derivative.polynomial])

    def roots(self, finder: RootFinder, low: Real, high: Real) -> list[Real]:
        """Divided by its weight the first term is a polynomial, which enough derivatives remove; and so on.

        Each function of that chain is monotone between the roots of the next (Rolle), and the last has one term.
        """
        chain, rest = [], self
        while len(rest.terms) > 1:
            chain.append(rest._over_first_weight())
            rest = chain[-1].derivative
        roots = [self.mp.mpf(x) for term in rest.terms for x in term.roots(finder, low, high)]
        for place, link in enumerate(reversed(chain)):
            roots = finder.sign_changes(link.with_slope, [low, *roots, high], ("chain", place))
        return roots

    def _over_first_weight(self) -> "WeightedSum":
        first = self.terms[0]
        terms = [
            Weighted(term.mp, 0, term.successes - first.successes, term.exposure - first.exposure, term.polynomial)
            for term in self.terms
        ]
        return WeightedSum(self.mp, terms)

    def _total(self, parts: Sequence[Real]) -> Real:
        return self.mp.mpf(sum(parts))


Smooth: TypeAlias = Weighted | WeightedSum
"""A function whose derivatives, and all their roots, can be found."""


def likelihood(mp: Context, data: Data | None) -> Weighted:
    """f(data | θ), without its constant factor. With no data it is 1."""
    if data is None:
        return Weighted(mp, 0, 0, mp.zero)
    if isinstance(data, Binomial):
        return Weighted(mp, data.failures, data.demands - data.failures, mp.zero)
    return Weighted(mp, data.failures, 0, real(mp, data.exposure))
