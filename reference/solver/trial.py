"""One trial of a search: is there a prior of the class whose value is beyond t?

A ratio is below t for some prior exactly if min E[(g − t) L] < 0 (robust-bayes, Theorem 10). So each trial is a linear
program. It ends with a better prior, or with multipliers which show that there is none.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property

from priorbound.errors import InfeasibleError
from priorbound.reference.precision import Real
from priorbound.reference.solver.basis import Basis
from priorbound.reference.solver.cells import Column
from priorbound.reference.solver.feasibility import Region, first_phase, resolution
from priorbound.reference.solver.fixed_point import is_negative, magnitude
from priorbound.reference.solver.objectives import Objective, Posterior, ratio
from priorbound.reference.solver.polish import polish
from priorbound.reference.solver.pricing import column_at
from priorbound.reference.solver.simplex import (
    Costs,
    Pool,
    PrecisionError,
    Pricing,
    Vertex,
    best_vertex,
    descend,
    improving_columns,
)
from priorbound.reference.solver.zero_marginal import drifts, null_prior

LOWER, UPPER = 1, -1
"""The sense of a search: the sign of the cost."""

FAR = 10**30
"""Where the marginal can vanish, a θ that moves by this factor from its start is taken to go all the way."""


@dataclass(frozen=True)
class Candidate:
    """A prior of the class, or of its closure, as exact weights; its value; and a basis to go on from."""

    value: Real
    weights: Mapping[Column, Fraction]
    basis: Basis


class Search:
    """The trials for one bound, to a relative ``tolerance``, and the columns that they have found so far."""

    def __init__(self, region: Region, objective: Objective, sense: int, tolerance: Real) -> None:
        self.region, self.objective, self.sense, self.tolerance = region, objective, sense, tolerance
        self.program, self.mp = region.program, region.program.mp
        ends = [*self.program.ends, *objective.corners(), *(objective.zeros() if sense == LOWER else ())]
        self.unbounded = [atom for atom in ends if objective.terms(atom)[0] == math.inf]
        self.pool = Pool([*(end for end in ends if end not in self.unbounded), *self.program.slacks], region.seeds)
        self.polished: Mapping[Column, Real] | None = None

    def attempt(
        self, trial: Real, basis: Basis, *, may_polish: bool = False
    ) -> tuple[Candidate | None, Pricing | None]:
        """A prior whose value is beyond ``trial``, or else None and the pricing which shows that there is none."""
        costs = self._costs(trial, basis)
        if costs is None:
            return None, None
        vertex, pricing = descend(self.program, costs, basis, self.pool, lambda vertex: self._beats(vertex, trial))
        if not self._beats(vertex, trial):
            if vertex.value < -self.program.total_size * costs.resolution:
                raise PrecisionError("a capped cost decided the sign")
            if vertex.value < 8 * self.program.total_size * costs.resolution:  # too near 0 to show its sign
                if self.null_prior is None:
                    raise PrecisionError("the least expected cost is too near 0")
                if missing := [column for column in self._drifts if column not in self.pool.permanent]:
                    self.pool.permanent += missing
                    return self.attempt(trial, vertex.basis)
            return None, pricing
        if may_polish and pricing:
            self._polish(trial, pricing)
        return self._candidate(vertex.basis), pricing

    @cached_property
    def null_prior(self) -> dict[Column, Fraction] | None:
        """A prior of the class, or a limit of them, under which the data are impossible."""
        return null_prior(self.program, self.objective)

    @property
    def marginal_can_vanish(self) -> bool:
        return self.null_prior is not None

    @cached_property
    def _drifts(self) -> Sequence[Column]:
        return drifts(self.program, self.objective, self.null_prior) if self.null_prior else []

    def ratio(self, weights: Mapping[Column, Real]) -> Real | None:
        """The objective's value, or None if the data are impossible."""
        return ratio(self.mp, self.objective, weights)

    def start(self) -> Candidate:
        """The best of the priors at hand under which the data are possible."""
        if self.unbounded:  # With no data, g can outgrow the moments. A far atom then stands in for infinity.
            self.pool.add([self.program.atom(self.program.cells[-1], self.far)])
            return self._candidate(first_phase(self.program, self.pool)[0])
        value = self.ratio(self.region.member)
        if value is None:
            raise InfeasibleError("the data are impossible under every prior of the class")
        earlier = [each for each in map(self._candidate, self.region.starts) if each.value is not None]
        candidates = [Candidate(value, self.region.member, self.region.basis), *earlier]
        return min(candidates, key=lambda candidate: self.sense * candidate.value)

    @property
    def far(self) -> Fraction:
        return (self.program.cells[-1].low + self.program.typical) * FAR

    def _candidate(self, basis: Basis) -> Candidate:
        return Candidate(self.ratio(basis.support), basis.support, basis)

    def past(self, value: Real, step: Real) -> Real:
        return value * self.mp.exp(-self.sense * step)

    def _beats(self, vertex: Vertex, trial: Real) -> bool:
        value = self.ratio(vertex.basis.support) if vertex.value < 0 else None
        return value is not None and self.sense * (value - trial) < 0

    def _costs(self, trial: Real, basis: Basis | None) -> Costs | None:
        """The costs at ``trial``, over the pool alone if there is no ``basis``. None if no atom's cost is negative.

        A cost that dwarfs every negative one is capped. That can only lower the minimum, so multipliers stay valid,
        and it lets an atom leave a peak of the likelihood in one pivot.
        """

        @cache
        def true_cost(column: Column) -> Real:
            numerator, marginal = self.objective.terms(column)
            return numerator - trial * marginal if self.sense == LOWER else trial * marginal - numerator

        def depth(columns: Iterable[Column]) -> int | None:
            """The magnitude of the most negative cost, for its column's size."""
            negative = (column for column in columns if is_negative(true_cost(column)))
            return max((magnitude(true_cost(column)) - magnitude(column.size) for column in negative), default=None)

        curves = [] if basis is None or self.region.is_confined else self.objective.curves(self.sense, trial)
        scale = depth(self.pool.columns)
        if basis is not None:
            for x in (x for curve in curves for x in curve.dips()):
                dip = depth(column_at(self.program, x))
                if dip is not None and (scale is None or dip > scale + 2):
                    self.pool.add(improving_columns(self.program, true_cost, [0] * len(basis.columns), [x], basis))
                    scale = dip
        if scale is None:
            return None
        cap = scale + self.mp.prec // 5

        @cache
        def capped_cost(column: Column) -> Real:
            cost = true_cost(column)
            is_huge = self.mp.mag(cost) > cap + magnitude(column.size) and not is_negative(cost)
            return self.mp.ldexp(column.size, cap) if is_huge else cost

        return Costs(capped_cost, curves, self.mp.ldexp(resolution(self.mp), scale))

    def _polish(self, trial: Real, pricing: Pricing) -> None:
        if isinstance(self.objective, Posterior):
            polished = polish(self.objective, self.sense, trial, pricing, self.tolerance)
            if polished:
                self.pool.add(polished.columns)
                self.polished = polished.prior

    def settle(self, best: Candidate) -> Candidate:
        """The paper's ratio iteration, (89) to (92), over the pool."""
        while costs := self._costs(trial := self.past(best.value, self.tolerance / 16), None):
            vertex = best_vertex(self.program, costs, best.basis, self.pool.columns)
            if not self._beats(vertex, trial):
                break
            best = self._candidate(vertex.basis)
        return best
