"""The nested grids R_1 ⊂ R_2 ⊂ ... of robust-bayes sections 4 to 6, and the bounds found on them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product
from typing import Any, Generic, TypeAlias, TypeVar

from priorbound import limits
from priorbound.distributions import Atom, StepPrior
from priorbound.errors import InfeasibleError

T_co = TypeVar("T_co", covariant=True)


Point: TypeAlias = tuple[Fraction, ...]
Surface: TypeAlias = Callable[[int], Iterable[Point]]
"""The points of a surface of discontinuity, given the number of refinements."""


@dataclass(frozen=True)
class NestedGrids:
    """Grid number s is the first ``sizes[s]`` of ``points``, so a point keeps its index as the grid is refined."""

    points: tuple[Point, ...]
    sizes: tuple[int, ...]

    def step_prior(self, masses: Mapping[int, Fraction], number: Callable[[Fraction], Any]) -> StepPrior[Any]:
        """The step function (54) with these masses by index. On a line an atom lies at a number, else at a tuple."""
        atoms = []
        for point, mass in sorted((self.points[index], mass) for index, mass in masses.items()):
            at = number(point[0]) if len(point) == 1 else tuple(map(number, point))
            atoms.append(Atom(at, number(mass)))
        return StepPrior(tuple(atoms))


@dataclass(frozen=True)
class GridBounds(Generic[T_co]):
    """The range of a functional over the step functions on a grid.

    It lies inside the range over the whole class: the true lower bound can be lower, and the true upper bound higher.
    ``lower_values`` and ``upper_values`` have an entry for each of ``grid_sizes``, which is None where that grid
    carries no distribution of the class.
    """

    lower: T_co
    upper: T_co
    lower_prior: StepPrior[Any]
    upper_prior: StepPrior[Any]
    lower_values: tuple[T_co | None, ...]
    upper_values: tuple[T_co | None, ...]
    grid_sizes: tuple[int, ...]
    label: str = "inner bound"


def grid_bounds(
    grids: NestedGrids,
    values: Sequence[Sequence[Any]],
    masses: Sequence[Mapping[int, Fraction]],
    number: Callable[[Any], Any],
) -> GridBounds[Any]:
    """The result, from the lower and the upper end's values on each grid and their masses on the last."""
    lower, upper = (tuple(None if value is None else number(value) for value in end) for end in values)
    lower_prior, upper_prior = (grids.step_prior(end, number) for end in masses)
    return GridBounds(lower[-1], upper[-1], lower_prior, upper_prior, lower, upper, grids.sizes)


def no_usable_prior(defect: str | None) -> InfeasibleError:
    """The error for a grid that carries no prior of the class, or only priors with a ``defect``."""
    cause = f"{defect} under every prior on it" if defect else "no prior on it meets the constraints"
    return InfeasibleError(f"grid: {cause}; the grid may be too coarse, or this may hold off the grid too")


def grid_size(lengths: Iterable[int], refinements: int) -> int:
    """The number of points in a product of axes of these lengths, once each interval is halved so many times."""
    return math.prod(((length - 1) << refinements) + 1 for length in lengths)


def nested_grids(axes: Sequence[Iterable[Fraction]], refinements: int, surfaces: Sequence[Surface] = ()) -> NestedGrids:
    """The product of the axes, then the same with every interval halved, and so on; each with the surfaces' points."""
    coordinates = [sorted(dict.fromkeys(axis)) for axis in axes]
    limits.REFINEMENTS.check(refinements, "refinements")
    limits.GRID_POINTS.check(grid_size(map(len, coordinates), refinements), "grid")
    points: dict[Point, None] = {}
    sizes = []
    for level in range(refinements + 1):
        if level:
            coordinates = [_halved(axis) for axis in coordinates]
        for more in (product(*coordinates), *(surface(level) for surface in surfaces)):
            points.update(dict.fromkeys(more))
            limits.GRID_POINTS.check(len(points), "grid")
        sizes.append(len(points))
    return NestedGrids(tuple(points), tuple(sizes))


def _halved(axis: list[Fraction]) -> list[Fraction]:
    return [axis[0], *(point for left, right in pairwise(axis) for point in ((left + right) / 2, right))]
