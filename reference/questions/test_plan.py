"""The least further failure-free testing after which P(θ ≤ threshold | data) ≥ level under every prior of a class."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Unpack

from priorbound.data import Binomial, Poisson
from priorbound.errors import ConvergenceError
from priorbound.problems import TestPlanProblem
from priorbound.reading.exact import Extended, Number, read_digits, read_level, read_nonnegative
from priorbound.reading.keywords import read_keywords
from priorbound.reference.distributions.special import beta_probability, gamma_quantile
from priorbound.reference.precision import DEFAULT_DIGITS, Real, context, real, result, text
from priorbound.reference.questions.arguments import Observed
from priorbound.reference.questions.planner import Planner
from priorbound.reference.solver.crossing import first_whole
from priorbound.reference.solver.feasibility import Region
from priorbound.reference.solver.working_precision import with_region

_SPARE_DIGITS = 5  # the amount is less certain than the probability, where that changes slowly


@dataclass(frozen=True)
class TestPlan:
    """Further failure-free demands, as an ``int``, or exposure. Either may be infinite.

    ``classical`` is the amount after which the one-sided confidence bound, which uses no prior, meets the threshold.
    """

    __test__ = False  # for pytest, which goes by the name

    needed: int | Real
    classical: int | Real


def test_plan(
    *,
    threshold: Number,
    level: Number,
    digits: int = DEFAULT_DIGITS,  # noqa: PT028
    **problem: Unpack[Observed],
) -> TestPlan:
    """The least further failure-free testing after which P(θ ≤ threshold | data) ≥ level under every prior."""
    claim = read_nonnegative(threshold, "threshold"), read_level(level, "level")
    return _plan(TestPlanProblem(*read_keywords(problem), *claim), read_digits(digits))


vars(test_plan)["__test__"] = False  # likewise


def answer(problem: TestPlanProblem, digits: int) -> dict[str, Any]:
    amounts = vars(_plan(problem, digits))
    return {"label": "numerical"} | {key: _text(amount, digits) for key, amount in amounts.items()}


def _text(amount: int | Real, digits: int) -> str:
    return str(amount) if isinstance(amount, int) else text(amount, digits)


def _plan(problem: TestPlanProblem, digits: int) -> TestPlan:
    needed = _needed(problem, digits)
    whole = isinstance(problem.data, Binomial) and needed < math.inf
    return TestPlan(int(needed) if whole else result(needed, digits), classical(problem, digits))


def _needed(problem: TestPlanProblem, digits: int) -> Extended:
    def work(region: Region, tolerance: Real) -> Extended | None:
        planner = Planner(problem, region, tolerance)
        needed = planner.needed()
        return needed if planner.is_sharp(needed, digits) else None

    closer = digits + _SPARE_DIGITS + len(str(problem.level.denominator))
    for factor in 1, 2, 4, 16:
        if (
            needed := with_region(problem.prior, factor * closer, work, [problem.threshold, problem.level])
        ) is not None:
            return needed
    raise ConvergenceError("the probability changes too slowly to tell how much testing is needed")


def classical(problem: TestPlanProblem, digits: int) -> int | Real:
    """The least further testing after which as few failures have a chance of 1 − level or less at the threshold."""
    data, threshold, closer = problem.data, problem.threshold, digits + 30 + len(str(problem.level.denominator))
    if not threshold:
        return result(math.inf, digits)
    closer += len(str(math.ceil(1 / threshold)))
    mp = context(closer)
    if isinstance(data, Poisson):
        total = gamma_quantile(data.failures + 1, problem.level, digits=closer) / real(mp, threshold)
        return result(max(total - real(mp, data.exposure), mp.zero), digits)
    least = real(mp, problem.level * (1 - Fraction(1, 10 ** (closer - 5))))  # an exact tie passes

    def is_enough(further: int) -> bool:
        successes = data.demands + further - data.failures
        return successes > 0 and least <= beta_probability(data.failures + 1, successes, threshold, digits=closer)

    return 0 if threshold >= 1 else first_whole(is_enough, 0, math.ceil((data.failures + 1) / threshold))
