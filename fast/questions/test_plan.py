"""The further failure-free testing that makes a claim hold under every prior, beside the classical figure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from priorbound.data import Binomial
from priorbound.fast.arrays.conventions import UPPER
from priorbound.fast.arrays.results import Result, text
from priorbound.fast.arrays.rows import FAILED, OK, Observed, Rows
from priorbound.fast.distributions.special import beta_probability, gamma_quantile
from priorbound.fast.questions.one_or_many import Solved, solve_one, solve_rows
from priorbound.fast.solver.batch import FINEST, PRECISE, Optima, optimise
from priorbound.fast.solver.crossing import Search, find_crossing, run_together
from priorbound.fast.solver.double_double import from_exact, to_exact
from priorbound.fast.solver.state import IMPOSSIBLE, SOLVED
from priorbound.fast.solver.tasks import problem_tasks, size_of
from priorbound.problems import TestPlanProblem

_TIE = 1e-24  # a tail this near its limit is on it, and passes
_ENDLESS = 1e12  # a test in which this many failures are due at the threshold has done all that testing can
_LARGEST_WHOLE = 2.0**53
_ACCURACY = 5e-10
_JUST_ABOVE = Fraction(1, 10**12)  # as a share of the threshold


@dataclass(frozen=True, kw_only=True, eq=False)
class TestPlan(Result):
    """Further failure-free demands or exposure. Either may be 0 or infinite, and demands are whole."""

    __test__ = False  # for pytest, which goes by the name

    needed: Any
    """The least after which P(θ ≤ threshold | data) ≥ level under every prior of the class."""
    classical: Any
    """The least after which the upper confidence limit at that level, with no prior, is at most the threshold."""


def test_plan(*, threshold: Any, level: Any, **problem: Unpack[Observed]) -> TestPlan:
    """The further failure-free testing that shows θ ≤ ``threshold`` with probability ``level``."""
    return TestPlan(**solve_rows(_solve, Rows("test_plan", problem, threshold=threshold, level=level)))


test_plan.__test__ = False  # type: ignore[attr-defined]


def answer(problem: TestPlanProblem) -> dict[str, Any]:
    """The fields of a problem's answer."""
    return {"label": "numerical"} | {name: text(value) for name, value in solve_one(_solve, problem).items()}


class _Tails:
    """The greatest posterior tail above the threshold after each further test that has been tried."""

    def __init__(self, problem: TestPlanProblem) -> None:
        self.size, self.limit = size_of(problem.data), 1 - problem.level
        self.whole = isinstance(problem.data, Binomial)
        self.tried: dict[float, tuple[float, float]] = {}

    def excess(self, further: float) -> Search[float]:
        """log(tail / limit), which is above 0 while the claim does not hold."""
        further = math.ceil(further) if self.whole else further
        if further not in self.tried:
            bound = yield from_exact(self.size + Fraction(further))
            gap = float(to_exact(bound["value"]) / self.limit - 1) - _TIE
            self.tried[further] = math.log1p(max(gap, 1e-15 - 1)), float(bound["error"])
        return self.tried[further][0]

    def only_nears_limit(self, further: float) -> Search[bool]:
        """Whether the tail has just come too near its limit to tell, after this much, and will never pass it."""
        earlier = yield from self.excess(min(0.95 * further, math.ceil(further) - 1) if self.whole else 0.95 * further)
        return earlier < 1e-18 and (yield from self.excess(2 * further)) > -1e-21

    def is_clear(self, further: float) -> Search[bool]:
        """Whether the claim fails after this much, by more than the solver's error."""
        excess = yield from self.excess(further)
        return excess > 2 * self.tried[further][1]


def _first_guess(problem: TestPlanProblem) -> float:
    """The test in which the failures so far, and one more, are due at the threshold, or else at the class's scale."""
    prior = problem.prior
    scales = [*(cut.below for cut in prior.probabilities), *(moment.high for moment in prior.moments[:1]), Fraction(1)]
    return float(min((problem.data.failures + 1) / (problem.threshold or min(filter(None, scales))), Fraction(10**280)))


def _is_nearly_on_a_corner(problem: TestPlanProblem) -> bool:
    """Whether the class has a corner so near below the threshold that no test which is tried tells the two apart."""
    prior = problem.prior
    corners = [prior.low, prior.high, prior.mode or 0, *(cut.below for cut in prior.probabilities)]
    corners += [moment.high for moment in prior.moments[:1]]
    return any(0 < problem.threshold - corner < 1000 / _ENDLESS * problem.threshold for corner in corners)


