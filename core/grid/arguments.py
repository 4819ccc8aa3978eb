"""Reading the arguments of the robust-bayes paper's own methods, which both engines take in the same form."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any

from priorbound import limits
from priorbound.data import Binomial, Data, read_data
from priorbound.distributions import StepPrior
from priorbound.errors import InvalidInputError, UnsupportedError
from priorbound.grid.nested import NestedGrids, nested_grids
from priorbound.priors import CLASS_KEYS, PriorClass
from priorbound.reading.exact import exact_text, quoted, read_count, read_nonnegative, read_number
from priorbound.reading.fields import read_object
from priorbound.reading.keywords import DATA_KEYS, read_data_keywords, read_keywords

IMPOSSIBLE_DATA = "the data are impossible"

_MASS_TOLERANCE = Fraction(1, 10**9)


@dataclass(frozen=True)
class GridProblem:
    """Data and a prior class, with the grids on which to search the class."""

    data: Data
    prior: PriorClass
    grids: NestedGrids

    @property
    def points(self) -> list[Fraction]:
        return [point for (point,) in self.grids.points]


@dataclass(frozen=True)
class Reduction:
    """A discrete prior, and what a reduction of it keeps: moments, probabilities at ``below``, and a Bayes estimate."""

    points: tuple[Fraction, ...]
    masses: tuple[Fraction, ...]
    moments: int
    below: tuple[Fraction, ...]
    data: Data | None

    @property
    def grids(self) -> NestedGrids:
        return NestedGrids(tuple((point,) for point in self.points), (len(self.points),))


def _sequence(value: object, place: str, limit: limits.Limit) -> list[Any]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InvalidInputError(f"{place}: expected a sequence of numbers, found {quoted(value)}")
    entries = list(islice(value, limit.most + 1))
    limit.check(len(entries), place)
    return entries


def read_grid_problem(
    keywords: Mapping[str, Any], grid: object, refinements: object = 0, cuts: Iterable[Fraction] = ()
) -> GridProblem:
    """Read data, class and grid. The grid gains the points of discontinuity, and loses those outside the support."""
    read_object(keywords, "arguments", [], DATA_KEYS + CLASS_KEYS)
    data, prior = read_keywords(keywords)
    if prior.mode is not None:
        raise UnsupportedError("mode: atoms on a grid have no single peak; use the engine's own bounds, without a grid")
    entries = _sequence(grid, "grid", limits.GRID_POINTS)
    points = [read_number(entry, f"grid[{index}]") for index, entry in enumerate(entries)]
    points += [*cuts, *(bound.below for bound in prior.probabilities)]
    inside = [point for point in points if prior.low <= point <= prior.high]
    if not inside:
        raise InvalidInputError("grid: no point lies in the support")
    return GridProblem(data, prior, nested_grids([inside], read_count(refinements, "refinements")))


def check_enumeration(points: int, conditions: int, most_atoms: int) -> None:
    """Refuse to try too many supports. A support of k atoms counts once for each k − 1 conditions that may bind."""
    supports = sum(math.comb(points, k) * math.comb(conditions, k - 1) for k in range(1, most_atoms + 1))
    limits.ENUMERATED_SUPPORTS.check(supports, "enumeration")


def read_reduction(prior: object, moments: object, below: object, **observed: object) -> Reduction:
    """Read the arguments of ``reduce_prior``. Masses that were rounded are scaled to sum to exactly 1."""
    if not isinstance(prior, StepPrior) or prior.is_limit:
        raise InvalidInputError("prior: expected a StepPrior that is not a limit")
    limits.GRID_POINTS.check(len(prior.atoms), "prior")
    masses: dict[Fraction, Fraction] = {}
    for index, atom in enumerate(prior.atoms):
        at = read_nonnegative(atom.at, f"prior.atoms[{index}].at")
        if mass := read_nonnegative(atom.mass, f"prior.atoms[{index}].mass"):
            masses[at] = masses.get(at, Fraction(0)) + mass
    total = sum(masses.values(), Fraction(0))
    if abs(total - 1) > _MASS_TOLERANCE:
        raise InvalidInputError(f"prior: the masses sum to {exact_text(total)}, not to 1")
    data = read_data_keywords(observed) if any(observed.get(key) is not None for key in DATA_KEYS) else None
    if data and max(masses) > data.largest_theta:
        raise InvalidInputError("prior: with demands θ is a probability, so no atom may lie above 1")
    count = read_count(moments, "moments")
    limits.MOMENTS.check(count, "moments")
    entries = _sequence(below, "below", limits.QUANTILES)
    cuts = tuple(read_nonnegative(cut, f"below[{index}]") for index, cut in enumerate(entries))
    return Reduction(tuple(masses), tuple(mass / total for mass in masses.values()), count, cuts, data)


def read_plants(failures: object, demands: object) -> list[Binomial]:
    """Read the counts (s_j, n_j) of section 2, one pair for each plant."""
    counts, sizes = _sequence(failures, "failures", limits.ROWS), _sequence(demands, "demands", limits.ROWS)
    if len(counts) != len(sizes):
        raise InvalidInputError(f"demands: expected {len(counts)} entries, as in failures, found {len(sizes)}")
    plants = []
    for index, (count, size) in enumerate(zip(counts, sizes, strict=True)):
        plant = read_data({"failures": count, "demands": size}, f"plant[{index}]")
        if not isinstance(plant, Binomial) or not plant.demands:
            raise InvalidInputError(f"plant[{index}].demands: must be at least 1")
        plants.append(plant)
    if len(plants) < 2 or all(plant.demands == 1 for plant in plants):
        raise InvalidInputError("demands: a variance needs two plants or more, and more than one demand at some plant")
    return plants
