"""The multipliers which prove that no prior goes beyond a bound."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from priorbound.priors import PriorClass
from priorbound.reference.certify.exact_simplex import minimise, row_multipliers
from priorbound.reference.certify.multipliers import for_constraints, no_multipliers, short, short_rows
from priorbound.reference.certify.writing import exactly
from priorbound.reference.precision import Real, real
from priorbound.reference.proof.balls import Polynomial, fraction, rational
from priorbound.reference.proof.objective import Objective
from priorbound.reference.solver.basis import Basis
from priorbound.reference.solver.cells import ZERO, Column
from priorbound.reference.solver.simplex import Pricing
from priorbound.reference.solver.trial import Search


def dual_json(multipliers: Sequence[Fraction], exponent: int = 0) -> dict[str, Any]:
    """The multipliers times 10 to the power of ``exponent``."""
    return {"multipliers": [exactly(y) for y in multipliers], "scale": f"1e{exponent}" if exponent else "1"}


def plain_dual(prior: PriorClass) -> dict[str, Any]:
    """The proof of a bound that g itself never passes."""
    return dual_json(no_multipliers(prior))


def priced_dual(prior: PriorClass, search: Search, trial: Real, pricing: Pricing | None) -> dict[str, Any]:
    """The multipliers with which a search showed that no prior is beyond ``trial``."""
    if pricing is None:
        return plain_dual(prior)
    program, mp, basis = search.program, search.mp, pricing.vertex.basis
    largest = max(abs(y) * real(mp, program.row_size(row)) for row, y in enumerate(pricing.multipliers))
    exponent = int(mp.floor(mp.log10(largest)))
    scale = mp.mpf(10) ** exponent
    if any(search.objective.terms(column)[1] for column in basis.support):
        rows = short_rows(program, [y / scale for y in pricing.multipliers])
    else:  # The data are impossible under this prior, so the inequality is tight at its atoms and allows no margin.
        terms = {column: search.objective.terms(column) for column in basis.columns}
        costs = {column: search.sense * (gain - trial * marginal) / scale for column, (gain, marginal) in terms.items()}
        rows = row_multipliers(basis, {column: short(mp, cost, column.size) for column, cost in costs.items()})
    return dual_json(for_constraints(prior, program, rows), exponent)


def exact_dual(
    prior: PriorClass, search: Search, basis: Basis, objective: Objective
) -> tuple[Fraction, dict[str, Any]]:
    """Without data, the best value over the columns that a search has met, and its multipliers, all exact.

    They prove that very value if no other atom does better, as when g is linear, or is a sum of the class's moments.
    """
    columns = [*search.pool.columns, *basis.columns]
    costs = {column: search.sense * _exact_gain(search, objective, column) for column in columns}
    basis = minimise(basis, search.pool.columns, costs)
    value = search.sense * sum((costs[column] * weight for column, weight in basis.support.items()), ZERO)
    return value, dual_json(for_constraints(prior, search.program, row_multipliers(basis, costs)))


def _exact_gain(search: Search, objective: Objective, column: Column) -> Fraction:
    if column.cell is None:
        return ZERO
    is_above = column.at > objective.threshold or (column.above and column.at == objective.threshold)
    g, mode = objective.above if is_above else objective.below, search.program.mode
    if column.at == math.inf:
        return sum(map(fraction, g.coeffs()[search.program.order :]), ZERO)
    at = Fraction(column.at)
    if mode is None or at == mode:
        return fraction(g(rational(at)))
    low, high = sorted((mode, at))
    cut = Fraction(min(max(low, objective.threshold), high))
    return (_integral(objective.below, low, cut) + _integral(objective.above, cut, high)) / (high - low)


def _integral(g: Polynomial, low: Fraction, high: Fraction) -> Fraction:
    return fraction(g.integral()(rational(high)) - g.integral()(rational(low))) if low < high else ZERO
