"""The robust credible interval, robust-bayes (30) to (37): neither tail exceeds (1 − level) / 2 under any prior."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any, Unpack

from priorbound.data import Binomial, Data
from priorbound.distributions import Beta, Gamma
from priorbound.errors import ConvergenceError
from priorbound.problems import CredibleIntervalProblem
from priorbound.reading.exact import Number, read_digits, read_level
from priorbound.reading.keywords import read_keywords
from priorbound.reference import distributions
from priorbound.reference.precision import DEFAULT_DIGITS, Real, rational, real, result, text
from priorbound.reference.questions.arguments import Observed, read_assumed
from priorbound.reference.solver.basis import Basis
from priorbound.reference.solver.crossing import crossing
from priorbound.reference.solver.feasibility import Region
from priorbound.reference.solver.likelihood import likelihood
from priorbound.reference.solver.objectives import Posterior
from priorbound.reference.solver.optimum import find_optimum
from priorbound.reference.solver.pricing import is_negligible
from priorbound.reference.solver.roots import simple_fraction
from priorbound.reference.solver.trial import FAR, UPPER, Search
from priorbound.reference.solver.working_precision import with_region


@dataclass(frozen=True)
class CredibleInterval:
    """The interval that holds under every prior of the class and, if there is one to assume, under a single prior."""

    lower: Real
    upper: Real
    ordinary_lower: Real | None = None
    ordinary_upper: Real | None = None


def credible_interval(
    *,
    level: Number,
    assumed_prior: Beta[Any] | Gamma[Any] | None = None,
    digits: int = DEFAULT_DIGITS,
    **problem: Unpack[Observed],
) -> CredibleInterval:
    """The equal-tailed interval that holds θ with posterior probability ``level`` or more under every prior.

    The ordinary interval is that of ``assumed_prior`` or, without one, of the conjugate prior with the class's mean
    and variance.
    """
    data, prior = read_keywords(problem)
    assumed = None if assumed_prior is None else read_assumed(assumed_prior, data)
    return _interval(CredibleIntervalProblem(data, prior, read_level(level, "level"), assumed), read_digits(digits))


def answer(problem: CredibleIntervalProblem, digits: int) -> dict[str, Any]:
    ends = vars(_interval(problem, digits))
    return {"label": "numerical"} | {key: text(end, digits) for key, end in ends.items() if end is not None}


def _interval(problem: CredibleIntervalProblem, digits: int) -> CredibleInterval:
    def ends(region: Region, tolerance: Real) -> list[Real]:
        tails = (Tail(region, problem.data, (1 - problem.level) / 2, upper, tolerance) for upper in (False, True))
        return [result(tail.end(), digits) for tail in tails]

    return CredibleInterval(*with_region(problem.prior, digits, ends, [problem.level]), *ordinary_ends(problem, digits))


def ordinary_ends(problem: CredibleIntervalProblem, digits: int) -> tuple[Real, ...]:
    """Robust-bayes (28) and (29)."""
    data, moments, assumed = problem.data, problem.prior.moments[:2], problem.assumed_prior
    if assumed is None:
        if len(moments) < 2 or any(moment.low < moment.high for moment in moments):
            return ()
        mean, variance = moments[0].low, moments[1].low - moments[0].low ** 2
        if not 0 < variance < (mean * (1 - mean) if isinstance(data, Binomial) else math.inf):
            return ()
        fit = distributions.fit_beta if isinstance(data, Binomial) else distributions.fit_gamma
        assumed = fit(mean, variance)
    return distributions.ordinary_interval(assumed, level=problem.level, digits=digits, **vars(data))


class Tail:
    """The greatest posterior probability above a point w (``upper``), or up to it, against the ``allowed`` one."""

    def __init__(self, region: Region, data: Data, allowed: Fraction, upper: bool, tolerance: Real) -> None:
        self.region, self.upper, self.tolerance = region, upper, tolerance
        self.program, self.mp = region.program, region.program.mp
        self.likelihood = likelihood(self.mp, data)
        self.bases: list[Basis] = []  # of the heaviest tails so far, the latest first
        self.allowed = real(self.mp, allowed) * (1 + tolerance)  # a tail of exactly the allowed size passes

    def search(self, threshold: Fraction | Real) -> Search:
        """The search for the greatest tail at a threshold."""
        below, above = ([], [1]) if self.upper else ([1], [])
        objective = Posterior(self.program, self.likelihood, below, above, threshold)
        return Search(self.region.starting_from(*self.bases[:2]), objective, UPPER, self.tolerance / 16)

    def end(self) -> Real:
        """(36) or (34). The tail can jump only at the ends of cells, so look there first, then inside one cell."""
        mp, is_past = self.mp, cache(self._is_past)
        self.search(Fraction(0)).start()  # the data must be possible
        points = sorted({atom.at for atom in (*self.program.ends, *self.program.at_mode)})
        index = bisect_left(points, True, hi=len(points) - 1, key=is_past)
        high = real(mp, points[index])
        if index == 0 or (self.region.is_confined and self.program.mode is None):
            return high
        if high < math.inf and not is_past(self.exact(high * (1 - self.tolerance))):
            return high
        low, high = self._bracket(real(mp, points[index - 1]), high * (1 - self.tolerance))
        if low == high:
            return low
        if (
            points[index - 1] == 0
            and high < real(mp, self.program.typical) * self.tolerance**0.25
            and self._ties_at_0()
        ):
            return mp.zero
        return crossing(mp, self._excess, low, high, self.tolerance)

    def _ties_at_0(self) -> bool:
        """Whether the tail at 0 is just the allowed one. Then only the tolerance has kept the end from 0."""
        return bool(abs(find_optimum(self.search(Fraction(0))).value / self.allowed - 1) < 2 * self.tolerance)

    def exact(self, w: Real) -> Fraction | Real:
        if is_negligible(self.program, w):
            return w
        return simple_fraction(rational(w), rational(w * self.tolerance**1.5))

    def _is_past(self, threshold: Fraction | Real) -> bool:
        """Whether the end is at ``threshold`` or below it."""
        search = self.search(threshold)
        start = search.start()
        too_heavy = start if start.value > self.allowed else search.attempt(self.allowed, start.basis)[0]
        if too_heavy:
            self.bases.insert(0, too_heavy.basis)
        return bool(too_heavy) != self.upper

    def _excess(self, w: Real) -> Real:
        """The log-odds of the tail against the allowed one, signed so that it rises with w."""
        heaviest = find_optimum(self.search(self.exact(w)))
        self.bases.insert(0, heaviest.best.basis)
        tail = heaviest.value
        odds = tail * (1 - self.allowed) / ((1 - tail) * self.allowed) if tail < 1 else self.mp.inf
        return self.mp.log(odds) * (-1 if self.upper else 1)

    def _bracket(self, low: Real, high: Real) -> tuple[Real, Real]:
        """Narrow a cell to a quarter of its low end, by signs alone. Equal ends mean that the end is 0 or infinite."""
        mp, typical = self.mp, real(self.mp, self.program.typical)
        scales = [scale for scale in (typical, self.likelihood.typical, low, high) if scale and scale < math.inf]
        runs_off = self.likelihood.is_flat or self.search(Fraction(0)).marginal_can_vanish
        stride = mp.mpf(2)
        for _ in range(1_000):
            if high <= low * 1.25:
                return low, high
            if runs_off and high < min(scales) / FAR:
                return low, low
            if runs_off and low > max(scales) * FAR:
                return high, high
            if low < typical < high:
                w = typical
            elif low and high < math.inf:
                w = mp.sqrt(low * high)
            else:
                stride = min(stride**2, mp.mpf(FAR) ** 0.25) if runs_off else stride**2
                w = low * stride if low else high / stride
            low, high = (low, w) if self._is_past(self.exact(w)) else (w, high)
        raise ConvergenceError("an end of the credible interval was not bracketed")
