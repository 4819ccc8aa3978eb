"""The search of :mod:`optimum` again, with masses in fractions, for the rare bound that wide numbers leave in doubt.

Round numbers can admit exactly one prior that avoids the likely values of θ. The bound is then set by priors that
differ from it by 1e-100 or less, and the signs of such masses decide which of them are in the class.
"""

import contextlib
import decimal
from decimal import Decimal
from fractions import Fraction

import numpy as np

from priorbound.errors import ConvergenceError
from priorbound.fast.arrays.compiling import kernel
from priorbound.fast.solver.double_double import from_exact
from priorbound.fast.solver.exact_pricing import DEAREST, Point, Pricing, ladders
from priorbound.fast.solver.exact_program import WIDE_RANGE, ExactProgram, fraction_of
from priorbound.fast.solver.exact_simplex import Column, ExactBasis, as_decimal
from priorbound.fast.solver.extremal_prior import write_prior
from priorbound.fast.solver.optimum import solve_tasks
from priorbound.fast.solver.pricing import NARROW
from priorbound.fast.solver.state import ATOM, BOUND, FAILED, FIRST_POINT, SOLVED, STATE, Record
from priorbound.fast.solver.tasks import Tasks

_MOST_PRICINGS = 150
_MOST_WORK = 200_000  # pivots, times the square of the number of rows


class _Search:
    """Dinkelbach's iteration. Until the basis is a prior of the class, only the artificial variables cost anything."""

    def __init__(self, states: Record, program: ExactProgram, sense: int, margin: float) -> None:
        self.states, self.program, self.sense, self.margin = states, program, sense, Decimal(margin)
        self.basis, self.others = ExactBasis([target for _, target, _ in program.rows]), program.others()
        self.floor, self.horizon = Decimal(states[0]["floor"]), float(states[0]["horizon"])
        self.ends = self.columns([(x, cell) for cell, ends in enumerate(program.cells) for x in ends])
        self.pivots_left = _MOST_WORK // max(len(program.rows), 8) ** 2
        self.best: Decimal | None = None
        self.best_atoms: list[tuple[Column, Fraction]] = []

    def atoms(self) -> list[tuple[Column, Fraction]]:
        pairs = zip(self.basis.columns, self.basis.amounts, strict=True)
        return [(column, amount) for column, amount in pairs if column is not None]

    def keep_if_better(self) -> None:
        weights = [(as_decimal(mass) * atom.likelihood, atom.objective) for atom, mass in self.atoms()]
        if self.basis.is_feasible and (marginal := sum(weight for weight, _ in weights)):
            ratio = sum((weight * objective for weight, objective in weights), Decimal(0)) / marginal
            if self.best is None or self.sense * (ratio - self.best) < 0:
                self.best, self.best_atoms = ratio, self.atoms()

    @property
    def trial(self) -> Decimal:
        """Just past the best value, or 0 while no prior has explained the data."""
        with decimal.localcontext(WIDE_RANGE, prec=30):
            return Decimal(0) if self.best is None else max(self.best, self.floor) * (1 - self.sense * self.margin)

    def pricing(self) -> tuple[Pricing, list[Decimal]]:
        """Sets the precision to what the present basis needs. Returns the reduced costs of atoms, and of the others."""
        decimal.getcontext().prec = WIDE_RANGE.prec
        feasible, trial = self.basis.is_feasible, self.trial

        def true_cost(likelihood: Decimal, objective: Decimal) -> Decimal:
            excess = self.sense * WIDE_RANGE.subtract(objective, trial) if trial else -1
            return WIDE_RANGE.multiply(excess, likelihood) if feasible else Decimal(0)

        costs = [
            Decimal(not feasible) if c is None else true_cost(c.likelihood, c.objective) for c in self.basis.columns
        ]
        total = sum((cost * as_decimal(mass) for cost, mass in zip(costs, self.basis.amounts, strict=True)), Decimal(0))
        if total <= 0:  # the prior rules out the data, and any mass elsewhere will do
            total = min((abs(cost) for cost in costs if cost), default=Decimal(1)) / DEAREST
        allowance = total / 8
        costs = [max(-DEAREST * allowance, min(cost, DEAREST * allowance)) for cost in costs]
        decimal.getcontext().prec += max(0, (max(map(abs, costs)) / allowance).adjusted()) + self.basis.digits_lost()
        multipliers = self.basis.multipliers(costs)
        constants, polynomial = self.program.prices(multipliers)
        growth = allowance / as_decimal(self.program.greatest_moment)
        polynomial[-1] -= growth
        others = [growth / 10**30 - column.price(multipliers) for column in self.others]
        return Pricing(self.program, true_cost, [c - allowance for c in constants], polynomial, allowance), others

    def is_extreme(self) -> bool:
        """Whether the best value leaves no room to be beaten."""
        return self.best is not None and self.sense > 0 and self.best <= self.floor

    def pivot_among(self, offered: list[Column]) -> None:
        """Pivot until none of some atoms, nor any other variable, gains."""
        while not self.is_extreme():
            pricing, others = self.pricing()
            gains = [(reduced, column) for reduced, column in zip(others, self.others, strict=True) if reduced < 0]
            gains = gains or [(pricing.reduced(atom) / (1 + as_decimal(atom.entries[-1])), atom) for atom in offered]
            reduced, entering = min(gains, key=lambda gain: gain[0])
            if reduced >= 0:
                return
            self.pivots_left -= 1
            if self.pivots_left < 0 or entering in self.basis.columns or not self.basis.enter(entering):
                raise ConvergenceError
            self.keep_if_better()

    def candidates(self) -> list[Column]:
        """An atom at each local minimum of the reduced cost that gains, with its ladders."""
        pricing, _ = self.pricing()
        rough = [*pricing.rough_minima(self.states, self.sense if self.basis.is_feasible else 0, self.trial)]
        rough += [(atom.at, atom.cell) for atom in (*self.ends, *(atom for atom, _ in self.atoms())) if atom.at]
        minima = {*(pricing.refined(*point) for point in dict.fromkeys(rough)), *pricing.beside_ends()}
        found = self.columns(sorted(minima))
        gaining = [atom for atom in found if pricing.reduced(atom) < 0]
        clipped = any(pricing.cost(atom.likelihood, atom.objective) < -DEAREST * pricing.allowance for atom in found)
        explains_data = self.basis.is_feasible and any(mass and atom.likelihood for atom, mass in self.atoms())
        if not gaining and (clipped or not explains_data):
            raise ConvergenceError
        rungs = [rung for atom in gaining for rung in ladders(atom, self.atoms(), self.best_atoms)]
        return gaining + self.columns(rungs)

    def columns(self, points: list[Point]) -> list[Column]:
        """Atoms at those of some points that are in their cells, and well short of the horizon."""
        cells = self.program.cells
        return [
            self.program.atom(x, cell)
            for x, cell in points
            if cells[cell][0] <= x <= cells[cell][1] and x < self.horizon / 16
        ]

    def run(self, points: list[Point]) -> Decimal:
        """The bound, once the best prior is shown to be within the margin of it. ``points`` are always on offer."""
        permanent, offered = self.ends + self.columns(points), list[Column]()
        for _ in range(_MOST_PRICINGS):
            self.pivot_among(permanent + offered)
            if self.is_extreme() or not (offered := self.candidates()):
                return self.best if self.best is not None and self.best > self.floor else Decimal(0)
        raise ConvergenceError

    def posterior_mean(self) -> Fraction:
        """Of θ, under the best prior."""
        weights = [(as_decimal(mass) * atom.likelihood, atom.at or Fraction(0)) for atom, mass in self.best_atoms]
        total = sum((weight * as_decimal(at) for weight, at in weights), Decimal(0))
        mean = total / sum(weight for weight, _ in weights)
        return Fraction(mean) * Fraction(self.states[0]["unit"]) if mean > 1e-320 else Fraction(0)

    def best_prior(self) -> Record:
        """Its atoms, as the kernels write them."""
        s = self.states[0]
        shown = [(atom.at, mass, atom.cell) for atom, mass in self.best_atoms if atom.at is not None]
        if self.horizon < np.inf and dict(self.best_atoms).get(self.others[-1]):
            shown.append((Fraction(self.horizon), Fraction(1), len(self.program.cells) - 1))
        for index, (at, mass, cell) in enumerate(shown):
            s["best_at"][index], s["best_mass"][index], s["best_cell"][index] = from_exact(at), mass, cell
        s["best_atoms"], atoms = len(shown), np.zeros(len(shown), ATOM)
        return atoms[: _write_prior(self.states, atoms)]


