"""The two-quantile paper: the least Bayes estimate (1) of a failure rate over the priors with two given quantiles.

Section 1, the bisection, is here. The twenty solutions of section 2 are in :mod:`.case_1` and
:mod:`.case_2`. docs/methods/quantiles.md is a guide to both.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from priorbound.distributions import Atom, StepPrior
from priorbound.reading.exact import Number, read_digits, read_positive
from priorbound.reference.distributions.bisection import bisect
from priorbound.reference.precision import DEFAULT_DIGITS, Real, context, real, result
from priorbound.reference.two_quantile import case_1, case_2
from priorbound.reference.two_quantile.terms import Inner, Steps
from priorbound.two_quantile.problem import read_two_quantiles
from priorbound.two_quantile.results import SET_NAMES, InnerSolution, LowerBound, SetMinimum

_GUARD_DIGITS = 10


def two_quantile_lower_bound(
    *, failures: Number, exposure: Number, quantiles: Mapping[Any, Number], digits: int = DEFAULT_DIGITS
) -> LowerBound[Real]:
    """The paper's algorithm, steps 1 to 4, for ``failures`` over an ``exposure`` and exactly two ``quantiles``."""
    digits = read_digits(digits)
    problem = read_inner(failures, exposure, quantiles, digits)
    trials = []

    def least(inner: Inner) -> Real:
        value = min(inner.value(function) for function in solutions(inner))
        trials.append((result(inner.u, digits), result(value, digits)))
        return value

    inner = _solve_inner(replace(problem, u=outer_bisection(problem, least, digits + _GUARD_DIGITS)), digits)
    return LowerBound(inner.trial, inner.sets[inner.winners[0]].prior, inner, tuple(trials))


def two_quantile_sets(
    *, trial: Number, failures: Number, exposure: Number, quantiles: Mapping[Any, Number], digits: int = DEFAULT_DIGITS
) -> InnerSolution[Real]:
    """The inner problem (8) for any positive ``trial`` value u."""
    digits = read_digits(digits)
    problem = read_inner(failures, exposure, quantiles, digits)
    return _solve_inner(replace(problem, u=real(problem.mp, read_positive(trial, "trial"))), digits)


def outer_bisection(problem: Inner, least: Callable[[Inner], Real], digits: int) -> Real:
    """Steps 1 to 4: u* is the zero of w(u), which ``least`` gives. b is x_γ2, since all the mass can lie below it."""
    mp = problem.mp
    return bisect(mp, lambda u: bool(least(replace(problem, u=u)) > 0), mp.zero, problem.q2, digits)[1]


def solutions(inner: Inner) -> list[Steps]:
    """The minimising step function of each set."""
    return [solve(inner) for solve in (case_2 if inner.s else case_1).SOLUTIONS]


def read_inner(failures: Number, exposure: Number, quantiles: Mapping[Any, Number], digits: int) -> Inner:
    """Check that a problem is one of the paper's. The trial value starts as x_γ2."""
    given = read_two_quantiles(failures, exposure, quantiles)
    lost = math.ceil(max(given.t * given.q2, given.q2 / (given.q2 - given.q1))).bit_length() // 3
    mp = context(digits + 2 * _GUARD_DIGITS + lost)
    t, q1, q2 = (real(mp, number) for number in (given.t, given.q1, given.q2))
    return Inner(mp, given.s, t, given.gamma1, given.gamma2, q1, q2, q2)


def _solve_inner(inner: Inner, digits: int) -> InnerSolution[Real]:
    functions = dict(zip(SET_NAMES, solutions(inner), strict=True))
    values = {name: inner.value(function) for name, function in functions.items()}
    least = min(values.values())
    sets = {name: SetMinimum(result(values[name], digits), _shown(functions[name], digits)) for name in SET_NAMES}
    winners = tuple(name for name in SET_NAMES if values[name] == least)
    return InnerSolution(result(inner.u, digits), sets, result(least, digits), winners)


def _shown(function: Steps, digits: int) -> StepPrior[Real]:
    return StepPrior(tuple(Atom(result(atom.at, digits), result(atom.mass, digits), atom.side) for atom in function))
