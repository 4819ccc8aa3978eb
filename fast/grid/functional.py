"""The range of a linear or linear-fractional functional over distributions on a box: robust-bayes sections 4 to 6."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from priorbound.distributions import Atom, StepPrior
from priorbound.errors import InvalidInputError
from priorbound.fast.grid.ratio_iteration import Ratio, ratio_bounds
from priorbound.fast.grid.simplex import Floats, Row
from priorbound.grid.functionals import ZERO_DENOMINATOR, Constraint, FunctionConstraint, read_box_class, read_function
from priorbound.grid.nested import GridBounds, Point

_ROUNDING = 4e-15  # the relative error allowed for in the values of a caller's constraint
_NEGLIGIBLE_SHARE = 1e-10


def functional_bounds(
    function: Callable[..., Any],
    *,
    box: Any,
    denominator: Callable[..., Any] | None = None,
    moments: Sequence[Any] | Mapping[Any, Any] = (),
    constraints: Sequence[Constraint] = (),
    discontinuities: Sequence[Any] = (),
    intervals: int = 10,
    refinements: int | None = None,
    as_printed: bool = False,
) -> GridBounds[float]:
    """Inner bounds on E[function] (41), or on E[function] / E[denominator] (85), found on nested grids.

    Every function is called with one array for each coordinate, and returns an array of their shape.
    """
    space = read_box_class(box, moments, constraints, discontinuities, intervals, refinements)
    points = space.grids.points
    coordinates = np.array(points, dtype=float).T
    rows = [moment_row(points, coordinates, moment.orders, moment.low, moment.high) for moment in space.moments]
    rows += [row for constraint in space.constraints for row in _constraint_rows(constraint, coordinates)]
    top = evaluate(function, coordinates, "function")
    bottom = np.ones_like(top) if denominator is None else evaluate(denominator, coordinates, "denominator")
    ratio = Ratio(top, bottom, np.zeros_like(top))
    bounds = ratio_bounds(ratio, rows, space.grids, no_denominator=ZERO_DENOMINATOR, as_printed=as_printed)
    if not space.constraints:
        return bounds
    magnitudes = np.abs([np.ones_like(top), top, bottom, *(row.values for row in rows)])
    lower, upper = (_without_dust(prior, coordinates, magnitudes) for prior in (bounds.lower_prior, bounds.upper_prior))
    return replace(bounds, lower_prior=lower, upper_prior=upper)


def evaluate(function: object, coordinates: Floats, place: str) -> Floats:
    """A caller's function at every point. ``coordinates`` has a row for each axis."""
    returned = read_function(function, place)(*coordinates.copy())
    try:
        values = np.broadcast_to(np.asarray(returned).astype(float, casting=_casting(returned)), coordinates.shape[1:])
    except (TypeError, ValueError):
        raise InvalidInputError(f"{place}: must return one real number for each point") from None
    if not np.isfinite(values).all():
        where = ", ".join(map(str, coordinates[:, np.argmin(np.isfinite(values))]))
        raise InvalidInputError(f"{place} at {where}: must be finite")
    return values


def _casting(returned: object) -> Any:
    """Let fractions become floats, but not complex numbers."""
    return "unsafe" if np.asarray(returned).dtype == object else "same_kind"


def plain_row(values: Floats, low: Fraction | None, high: Fraction | None) -> Row:
    """A constraint whose floats are its exact values."""
    return Row(values, lambda j: Fraction(values[j]), low, high)


def moment_row(
    points: Sequence[Point], coordinates: Floats, orders: Sequence[int], low: Fraction | None, high: Fraction | None
) -> Row:
    """A constraint on E[x1^k1 ... xn^kn], which holds exactly."""

    def exact(j: int) -> Fraction:
        return math.prod((x**order for x, order in zip(points[j], orders, strict=True)), start=Fraction(1))

    with np.errstate(all="ignore"):
        return Row(np.prod(coordinates.T ** np.array(orders), axis=1), exact, low, high)


def _constraint_rows(constraint: FunctionConstraint, coordinates: Floats) -> Iterator[Row]:
    """A constraint, eased by its rounding. Otherwise the noise in two that say the same would act as a third."""
    values = evaluate(constraint.function, coordinates, constraint.place)
    rounding = _ROUNDING * np.abs(values) * (values != np.round(values)).any()
    if constraint.low is not None:
        yield plain_row(values + rounding, constraint.low, None)
    if constraint.high is not None:
        yield plain_row(values - rounding, None, constraint.high)


def _without_dust(prior: StepPrior[Any], coordinates: Floats, magnitudes: Floats) -> StepPrior[Any]:
    """Drop the atoms that only take up that easing: they add next to nothing to any expectation."""
    indices = [np.argmax(np.equal(coordinates.T, atom.at).all(axis=1)) for atom in prior.atoms]
    shares = magnitudes[:, indices] * [atom.mass for atom in prior.atoms]
    matters = (shares > _NEGLIGIBLE_SHARE * shares.sum(axis=1, keepdims=True)).any(axis=0)
    atoms = [atom for atom, keep in zip(prior.atoms, matters, strict=True) if keep]
    total = math.fsum(atom.mass for atom in atoms)
    return StepPrior(tuple(Atom(atom.at, atom.mass / total) for atom in atoms))
