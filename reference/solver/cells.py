"""A prior class as a linear program, with a column for every point of the support.

The support is cut into closed cells at each quantile. An atom on a cut may be shared between the two cells, which is
exactly what P(θ < q) ≤ p ≤ P(θ ≤ q) allows. The rows are the moments, then the cells' masses, then the ranges' widths.

With a mode, a column is not an atom but the uniform distribution between the mode and its point.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, groupby, pairwise

from priorbound.priors import PriorClass
from priorbound.reading.exact import Extended
from priorbound.reference.precision import Context, Real, rational, real
from priorbound.reference.solver.fixed_point import magnitude
from priorbound.reference.solver.roots import RootFinder
from priorbound.reference.solver.uniforms import column_moments

ZERO, ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class Cell:
    """A closed interval, and the row that counts its mass."""

    low: Fraction
    high: Extended
    row: int


@dataclass(frozen=True)
class Cut:
    """The cells to the left of ``at`` hold a mass from ``low`` to ``high``."""

    at: Extended
    low: Fraction
    high: Fraction


@dataclass(frozen=True, eq=False)
class Column:
    """An atom or a uniform (with a ``cell``), or a slack (without one).

    ``at`` is exact and ``x`` is its mpf. They differ for an atom so near 0 that no fraction could hold it: the rows
    see 0, and the likelihood sees ``x``. ``above`` marks the limit from above at a threshold. ``size`` is such that no
    prior gives a column a weight much over 1 / size; it puts all reduced costs on one scale.
    """

    entries: Mapping[int, Fraction]
    reals: Sequence[tuple[int, Real]]
    size: Real
    cell: Cell | None = None
    at: Extended = ZERO
    x: Real = None
    above: bool = False

    @cached_property
    def largest_weight(self) -> Fraction:
        return 1 / rational(self.size)

    @property
    def point(self) -> Extended | Real:
        """The place as the likelihood sees it, exactly if a fraction can hold it."""
        return self.at if self.at or not self.x else self.x


@dataclass(frozen=True)
class Program:
    """Σ weight · column = ``targets``, with every weight ≥ 0.

    With a ``mode``, no cell has it inside. ``parts`` are then the cells that a uniform can cross, and stay as they are
    when ``cells`` are cut down to where its end can be.
    """

    mp: Context
    cells: tuple[Cell, ...]
    targets: tuple[Fraction, ...]
    moment_sizes: tuple[Fraction, ...]
    slacks: tuple[Column, ...]
    typical: Fraction
    mode: Fraction | None = None
    parts: tuple[Cell, ...] = ()

    @property
    def order(self) -> int:
        """The number of moments, m. Row k − 1 holds moment k."""
        return len(self.moment_sizes)

    @property
    def total_size(self) -> int:
        """An upper bound on Σ weight · size."""
        return 2 + len(self.slacks)

    def atom(self, cell: Cell, at: Extended, *, x: Real = None, above: bool = False) -> Column:
        """The column at a point. Mass at infinity vanishes if there are moments, and carries only the highest."""
        if isinstance(at, Fraction):
            entries = dict(enumerate(column_moments(self.mode, at, self.order))) | self._masses(cell, at)
        else:
            entries = {self.order - 1 if self.order else cell.row: ONE}
        size = Fraction(at < math.inf or not self.order)
        if self.order:
            size += entries[self.order - 1] / self.moment_sizes[-1]
        reals = [(row, real(self.mp, entry)) for row, entry in entries.items()]
        return Column(entries, reals, real(self.mp, size), cell, at, real(self.mp, at) if x is None else x, above)

    def _masses(self, cell: Cell, at: Fraction) -> dict[int, Fraction]:
        """The share of a column's mass in each cell's row."""
        if self.mode is None or at == self.mode or not self.parts:
            return {cell.row: ONE}
        low, high = sorted((self.mode, at))
        masses: dict[int, Fraction] = {}
        for part in self.parts:
            if part.low < high and low < part.high:
                overlap = Fraction(min(high, part.high)) - max(low, part.low)
                masses[part.row] = masses.get(part.row, ZERO) + overlap / (high - low)
        return masses

    def atoms(self, points: Iterable[Fraction]) -> list[Column]:
        """The columns of those points that lie strictly inside a cell."""
        return [self.atom(cell, at) for at in points for cell in self.cells if cell.low < at < cell.high]

    @cached_property
    def ends(self) -> list[Column]:
        """The atoms at the ends of every cell."""
        return [self.atom(cell, at) for cell in self.cells for at in sorted({cell.low, cell.high})]

    @cached_property
    def finder(self) -> RootFinder:
        """For turning points. An error in one changes the value there by its square, so half the digits do."""
        return RootFinder(self.mp, real(self.mp, self.typical), share_of_digits=0.5)

    @cached_property
    def at_mode(self) -> list[Column]:
        """The atom at the mode, if there is a mode. The class need not allow it any mass."""
        return [] if self.mode is None else [self.atom(self.cells[0], self.mode)]

    def is_above_mode(self, cell: Cell) -> bool:
        return self.mode is not None and cell.low >= self.mode

    def extent(self, column: Column) -> tuple[Fraction, Fraction | Real]:
        """The ends of the uniform that a column at a finite point stands for."""
        assert self.mode is not None
        at = Fraction(column.at)
        return (min(at, self.mode), max(at, self.mode)) if self.mode else (ZERO, column.point)

    @cached_property
    def real_targets(self) -> list[Real]:
        return [real(self.mp, target) for target in self.targets]

    @cached_property
    def row_magnitudes(self) -> list[int]:
        """The size of each row, as a power of 2."""
        return [magnitude(real(self.mp, self.row_size(row))) for row in range(len(self.targets))]

    def row_size(self, row: int) -> Fraction:
        """The scale of a row's target."""
        return self.moment_sizes[row] if row < self.order else self.targets[row] or ONE


