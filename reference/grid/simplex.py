"""The simplex method for the masses p_j on a grid: robust-bayes (51)-(53) and (74)-(75).

The masses are exact fractions, so a degenerate vertex or a class with one member needs no tolerance. Only the costs
are rounded, because a likelihood such as exp(−1e12) has no fraction that fits in memory.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from random import Random

from priorbound.reference.precision import Context, Real, real

Column = Sequence[Fraction]

_ZERO, _ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class Row:
    """low ≤ Σ values[j] p_j ≤ high. None leaves that end open."""

    values: Sequence[Fraction]
    low: Fraction | None
    high: Fraction | None


def _equations(rows: Sequence[Row], size: int) -> Iterator[tuple[Sequence[Fraction], int, Fraction]]:
    """Each row as equations Σ values[j] p_j + sign · slack = bound, after Σ p_j = 1."""
    yield [_ONE] * size, 0, _ONE
    for row in rows:
        if row.high is not None:
            yield row.values, int(row.low != row.high), row.high
        if row.low is not None and row.low != row.high:
            yield row.values, -1, row.low


class Simplex:
    """A basis, which is kept from one program to the next as a warm start. ``copy.copy`` gives a separate one.

    The columns are the grid's points, then the slacks, then the artificial columns of the first basis.
    """

    def __init__(self, mp: Context, rows: Sequence[Row], size: int) -> None:
        values, signs, self._bounds = zip(*_equations(rows, size), strict=True)
        height = len(signs)

        def unit(row: int, sign: int) -> Column:
            return [Fraction(sign if other == row else 0) for other in range(height)]

        slacks = [unit(row, sign) for row, sign in enumerate(signs) if sign]
        self._inverse = [unit(row, -1 if bound < 0 else 1) for row, bound in enumerate(self._bounds)]
        self._columns: list[Column] = [*zip(*values, strict=True), *slacks, *self._inverse]
        self._slacks = range(size, size + len(slacks))
        self._artificial = range(self._slacks.stop, len(self._columns))
        self._basis = list(self._artificial)
        self._amounts = [abs(bound) for bound in self._bounds]
        self._mp = mp
        self._noise = 100 * height * mp.eps
        self._rounded = [[real(mp, entry) for entry in column] for column in self._columns[:size]]
        self._largest = [max(map(abs, row)) for row in zip(*self._rounded, strict=True)]

    @property
    def masses(self) -> dict[int, Fraction]:
        """The positive masses of the present vertex, by point."""
        return {j: mass for j, mass in zip(self._basis, self._amounts, strict=True) if mass and j < self._slacks.start}

    def find_vertex(self, points: Sequence[int]) -> bool:
        """Move to a vertex that uses only ``points`` and the present basis, and say whether there is one."""
        if not self._is_feasible():
            weights = (real(self._mp, 1 / (abs(bound) or _ONE)) for bound in self._bounds)
            self.minimize(dict.fromkeys(points, self._mp.zero) | dict(zip(self._artificial, weights, strict=True)))
        return self._is_feasible()

    def minimize(self, costs: Mapping[int, Real]) -> None:
        """Lower Σ costs[j] p_j until its distance from the minimum is under half its size, which settles its sign.

        The keys of ``costs`` are the columns that may be used.
        """
        points = [j for j in costs if j < self._slacks.start]
        has_gains = any(cost < 0 for cost in costs.values())
        anchor = self._basis
        while True:
            basic_costs = [costs.get(j, self._mp.zero) for j in self._basis]
            value = self._mp.fdot(basic_costs, [real(self._mp, amount) for amount in self._amounts])
            entering = self._entering(points, costs, basic_costs, -abs(value) / 2) if value or has_gains else None
            if entering is None:
                return
            direction = self._direction(entering)
            stuck = [i for i, j in enumerate(self._basis) if direction[i] and j in self._artificial]
            if stuck and self._is_feasible():  # an artificial column at 0 must not grow again
                self._pivot(stuck[0], entering, direction)
                anchor = self._basis
            else:
                self._pivot(self._leaving(direction, anchor), entering, direction)

    def _is_feasible(self) -> bool:
        return not any(amount for j, amount in zip(self._basis, self._amounts, strict=True) if j in self._artificial)

    def _direction(self, entering: int) -> Column:
        """How much each basic amount falls for a unit of the entering column."""
        entries = [(k, entry) for k, entry in enumerate(self._columns[entering]) if entry]
        return [sum((row[k] * entry for k, entry in entries if row[k]), _ZERO) for row in self._inverse]

    def _entering(
        self, points: Sequence[int], costs: Mapping[int, Real], basic_costs: Sequence[Real], threshold: Real
    ) -> int | None:
        """A slack whose reduced cost is negative, or a point whose reduced cost is below ``threshold``."""
        slacks = (j for j in self._slacks if j not in self._basis and self._reduced_cost(j, costs, basic_costs) < 0)
        candidates = self._candidates(points, costs, basic_costs, threshold)
        return next(
            chain(slacks, (j for j in candidates if self._reduced_cost(j, costs, basic_costs) < threshold)), None
        )

    def _candidates(
        self, points: Sequence[int], costs: Mapping[int, Real], basic_costs: Sequence[Real], threshold: Real
    ) -> Iterator[int]:
        """The point that the multipliers y price best, then in a shuffled order all that they cannot rule out.

        Pricing by y is quick, but where the costs differ by many orders of magnitude it rounds the small ones away.
        """
        mp = self._mp
        terms = [
            [cost * real(mp, entry) for cost, entry in zip(basic_costs, column, strict=True) if entry and cost]
            for column in zip(*self._inverse, strict=True)
        ]
        multipliers = [mp.fsum(column) for column in terms]
        priced = {j: costs[j] - mp.fdot(multipliers, self._rounded[j]) for j in points}
        yield min(priced, key=priced.__getitem__)
        ceiling = threshold + self._noise * mp.fdot([mp.fsum(column, absolute=True) for column in terms], self._largest)
        doubtful = [j for j in points if priced[j] < ceiling]
        yield from Random(0).sample(doubtful, len(doubtful))

    def _reduced_cost(self, entering: int, costs: Mapping[int, Real], basic_costs: Sequence[Real]) -> Real:
        """The reduced cost along the exact direction, rounded up: if this is negative, so is the true one."""
        mp = self._mp
        steps = zip(basic_costs, self._direction(entering), strict=True)
        terms = [costs.get(entering, mp.zero), *(-cost * real(mp, step) for cost, step in steps if step)]
        return mp.fsum(terms) + self._noise * mp.fsum(terms, absolute=True)

    def _leaving(self, direction: Column, anchor: Sequence[int]) -> int:
        """The ratio test. Ties are broken lexicographically by the columns of an earlier basis, so none recurs."""
        rows = [i for i, step in enumerate(direction) if step > 0]
        for column in chain([self._amounts], map(self._direction, anchor)):
            ratios = {i: column[i] / direction[i] for i in rows}
            least = min(ratios.values())
            rows = [i for i in rows if ratios[i] == least]
            if len(rows) == 1:
                break
        return rows[0]

    def _pivot(self, leaving: int, entering: int, direction: Column) -> None:
        tableau = [[*row, amount] for row, amount in zip(self._inverse, self._amounts, strict=True)]
        pivot_row = [entry / direction[leaving] for entry in tableau[leaving]]
        for i, step in enumerate(direction):
            if step:
                tableau[i] = [a - step * b if b else a for a, b in zip(tableau[i], pivot_row, strict=True)]
        tableau[leaving] = pivot_row
        self._inverse = [row[:-1] for row in tableau]
        self._amounts = [row[-1] for row in tableau]
        self._basis = [entering if i == leaving else j for i, j in enumerate(self._basis)]
