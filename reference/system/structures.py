"""The integrals (1.6) and (1.7) of the system-tree paper, and the structure function θ_m with its derivatives.

Imagine two trials of a node, which share its unknown reliability θ. Both succeed with probability E[θ²], and so on.
Adding up such probabilities never subtracts, so a reliability and an unreliability of any size keep their digits.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from priorbound.formula.polynomials import Polynomial, along
from priorbound.reference.precision import Context, Real, real
from priorbound.system.problem import Node


class Chances(NamedTuple):
    """A probability and its complement."""

    works: Real
    fails: Real


class TwoTrials(NamedTuple):
    """E[θ²] = m_2, E[θ (1 − θ)] = m_1 − m_2, and E[(1 − θ)²]."""

    both: Real
    first_only: Real
    neither: Real

    def mirrored(self) -> "TwoTrials":
        return TwoTrials(self.neither, self.first_only, self.both)

    def one_trial(self) -> Chances:
        """m_1 and 1 − m_1. Unless they are scaled to add up to 1, a rounding error doubles at each level of a tree."""
        works, fails = self.both + self.first_only, self.neither + self.first_only
        return Chances(works / (works + fails), fails / (works + fails))


class Posterior(NamedTuple):
    """A beta by its mean and ``size`` = α + β = N + 1. Size 0 has mass at 0 and 1 only; size ∞ is a single point."""

    mean: Chances
    size: Real

    def moment(self, successes: int, failures: int) -> Real:
        """E[θ^successes (1 − θ)^failures], drawing one trial at a time."""
        draws = [(self.mean.works, seen) for seen in range(successes)]
        draws += [(self.mean.fails, seen) for seen in range(failures)]
        return math.prod(
            share if not done or self.size == math.inf else (share * self.size + seen) / (self.size + done)
            for done, (share, seen) in enumerate(draws)
        )

    def two_trials(self) -> TwoTrials:
        return TwoTrials(self.moment(2, 0), self.moment(1, 1), self.moment(0, 2))


def two_trials(mp: Context, node: Node, parts: Sequence[Posterior]) -> TwoTrials:
    """(1.6) and (1.7): the node's moments, when its parts are independent with these posteriors."""
    if node.polynomial:
        return _formula(mp, node.polynomial, parts)
    if node.needed <= node.fatal:
        return _at_least(mp, node.needed, [part.two_trials() for part in parts])
    return _at_least(mp, node.fatal, [part.two_trials().mirrored() for part in parts]).mirrored()


def _at_least(mp: Context, needed: int, parts: Sequence[TwoTrials]) -> TwoTrials:
    """Follow the number of working parts in each trial. Counts that have decided a trial are kept as one."""
    chances = {(0, 0): mp.one}
    for done, part in enumerate(parts, 1):
        hopeless = needed - (len(parts) - done) - 1
        outcomes = ((1, 1, part.both), (1, 0, part.first_only), (0, 1, part.first_only), (0, 0, part.neither))
        terms = defaultdict(list)
        for (first, second), chance in chances.items():
            for one, other, factor in outcomes:
                counts = (min(max(count, hopeless), needed) for count in (first + one, second + other))
                terms[tuple(sorted(counts))].append((chance, factor))
        chances = {(first, second): mp.fdot(pairs) for (first, second), pairs in terms.items()}
    short = needed - 1
    return TwoTrials(chances[needed, needed], chances[short, needed] / 2, chances[short, short])


def _coefficients(mp: Context, polynomial: Polynomial) -> tuple[list[Real], list[Real]]:
    """The Bernstein coefficients of θ_m, and of 1 − θ_m."""
    return [real(mp, c) for c in polynomial.bernstein], [real(mp, 1 - c) for c in polynomial.bernstein]


def _times(mp: Context, matrix: Sequence[Sequence[Real]], line: Sequence[Real]) -> list[Real]:
    return [mp.fdot(row, line) for row in matrix]


def _formula(mp: Context, polynomial: Polynomial, parts: Sequence[Posterior]) -> TwoTrials:
    """E[f g] = Σ f_i g_j E[B_i B_j] over the Bernstein basis, and E[B_i B_j] has a factor for each part."""
    works, fails = weighted = _coefficients(mp, polynomial)
    for index, (part, d) in enumerate(zip(parts, polynomial.degrees, strict=True)):
        moments = [part.moment(count, 2 * d - count) for count in range(2 * d + 1)]
        gram = [[math.comb(d, i) * math.comb(d, j) * moments[i + j] for j in range(d + 1)] for i in range(d + 1)]
        first, second = (along(side, polynomial.degrees, index, partial(_times, mp, gram)) for side in weighted)
        weighted = first, second
    return TwoTrials(mp.fdot(works, weighted[0]), mp.fdot(works, weighted[1]), mp.fdot(fails, weighted[1]))


def structure_function(mp: Context, node: Node, parts: Sequence[Chances]) -> Chances:
    """θ_m of Condition 1.1, for parts of known reliability."""
    return two_trials(mp, node, [Posterior(part, mp.inf) for part in parts]).one_trial()


def derivatives(mp: Context, node: Node, parts: Sequence[Chances]) -> list[Real]:
    """∂θ_m / ∂θ_part for each part. In a k-out-of-n node it is the chance that exactly k − 1 other parts work."""
    if node.polynomial:
        return [_formula_derivative(mp, node.polynomial, parts, index) for index in range(len(parts))]
    if node.needed > node.fatal:
        parts = [Chances(part.fails, part.works) for part in parts]
    needed = min(node.needed, node.fatal)
    before, after = _running_counts(mp, needed, parts), _running_counts(mp, needed, parts[::-1])
    return [mp.fdot(before[index], after[-2 - index][::-1]) for index in range(len(parts))]


def _running_counts(mp: Context, needed: int, parts: Sequence[Chances]) -> list[list[Real]]:
    """For the first 0, 1, 2, ... parts, the chances that 0, ..., needed − 1 of them work."""
    counts = [[mp.one] + [mp.zero] * (needed - 1)]
    for part in parts:
        counts.append([fewer * part.works + same * part.fails for fewer, same in pairwise([0, *counts[-1]])])
    return counts


def _formula_derivative(mp: Context, polynomial: Polynomial, parts: Sequence[Chances], varied: int) -> Real:
    """De Casteljau's evaluation, in which one step for the varied part is a difference in place of an average."""
    values = _coefficients(mp, polynomial)[0]
    for index, (part, degree) in enumerate(zip(parts, polynomial.degrees, strict=True)):
        stride = len(values) // (degree + 1)
        for step in range(degree):
            low, high = (-degree, degree) if (index, step) == (varied, 0) else (part.fails, part.works)
            values = [low * a + high * b for a, b in zip(values, values[stride:], strict=False)]
    return values[0]
