"""A node's exact posterior moments, in integer arithmetic.

A distribution of x is carried as whole numbers proportional to E[x^0], E[x^1], ..., where x is a reliability or an
unreliability. A node's counts weight it by the polynomial θ^s (1 − θ)^f, so its parts must supply as many more moments
as it has trials. The sums alternate, which is why nothing is rounded.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TypeAlias

from priorbound.distributions import Beta, StepPrior
from priorbound.formula.polynomials import Polynomial
from priorbound.system.priors import TwoMoments
from priorbound.system.problem import Node

Moments: TypeAlias = list[int]


def exact_prior(node: Node) -> Beta[Fraction] | list[tuple[Fraction, Fraction]]:
    """A beta, or atoms (at, mass). Two moments stand for the beta that has them, or for its limit."""
    prior = node.prior
    if isinstance(prior, Beta):
        return prior
    if isinstance(prior, StepPrior):
        return [(atom.at, atom.mass) for atom in prior.atoms]
    assert isinstance(prior, TwoMoments)
    if not prior.variance:
        return [(prior.mean, Fraction(1))]
    size = prior.mean * (1 - prior.mean) / prior.variance - 1
    if not size:
        return [(Fraction(0), 1 - prior.mean), (Fraction(1), prior.mean)]
    return Beta(prior.mean * size, (1 - prior.mean) * size)


def over_one_denominator(numbers: Sequence[Fraction]) -> tuple[list[int], int]:
    """The numerators of some fractions over their common denominator, and that denominator."""
    scale = math.lcm(*(number.denominator for number in numbers))
    return [int(number * scale) for number in numbers], scale


def leaf_moments(node: Node, order: int, of_failure: bool) -> Moments:
    prior = exact_prior(node)
    if isinstance(prior, Beta):
        (a, b), unit = over_one_denominator([prior.alpha + node.successes, prior.beta + node.failures])
        moments = [math.prod(a + b + j * unit for j in range(order))]
        for j in range(order):
            moments.append(moments[-1] // (a + b + j * unit) * ((b if of_failure else a) + j * unit))
        return moments
    (places, unit), (masses, _) = (
        over_one_denominator([at for at, _ in prior]),
        over_one_denominator([mass for _, mass in prior]),
    )
    if len(prior) == 1:  # the counts change nothing, unless they are impossible
        masses = [int(not (node.successes and places[0] == 0) and not (node.failures and places[0] == unit))]
    else:
        masses = [m * x**node.successes * (unit - x) ** node.failures for x, m in zip(places, masses, strict=True)]
    places = [unit - x for x in places] if of_failure else places
    return [sum(m * x**k for x, m in zip(places, masses, strict=True)) * unit ** (order - k) for k in range(order + 1)]


def _differences(moments: Moments) -> Iterator[Moments]:
    """Row j has the moments weighted by (1 − x)^j."""
    while moments:
        yield moments
        moments = [lower - higher for lower, higher in itertools.pairwise(moments)]


def counts_failure(node: Node) -> bool:
    """Whether the node is worked in unreliabilities. A parallel node is a series node of those."""
    return not node.polynomial and node.needed < node.fatal


def _threshold_moment(tables: Sequence[Sequence[Moments]], fatal: int, copies: int) -> int:
    """E[x^copies]: the chance that in each of that many trials, fewer than ``fatal`` parts fail.

    A state says how many trials have had 0, 1, ..., fatal − 1 failures so far.
    """
    states = {(copies,) + (0,) * (fatal - 1): 1}
    for table in tables:
        following: dict[tuple[int, ...], int] = defaultdict(int)
        for state, weight in states.items():
            for hit in itertools.product(*(range(count + 1) for count in state[:-1])):
                moved = tuple(n - out + into for n, out, into in zip(state, (*hit, 0), (0, *hit), strict=True))
                ways = math.prod(map(math.comb, state, hit))
                following[moved] += weight * (ways * table[sum(hit)][copies - sum(hit)])
        states = following
    return sum(states.values())


def _formula_moments(polynomial: Polynomial, parts: Sequence[Moments], order: int) -> Moments:
    """Multiply out each power of the formula, and take the parts' moments term by term."""
    coefficients, unit = over_one_denominator([coefficient for _, coefficient in polynomial.terms])
    power, moments = {(0,) * len(parts): 1}, []
    for k in range(order + 1):
        if k:
            product: dict[tuple[int, ...], int] = defaultdict(int)
            for (exponents, _), coefficient in zip(polynomial.terms, coefficients, strict=True):
                for earlier, factor in power.items():
                    product[tuple(map(int.__add__, earlier, exponents))] += factor * coefficient
            power = product
        remaining = power
        for part in parts:
            averaged: dict[tuple[int, ...], int] = defaultdict(int)
            for exponents, factor in remaining.items():
                averaged[exponents[1:]] += factor * part[exponents[0]]
            remaining = averaged
        moments.append(remaining[()] * unit ** (order - k))
    return moments


def inner_moments(node: Node, parts: Sequence[Moments], order: int, of_failure: bool) -> Moments:
    if node.polynomial:
        moments = _formula_moments(node.polynomial, parts, order + node.trials)
    elif (fatal := min(node.needed, node.fatal)) == 1:
        moments = [math.prod(of_order) for of_order in zip(*parts, strict=True)]
    else:
        tables = [list(_differences(part)) for part in parts]
        moments = [_threshold_moment(tables, fatal, copies) for copies in range(order + node.trials + 1)]
    own, other = (node.failures, node.successes) if counts_failure(node) else (node.successes, node.failures)
    moments = next(itertools.islice(_differences(moments[own:]), other, None))
    return moments if of_failure == counts_failure(node) else [row[0] for row in _differences(moments)]
