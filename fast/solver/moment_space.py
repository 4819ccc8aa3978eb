"""Where exact moments lie in the moment space, decided in exact arithmetic before anything is rounded.

Let w be 1, θ − low, high − θ or the product of the last two, and P be orthogonal to lower degrees under w times the
prior. Then E[w·P²] cannot be negative; and if it is 0 the class has at most one member, on the zeros of w·P.
With a mode, the same goes for the far ends z of the pieces, since E[z^k] = (k + 1)·E[θ^k] − k·mode·E[θ^(k − 1)].
"""

import decimal
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, takewhile, zip_longest
from typing import TypeAlias

from priorbound.data import Binomial, Data
from priorbound.priors import PriorClass, ProbabilityConstraint

Polynomial: TypeAlias = list[Fraction]
"""Coefficients, from the constant up."""

_DIGITS = 400  # of an atom that is irrational
_HAIR = Fraction(1, 10**200)
_NEAR = Fraction(1, 10**22)  # wide arithmetic cannot tell a class this near the boundary from one on it


@dataclass(frozen=True)
class Position:
    """An equivalent class, or None for an empty one; and whether the class is only just inside the moment space.

    A class of one is ``pinned``: its support and its cuts fix the points z, which with a mode are not values of θ.
    """

    prior: PriorClass | None
    delicate: bool = False
    pinned: bool = False


def _product(first: Polynomial, second: Polynomial) -> Polynomial:
    product = [Fraction(0)] * (len(first) + len(second) - 1)
    for i, a in enumerate(first):
        for j, b in enumerate(second):
            product[i + j] += a * b
    return product


def _with_roots(roots: Sequence[Fraction]) -> Polynomial:
    return _product([-roots[0], Fraction(1)], _with_roots(roots[1:])) if roots else [Fraction(1)]


def _terms(polynomial: Polynomial, moments: Sequence[Fraction]) -> Iterator[Fraction]:
    return (coefficient * moment for coefficient, moment in zip(polynomial, moments, strict=False))


def _orthogonal(weight: Polynomial, degree: int, moments: Sequence[Fraction]) -> Polynomial:
    """The monic orthogonal polynomial, by Gram-Schmidt."""
    found: list[Polynomial] = []
    for order in range(degree + 1):
        polynomial = _with_roots([Fraction(0)] * order)
        for earlier in found:
            weighted = _product(weight, earlier)
            share = sum(_terms(_product(weighted, polynomial), moments)) / sum(
                _terms(_product(weighted, earlier), moments), Fraction(0)
            )
            polynomial = [a - share * b for a, b in zip_longest(polynomial, earlier, fillvalue=Fraction(0))]
        found.append(polynomial)
    return found[-1]


def _roots(polynomial: Polynomial, below_all: Fraction) -> list[Fraction]:
    """Real, simple roots. From below them all, Newton's method rises steadily to the first."""
    roots = []
    with decimal.localcontext(decimal.Context(prec=2 * _DIGITS)):
        x, *coefficients = (Decimal(number.numerator) / number.denominator for number in (below_all, *polynomial[::-1]))
        while len(coefficients) > 1:
            *quotient, height = accumulate(coefficients, lambda total, coefficient, x=x: total * x + coefficient)  # type: ignore[misc]
            *_, slope = accumulate(quotient, lambda total, coefficient, x=x: total * x + coefficient)  # type: ignore[misc]
            x -= height / slope
            if -height / slope <= abs(x).scaleb(-_DIGITS):
                roots.append(Fraction(x))
                coefficients = quotient
    return roots


def _masses(places: Sequence[Fraction], moments: Sequence[Fraction]) -> Iterator[Fraction]:
    """Each mass is the mean of a Lagrange polynomial."""
    for place in places:
        others = [other for other in places if other != place]
        yield sum(_terms(_with_roots(others), moments), Fraction(0)) / math.prod(place - other for other in others)


def _is_member(atoms: dict[Fraction, Fraction], prior: PriorClass) -> bool:
    """Whether the class holds the prior with these masses on its atoms, or on the far ends of its pieces."""
    up, down = 1 + _HAIR, 1 - _HAIR
    pieces = [(*sorted((at, at if prior.mode is None else prior.mode)), mass) for at, mass in atoms.items()]

    def moment(order: int) -> Fraction:
        terms = (mass * a**power * b ** (order - power) for a, b, mass in pieces for power in range(order + 1))
        return sum(terms, Fraction(0)) / (order + 1)

    def below(x: Fraction, inclusive: bool) -> Fraction:
        whole = sum(mass for _, b, mass in pieces if b < x or (inclusive and b == x))
        parts = (mass * (x - a) / (b - a) for a, b, mass in pieces if a < x < b or (a < x == b and not inclusive))
        return whole + sum(parts, Fraction(0))

    return all(bound.low * down <= moment(bound.order) <= bound.high * up for bound in prior.moments) and all(
        below(cut.below * down, False) <= cut.high * up and below(cut.below * up, True) >= cut.low * down
        for cut in prior.probabilities
    )


