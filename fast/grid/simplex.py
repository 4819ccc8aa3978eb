"""The simplex method for the masses p_j on a grid: robust-bayes (51)-(53) and (74)-(75).

The whole grid is priced at once in floats, with a bound on the rounding, and the small basis is kept exact. So no
scaling of rows or columns can make a program look infeasible, and no mass of 1e-17 meets a likelihood of 1e200.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Exact: TypeAlias = NDArray[np.object_]

_TINY = 1e-290  # added to a magnitude, it covers what underflow loses
_DEEPEST_SHIFT = 4000
_AMOUNTS, _NUDGES = -2, -1  # the tableau's columns after the inverse of the basis


@dataclass(frozen=True)
class Row:
    """low ≤ Σ exact(j) p_j ≤ high, with None for an open end. ``values`` holds every ``exact(j)``, nearly."""

    values: Floats
    exact: Callable[[int], Fraction]
    low: Fraction | None
    high: Fraction | None


@dataclass(frozen=True)
class Wide:
    """The numbers values · 2^exponents, which need not lie in the range of a float."""

    values: Floats
    exponents: Floats

    def exact(self, indices: Sequence[int], top: float) -> list[Fraction]:
        """Some of the numbers, in units of 2^top. One that is far below that keeps only its sign."""
        depths = np.clip(top - self.exponents[indices], 0, _DEEPEST_SHIFT)
        return [Fraction(value) / (1 << int(depth)) for value, depth in zip(self.values[indices], depths, strict=True)]

    def sign(self, indices: Sequence[int], coefficients: Sequence[Fraction]) -> int:
        """The sign of a combination of some of the numbers."""
        terms = {j: factor for j, factor in zip(indices, coefficients, strict=True) if factor and self.values[j]}
        numbers = self.exact(list(terms), self.exponents[list(terms)].max(initial=-np.inf))
        total = sum(factor * number for factor, number in zip(terms.values(), numbers, strict=True))
        return (total > 0) - (total < 0)


def nearest_float(number: Fraction) -> float:
    """``float(number)``, which is infinite where that would raise."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def _floats(numbers: Exact) -> Floats:
    return np.array([nearest_float(number) for number in numbers.ravel().tolist()]).reshape(numbers.shape)


def faces(rows: Sequence[Row]) -> list[tuple[Row, Fraction, int]]:
    """Each row's bounds, with the sign of their slack: 1 for an upper bound, −1 for a lower one, 0 for an equation."""
    ends = [(row, row.low, 0 if row.low == row.high else -1) for row in rows]
    ends += [(row, row.high, 1) for row in rows if row.low != row.high]
    return [(row, bound, sign) for row, bound, sign in ends if bound is not None]


