"""Newton's method on the optimality conditions, to place the atoms that lie inside a cell.

The simplex method closes in on such an atom from both sides, a bit a step. Newton's method doubles the digits. It only
proposes columns: the simplex method still has to accept them, and pricing still has to find nothing better.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from operator import mul

from priorbound.reference.precision import Real, rational, real
from priorbound.reference.solver.cells import Cell, Column, Program
from priorbound.reference.solver.elimination import solve_sparse
from priorbound.reference.solver.fixed_point import magnitude
from priorbound.reference.solver.likelihood import Smooth
from priorbound.reference.solver.objectives import Posterior
from priorbound.reference.solver.polynomials import differentiate, evaluate
from priorbound.reference.solver.pricing import is_negligible, reduced_cost
from priorbound.reference.solver.roots import simple_fraction
from priorbound.reference.solver.simplex import Pricing


@dataclass
class _Free:
    """An atom that may move between ``low`` and ``high``, where (g − ``level``) · L is one function, ``cost``."""

    cell: Cell
    cost: Smooth
    level: Real
    low: Real
    high: Real
    x: Real
    weight: Real
    curvature: Real = None


@dataclass(frozen=True)
class Polished:
    """Columns to offer the simplex method and, if no weight came out negative, the prior that Newton's method found."""

    columns: Sequence[Column]
    prior: dict[Column, Real] | None


def polish(objective: Posterior, sense: int, trial: Real, pricing: Pricing, tolerance: Real) -> Polished | None:
    """Solve the optimality conditions near a vertex. None if Newton's method does not converge from there."""
    program, mp = objective.program, objective.program.mp
    fixed, free = _structure(objective, sense, trial, pricing)
    if not free or any(is_negligible(program, atom.x) for atom in free):
        return None
    multipliers = [sense * y for y in pricing.vertex.multipliers]  # for the cost (g − trial) · L, whatever the sense
    last_size, precise = mp.inf, mp.sqrt(tolerance) / 1_000  # a step leaves an error of about its square
    for count in range(40):
        try:
            size, trial, scale = _newton_step(objective, trial, fixed, free, multipliers)
        except ZeroDivisionError:
            return None
        if (count > 2 and size > 0.7 * last_size) or not all(atom.low < atom.x < atom.high for atom in free):
            return None
        if size < precise:
            break
        last_size = size
    else:
        return None
    prior, columns = dict(fixed), []
    for atom in free:
        # A pair this close costs far less than the tolerance, and makes the multipliers tangent between them.
        gap = min(mp.sqrt(abs(tolerance * scale / (atom.curvature or 1))), atom.x - atom.low, atom.high - atom.x) / 1e4
        x, gap = rational(atom.x), rational(gap)
        columns += program.atoms(simple_fraction(x + side * gap, gap / 8) for side in (-1, 1))
        prior[program.atom(atom.cell, x)] = atom.weight
    return Polished(
        columns, prior if all(weight * column.size > -tolerance for column, weight in prior.items()) else None
    )


def _structure(
    objective: Posterior, sense: int, trial: Real, pricing: Pricing
) -> tuple[dict[Column, Real], list[_Free]]:
    """Slide each basic atom down the reduced cost, to a local minimum or an end. Atoms that meet become one."""
    program, mp, basis = objective.program, objective.program.mp, pricing.vertex.basis
    ends = [*objective.corners(), *program.ends]
    costs = {g: g.cost(objective.likelihood, 1, trial) for g in objective.quantities}
    fixed: dict[Column, Real] = {}
    free: dict[Real, _Free] = {}
    for column, exact_weight in zip(basis.columns, basis.weights, strict=True):
        weight, target = real(mp, exact_weight), column
        if column.cell and mp.isfinite(column.x):
            g = objective.quantity(column)
            cost = costs[g]
            own = [end for end in ends if end.cell == column.cell and objective.quantity(end) is g]
            low, high = min(own, key=lambda end: end.x), max(own, key=lambda end: end.x)
            if _slope(program, column.cell, column.x, sense, cost, pricing.multipliers) < 0:
                x, target = min((x for x in pricing.minima if column.x <= x < high.x), default=None), high
            else:
                x, target = max((x for x in pricing.minima if low.x < x <= column.x), default=None), low
            if x is not None:
                free.setdefault(x, _Free(column.cell, cost, trial, low.x, high.x, x, mp.zero)).weight += weight
                continue
        fixed[target] = fixed.get(target, mp.zero) + weight
    return fixed, list(free.values())


def _slope(program: Program, cell: Cell, x: Real, sense: int, cost: Smooth, multipliers: Sequence[Real]) -> Real:
    """The slope of what pricing minimises: the reduced cost or, with a mode, its integral."""
    dual = [multipliers[cell.row], *multipliers[: program.order]]
    if program.mode is None:
        return sense * cost.derivative(x) - evaluate(differentiate(dual), x)
    return (sense * cost(x) - evaluate(dual, x)) * (1 if program.is_above_mode(cell) else -1)


