"""Both bounds for a class given by quantiles alone, in closed form for each cell: docs/methods/quantiles.md.

This checks the general solver, and takes nothing from it but the form of the result. A prior's posterior mean is above
t exactly when E[g] > 0, where g(x) = (x − t) L(x). The quantiles fix the mass of each cell between them and nothing
else, so E[g] is extreme when each cell's mass sits where g is extreme in that cell.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Literal, Unpack

from priorbound.data import Binomial, Data
from priorbound.distributions import Atom, StepPrior
from priorbound.errors import InfeasibleError, UnsupportedError
from priorbound.priors import PriorClass, describe_clash
from priorbound.reading.exact import Extended, read_digits
from priorbound.reading.keywords import read_keywords
from priorbound.reference.distributions.bisection import bisect
from priorbound.reference.precision import DEFAULT_DIGITS, Context, Real, context, real, result
from priorbound.reference.questions.arguments import Observed
from priorbound.reference.questions.bounds import Bounds

_GUARD_DIGITS = 20
_LOWER, _UPPER = -1, 1


@dataclass(frozen=True)
class Cell:
    """An interval between neighbouring quantiles, and the mass that the class puts in it."""

    low: Extended
    high: Extended
    mass: Fraction


@dataclass(frozen=True)
class _Model:
    """The data and the cells, in a working context."""

    mp: Context
    data: Data
    cells: list[Cell]

    def ends(self, cell: Cell) -> list[Real]:
        return [real(self.mp, cell.low), real(self.mp, cell.high)]

    def likelihood(self, x: Real) -> Real:
        data = self.data
        if isinstance(data, Binomial):
            return x**data.failures * (1 - x) ** (data.demands - data.failures)
        if not data.exposure:
            return self.mp.one
        return x**data.failures * self.mp.exp(-x * real(self.mp, data.exposure)) if x < math.inf else self.mp.zero

    def g(self, x: Real, trial: Real) -> Real:
        weight = self.likelihood(x)
        return (x - trial) * weight if weight and x != trial else self.mp.zero

    def turning_points(self, trial: Real) -> list[Real]:
        """The zeros of g'/L = 1 + (x − t) L'/L, which are those of a x² − b x + c."""
        failures = self.data.failures
        if isinstance(self.data, Binomial):
            if failures == self.data.demands:  # the second zero is 1, which is an end or outside the support
                return [failures * trial / (failures + 1)]
            a, b = self.data.demands + 1, failures + 1 + self.data.demands * trial
        else:
            a = real(self.mp, self.data.exposure)
            b = failures + 1 + a * trial
        if not a or trial == math.inf:
            return []
        c = failures * trial
        larger = (b + self.mp.sqrt(b * b - 4 * a * c)) / (2 * a)
        return [c / (a * larger), larger]

    def best_atoms(self, trial: Real, sense: int) -> list[tuple[Real, Real]]:
        """For each cell, the greatest sense·g among its ends and the turning points inside, and where that is."""
        turns = self.turning_points(trial)
        best = []
        for low, high in map(self.ends, self.cells):
            points = sorted([low, high, *(turn for turn in turns if low < turn < high)], reverse=sense == _UPPER)
            best.append(max(((sense * self.g(x, trial), x) for x in points), key=lambda pair: pair[0]))
        return best

    def advantage(self, trial: Real, sense: int) -> Real:
        """The greatest sense·E[g]. It is positive exactly when some prior's posterior mean lies beyond the trial."""
        values = (value for value, _ in self.best_atoms(trial, sense))
        return sum(real(self.mp, cell.mass) * value for cell, value in zip(self.cells, values, strict=True))


def quantile_bounds(*, digits: int = DEFAULT_DIGITS, **problem: Unpack[Observed]) -> Bounds:
    """The range of E[θ | data] over the priors with the given ``quantiles`` and ``support``.

    The arguments and the result are those of ``posterior_mean_bounds``.
    """
    data, prior = read_keywords(problem)
    digits = read_digits(digits)
    if prior.moments or prior.mode is not None or any(bound.low != bound.high for bound in prior.probabilities):
        raise UnsupportedError("the closed form is for exact quantiles alone; use posterior_mean_bounds")
    if _is_empty(prior):
        raise InfeasibleError(describe_clash(prior, _is_empty))
    cells = cells_of(prior)
    model = _Model(context(digits + 2 * _GUARD_DIGITS + _digits_lost(data, cells)), data, cells)
    (lower, lower_prior), (upper, upper_prior) = (_bound(model, sense, digits) for sense in (_LOWER, _UPPER))
    return Bounds(lower, upper, lower_prior, upper_prior)


def cells_of(prior: PriorClass) -> list[Cell]:
    """The cells that hold some mass, cut down to the support."""
    quantiles = sorted((bound.low, bound.below) for bound in prior.probabilities)
    steps: list[tuple[Fraction, Extended]] = [(Fraction(0), prior.low), *quantiles, (Fraction(1), prior.high)]
    return [
        Cell(max(low, prior.low), min(high, prior.high), above - below)
        for (below, low), (above, high) in pairwise(steps)
        if above > below
    ]


def _is_empty(prior: PriorClass) -> bool:
    return any(cell.low > cell.high for cell in cells_of(prior))


def _digits_lost(data: Data, cells: list[Cell]) -> int:
    """Those that tell a turning point from t, and a cell's ends from each other and from 1."""
    size = data.demands if isinstance(data, Binomial) else data.exposure
    points = sorted({Fraction(end) for cell in cells for end in (cell.low, cell.high, 1) if end < math.inf})
    factors = [size * points[-1], *(high / (high - low) for low, high in pairwise(points))]
    return math.ceil(math.ceil(max(factors)).bit_length() * math.log10(2))


def _bound(model: _Model, sense: int, digits: int) -> tuple[Real, StepPrior[Real]]:
    possible = [ends for ends in map(model.ends, model.cells) if ends[0] < ends[1] or model.likelihood(ends[0])]
    if not possible:
        raise InfeasibleError("the data are impossible under every prior of the class")
    low, high = possible[0][0], possible[-1][1]
    bound = high if sense == _UPPER else low
    if model.advantage(bound, sense) < 0 and not (bound == math.inf and model.likelihood(bound)):
        # Otherwise each cell can put its mass at this end, or where the data rule it out.
        def is_below(trial: Real) -> bool:
            return bool((model.advantage(trial, sense) > 0) == (sense == _UPPER))

        low, high = bisect(model.mp, is_below, low, high, digits + _GUARD_DIGITS)
        bound = low if sense == _UPPER else high
    points = [x for _, x in model.best_atoms(bound, sense)]
    atoms = (
        Atom(result(x, digits), result(cell.mass, digits), _side(model, cell, x, bound))
        for cell, x in zip(model.cells, points, strict=True)
    )
    return result(bound, digits), StepPrior(tuple(atoms))


def _side(model: _Model, cell: Cell, x: Real, bound: Real) -> Literal["above", "below"] | None:
    """A cell is open at the quantile that starts it. An atom that sets the bound where L = 0 only closes in on it."""
    low, high = model.ends(cell)
    ruled_out = x == bound and x < math.inf and not model.likelihood(x)
    if x == low < high and (ruled_out or cell is not model.cells[0]):
        return "above"
    return "below" if x == high > low and ruled_out else None