class Simplex:
    """A basis, which is kept from one program to the next as a warm start.

    The columns are the artificial ones of the first basis, then the slacks, then the points of the grid so far.
    """

    def __init__(self, rows: Sequence[Row], size: int) -> None:
        total = Row(np.ones(size), lambda _: Fraction(1), Fraction(1), Fraction(1))
        self._rows, bounds, signs = zip(*faces([total, *rows]), strict=True)
        self._height = len(bounds)
        flips = np.diag([-1 if bound < 0 else 1 for bound in bounds])
        self._units = np.hstack([flips, np.diag(signs)[:, np.flatnonzero(signs)]])
        self._first_point = self._units.shape[1]
        self._matrix = np.hstack([self._units, [row.values for row in self._rows]])
        self._magnitudes = np.abs(self._matrix) + _TINY
        self._basis = list(range(self._height))
        self._tableau: Exact = np.array(
            [[*map(Fraction, row.tolist()), abs(b), 0] for row, b in zip(flips, bounds, strict=True)]
        )
        self._rounded = _floats(self._tableau)
        self._random = np.random.default_rng(0)
        self._nudge()

    @property
    def masses(self) -> dict[int, Fraction]:
        """The positive masses of the present vertex, by point."""
        amounts = zip(self._basis, self._tableau[:, _AMOUNTS], strict=True)
        return {j - self._first_point: mass for j, mass in amounts if mass and j >= self._first_point}

    def find_vertex(self, size: int) -> bool:
        """Move to a vertex on the first ``size`` points, and say whether there is one."""
        if not self._is_feasible():
            values, exponents = np.zeros((2, self._first_point + size))
            for j, amount in zip(self._basis, self._tableau[:, _AMOUNTS], strict=True):
                if j < self._height:  # each shortfall counts in proportion to its size now
                    values[j], exponents[j] = 0.5, amount.denominator.bit_length() - amount.numerator.bit_length()
            self._descend(Wide(values, exponents))
        return self._is_feasible()

    def minimize(self, costs: Floats, exponents: Floats) -> None:
        """Lower Σ costs[j] 2^exponents[j] p_j until it is within half its size of the minimum, which settles its sign.

        Only the points that have a cost are used.
        """
        mantissas, shifts = np.frexp(costs)
        free = np.zeros(self._first_point)
        self._descend(Wide(np.concatenate([free, mantissas]), np.concatenate([free, exponents + shifts])))

    def _is_feasible(self) -> bool:
        return not any(self._tableau[np.less(self._basis, self._height), _AMOUNTS])

    def _nudge(self) -> None:
        """Raise each amount by a random infinitesimal, which breaks the ties that could make the method cycle."""
        self._tableau[:, _NUDGES] = [Fraction(int(n)) for n in self._random.integers(1, 2**62, self._height)]

    def _descend(self, costs: Wide) -> None:
        has_gains = bool((costs.values < 0).any())
        while (sign := costs.sign(self._basis, self._tableau[:, _AMOUNTS].tolist())) or has_gains:
            half_value = self._tableau[:, _AMOUNTS] * Fraction(sign, 2)
            for entering in self._candidates(costs):
                direction = self._direction(entering)
                change = half_value - direction if entering >= self._first_point else -direction
                if costs.sign([entering, *self._basis], [Fraction(1), *change]) < 0:
                    self._enter(entering, direction)
                    break
            else:
                return

    def _candidates(self, costs: Wide) -> Iterator[int]:
        """The column that floats show to be best, then in random order all that they cannot rule out."""
        least, most, threshold = self._price(costs)
        open_columns = ~(least >= np.where(np.arange(len(least)) < self._first_point, 0, threshold))  # NaN is open
        open_columns[: self._height] = open_columns[self._basis] = False
        indices = np.flatnonzero(open_columns)
        if len(indices):
            yield int(indices[np.argmin(np.nan_to_num(most[indices], nan=np.inf))])
            yield from self._random.permutation(indices).tolist()

    @np.errstate(all="ignore")
    def _price(self, costs: Wide) -> tuple[Floats, Floats, float]:
        """Bounds on each reduced cost, and the level that a point's must be under to matter, all in one unit."""
        counted = [j for j in self._basis if costs.values[j]] or np.flatnonzero(costs.values < 0)
        shifts = np.clip(costs.exponents - costs.exponents[counted].max(), -1100, 900)
        scaled = np.ldexp(costs.values, shifts.astype(np.int32))
        basic, inverse, used = scaled[self._basis], self._rounded[:, :_AMOUNTS], len(scaled)
        priced = scaled - basic @ inverse @ self._matrix[:, :used]
        sizes = (np.abs(basic) + _TINY) @ (np.abs(inverse) + _TINY) @ self._magnitudes[:, :used]
        noise = (2 * self._height + 60) * np.finfo(float).eps
        terms = basic * self._rounded[:, _AMOUNTS]
        least_value = max(0.0, abs(terms.sum()) - noise * np.abs(terms).sum())
        error = noise * (np.abs(scaled) + sizes + _TINY)
        return priced - error, priced + error, -least_value / 2

    def _direction(self, entering: int) -> Exact:
        """How much each basic amount falls for a unit of the entering column."""
        point = entering - self._first_point
        column = [row.exact(point) for row in self._rows] if point >= 0 else self._units[:, entering].tolist()
        entries = [(k, entry) for k, entry in enumerate(column) if entry]
        return np.array([sum(row[k] * entry for k, entry in entries if row[k]) for row in self._tableau], dtype=object)

    def _enter(self, entering: int, direction: Exact) -> None:
        moved = np.flatnonzero(direction).tolist()
        stuck = [i for i in moved if self._basis[i] < self._height] if self._is_feasible() else []

        def room(i: int) -> list[Any]:
            return list(self._tableau[i, _AMOUNTS:] / direction[i])

        # An artificial column at 0 must not grow again, so it leaves whichever way it would move.
        leaving = stuck[0] if stuck else min((i for i in moved if direction[i] > 0), key=room)
        pivot_row = self._tableau[leaving] / direction[leaving]
        filled = np.flatnonzero(pivot_row)
        changed = np.ix_(np.array(moved), filled)
        self._tableau[changed] -= np.outer(direction[moved], pivot_row[filled])
        self._tableau[leaving] = pivot_row
        self._rounded[changed] = _floats(self._tableau[changed])
        self._basis[leaving] = entering
        if stuck:
            self._nudge()
