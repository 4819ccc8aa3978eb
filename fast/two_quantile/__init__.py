"""The two-quantile paper in floats: its bisection (section 1) over the ten sets of section 2, one problem at a time.

It is here to be read beside the paper. ``posterior_mean_bounds`` gives both bounds, for arrays, and far sooner.
"""

from collections.abc import Mapping
from typing import Any

from priorbound.distributions import StepPrior
from priorbound.fast.two_quantile.inner import Inner
from priorbound.fast.two_quantile.sets import solutions
from priorbound.reading.exact import Number, read_positive
from priorbound.two_quantile.problem import read_two_quantiles
from priorbound.two_quantile.results import SET_NAMES, InnerSolution, LowerBound, SetMinimum

_SMALLEST = 1e-300  # a bound below this is given as 0


def two_quantile_lower_bound(
    *, failures: Number, exposure: Number, quantiles: Mapping[Any, Number]
) -> LowerBound[float]:
    """The paper's algorithm, steps 1 to 4, for ``failures`` over an ``exposure`` and exactly two ``quantiles``."""
    problem = read_two_quantiles(failures, exposure, quantiles)
    low, high = 0.0, float(problem.q2)
    trials = []
    while low < (trial := (low + high) / 2) < high and trial > _SMALLEST:  # (6)
        inner = Inner.at(problem, trial)
        least = min(map(inner.value, solutions(inner)))
        trials.append((trial, inner.in_floats(least)))
        low, high = (trial, high) if least.sign > 0 else (low, trial)
    solved = _solved(Inner.at(problem, high))
    return LowerBound(high if low else 0.0, solved.sets[solved.winners[0]].prior, solved, tuple(trials))


def two_quantile_sets(
    *, trial: Number, failures: Number, exposure: Number, quantiles: Mapping[Any, Number]
) -> InnerSolution[float]:
    """The inner problem (8) for any positive ``trial`` value u."""
    return _solved(Inner.at(read_two_quantiles(failures, exposure, quantiles), float(read_positive(trial, "trial"))))


def _solved(inner: Inner) -> InnerSolution[float]:
    """(9). The winners are found among logarithms, so they are right even where the values underflow."""
    sets, values = {}, {}
    for name, steps in zip(SET_NAMES, solutions(inner), strict=True):
        values[name] = inner.value(steps)
        prior = StepPrior(tuple(place.atom(mass) for place, mass in steps))
        sets[name] = SetMinimum(inner.in_floats(values[name]), prior)
    least = min(values.values())
    return InnerSolution(inner.u, sets, inner.in_floats(least), tuple(name for name in sets if values[name] == least))
