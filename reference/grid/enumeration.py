"""The bounds on a grid by brute force: try every support of at most m + 1 points. It checks the simplex method."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

from priorbound.grid.arguments import IMPOSSIBLE_DATA, check_enumeration, read_grid_problem
from priorbound.grid.nested import GridBounds, grid_bounds, no_usable_prior
from priorbound.reading.exact import Number, read_digits
from priorbound.reference.grid.bounds import class_rows, posterior_expectation
from priorbound.reference.grid.ratio_iteration import working_context
from priorbound.reference.grid.simplex import Row
from priorbound.reference.precision import DEFAULT_DIGITS, Real, result


def posterior_mean_bounds(
    *, grid: Iterable[Number], digits: int = DEFAULT_DIGITS, **data_and_class: Any
) -> GridBounds[Real]:
    """(26) and (27) over the priors on ``grid``. A ratio of linear functions is extreme at a vertex."""
    problem, digits = read_grid_problem(data_and_class, grid), read_digits(digits)
    points = problem.points
    ratio = posterior_expectation(working_context(digits), problem.data, points, points)
    priors = list(vertices(class_rows(problem), len(points), len(problem.prior.names) + 1))
    possible = [vertex for vertex in map(ratio.at, priors) if vertex]
    if not possible:
        raise no_usable_prior(IMPOSSIBLE_DATA if priors else None)
    ends = [extreme(possible, key=lambda vertex: vertex.value) for extreme in (min, max)]
    values, masses = [[end.value] for end in ends], [end.masses for end in ends]
    return grid_bounds(problem.grids, values, masses, lambda x: result(x, digits))


def vertices(rows: Sequence[Row], size: int, most_atoms: int) -> Iterator[dict[int, Fraction]]:
    """The vertices of the set of masses that meet ``rows``, fewest atoms first. k atoms are fixed by k − 1 bounds."""
    faces = [(row.values, end) for row in rows for end in dict.fromkeys([row.low, row.high]) if end is not None]
    check_enumeration(size, len(faces), most_atoms)
    for atoms in range(1, most_atoms + 1):
        for support in combinations(range(size), atoms):
            total = [Fraction(1)] * (atoms + 1)
            equations = [[*(values[j] for j in support), end] for values, end in faces]
            for binding in combinations(equations, atoms - 1):
                solution = _solve([total, *binding])
                if solution and min(solution) > 0:
                    masses = dict(zip(support, solution, strict=True))
                    if all(_meets(row, masses) for row in rows):
                        yield masses


def _meets(row: Row, masses: Mapping[int, Fraction]) -> bool:
    expectation = sum(row.values[j] * mass for j, mass in masses.items())
    return (row.low is None or row.low <= expectation) and (row.high is None or expectation <= row.high)


def _solve(system: list[list[Fraction]]) -> list[Fraction] | None:
    """The solution of an augmented square system, by elimination and substitution, or None if it is singular."""
    if not system:
        return []
    pivot = next((equation for equation in system if equation[0]), None)
    if pivot is None:
        return None
    *coefficients, constant = scaled = [entry / pivot[0] for entry in pivot[1:]]
    others = [equation for equation in system if equation is not pivot]
    rest = _solve([[a - lead * b for a, b in zip(tail, scaled, strict=True)] for lead, *tail in others])
    if rest is None:
        return None
    return [constant - sum(a * x for a, x in zip(coefficients, rest, strict=True)), *rest]