def _class_of_one(atoms: dict[Fraction, Fraction], mode: Fraction | None) -> PriorClass:
    """Probability constraints that leave only this prior. Masses that are floats keep their sums exact when wide."""
    places = sorted(atoms)
    masses = [Fraction(float(atoms[at])) for at in places]
    masses[masses.index(max(masses))] += 1 - sum(masses)
    cuts = (
        ProbabilityConstraint(at, level, level, "")
        for index, level in enumerate(accumulate(masses[:-1]))
        for at in places[index : index + 2]
    )
    return PriorClass(places[0], places[-1], (), tuple(cuts), mode)


def centred(raw: Sequence[Fraction], centre: Fraction) -> list[Fraction]:
    """Moments about a centre, from raw ones. Both lists start at order 0."""
    return [sum(_terms(_with_roots([centre] * order), raw), Fraction(0)) for order in range(len(raw))]


def locate(prior: PriorClass) -> Position:
    """Test the leading moments that are exact, one more at a time."""
    raw = [Fraction(1), *(moment.low for moment in takewhile(lambda m: m.low == m.high, prior.moments))]
    if prior.mode is not None:
        if not prior.low <= prior.mode <= prior.high:
            return Position(None)
        raw = [(order + 1) * moment - order * prior.mode * raw[order - 1] for order, moment in enumerate(raw)]
    if len(raw) == 1:
        return Position(prior)
    mean, delicate = raw[1], False
    moments = centred(raw, mean)
    low, high = prior.low - mean, prior.high - mean
    for order in range(1, len(raw)):
        for sign, ends in ((1, [low]), (-1, [high])) if order % 2 else ((1, []), (-1, [low, high])):
            if math.inf in ends:
                continue
            zeros = [Fraction(end) for end in ends]
            weight = [sign * coefficient for coefficient in _with_roots(zeros)]
            polynomial = _orthogonal(weight, (order - len(ends)) // 2, moments)
            terms = list(_terms(_product(weight, _product(polynomial, polynomial)), moments))
            if sum(terms) < 0:
                return Position(None)
            if sum(terms) == 0:
                roots = [low if abs(root - low) < _HAIR * mean else root for root in _roots(polynomial, low)]
                places = list({*zeros, *roots})
                masses = _masses(places, moments)
                atoms = {mean + at: mass for at, mass in zip(places, masses, strict=True) if mass > _HAIR}
                return Position(_class_of_one(atoms, prior.mode) if _is_member(atoms, prior) else None, pinned=True)
            delicate = delicate or sum(terms) < _NEAR * sum(map(abs, terms))
    return Position(prior, delicate)


def with_free_ends(prior: PriorClass, data: Data) -> PriorClass:
    """A class with the same posteriors, where this one only just holds a prior on 0 and 1 that rules out the data.

    Every posterior then comes from a slight change to that prior. Moving the atom at 0 inward by δ changes the mean by
    δ, but the likelihood only by δ^failures. With two failures or more the mean can so be raised for nothing, in a
    limit that no finite precision reaches. Letting the mean fall a little short does the same; and likewise at 1.
    """
    if not (isinstance(data, Binomial) and 0 < data.failures < data.demands and prior.high - prior.low == 1):
        return prior
    if (
        prior.mode is not None
        or not prior.moments
        or any(cut.below > 1 and cut.high < 1 for cut in prior.probabilities)
    ):
        return prior
    (mean, *others), cuts = prior.moments, prior.probabilities
    at_zero = max([1 - mean.high, *(cut.low for cut in cuts if cut.below < 1)])
    if at_zero != min([1 - mean.low, *(cut.high for cut in cuts if 0 < cut.below <= 1)]) or not 0 < at_zero < 1:
        return prior
    if not all(moment.low < 1 - at_zero and mean.high <= moment.high for moment in others):
        return prior
    slight = min(at_zero, 1 - at_zero) / 10**13
    rises = data.failures > 1 and not any(cut.below == 0 and cut.low == at_zero for cut in cuts)
    falls = data.demands - data.failures > 1 and not any(cut.below == 1 and cut.high == at_zero for cut in cuts)
    mean = replace(mean, low=mean.low - rises * slight, high=mean.high + falls * slight)
    return replace(prior, moments=(mean, *(replace(moment, high=moment.high + 2 * slight) for moment in others)))
