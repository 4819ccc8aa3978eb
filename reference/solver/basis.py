"""A simplex basis in exact rational arithmetic: every prior that the solver visits is in the class, exactly."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from priorbound.reference.solver.cells import ONE, ZERO, Column, Program, plain_column
from priorbound.reference.solver.fixed_point import times


@dataclass(frozen=True)
class Basis:
    """The basic columns, their weights, and the sparse rows of the inverse of their matrix."""

    columns: tuple[Column, ...]
    weights: tuple[Fraction, ...]
    inverse: tuple[Mapping[int, Fraction], ...]
    artificial: frozenset[Column]

    @classmethod
    def of_artificials(cls, program: Program) -> "Basis":
        """The usual start: an artificial column makes up each row's target."""
        rows = range(len(program.targets))
        columns = tuple(plain_column(program.mp, {row: ONE}, program.row_size(row)) for row in rows)
        return cls(columns, program.targets, tuple({row: ONE} for row in rows), frozenset(columns))

    @property
    def support(self) -> dict[Column, Fraction]:
        """The columns with a positive weight."""
        return {column: weight for column, weight in zip(self.columns, self.weights, strict=True) if weight}

    @property
    def is_feasible(self) -> bool:
        return self.artificial.isdisjoint(self.support)

    def multipliers(self, costs: Sequence[int]) -> list[int]:
        """The y, one a row, for which y · column is the cost of each basic column. All are in fixed point."""
        multipliers = [0] * len(self.columns)
        for cost, inverse_row in zip(costs, self.inverse, strict=True):
            if cost:
                for row, entry in inverse_row.items():
                    multipliers[row] += times(cost, entry)
        return multipliers

    def pivot(self, entering: Column) -> "Basis":
        """The basis after ``entering`` has taken all the weight that it can."""
        direction = [
            sum((inverse_row[row] * entry for row, entry in entering.entries.items() if row in inverse_row), ZERO)
            for inverse_row in self.inverse
        ]
        leaving = self._leaving(direction)
        weight = self.weights[leaving] / direction[leaving]
        pivot_row = {row: entry / direction[leaving] for row, entry in self.inverse[leaving].items()}
        columns, weights, inverse = list(self.columns), list(self.weights), list(self.inverse)
        for index, rate in enumerate(direction):
            if rate and index != leaving:
                weights[index] -= rate * weight
                changed = {row: inverse[index].get(row, ZERO) - rate * entry for row, entry in pivot_row.items()}
                inverse[index] = {row: entry for row, entry in {**inverse[index], **changed}.items() if entry}
        columns[leaving], weights[leaving], inverse[leaving] = entering, weight, pivot_row
        return Basis(tuple(columns), tuple(weights), tuple(inverse), self.artificial)

    def _leaving(self, direction: Sequence[Fraction]) -> int:
        """The ratio test. Ties are broken lexicographically, against cycling."""
        for index, rate in enumerate(direction):
            if rate and self.columns[index] in self.artificial and not self.weights[index]:
                return index  # an artificial column must not gain weight again
        ratios = {index: self.weights[index] / rate for index, rate in enumerate(direction) if rate > 0}
        least = min(ratios.values())
        tied = [index for index, ratio in ratios.items() if ratio == least]
        if len(tied) == 1:
            return tied[0]
        rows = range(len(direction))
        return min(tied, key=lambda index: [self.inverse[index].get(row, ZERO) / direction[index] for row in rows])
