"""Witnesses: the solver's best prior, with each of its limits made a family of priors that are exactly in the class."""

import contextlib
import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from priorbound import limits
from priorbound.errors import ConvergenceError
from priorbound.reference import precision
from priorbound.reference.certify.family import Moving, Offer, cheapest_family, witness_of
from priorbound.reference.certify.writing import of_real, rounded
from priorbound.reference.proof.balls import ONE, Polynomial, rational
from priorbound.reference.proof.likelihood import FLAT, Likelihood
from priorbound.reference.proof.witness import EPSILON
from priorbound.reference.solver.cells import Column, Program
from priorbound.reference.solver.objectives import Posterior
from priorbound.reference.solver.optimum import Optimum
from priorbound.reference.solver.trial import Candidate, Search


def optimum_witness(search: Search, optimum: Optimum, likelihood: Likelihood, digits: int) -> dict[str, Any]:
    """The witness of a bound. Where the solver stops just short of a limit, this is the limit itself."""
    if optimum.runs_off or optimum.value == math.inf:
        return runaway_witness(search, likelihood, -search.sense)
    if likelihood.successes and search.program.mode in (None, 1) and _is_all_but_1(search, optimum):
        with contextlib.suppress(ConvergenceError):
            return runaway_witness(search, likelihood, 1)
    return best_witness(search, optimum.best, digits)


def best_witness(search: Search, best: Candidate, digits: int) -> dict[str, Any]:
    """The prior ``best`` or, if it is a limit, priors that tend to it. Other atoms help out, with vanishing mass."""
    program = search.program
    drifts = any(not column.cell and column not in program.slacks for column in best.weights)
    if not drifts and all(_as_moving(program, column) is column for column in best.weights):
        return witness_of(program, {column: ONE * rational(mass) for column, mass in best.weights.items() if mass})
    helpers = [*_ordinary(program, best.basis.columns), *_known_columns(search)]
    tiny = next((column.x for column in best.weights if _is_tiny(program, column)), None)
    if tiny is not None:  # ε is fixed, and a mass of ε at a likely atom could outweigh the whole marginal
        likeliest = max(search.objective.terms(column)[1] for column in best.weights)
        helpers = [column for column in helpers if search.objective.terms(column)[1] <= likeliest]
        helpers += _neighbours(program, best.weights)
    if drifts:
        witness = cheapest_family(program, _drifting(search, best), helpers, 4 * search.mp.dps)
    else:
        witness = cheapest_family(program, {_as_moving(program, column): 0 for column in best.weights}, helpers)
    return witness if tiny is None else witness | {"epsilon": rounded(of_real(tiny), digits + 30)}


def runaway_witness(search: Search, likelihood: Likelihood, sense: int) -> dict[str, Any]:
    """Priors whose posterior runs off to 0 (``sense`` −1), or whose posterior or risk runs to θ's top (1)."""
    program = search.program
    columns = _known_columns(search)
    offer: Offer = {column: 0 for column in columns if likelihood == FLAT or not search.objective.terms(column)[1]}
    if program.cells[-1].high == math.inf:
        # The marginal of a long piece falls only as a power of its length, and must fall faster than ε^failures.
        speed = 1 if program.mode is None else 1 + likelihood.failures // (program.order + 1)
        offer[Moving.to_infinity(program, speed)] = -1 if sense > 0 else 0
    if sense < 0 or likelihood.successes:
        # An atom that leaves the other end, to make up the moments, must stay the less likely by far.
        own, other = (likelihood.failures, likelihood.successes)[::-sense]
        power = min(1 + own // max(other - 1, 1), limits.EPSILON_POWER.most // (program.order + 1))
        offer |= dict.fromkeys(_leaving(program, int(sense < 0), sense * EPSILON**power) if other else [], 0)
        offer |= dict.fromkeys(_leaving(program, int(sense > 0), -sense * EPSILON), -1)
    return cheapest_family(program, offer)


def _is_all_but_1(search: Search, optimum: Optimum) -> bool:
    """Whether the bound is the value of g at 1, and the best posterior is on its way there."""
    mp, top, weights = search.mp, search.program.ends[-1], optimum.best.weights
    assert isinstance(search.objective, Posterior)
    marginals = {column: search.objective.terms(column)[1] * precision.real(mp, weights[column]) for column in weights}
    shortfall = mp.fsum(marginal * (1 - column.x) for column, marginal in marginals.items() if marginal)
    gap = abs(search.objective.quantity(top)(top.at) - optimum.value)
    return bool(
        top.at == 1 and 1000 * shortfall < mp.fsum(marginals.values()) and gap < 10 * search.tolerance * optimum.value
    )


def _drifting(search: Search, best: Candidate) -> Offer:
    """The data are impossible under most of the mass. Leaving 0 or 1 by ε, it makes room for a share ε of ``best``."""
    program, trial = search.program, best.value * (1 + search.sense * search.tolerance**1.5)
    terms = {column: search.objective.terms(column) for column in best.weights if column.cell}
    costs = {column: search.sense * (gain - trial * marginal) for column, (gain, marginal) in terms.items()}
    scale = max(map(abs, costs.values())) or 1
    offer: Offer = {_as_moving(program, each): 0 for each in [*(search.null_prior or {}), *program.slacks]}
    for at, inward in (0, 1), (1, -1):
        if any(
            not column.cell and column not in program.slacks and column.entries[0] == inward for column in best.weights
        ):
            offer |= dict.fromkeys(_leaving(program, at, inward * EPSILON), 0)
    return offer | {_as_moving(program, column): precision.rational(cost / scale) for column, cost in costs.items()}


def _leaving(program: Program, at: int, offset: Polynomial) -> list[Moving]:
    """An atom that closes in on 0 or on 1, if the support ends there; with a mode there, a piece that shrinks."""
    cells = [cell for cell in program.cells if cell.low < cell.high and (cell.high if at else cell.low) == at]
    can_leave = program.mode in (None, at) and (not at or program.cells[-1].high == 1)
    return [Moving.beside(program, cell, Fraction(at), offset) for cell in cells if can_leave]


def _as_moving(program: Program, column: Column) -> Column | Moving:
    """The moving atom that a limit stands for, or else the column itself."""
    if column.at == math.inf:
        return Moving.to_infinity(program)
    if column.cell and (_is_tiny(program, column) or (column.above and program.mode in (None, column.at))):
        return Moving.beside(program, column.cell, Fraction(column.at), EPSILON)
    return column


def _is_tiny(program: Program, column: Column) -> bool:
    """Whether a column is all so near 0 that no fraction could hold its place."""
    return bool(column.at == 0 and column.x and not program.mode)


def _known_columns(search: Search) -> list[Column]:
    """Columns that have room to make up for any small change."""
    program, region = search.program, search.region
    return [*program.slacks, *_ordinary(program, [*program.ends, *region.member, *region.seeds, *search.pool.recent])]


def _ordinary(program: Program, columns: Iterable[Column]) -> list[Column]:
    return [column for column in columns if column.cell and _as_moving(program, column) is column]


def _neighbours(program: Program, columns: Iterable[Column]) -> list[Column]:
    """Atoms so near these that the likelihood is much the same."""
    points = [column.at for column in columns if isinstance(column.at, Fraction)]
    return program.atoms(at * (1 + Fraction(side, 10**20)) for at in points for side in (-1, 1))