@kernel
def _write_prior(states: Record, atoms: Record) -> int:
    return write_prior(states[0], atoms)


def search_exactly(task: Tasks, end: int, tolerance: float, bound: Record, atoms: Record) -> None:
    """Replace one task's bound and atoms, if this search settles it. That needs an exact class, with no mode."""
    record, prior = task.records[0], task.priors[0]
    if prior is None or record["unimodal"] or not record["moments"] or not record["exposure"]:
        return
    states, loaded, no_atoms = np.zeros(1, STATE), np.zeros((1, 2), BOUND), np.zeros((1, 2, 0), ATOM)
    states["tolerance"], s = tolerance, states[0]
    solve_tasks(states, task.records, task.cuts, task.coefficients, np.zeros(0, np.int64), loaded, no_atoms)
    if loaded["outcome"][0, end] == FAILED:
        return
    ends = {*s["left"][: s["cells"]], *s["right"][: s["cells"]]}
    inside = [point for point in range(FIRST_POINT, s["variables"]) if s["at"][point] not in ends]
    points = [(fraction_of(s["at"][point]), int(s["cell"][point])) for point in inside]
    s["basic"] = False
    if s["centre"].real < NARROW:  # so that p'(0) keeps its digits
        s["centre"] = 0
    with decimal.localcontext(WIDE_RANGE), contextlib.suppress(ConvergenceError, decimal.DecimalException):
        search = _Search(states, ExactProgram(s, prior), 1 - 2 * end, tolerance)
        value, shown = from_exact(Fraction(search.run(points))), search.best_prior()
        bound["posterior_mean"], bound["reach"] = from_exact(search.posterior_mean()), loaded["reach"][0, end]
        bound["atoms"], atoms[: len(shown)] = len(shown), shown
        bound["outcome"], bound["value"], bound["error"] = SOLVED, value, tolerance
