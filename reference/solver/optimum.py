"""The least or greatest value of an objective over a class.

A ratio is below t for some prior exactly if min E[(g − t) L] < 0 (robust-bayes, Theorem 10). So the search tries values
of t. Each trial ends with a better prior, or with multipliers which show that there is none. It stops when a trial
just past the best prior's value finds none: a small improvement proves nothing, since a far better prior can have a
far smaller marginal.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property

from priorbound.errors import ConvergenceError, InfeasibleError
from priorbound.reference.precision import Real, real
from priorbound.reference.solver.basis import Basis
from priorbound.reference.solver.blind import blind_prior, drifts
from priorbound.reference.solver.cells import Column
from priorbound.reference.solver.feasibility import Region, first_phase, resolution
from priorbound.reference.solver.objectives import Objective, Posterior
from priorbound.reference.solver.polish import polish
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

LOWER, UPPER = 1, -1
"""The sense of a search: the sign of the cost."""

FAR = 10**30
"""Where the marginal can vanish, a value that moves by this factor from its start is taken to go all the way."""

_MOST_TRIALS = 5_000


@dataclass(frozen=True)
class Candidate:
    """A prior of the class, or of its closure, as exact weights; its value; and a basis to go on from."""

    value: Real
    weights: Mapping[Column, Fraction]
    basis: Basis


@dataclass(frozen=True)
class Optimum:
    """A bound, and the evidence for it.

    ``best`` comes within the tolerance of ``value`` or, if ``runs_off``, is far along the way to 0 or infinity.
    ``shown`` is the same prior in its neatest form. ``proof`` has multipliers for the trial ``outer``, unless no cost
    was negative. With ``drifts``, ``best`` is only a direction from the blind prior that is shown.
    """

    value: Real
    best: Candidate
    shown: Mapping[Column, Real]
    runs_off: bool = False
    drifts: bool = False
    outer: Real = None
    proof: Pricing | None = None


class Search:
    """The search for one bound, to a relative ``tolerance``."""

    def __init__(self, region: Region, objective: Objective, sense: int, tolerance: Real) -> None:
        self.region, self.objective, self.sense, self.tolerance = region, objective, sense, tolerance
        self.program, self.mp = region.program, region.program.mp
        ends = [*self.program.ends, *objective.corners()]
        self.unbounded = [atom for atom in ends if objective.terms(atom)[0] == math.inf]
        self.pool = Pool([*(end for end in ends if end not in self.unbounded), *self.program.slacks], region.seeds)
        self.polished: Mapping[Column, Real] | None = None

    def run(self) -> Optimum:
        """Find the bound."""
        optimum = self._search()
        plain = {column for column in optimum.best.weights if not column.cell}
        if not plain <= set(self.program.slacks):  # a drift: the priors close in on the blind one
            return replace(optimum, shown=self.blind or {}, drifts=True)
        if any(atom.at == 0 and atom.x for atom in optimum.best.weights) and self.blind and not optimum.runs_off:
            raise PrecisionError("an atom is too near 0")  # beside a blind prior, even its moments would matter
        return optimum

    def _search(self) -> Optimum:
        best = self.start()
        if self.sense == UPPER and self.unbounded:
            return self._infinite(best)
        start = best.value
        best = self._settle(best)
        outer, last_gain, step, tried_the_end = None, self.mp.inf, self.tolerance, False
        for _ in range(_MOST_TRIALS):
            if self.sense == LOWER and not best.value:
                return self._optimum(best)
            trial = self._past(best.value, step)
            better, pricing = self.attempt(trial, best.basis, may_polish=step == self.tolerance)
            if better is None and step == self.tolerance:
                return replace(self._optimum(best), outer=trial, proof=pricing)
            if better is None:
                outer, step = trial, self.tolerance
                continue
            better = self._settle(better)
            gain = self._distance(best.value, better.value)
            crawling, best, last_gain, step = gain > last_gain / 3, better, gain, self.tolerance
            if crawling and not tried_the_end:
                tried_the_end = True
                if optimum := self._at_the_end(best, start):
                    return optimum
            if crawling:  # Each step may gain only one e-fold of the likelihood, of millions: gallop, then bisect.
                step = max(4 * gain if outer is None else self._distance(best.value, outer) / 2, self.tolerance)
        raise ConvergenceError(f"the ratio iteration did not end in {_MOST_TRIALS:,} trials")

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
                if self.blind is None:
                    raise PrecisionError("the least expected cost is too near 0")
                if missing := [column for column in self._drifts if column not in self.pool.permanent]:
                    self.pool.permanent += missing
                    return self.attempt(trial, vertex.basis)
            return None, pricing
        if may_polish and pricing:
            self._polish(trial, pricing)
        return self._candidate(vertex.basis), pricing

    @cached_property
    def blind(self) -> dict[Column, Fraction] | None:
        """A prior of the class, or a limit of them, under which the data are impossible."""
        return blind_prior(self.program, self.objective)

    @property
    def marginal_can_vanish(self) -> bool:
        return self.blind is not None

    @cached_property
    def _drifts(self) -> Sequence[Column]:
        return drifts(self.program, self.objective, self.blind) if self.blind else []

    def ratio(self, weights: Mapping[Column, Real]) -> Real | None:
        """The objective's value, or None if the data are impossible."""
        terms = [(real(self.mp, weight), self.objective.terms(column)) for column, weight in weights.items() if weight]
        marginal = self.mp.fsum(weight * term[1] for weight, term in terms)
        return self.mp.fsum(weight * term[0] for weight, term in terms) / marginal if marginal else None

    def start(self) -> Candidate:
        """Some prior of the class under which the data are possible."""
        if self.unbounded:  # With no data, g can outgrow the moments. A far atom then stands in for infinity.
            self.pool.add([self.program.atom(self.program.cells[-1], self._far)])
            return self._candidate(first_phase(self.program, self.pool)[0])
        value = self.ratio(self.region.member)
        if value is None:
            raise InfeasibleError("the data are impossible under every prior of the class")
        return Candidate(value, self.region.member, self.region.basis)

    @property
    def _far(self) -> Fraction:
        return (self.program.cells[-1].low + self.program.typical) * FAR

    def _candidate(self, basis: Basis) -> Candidate:
        return Candidate(self.ratio(basis.support), basis.support, basis)

    def _past(self, value: Real, step: Real) -> Real:
        return value * self.mp.exp(-self.sense * step)

    def _distance(self, first: Real, second: Real) -> Real:
        return abs(self.mp.log(first / second)) if first and second else self.mp.inf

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
            return self.sense * (numerator - trial * marginal)

        curves = [] if basis is None or self.region.is_confined else self.objective.curves(self.sense, trial)
        if basis is not None:
            minima = [x for curve in curves for x in curve.minima([])]
            no_multipliers = [self.mp.zero] * len(self.program.targets)
            self.pool.add(improving_columns(self.program, true_cost, no_multipliers, minima, basis))
        scale = max(-true_cost(column) / column.size for column in self.pool.columns)
        if scale <= 0:
            return None
        cap = self.mp.ldexp(scale, self.mp.prec // 5)
        return Costs(lambda column: min(true_cost(column), cap * column.size), curves, scale * resolution(self.mp))

    def _polish(self, trial: Real, pricing: Pricing) -> None:
        if isinstance(self.objective, Posterior):
            polished = polish(self.objective, self.sense, trial, pricing, self.tolerance)
            if polished:
                self.pool.add(polished.columns)
                self.polished = polished.prior

    def _settle(self, best: Candidate) -> Candidate:
        """The paper's ratio iteration, (89) to (92), over the pool."""
        while costs := self._costs(trial := self._past(best.value, self.tolerance / 16), None):
            vertex = best_vertex(self.program, costs, best.basis, self.pool.columns)
            if not self._beats(vertex, trial):
                break
            best = self._candidate(vertex.basis)
        return best

    def _at_the_end(self, best: Candidate, start: Real) -> Optimum | None:
        """The optimum, if the value runs all the way to the end of g's range, which no number of steps would reach."""
        end = self.objective.largest() if self.sense == UPPER else self.mp.zero
        if 0 < end < math.inf:
            better, _ = self.attempt(self._past(end, -self.tolerance / 2), best.basis)
            return Optimum(end, better, better.weights, outer=end) if better else None
        if not self.marginal_can_vanish:
            return None
        better, _ = self.attempt(min(start, best.value) / FAR if self.sense == LOWER else best.value * FAR, best.basis)
        return Optimum(end, better, better.weights, runs_off=True) if better else None

    def _infinite(self, best: Candidate) -> Optimum:
        """Send the last cell's mass to infinity or, if there are moments, as little of it as they allow."""
        infinity = self.unbounded[0]
        shown = {infinity: Fraction(0)}
        for atom, weight in best.weights.items():
            leaves = atom.cell == infinity.cell and (not self.program.order or atom.at == self._far)
            shown[infinity if leaves else atom] = weight
        return Optimum(self.mp.inf, best, shown)

    def _optimum(self, best: Candidate) -> Optimum:
        """Of the priors that are as good as the best, show Newton's, or else one with few atoms."""
        if best.weights is self.region.member:  # nothing beat this mixture, so try the priors that it mixes
            likeliest = max(self.region.member, key=lambda column: self.objective.terms(column)[1] / column.size)
            vertex = self.region.vertex_of_member(likeliest)
            best = replace(best, weights=vertex) if self._is_as_good(vertex, best) else best
        shown = next(
            weights
            for weights in (self.polished, best.basis.support, best.weights)
            if weights and self._is_as_good(weights, best)
        )
        return Optimum(best.value, best, shown)

    def _is_as_good(self, weights: Mapping[Column, Real], best: Candidate) -> bool:
        value = self.ratio(weights)
        return value is not None and abs(value - best.value) <= self.tolerance * best.value
