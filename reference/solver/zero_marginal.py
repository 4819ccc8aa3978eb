"""Null priors, under which the data are impossible.

They have no posterior, but priors near them can have extreme ones.
"""

from collections.abc import Sequence
from fractions import Fraction

from priorbound.reference.precision import Real
from priorbound.reference.solver.cells import ONE, ZERO, Column, Program, plain_column
from priorbound.reference.solver.feasibility import first_phase, most_weight_among
from priorbound.reference.solver.objectives import Objective, Posterior
from priorbound.reference.solver.simplex import Pool


def null_prior(program: Program, objective: Objective) -> dict[Column, Fraction] | None:
    """A prior of the class's closure whose marginal is 0, with mass wherever such a prior can have it."""
    atoms = [atom for atom in program.ends if not objective.terms(atom)[1]]
    columns = [*atoms, *program.slacks]
    basis, _ = first_phase(program, Pool(columns), continuum=False)
    return most_weight_among(program, basis, columns, atoms) if basis.is_feasible else None


def can_run_to(program: Program, objective: Objective, end: Real) -> bool:
    """Whether priors that close in on a null one may take the value to ``end``.

    A uniform keeps mass all the way from the mode, so its posterior can run off only to a mode that the data rule out.
    """
    return isinstance(objective, Posterior) and all(
        not objective.terms(atom)[1] and objective.quantity(atom)(atom.at) == end for atom in program.at_mode
    )


def drifts(program: Program, objective: Objective, prior: dict[Column, Fraction]) -> Sequence[Column]:
    """Columns that move a null prior's atom inward from 0 or 1, at no cost.

    Mix a share ε of another prior into the null one, and move the atom by about ε to restore the moments. Where the
    likelihood has a double zero, that adds ε² to a marginal of about ε, and so nothing in the limit. No finite
    precision could follow such priors all the way.
    """
    if not isinstance(objective, Posterior) or not program.order:
        return []
    ends = {(ZERO, 1): objective.likelihood.failures, (ONE, -1): objective.likelihood.successes}
    movable = {atom.at for atom in prior if atom.cell and atom.cell.low < atom.cell.high}
    return [
        plain_column(program.mp, {k: inward * (k + 1) * at**k for k in range(program.order)}, program.typical)
        for (at, inward), multiplicity in ends.items()
        if multiplicity >= 2 and at in movable
    ]
