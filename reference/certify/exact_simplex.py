"""Linear programs over a few given columns, with exact costs: for the parts of a proof that allow no rounding."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from priorbound.errors import ConvergenceError
from priorbound.reference.solver.basis import Basis
from priorbound.reference.solver.cells import ZERO, Column, Program

_MOST_PIVOTS = 2_000


def row_multipliers(basis: Basis, costs: Mapping[Column, Fraction]) -> list[Fraction]:
    """The y, one a row, for which y · column is the cost of each basic column. A cost that is left out is 0."""
    multipliers = [ZERO] * len(basis.columns)
    for column, inverse_row in zip(basis.columns, basis.inverse, strict=True):
        if cost := costs.get(column):
            for row, entry in inverse_row.items():
                multipliers[row] += cost * entry
    return multipliers


def minimise(basis: Basis, columns: Sequence[Column], costs: Mapping[Column, Fraction]) -> Basis:
    """Pivot until no column has a negative reduced cost."""
    for _ in range(_MOST_PIVOTS):
        multipliers = row_multipliers(basis, costs)
        for column in columns:
            if costs.get(column, ZERO) < sum(multipliers[row] * entry for row, entry in column.entries.items()):
                basis = basis.pivot(column)
                break
        else:
            return basis
    raise ConvergenceError(f"the exact simplex method did not end in {_MOST_PIVOTS:,} pivots")


def first_basis(program: Program, columns: Sequence[Column]) -> tuple[Basis, list[Fraction]]:
    """A feasible basis if there is one. If there is none, the multipliers show it (Farkas)."""
    start = Basis.of_artificials(program)
    costs = {column: 1 / program.row_size(row) for row, column in enumerate(start.columns)}
    basis = minimise(start, columns, costs)
    return basis, row_multipliers(basis, costs)
