"""The range of J1(H) / J2(H) over the step functions on nested grids: robust-bayes section 6.

A linear functional (sections 4 and 5) is the case g2 = 1.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

import numpy as np

from priorbound.errors import InvalidInputError, UnsupportedError
from priorbound.fast.grid.simplex import Floats, Row, Simplex, Wide, nearest_float
from priorbound.grid.nested import GridBounds, NestedGrids, grid_bounds, no_usable_prior

_PRECISION = 1e-12
_LEAST_MARGIN = 1e-305
_PLAIN_STEPS = 6
_ROUNDING = Fraction(1, 10**14)  # a sum that cancels this far is 0
_OUT_OF_RANGE = "the ratio is out of the range of floats; rescale it, or use the reference"


@dataclass(frozen=True)
class Vertex:
    """Masses by point, their ratio J1 / J2, and the scale E|g1| / J2 on which the ratio is known."""

    masses: Mapping[int, Fraction]
    value: float
    scale: float


@dataclass(frozen=True)
class Ratio:
    """The functional (85): g1 is numerator · 2^exponents at every point, and g2 is denominator · 2^exponents."""

    numerator: Floats
    denominator: Floats
    exponents: Floats

    def negated(self) -> "Ratio":
        return Ratio(-self.numerator, self.denominator, self.exponents)

    def first(self, size: int) -> "Ratio":
        return Ratio(self.numerator[:size], self.denominator[:size], self.exponents[:size])

    def at(self, masses: Mapping[int, Fraction]) -> Vertex | None:
        """(92). Where J2 = 0 the ratio is left out, unless J1 < 0: then it falls without limit on the way there."""
        top, top_size = self._expectations(self.numerator, masses)
        bottom, bottom_size = self._expectations(self.denominator, masses)
        if bottom < -_ROUNDING * bottom_size:
            raise InvalidInputError("denominator: its expectation is negative under a distribution of the class")
        if bottom <= _ROUNDING * bottom_size:
            return Vertex(masses, -math.inf, 0) if top < -_ROUNDING * top_size else None
        if math.isinf(scale := nearest_float(top_size / bottom)):
            raise UnsupportedError(_OUT_OF_RANGE)
        return Vertex(masses, float(top / bottom), scale)

    def _expectations(self, values: Floats, masses: Mapping[int, Fraction]) -> tuple[Fraction, Fraction]:
        """E[g] and E|g|, in a unit that depends on the atoms alone."""
        atoms = list(masses)
        exact = Wide(values, self.exponents).exact(atoms, self.exponents[atoms].max())
        terms = [mass * value for mass, value in zip(masses.values(), exact, strict=True)]
        return sum(terms, Fraction(0)), sum((abs(term) for term in terms), Fraction(0))


def ratio_bounds(
    ratio: Ratio, rows: Sequence[Row], grids: NestedGrids, *, no_denominator: str, as_printed: bool = False
) -> GridBounds[float]:
    """The least and the greatest ratio on each grid or, ``as_printed``, the paper's t_s after one step on each.

    ``no_denominator`` says what it means if J2 is always 0.
    """
    improve = _step if as_printed else _iterate
    lowest, low_masses = _minima(ratio, rows, grids.sizes, improve, no_denominator)
    negated, high_masses = _minima(ratio.negated(), rows, grids.sizes, improve, no_denominator)
    highest = [None if value is None else 0.0 - value for value in negated]
    return grid_bounds(grids, [lowest, highest], [low_masses, high_masses], float)


def _minima(
    ratio: Ratio,
    rows: Sequence[Row],
    sizes: Sequence[int],
    improve: Callable[[Simplex, Ratio, Vertex], Vertex],
    no_denominator: str,
) -> tuple[list[float | None], Mapping[int, Fraction]]:
    """The least ratio on each grid, from the basis and the ratio that the one before left, and the last masses."""
    simplex = Simplex(rows, sizes[-1])
    best = None
    values = []
    for size in sizes:
        part = ratio.first(size)
        if simplex.find_vertex(size) and (best := _start(simplex, part, best)):
            best = improve(simplex, part, best)
        values.append(best.value if best else None)
    if best is None:
        raise no_usable_prior(no_denominator if simplex.find_vertex(sizes[-1]) else None)
    return values, best.masses


def _start(simplex: Simplex, ratio: Ratio, known: Vertex | None) -> Vertex | None:
    """H_0: a distribution with J2 > 0, if there is one. A negative J2, which the paper rules out, is found here."""
    if (ratio.denominator < 0).any():
        simplex.minimize(ratio.denominator, ratio.exponents)
        ratio.at(simplex.masses)
    if known:
        return known
    simplex.minimize(-ratio.denominator, ratio.exponents)
    found = ratio.at(simplex.masses)
    return found if found and found.value > -math.inf else None


@np.errstate(all="ignore")
def _solve(simplex: Simplex, ratio: Ratio, trial: float) -> Vertex | None:
    """The program (89)-(91) for a trial value t, and the ratio (92) of its solution."""
    costs = ratio.numerator - trial * ratio.denominator
    if not np.isfinite(costs).all():
        raise UnsupportedError(_OUT_OF_RANGE)
    simplex.minimize(costs, ratio.exponents)
    return ratio.at(simplex.masses)


def _step(simplex: Simplex, ratio: Ratio, last: Vertex) -> Vertex:
    """(89)-(92) once. A solution with J2 = 0, which the paper rules out, leaves t as it was."""
    found = _solve(simplex, ratio, last.value) if last.value > -math.inf else None
    return found if found and found.value < last.value else last


@np.errstate(all="ignore")
def _iterate(simplex: Simplex, ratio: Ratio, best: Vertex) -> Vertex:
    """(89)-(92), repeated on one grid until no prior has a ratio below a trial value t just under the best.

    Where J2 is steep the iteration creeps from point to point, so after a few steps each is followed by a bisection
    among the points' own ratios.
    """
    untried = ratio.numerator / ratio.denominator
    steps = count(1)
    while best.value > -math.inf:
        margin = max(_PRECISION * best.scale, _LEAST_MARGIN)
        found = _solve(simplex, ratio, best.value - margin)
        if found is None or found.value >= best.value - margin / 2:
            break
        best = found
        if next(steps) > _PLAIN_STEPS and len(untried := untried[np.isfinite(untried) & (untried < best.value)]):
            middle = float(np.median(untried))
            found = _solve(simplex, ratio, middle)
            if found and found.value < middle:
                best = found
            else:
                untried = untried[untried > middle]
    return best
