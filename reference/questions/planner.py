"""The search for a test plan.

Failure-free testing raises P(θ ≤ threshold) under every prior, so the amount that any one prior needs is a lower bound
on the answer. The search goes from each amount to the one that the worst prior there needs, until the claim holds.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import TypeAlias

from priorbound.data import Binomial, Data, Poisson
from priorbound.errors import ConvergenceError, InfeasibleError
from priorbound.problems import TestPlanProblem
from priorbound.reading.exact import Extended
from priorbound.reference.precision import Real, rational, real
from priorbound.reference.solver.basis import Basis
from priorbound.reference.solver.cells import ONE, ZERO, Column
from priorbound.reference.solver.crossing import crossing, first_whole
from priorbound.reference.solver.feasibility import Region
from priorbound.reference.solver.likelihood import likelihood
from priorbound.reference.solver.objectives import Posterior, ratio
from priorbound.reference.solver.optimum import find_optimum
from priorbound.reference.solver.roots import simple_fraction
from priorbound.reference.solver.trial import LOWER, Search

_MOST_STEPS = 1_000

Weights: TypeAlias = Mapping[Column, Fraction]


class Planner:
    """The claim of a problem, against the priors of its class. ``worst`` is the last prior under which it failed."""

    def __init__(self, problem: TestPlanProblem, region: Region, tolerance: Real) -> None:
        self.problem, self.region, self.tolerance = problem, region, tolerance
        self.program, self.mp = region.program, region.program.mp
        self.level = real(self.mp, problem.level) * (1 - tolerance)  # a probability of exactly the level passes
        self.is_whole = isinstance(problem.data, Binomial)
        self.worst: Weights = {}
        self.bases: list[Basis] = []  # of the worst priors so far, the latest first

    def data_after(self, further: Fraction) -> Data:
        data = self.problem.data
        if isinstance(data, Binomial):
            return Binomial(data.failures, data.demands + int(further))
        return Poisson(data.failures, data.exposure + further)

    def search(self, further: Fraction) -> Search:
        """The search for the least P(θ ≤ threshold), after ``further`` failure-free testing."""
        region = self.region.starting_from(*self.bases[:2])
        return Search(region, self._objective(further), LOWER, self.tolerance / 16)

    def needed(self) -> Extended:
        """A mass at 1 or at infinity counts only before any test is passed, so the search starts just after 0."""
        further = ONE if self.is_whole else self._short(self.tolerance / real(self.mp, self._scale))
        if self._failing(self.search(ZERO)) is None:
            further = ZERO
        for _ in range(_MOST_STEPS):
            try:
                following = self._following(further)
            except InfeasibleError:  # θ is 1 under every prior, so no demand can be passed
                return math.inf
            if following in (further, math.inf):
                return following
            further = Fraction(following)
        raise ConvergenceError(f"the test plan was not found in {_MOST_STEPS:,} steps")

    def is_sharp(self, needed: Extended, digits: int) -> bool:
        """Whether the claim clearly fails a little short of ``needed``, so that the tolerance has not set it."""
        if not isinstance(needed, Fraction) or not needed:
            return True
        short = needed - 1 if self.is_whole else needed * (1 - Fraction(1, 10 ** (digits + 2)))
        return bool(self._probability(self.worst, short) < self.level * (1 - 16 * self.tolerance))

    def _failing(self, search: Search) -> Weights | None:
        """Any prior under which the claim fails."""
        start = search.start()
        found = start if start.value < self.level else search.attempt(self.level, start.basis)[0]
        if found is None:
            return None
        self.bases.insert(0, found.basis)
        self.worst = found.weights
        return found.weights

    def _following(self, further: Fraction) -> Extended:
        """``further`` if the claim holds there, or else a greater amount that some prior needs."""
        search = self.search(further)
        failing = self._failing(search)
        if failing and (enough := self._enough_for(failing, further)) > 2 * further:
            return enough  # far from the answer, the very worst prior is not worth finding
        optimum = find_optimum(search)
        if optimum.best.value >= self.level and not self._never_passes(optimum.best.weights, further):
            return further
        self.bases.insert(0, optimum.best.basis)
        self.worst = optimum.best.weights
        return self._enough_for(self.worst, further) if optimum.value else math.inf

    def _enough_for(self, prior: Weights, further: Fraction) -> Extended:
        """The amount that one prior needs, given that ``further`` is too little."""
        if self._never_passes(prior, further):
            return math.inf
        if self.is_whole:

            def passes(amount: int) -> bool:
                return bool(self._probability(prior, Fraction(amount)) >= self.level)

            return Fraction(first_whole(passes, int(further) + 1, math.ceil(1 / self._scale)))

        def excess(amount: Real) -> Real:
            return self.mp.log(self._probability(prior, rational(amount)) / real(self.mp, self.problem.level))

        low, high = real(self.mp, further), real(self.mp, 2 * further + 1 / self._scale)
        while excess(high) <= 0:
            low, high = high, 4 * high
        return self._short(crossing(self.mp, excess, low, high, self.tolerance**1.25))

    def _never_passes(self, prior: Weights, further: Fraction) -> bool:
        """Endless testing leaves the posterior at the lowest θ that the prior and the data allow. This is exact."""
        threshold, mode, objective = self.problem.threshold, self.program.mode, self._objective(further)
        at_threshold, just_above, further_up = ZERO, ZERO, False
        for column, weight in prior.items():
            if weight and column.at < math.inf and objective.terms(column)[1]:
                ends = {column.at, column.at if mode is None else mode}
                if min(ends) < threshold:
                    return False
                if max(ends) > threshold:
                    further_up = True
                elif column.above:
                    just_above += weight
                else:
                    at_threshold += weight
        shortfall = self.problem.level * (at_threshold + just_above) - at_threshold
        return shortfall > 0 or (shortfall == 0 and further_up)

    def _objective(self, further: Fraction) -> Posterior:
        return Posterior(self.program, likelihood(self.mp, self.data_after(further)), [1], [], self.problem.threshold)

    def _probability(self, prior: Weights, further: Fraction) -> Real:
        return ratio(self.mp, self._objective(further), prior)

    @property
    def _scale(self) -> Fraction:
        return self.problem.threshold or self.program.typical

    def _short(self, amount: Real) -> Fraction:
        return simple_fraction(rational(amount), rational(amount * self.tolerance**1.25))
