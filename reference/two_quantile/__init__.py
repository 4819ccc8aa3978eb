"""The two-quantile paper: the least Bayes estimate (1) of a failure rate over the priors with two given quantiles.

Section 1, the bisection, is here. The twenty solutions of section 2 are in :mod:`.case_1` and
:mod:`.case_2`. docs/quantiles.md is a guide to both.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from priorbound.data import Poisson
from priorbound.distributions import Atom, StepPrior
from priorbound.errors import InfeasibleError, UnsupportedError
from priorbound.reading.exact import Number, read_digits, read_positive
from priorbound.reading.keywords import read_keywords
from priorbound.reference.distributions.bisection import bisect
from priorbound.reference.precision import DEFAULT_DIGITS, Real, context, real, result
from priorbound.reference.questions.arguments import Observed
from priorbound.reference.two_quantile import case_1, case_2
from priorbound.reference.two_quantile.terms import Inner, Steps

SET_NAMES = tuple(f"A{number}" for number in range(1, 11))

_GUARD_DIGITS = 10


@dataclass(frozen=True)
class SetMinimum:
    """C_i*, the least of ψ1(H) − u ψ2(H) on one set, and the step function that reaches or approaches it."""

    value: Real
    prior: StepPrior[Real]


@dataclass(frozen=True)
class InnerSolution:
    """(9) for one ``trial`` value u: the minimum on each of the ``sets`` "A1" to "A10", and the least of them, w.

    Sets share their limits, so several ``winners`` often reach w.
    """

    trial: Real
    sets: Mapping[str, SetMinimum]
    value: Real
    winners: tuple[str, ...]


@dataclass(frozen=True)
class LowerBound:
    """u* of (4) with its step function, the inner problem at u*, and each trial (u, w) of the bisection in turn."""

    lower: Real
    lower_prior: StepPrior[Real]
    inner: InnerSolution
    trials: tuple[tuple[Real, Real], ...]


def two_quantile_lower_bound(
    *, failures: Number, exposure: Number, quantiles: Mapping[Any, Number], digits: int = DEFAULT_DIGITS
) -> LowerBound:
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
) -> InnerSolution:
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
    data, prior = read_keywords(Observed(failures=failures, exposure=exposure, quantiles=quantiles))
    assert isinstance(data, Poisson)
    given = sorted((bound.low, bound.below) for bound in prior.probabilities if bound.low == bound.high)
    if len(given) != 2 or len(prior.probabilities) != 2:
        raise UnsupportedError("quantiles: the paper takes exactly two exact quantiles; use posterior_mean_bounds")
    (gamma1, q1), (gamma2, q2) = given
    if not (0 < gamma1 < gamma2 < 1 and q1 > 0 and q1 != q2 and data.exposure):
        raise UnsupportedError(
            "the paper takes a positive exposure, and different positive quantiles at different levels between 0 and 1;"
            " use posterior_mean_bounds"
        )
    if q1 > q2:
        raise InfeasibleError(f"no prior has {' and '.join(prior.names)} together")
    lost = math.ceil(max(data.exposure * q2, q2 / (q2 - q1))).bit_length() // 3
    mp = context(digits + 2 * _GUARD_DIGITS + lost)
    return Inner(mp, data.failures, real(mp, data.exposure), gamma1, gamma2, real(mp, q1), real(mp, q2), real(mp, q2))


def _solve_inner(inner: Inner, digits: int) -> InnerSolution:
    functions = dict(zip(SET_NAMES, solutions(inner), strict=True))
    values = {name: inner.value(function) for name, function in functions.items()}
    least = min(values.values())
    sets = {name: SetMinimum(result(values[name], digits), _shown(functions[name], digits)) for name in SET_NAMES}
    winners = tuple(name for name in SET_NAMES if values[name] == least)
    return InnerSolution(result(inner.u, digits), sets, result(least, digits), winners)


def _shown(function: Steps, digits: int) -> StepPrior[Real]:
    return StepPrior(tuple(Atom(result(atom.at, digits), result(atom.mass, digits), atom.side) for atom in function))