def plain_column(mp: Context, entries: Mapping[int, Fraction], largest_weight: Fraction) -> Column:
    """A column that is not an atom."""
    return Column(entries, [(row, real(mp, entry)) for row, entry in entries.items()], real(mp, 1 / largest_weight))


def build_program(mp: Context, prior: PriorClass) -> Program | None:
    """The class's program, or None if its probabilities and its mode contradict each other or the support."""
    cuts = _cuts(prior)
    if cuts is None:
        return None
    targets = [moment.low for moment in prior.moments]
    ranges = [({row: -ONE}, moment.high - moment.low) for row, moment in enumerate(prior.moments)]
    cells: list[Cell] = []
    gaps: list[Cell] = []  # the cells that can hold no mass
    for left, right in zip([Cut(prior.low, ZERO, ZERO), *cuts], cuts, strict=False):
        row = len(targets)
        targets.append(right.low - left.low)
        ranges.append(({row: -ONE, row + 1: ONE}, right.high - right.low))
        (cells if right.high > left.low else gaps).append(Cell(Fraction(left.at), right.at, row))
    if prior.mode is not None:
        cells = _within_reach(prior.mode, cells, gaps)
        if not any(prior.mode in (cell.low, cell.high) for cell in cells):
            return None
    slacks = []
    for entries, width in ranges:
        if width:  # the value is low + u, where u + v = width
            width_row = {len(targets): ONE}
            targets.append(width)
            slacks += [plain_column(mp, entries | width_row, width), plain_column(mp, width_row, width)]
    sizes = tuple(moment.high or ONE for moment in prior.moments)
    points = [*sizes[:1], *(cut.at for cut in cuts[len(cuts) // 3 :]), prior.mode or prior.low, ONE]
    typical = next(Fraction(point) for point in points if 0 < point < math.inf)
    return Program(mp, tuple(cells), tuple(targets), sizes, tuple(slacks), typical, prior.mode, tuple(cells))


def _within_reach(mode: Fraction, cells: Sequence[Cell], gaps: Sequence[Cell]) -> list[Cell]:
    """The cells, split at the mode, that a uniform can reach without crossing a gap. Only the mode can have an atom."""
    low = max((gap.high for gap in gaps if gap.low < min(mode, gap.high)), default=0)
    high = min((gap.low for gap in gaps if gap.high > max(mode, gap.low)), default=math.inf)
    return [
        replace(cell, low=Fraction(start), high=end)
        for cell in cells
        if low <= cell.low and cell.high <= high
        for start, end in pairwise([cell.low, *[mode] * (cell.low < mode < cell.high), cell.high])
        if start < end or start == mode
    ]


def _cuts(prior: PriorClass) -> list[Cut] | None:
    """The cuts in order, the support's end last, each with the tightest range that the others allow."""
    cuts = []
    for at, group in groupby(sorted(prior.probabilities, key=lambda bound: bound.below), lambda bound: bound.below):
        bounds = list(group)
        low, high = max(bound.low for bound in bounds), min(bound.high for bound in bounds)
        if (at < prior.low and low > 0) or (at > prior.high and high < 1):
            return None
        if prior.low <= at <= prior.high:
            # Where low > high an atom must span the gap, and it gets a cell of its own.
            cuts += [Cut(at, low, high)] if low <= high else [Cut(at, high, high), Cut(at, low, low)]
    cuts.append(Cut(prior.high, ONE, ONE))
    lows = accumulate((cut.low for cut in cuts), max)
    highs = reversed(list(accumulate((cut.high for cut in reversed(cuts)), min)))
    cuts = [Cut(cut.at, low, high) for cut, low, high in zip(cuts, lows, highs, strict=True)]
    return cuts if all(cut.low <= cut.high for cut in cuts) else None