def _has_prior_above_threshold(problem: TestPlanProblem) -> bool:
    """Whether some prior is found that allows a failure-free test and has no mass at or below the threshold.

    Its tail is 1 after any test, so the plan is endless. Finding it takes no long test, which would use up the digits.
    """
    prior, low = problem.prior, problem.threshold
    if prior.mode is None or prior.mode <= low:  # or else no atom can lie on the threshold
        low += _JUST_ABOVE * (low or 1 / Fraction(_first_guess(problem)))
    if low > prior.high:
        return False
    tasks = problem_tasks([replace(problem, prior=replace(prior, low=max(low, prior.low)))])
    size = size_of(problem.data) + isinstance(problem.data, Binomial)  # one more success rules out θ = 1
    tasks = tasks.for_tail([from_exact(problem.threshold)]).changed(exposure=np.array([from_exact(size)]))
    return bool(optimise(tasks, PRECISE, [UPPER]).codes[0] == OK)


def _needed(problem: TestPlanProblem) -> Search[float]:
    """More failure-free testing lowers every prior's tail, so this is a search for one crossing. NaN if in doubt."""
    tails, guess = _Tails(problem), _first_guess(problem)
    if (yield from tails.excess(0)) <= 0:
        return 0.0
    low, high, factor = 0.0, guess, 4.0
    while (yield from tails.excess(high)) > 0:
        if high >= _ENDLESS * guess:
            return math.nan if _is_nearly_on_a_corner(problem) else math.inf
        low, high, factor = high, min(high * factor, _ENDLESS * guess), factor**1.5
    while not low:
        if tails.whole and high <= 1:
            return 1.0
        if high < guess / _ENDLESS:
            return math.nan
        low, high = (high / 4, high) if (yield from tails.excess(high / 4)) > 0 else (low, high / 4)
    samples = (low, (yield from tails.excess(low))), (high, (yield from tails.excess(high)))
    low, high = yield from find_crossing(tails.excess, *samples)
    if (yield from tails.only_nears_limit(high)):
        return math.inf
    if not tails.whole or high > _LARGEST_WHOLE:
        return high if (yield from tails.is_clear(high * (1 - _ACCURACY))) else math.nan
    low, high = math.ceil(low), math.ceil(high)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if (yield from tails.excess(middle)) > 0 else (low, middle)
    return float(high)


def _classical(problem: TestPlanProblem) -> float:
    """The least further test after which so few failures have probability at most 1 − level at θ = threshold."""
    failures, size, threshold = problem.data.failures, size_of(problem.data), float(problem.threshold)
    risk = float(1 - problem.level)
    if threshold == 0:
        return math.inf
    due = float(gamma_quantile(failures + 1, min(risk, float(problem.level)), upper=risk < 0.5))
    if not isinstance(problem.data, Binomial) or due / threshold > 1e30:  # so many demands are as good as an exposure
        return max(from_exact(Fraction(due) / problem.threshold - size).real, 0.0)
    if threshold >= 1:
        return 0.0

    def suffices(demands: int) -> bool:
        chance = beta_probability(failures + 1, float(demands - failures), threshold, upper=True)
        return bool(chance <= risk * (1 + 2e-15))

    low, high = max(int(size) - 1, failures), 2 * math.ceil(due / threshold) + 2 * failures + int(size) + 2
    while high - low > max(1, high // 2**53):
        middle = (low + high) // 2
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return float(high - size)


def _solve(problems: Sequence[TestPlanProblem]) -> Solved:
    tasks = problem_tasks(problems).for_tail([from_exact(problem.threshold) for problem in problems])

    def greatest_tails(rows: NDArray[np.intp], sizes: NDArray[np.complex128]) -> Optima:
        optima = optimise(tasks[rows].changed(exposure=sizes), FINEST, [UPPER])
        # If every prior is sure that the next demand fails, no failure-free test will show the claim.
        hopeless = (optima.outcomes == IMPOSSIBLE) & (sizes != tasks.records["exposure"][rows])
        optima.bounds["outcome"][hopeless], optima.bounds["value"][hopeless] = SOLVED, 1
        return optima

    found, codes = run_together(list(map(_needed, problems)), greatest_tails)
    needed = np.array([found.get(row, math.nan) for row in range(len(problems))])
    codes[(codes == OK) & np.isnan(needed)] = FAILED
    for row in np.flatnonzero(codes == FAILED).tolist():
        if _has_prior_above_threshold(problems[row]):
            codes[row], needed[row] = OK, math.inf
    return Solved(codes, {"needed": needed, "classical": np.array(list(map(_classical, problems)))})
