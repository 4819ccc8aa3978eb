"""The least or greatest value of an objective over a class, by a sequence of trials.

The search stops when a trial just past the best prior's value finds nothing better. A small improvement proves
nothing, since a far better prior can have a far smaller marginal.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from priorbound.errors import ConvergenceError
from priorbound.reference.precision import Real
from priorbound.reference.solver.cells import Column
from priorbound.reference.solver.simplex import (
    PrecisionError,
    Pricing,
)
from priorbound.reference.solver.trial import FAR, LOWER, UPPER, Candidate, Search
from priorbound.reference.solver.zero_marginal import can_run_to

_MOST_TRIALS = 5_000


@dataclass(frozen=True)
class Optimum:
    """A bound, and the evidence for it.

    ``best`` comes within the tolerance of ``value`` or, if ``runs_off``, is far along the way to 0 or infinity.
    ``shown`` is the same prior in its neatest form. ``proof`` has multipliers for the trial ``outer``, unless no cost
    was negative. With ``drifts``, ``best`` is only a direction from the null prior that is shown.
    """

    value: Real
    best: Candidate
    shown: Mapping[Column, Real]
    runs_off: bool = False
    drifts: bool = False
    outer: Real = None
    proof: Pricing | None = None


def find_optimum(search: Search) -> Optimum:
    """Find the bound."""
    optimum = _iterate(search)
    plain = {column for column in optimum.best.weights if not column.cell}
    if not plain <= set(search.program.slacks):  # a drift: the priors close in on the null one
        return replace(optimum, shown=search.null_prior or {}, drifts=True)
    if any(atom.at == 0 and atom.x for atom in optimum.best.weights) and search.null_prior and not optimum.runs_off:
        raise PrecisionError("an atom is too near 0")  # beside a null prior, even its moments would matter
    return optimum


def _iterate(search: Search) -> Optimum:
    best = search.start()
    if search.sense == UPPER and search.unbounded:
        return _infinite(search, best)
    start = best.value
    best = search.settle(best)
    outer, last_gain, step, tried_the_end = None, search.mp.inf, search.tolerance, False
    for _ in range(_MOST_TRIALS):
        if search.sense == LOWER and not best.value:
            return _optimum(search, best)
        trial = search.past(best.value, step)
        better, pricing = search.attempt(trial, best.basis, may_polish=step == search.tolerance)
        if better is None and step == search.tolerance:
            return replace(_optimum(search, best), outer=trial, proof=pricing)
        if better is None:
            outer, step = trial, search.tolerance
            continue
        better = search.settle(better)
        gain = _distance(search, best.value, better.value)
        crawling = gain > last_gain / 3 and not (search.polished and _is_as_good(search, search.polished, better))
        best, last_gain, step = better, gain if step == search.tolerance else last_gain, search.tolerance
        if crawling and not tried_the_end:
            tried_the_end = True
            if optimum := _at_the_end(search, best, start):
                return optimum
        if crawling:  # Where the likelihood is steep each trial gains little: lengthen the steps, then bisect.
            step = max(4 * gain if outer is None else _distance(search, best.value, outer) / 2, search.tolerance)
    raise ConvergenceError(f"the ratio iteration did not end in {_MOST_TRIALS:,} trials")


def _at_the_end(search: Search, best: Candidate, start: Real) -> Optimum | None:
    """The optimum, if the value runs all the way to the end of g's range, which no number of steps would reach."""
    end = search.objective.span()[search.sense == UPPER]
    if 0 < end < math.inf:
        better, _ = search.attempt(search.past(end, -search.tolerance / 2), best.basis)
        return Optimum(end, better, better.weights, outer=end) if better else None
    if not search.marginal_can_vanish or not can_run_to(search.program, search.objective, end):
        return None
    far = FAR**search.objective.degree
    better, _ = search.attempt(min(start, best.value) / far if search.sense == LOWER else best.value * far, best.basis)
    return Optimum(end, better, better.weights, runs_off=True) if better else None


def _infinite(search: Search, best: Candidate) -> Optimum:
    """Send the last cell's mass to infinity or, if there are moments, as little of it as they allow."""
    infinity = search.unbounded[0]
    shown = {infinity: Fraction(0)}
    for atom, weight in best.weights.items():
        leaves = atom.cell == infinity.cell and (not search.program.order or atom.at == search.far)
        shown[infinity if leaves else atom] = weight
    return Optimum(search.mp.inf, best, shown)


def _optimum(search: Search, best: Candidate) -> Optimum:
    """Of the priors that are as good as the best, show Newton's, or else one with few atoms."""
    if best.weights is search.region.member:  # nothing beat this mixture, so try the priors that it mixes
        likeliest = max(search.region.member, key=lambda column: search.objective.terms(column)[1] / column.size)
        vertex = search.region.vertex_of_member(likeliest)
        best = replace(best, weights=vertex) if _is_as_good(search, vertex, best) else best
    shown = next(
        weights
        for weights in (search.polished, best.basis.support, best.weights)
        if weights and _is_as_good(search, weights, best)
    )
    return Optimum(best.value, best, shown)


def _is_as_good(search: Search, weights: Mapping[Column, Real], best: Candidate) -> bool:
    value = search.ratio(weights)
    return value is not None and abs(value - best.value) <= search.tolerance * best.value


def _distance(search: Search, first: Real, second: Real) -> Real:
    return abs(search.mp.log(first / second)) if first and second else search.mp.inf
