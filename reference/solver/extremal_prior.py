"""An optimum's prior as the caller sees it: a step function or a step density, with limits marked as limits."""

import math
from typing import Literal, TypeAlias

from priorbound.distributions import Atom, Piece, StepDensity, StepPrior
from priorbound.reference.precision import Real, real, result
from priorbound.reference.solver.cells import Column, Program
from priorbound.reference.solver.objectives import Objective
from priorbound.reference.solver.optimum import Optimum
from priorbound.reference.solver.trial import FAR

Side = Literal["above", "below"] | None
ExtremalPrior: TypeAlias = StepPrior[Real] | StepDensity[Real]


def step_prior(program: Program, objective: Objective, optimum: Optimum, digits: int) -> ExtremalPrior:
    """The prior that reaches the bound, or the limit of the priors that approach it."""
    mp = program.mp
    masses: dict[tuple[Real, Side], Real] = {}
    for column, weight in optimum.shown.items():
        if column.cell is None or (weight <= 0 and (column.at < math.inf or optimum.drifts)):
            continue
        at, side = _place(program, objective, optimum, column, digits)
        mass = real(mp, weight) if at < math.inf or not program.order else mp.zero
        key = (result(at, digits), side)
        masses[key] = masses.get(key, 0) + mass
    order = {"below": -1, None: 0, "above": 1}
    places = sorted(masses, key=lambda place: (place[0], order[place[1]]))
    atoms = tuple(Atom(at, result(masses[at, side], digits), side) for at, side in places)
    if program.mode is None:
        return StepPrior(atoms)
    mode = result(real(mp, program.mode), digits)
    return StepDensity(tuple(Piece(min(atom.at, mode), max(atom.at, mode), atom.mass, atom.side) for atom in atoms))


def _place(program: Program, objective: Objective, optimum: Optimum, column: Column, digits: int) -> tuple[Real, Side]:
    mp, x, top = program.mp, column.x, program.ends[-1]
    if optimum.drifts and x < math.inf:
        return x, "below" if x else "above"
    if optimum.runs_off and x < math.inf and objective.terms(column)[1]:
        # The atoms that carry the posterior are on their way to an end of the support.
        remote = mp.sqrt(FAR)
        typical = real(mp, program.typical)
        if optimum.value == 0 and x < typical / remote:
            return mp.zero, "above"
        if optimum.value == math.inf and x > typical * remote:
            return mp.inf, None
    if 0 < top.x - x < x * mp.mpf(10) ** -digits and not objective.terms(top)[1]:
        return top.x, "below"
    if program.mode is not None:  # only at the mode does g jump as a uniform's end moves
        return x, "above" if column.above and column.at == program.mode else None
    # With quantiles alone, mass at the foot of a cell is shown as the two-quantile paper shows it: at x_γ + 0.
    at_foot = column.cell and column.cell != program.cells[0] and column.at == column.cell.low < column.cell.high
    beside_quantile = at_foot and not program.order and not any(corner.x == x for corner in objective.corners())
    return x, "above" if column.above or beside_quantile else None
