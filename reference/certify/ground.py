"""What every part of one certificate starts from: the class, as the solver and as the checker see it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from priorbound.priors import PriorClass
from priorbound.problems import ClassProblem, PolynomialProblem
from priorbound.reference.certify.exclusions import find_exclusions, on_points
from priorbound.reference.certify.irrational import irrational_witness
from priorbound.reference.precision import Real
from priorbound.reference.proof.balls import Exact, NotProvedError, working_precision
from priorbound.reference.proof.objective import Objective
from priorbound.reference.proof.ranges import Setting
from priorbound.reference.proof.support import Cell
from priorbound.reference.proof.verdict import first_precision
from priorbound.reference.proof.work import Work
from priorbound.reference.solver.cells import build_program
from priorbound.reference.solver.feasibility import Region
from priorbound.reference.solver.moment_space import boundary
from priorbound.reference.solver.working_precision import with_region


@dataclass(frozen=True)
class Ground:
    """A class that is not empty, the cells that its exclusions leave, and the digits that a bound is to have.

    ``only_witness`` is the class's one prior, if its atoms are irrational: the solver knows only their roundings.
    """

    prior: PriorClass
    region: Region
    cells: Sequence[Cell]
    digits: int
    tolerance: Real
    only_witness: dict[str, Any] | None

    def proves(self, objective: Objective, sense: int, bound: Exact, dual: dict[str, Any]) -> bool:
        """Whether a dual that would give an exact bound, with no slack, does hold."""
        try:
            with working_precision(first_precision(self.digits)):
                Setting(self.prior, self.cells, Work()).prove_bound(dual, objective, sense, bound)
        except NotProvedError:
            return False
        return True


def on_ground(
    problem: ClassProblem | PolynomialProblem, digits: int, make: Callable[[Ground], dict[str, Any]]
) -> dict[str, Any]:
    """The exclusions of a problem that is in certificate order, and the entries that ``make`` adds to them."""
    prior = problem.prior

    def work(region: Region, tolerance: Real) -> dict[str, Any]:
        mp, only_witness = region.program.mp, None
        exclusions, cells = find_exclusions(mp, prior, region)
        if region.is_confined and not all(cell.is_point for cell in cells) and (edge := boundary(prior)):
            only_witness = irrational_witness(
                edge, [cell.low for cell in region.program.cells], prior.mode, 3 * mp.dps // 5
            )
        ground = Ground(prior, _with_shared_points(region, prior), cells, digits, tolerance, only_witness)
        return {"exclusions": exclusions} | make(ground)

    return with_region(prior, digits, work, [each for each in vars(problem).values() if isinstance(each, Fraction)])


def _with_shared_points(region: Region, prior: PriorClass) -> Region:
    """The region with each forced atom on a cut in both of its cells, as the checker will take it."""
    whole = build_program(region.program.mp, prior) if region.is_confined else None
    if whole is None or whole.order != region.program.order:
        return region
    cells = on_points(whole, sorted({cell.low for cell in region.program.cells})).cells
    return replace(region, program=replace(region.program, cells=cells))
