"""The robust credible interval, robust-bayes (30) to (37), beside the ordinary one."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from priorbound.data import Binomial
from priorbound.distributions import Beta, Gamma
from priorbound.errors import InvalidInputError, PriorboundError
from priorbound.fast.arrays.conventions import UPPER, Floats
from priorbound.fast.arrays.results import Result, text
from priorbound.fast.arrays.rows import FAILED, INFEASIBLE, INVALID, OK, Observed, Rows
from priorbound.fast.closed_forms.data_book.rows import DataBookRows
from priorbound.fast.closed_forms.selection import data_book_problem, data_book_rows
from priorbound.fast.distributions.single_priors import ordinary_interval
from priorbound.fast.questions.one_or_many import Solved, solve_one
from priorbound.fast.solver.batch import PRECISE, optimise
from priorbound.fast.solver.crossing import Search, find_crossing, run_together
from priorbound.fast.solver.double_double import from_exact
from priorbound.fast.solver.state import SMALLEST
from priorbound.fast.solver.tasks import problem_tasks
from priorbound.problems import CredibleIntervalProblem
from priorbound.reading.exact import read_extended

_ENDS = ("lower", "upper", "ordinary_lower", "ordinary_upper")
_LEAST_FLOAT_TAIL = 1e-5  # a smaller tail needs the level's decimal digits, not its float
_TIE = 1e-22  # a tail this near its limit is on it, and passes
_RESOLVED = 1e-15  # a tail this near its limit may be on it


@dataclass(frozen=True, kw_only=True, eq=False)
class CredibleInterval(Result):
    """An interval whose two tails each hold at most (1 − level) / 2 of every posterior of the class.

    The ordinary interval is that of one conjugate prior. Without one its ends are None, or NaN in an array.
    """

    lower: Any
    upper: Any
    ordinary_lower: Any
    ordinary_upper: Any


def credible_interval(
    *, level: Any, assumed_prior: Beta[Any] | Gamma[Any] | None = None, **problem: Unpack[Observed]
) -> CredibleInterval:
    """The equal-tailed interval that holds at ``level`` under every prior of a class.

    The ordinary interval is under ``assumed_prior``, or else the conjugate prior of an exact mean and variance.
    """
    rows = Rows("credible_interval", problem, level=level, assumed_prior=assumed_prior)
    if rows.shape:
        return CredibleInterval(**_solve_many(rows))
    ends: dict[str, Any] = {name: None if math.isnan(end) else end for name, end in _solve_one(rows.problem()).items()}
    return CredibleInterval(**ends)


def answer(problem: CredibleIntervalProblem) -> dict[str, Any]:
    """The fields of a problem's answer."""
    ends = _solve_one(problem)
    return {"label": "numerical"} | {name: text(end) for name, end in ends.items() if not math.isnan(end)}


def _solve_one(problem: CredibleIntervalProblem) -> dict[str, Any]:
    if book := data_book_problem(problem):
        ends, settled = book.intervals(np.array([float((1 - problem.level) / 2)]))
        if settled[0]:
            return dict(zip(_ENDS, (*ends[0].tolist(), *_ordinary(problem)), strict=True))
    return solve_one(_solve, problem)


def _solve_many(rows: Rows) -> dict[str, Any]:
    """The arguments of the result. The general solver takes the rows that the data-book kernel does not settle."""
    ends, settled = np.full((len(_ENDS), rows.count), np.nan), np.zeros(rows.count, bool)
    if book := data_book_rows(rows):
        ends, settled = _settle(rows, book)
    codes = np.where(settled, np.where(np.isnan(ends[0]), INFEASIBLE, OK), INVALID).astype(np.int8)
    problems = {}
    for row in np.flatnonzero(~settled).tolist():
        with contextlib.suppress(InvalidInputError):
            problems[row] = rows.problem(row)
    if problems:
        solved, left = _solve(list(problems.values())), list(problems)
        ends[:, left], codes[left] = [solved.fields[name] for name in _ENDS], solved.codes
    ends[:, codes != OK] = np.nan
    return dict(zip(_ENDS, ends.reshape(len(_ENDS), *rows.shape), strict=True), _codes=codes.reshape(rows.shape))


