"""Caratheodory's reduction: k expectations of a discrete prior are those of a prior on k + 1 of its atoms."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from priorbound.distributions import StepPrior
from priorbound.errors import InfeasibleError
from priorbound.grid.arguments import IMPOSSIBLE_DATA, Reduction, read_reduction
from priorbound.reading.exact import Number, read_digits
from priorbound.reading.fields import read_list
from priorbound.reference.grid.bounds import posterior_expectation
from priorbound.reference.grid.enumeration import vertices
from priorbound.reference.grid.functional import exact_values
from priorbound.reference.grid.ratio_iteration import working_context
from priorbound.reference.grid.simplex import Row, Simplex
from priorbound.reference.precision import DEFAULT_DIGITS, Context, Real, rational, real, result

_LEAST_MARGINAL = Fraction(1, 10**100)  # of a reduced prior, as a share of the given one's


def reduce_prior(
    prior: StepPrior[Any],
    *,
    moments: int = 0,
    below: Iterable[Number] = (),
    functions: Sequence[Callable[..., Any]] = (),
    failures: Number | None = None,
    demands: Number | None = None,
    exposure: Number | None = None,
    exhaustive: bool = False,
    digits: int = DEFAULT_DIGITS,
) -> StepPrior[Real]:
    """A prior on some of the atoms of ``prior``, of which none can be spared, that keeps what is named.

    That is the first ``moments`` moments, P(θ < c) and P(θ ≤ c) for each c of ``below``, the expectation of each of
    ``functions`` and, given data, the Bayes estimate. With ``exhaustive``, no other choice of atoms has fewer.
    """
    given = read_reduction(prior, moments, below, failures=failures, demands=demands, exposure=exposure)
    digits = read_digits(digits)
    mp, indices = working_context(digits), range(len(given.points))
    weights = _weights(mp, given)
    rows = [_kept(given, values) for values in _quantities(given, functions, weights)]
    simplex = Simplex(mp, rows, len(indices))
    simplex.find_vertex(indices)
    simplex.minimize({j: real(mp, -weights[j]) for j in indices})  # so that the data stay possible
    masses = simplex.masses
    if exhaustive:
        smaller = vertices(rows, len(indices), len(masses) - 1)
        masses = next((p for p in smaller if sum(weights[j] * p[j] for j in p) > _LEAST_MARGINAL), masses)
    return given.grids.step_prior(masses, lambda x: result(x, digits))


def _weights(mp: Context, given: Reduction) -> list[Fraction]:
    """Each atom's likelihood over the marginal, or 0 where that is too small to move the estimate."""
    if given.data is None:
        return [Fraction(1)] * len(given.points)
    likelihoods = posterior_expectation(mp, given.data, given.points, given.points).denominator
    marginal = mp.fdot(likelihoods, [real(mp, mass) for mass in given.masses])
    if not marginal:
        raise InfeasibleError(f"prior: {IMPOSSIBLE_DATA} under it")
    negligible = marginal * mp.eps * real(mp, _LEAST_MARGINAL) ** 7  # atoms can lie 1e600 times apart
    return [rational(value / marginal) if value > negligible else Fraction(0) for value in likelihoods]


def _quantities(
    given: Reduction, functions: Sequence[Callable[..., Any]], weights: Sequence[Fraction]
) -> Iterable[list[Fraction]]:
    """The values at the atoms of each function whose expectation is kept. The estimate t is kept by (θ − t) L(θ)."""
    points = given.points
    for order in range(1, given.moments + 1):
        yield [x**order for x in points]
    for cut in given.below:
        yield [Fraction(x < cut) for x in points]
        yield [Fraction(x <= cut) for x in points]
    for index, function in enumerate(read_list(functions, "functions")):
        yield exact_values(function, given.grids.points, f"functions[{index}]")
    if given.data:
        weighted = [x * weight for x, weight in zip(points, weights, strict=True)]
        estimate = _expectation(given, weighted) / _expectation(given, weights)
        yield [(x - estimate) * weight for x, weight in zip(points, weights, strict=True)]


def _expectation(given: Reduction, values: Sequence[Fraction]) -> Fraction:
    return sum((mass * value for mass, value in zip(given.masses, values, strict=True)), Fraction(0))


def _kept(given: Reduction, values: Sequence[Fraction]) -> Row:
    expectation = _expectation(given, values)
    return Row(values, expectation, expectation)