def _newton_step(
    objective: Posterior, trial: Real, fixed: dict[Column, Real], free: Sequence[_Free], multipliers: list[Real]
) -> tuple[Real, Real, Real]:
    """Update weights, atoms and multipliers in place. Returns the step's size, the new trial, and trial · marginal.

    The conditions: every row meets its target; every column's reduced cost is 0, and so is its slope at a free atom;
    and the expected cost is 0. Each unknown has its own unit, since scales can differ by any factor.
    """
    program, mp = objective.program, objective.program.mp
    moving = [_Derivatives.of_column(objective, atom, trial) for atom in free]
    columns = [
        (numerator - trial * marginal, marginal, column.reals, column.size)
        for column, (numerator, marginal) in zip(fixed, map(objective.terms, fixed), strict=True)
    ]
    columns += [(atom.costs[0], atom.likelihoods[0], atom.entries[0], atom.size) for atom in moving]
    weights = [*fixed.values(), *(atom.weight for atom in free)]
    total = mp.fdot(weights, [marginal for _, marginal, _, _ in columns])

    rows = len(multipliers)
    first_weight, first_x, at_trial = rows, rows + len(columns), rows + len(columns) + len(free)
    matrix: list[dict[int, Real]] = [{} for _ in range(at_trial)] + [{at_trial: -total}]
    residuals = [-target for target in program.real_targets] + [mp.zero] * (at_trial + 1 - rows)
    for index, (weight, (cost, marginal, entries, _)) in enumerate(zip(weights, columns, strict=True), first_weight):
        residuals[index] = -reduced_cost(mp, cost, multipliers, entries)
        residuals[at_trial] += weight * cost
        matrix[index] = dict(entries) | {at_trial: marginal}
        matrix[at_trial][index] = cost
        for row, entry in entries:
            residuals[row] += weight * entry
            matrix[row][index] = entry
    for index, (atom, local) in enumerate(zip(free, moving, strict=True), first_x):
        slope, atom.curvature = (reduced_cost(mp, local.costs[k], multipliers, local.entries[k]) for k in (1, 2))
        residuals[index] = matrix[index - len(free)][index] = -slope
        matrix[index] = dict(local.entries[1]) | {index: -atom.curvature, at_trial: local.likelihoods[1]}
        matrix[at_trial][index] = atom.weight * local.costs[1]
        for row, entry in local.entries[1]:
            matrix[row][index] = atom.weight * entry

    scale = trial * total
    units = [magnitude(scale) - power for power in program.row_magnitudes]
    units += [*(-magnitude(size) for *_, size in columns), *(magnitude(atom.x) for atom in free), magnitude(trial)]
    step = solve_sparse(mp, matrix, residuals, units)
    for row in range(rows):
        multipliers[row] -= step[row]
    for index, column in enumerate(fixed, first_weight):
        fixed[column] -= step[index]
    for index, atom in enumerate(free, first_x):
        atom.weight -= step[index - len(free)]
        atom.x -= step[index]
    size = max(abs(mp.ldexp(step[index], -units[index])) for index in range(first_weight, at_trial + 1))
    return size, trial - step[at_trial], scale


@dataclass(frozen=True)
class _Derivatives:
    """The cost, the likelihood and the column of a free atom, each with its first derivatives."""

    costs: Sequence[Real]
    likelihoods: Sequence[Real]
    entries: Sequence[Sequence[tuple[int, Real]]]
    size: Real

    @classmethod
    def of_column(cls, objective: Posterior, atom: _Free, trial: Real) -> "_Derivatives":
        """The average A of f over a uniform of signed width d has A' = (f − A) / d and A'' = (f' − 2 A') / d."""
        program = objective.program
        point = cls.of_atom(program, objective.likelihood, atom, trial)
        if program.mode is None:
            return point
        column, width = program.atom(atom.cell, rational(atom.x)), atom.x - real(program.mp, program.mode)

        def averaged(average: Real, value: Real, slope: Real) -> list[Real]:
            first = (value - average) / width
            return [average, first, (slope - 2 * first) / width]

        numerator, marginal = objective.terms(column)
        values, slopes = map(dict, point.entries[:2])
        rows = {row: averaged(entry, values.get(row, 0), slopes.get(row, 0)) for row, entry in column.reals}
        return cls(
            averaged(numerator - trial * marginal, *point.costs[:2]),
            averaged(marginal, *point.likelihoods),
            [[(row, each[order]) for row, each in rows.items()] for order in range(3)],
            column.size,
        )

    @classmethod
    def of_atom(cls, program: Program, likelihood: Smooth, atom: _Free, trial: Real) -> "_Derivatives":
        x, orders = atom.x, range(1, program.order + 1)
        value, slope = likelihood.with_slope(x)
        bend = likelihood.derivative.derivative(x)
        first = [*atom.cost.with_slope(x), atom.cost.derivative.derivative(x)]
        rise = trial - atom.level
        costs = [cost - rise * each for cost, each in zip(first, (value, slope, bend), strict=True)]
        powers = list(accumulate([x] * program.order, mul, initial=program.mp.one))
        entries = [
            [(atom.cell.row, powers[0]), *((k - 1, powers[k]) for k in orders)],
            [(k - 1, k * powers[k - 1]) for k in orders],
            [(k - 1, k * (k - 1) * powers[k - 2]) for k in orders[1:]],
        ]
        size = max(powers[0], program.mp.ldexp(powers[-1], -program.row_magnitudes[program.order - 1] if orders else 0))
        return cls(costs, [value, slope], entries, size)