def _settle(rows: Rows, book: DataBookRows) -> tuple[Floats, NDArray[np.bool_]]:
    """The robust and the ordinary ends, and the rows for which they hold. An empty class has NaN."""
    given = rows.given["level"]
    level: Any = read_extended(given.given, "level") if given.is_scalar else rows.flat(given)
    tails = np.broadcast_to(np.asarray((1 - level) / 2, float), rows.count)
    usable = rows.valid() & (tails > (0 if given.is_scalar else _LEAST_FLOAT_TAIL)) & (tails < 0.5)
    ends = np.full((len(_ENDS), rows.count), np.nan)
    for parameters in rows.map(rows.flat).get("assumed_prior", {}).values():
        usable &= (parameters[0] > 0) & (parameters[1] > 0)
        assumed = (Beta if rows.binomial else Gamma)(*parameters)
        ends[2:] = ordinary_interval(assumed, level=level, failures=book.failures, **{rows.size_name: book.size})
    robust, settled = book.intervals(tails)
    ends[:2] = robust.T
    return ends, settled & usable


def _end_point(problem: CredibleIntervalProblem, above: bool) -> Search[float]:
    """The upper end (36), or else the lower (34): where the largest tail beyond it comes down to (1 − level) / 2."""
    tail, low, high = from_exact((1 - problem.level) / 2), problem.prior.low, problem.prior.high

    def excess(threshold: float | Fraction) -> Search[float]:
        largest = (yield from_exact(Fraction(threshold)))["value"]
        gap = ((largest.real - tail.real) + (largest.imag - tail.imag)) / tail.real - _TIE
        return math.log1p(max(gap, 1e-9 - 1))

    reach = (yield from_exact(low))["reach"]
    at_low = yield from excess(low or SMALLEST)
    if (at_low > 0) != above:
        return float(low)
    far = min(float(high), reach, 1 / SMALLEST)
    at_far = yield from excess(high if far == float(high) else far)
    if (at_far > 0) == above:
        return math.inf if high == math.inf else math.nan
    near, far = yield from find_crossing(excess, (float(low or SMALLEST), at_low), (far, at_far))
    places = low, high, problem.prior.mode, *(cut.below for cut in problem.prior.probabilities)
    corners = [float(corner) for corner in places if corner is not None]
    scales = [scale for scale in (*corners, *(float(mean.high) for mean in problem.prior.moments[:1])) if scale]
    if not above and not low and at_low > -_RESOLVED and far < _RESOLVED**0.5 * min(scales):
        return 0.0  # the tail is full at 0, and only rounding has kept the end from there
    return next((corner for corner in corners if near <= corner <= far), far if above else near)


def _ordinary(problem: CredibleIntervalProblem) -> tuple[float, float]:
    data, moments, prior = problem.data, problem.prior.moments[:2], problem.assumed_prior
    if prior is None and len(moments) == 2 and all(moment.low == moment.high for moment in moments):
        mean, variance = moments[0].low, moments[1].low - moments[0].low ** 2
        if 0 < variance < mean * (1 - mean) and isinstance(data, Binomial):
            size = mean * (1 - mean) / variance - 1
            prior = Beta(mean * size, (1 - mean) * size)
        elif variance > 0 and mean > 0 and not isinstance(data, Binomial):
            prior = Gamma(mean**2 / variance, mean / variance)
    if prior is None:
        return math.nan, math.nan
    try:
        lower, upper = ordinary_interval(prior, level=problem.level, **vars(data))
    except PriorboundError:  # the robust interval stands without it
        return math.nan, math.nan
    return float(lower), float(upper)


def _solve(problems: Sequence[CredibleIntervalProblem]) -> Solved:
    tasks, codes, fields = problem_tasks(problems), np.zeros(len(problems), np.int8), {}
    for name, above in (("lower", False), ("upper", True)):
        ends, outcomes = run_together(
            [_end_point(problem, above) for problem in problems],
            lambda rows, trials, above=above: optimise(tasks[rows].for_tail(trials, above=above), PRECISE, [UPPER]),  # type: ignore[misc]
        )
        fields[name] = np.array([ends.get(row, 0.0) for row in range(len(problems))])
        codes = np.maximum(codes, np.where(np.isnan(fields[name]), FAILED, outcomes))
    ordinary = np.array([_ordinary(problem) for problem in problems]).reshape(-1, 2)
    return Solved(codes, fields | {"ordinary_lower": ordinary[:, 0], "ordinary_upper": ordinary[:, 1]})
