"""The robust-bayes paper's Tables 3 and 4: as printed, by the paper's own method, and over the whole class."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from priorbound import fast, reference
from priorbound.audit.verify.robust_bayes.printed_cells import AGREEMENT, Cell, agree, check_cells, exhibit
from priorbound.audit.verify.sections import Check, Section
from priorbound.distributions import Atom, StepPrior
from priorbound.fast import distributions as fast_distributions
from priorbound.fast import grid as fast_grid
from priorbound.reference import distributions as reference_distributions
from priorbound.reference import grid as reference_grid
from priorbound.tables import PrintedTable, load_table

_DIGITS = 15


def section() -> Section:
    third, fourth = load_table("robust-bayes", 3), load_table("robust-bayes", 4)
    by_failures = [
        cell
        for row in third.rows
        for cell in _row_cells(f"s = {row['failures']}", third, row, 5000 if int(row["failures"]) < 2 else 1000)
    ]
    by_variance = [cell for row in fourth.rows for cell in _row_cells(f"variance {row['variance']}", fourth, row, 1000)]
    cells = by_failures + by_variance
    checks = (
        check_cells(
            "robust-bayes.table-3",
            "Both engines give every digit of Table 3 on the grid h, 2h, ..., 1, with h = 0.001 (0.0002 for s = 0, 1)",
            by_failures,
            lambda cell: cell.is_reproduced,
        ),
        check_cells(
            "robust-bayes.table-4",
            "Both engines give every digit of Table 4 on the grid 0.001, 0.002, ..., 1",
            by_variance,
            lambda cell: cell.is_reproduced,
        ),
        check_cells(
            "robust-bayes.true-bounds",
            "The engines agree on each true value to 1e-9, and each grid's bound lies inside the true one",
            cells,
            lambda cell: agree(*cell.true) and cell.side * (cell.true[0] / cell.reproduced[0] - 1) > -AGREEMENT,
        ),
        _check_counterexample(third, by_failures),
    )
    exhibits = (
        exhibit("robust-bayes.table-3", f"Table 3: {third.title} ({_given(third)})", by_failures),
        exhibit("robust-bayes.table-4", f"Table 4: {fourth.title} ({_given(fourth)})", by_variance),
    )
    return Section("robust-bayes: bounds on the Bayes estimate", _summary(cells), checks, exhibits)


def _given(table: PrintedTable) -> str:
    return ", ".join(f"{name} {value}" for name, value in table.stated.items())


def _row_cells(name: str, table: PrintedTable, row: Mapping[str, str], intervals: int) -> Iterator[Cell]:
    """A row's two bounds, on a grid that leaves out 0 and over the class, and the beta estimate between them."""
    given = {**table.stated, **row}
    data: dict[str, Any] = {key: int(given[key]) for key in ("failures", "demands")}
    prior: dict[str, Any] = {key: float(given[key]) for key in ("mean", "variance")}
    grid = [Fraction(step, intervals) for step in range(1, intervals + 1)]
    on_grid = [
        reference_grid.posterior_mean_bounds(grid=grid, digits=_DIGITS, **data, **prior),
        fast_grid.posterior_mean_bounds(grid=grid, **data, **prior),
    ]
    true: list[Any] = [
        reference.posterior_mean_bounds(digits=_DIGITS, **data, **prior),
        fast.posterior_mean_bounds(**data, **prior),
    ]
    beta = [
        float(engine.bayes_estimate(engine.fit_beta(prior["mean"], prior["variance"]), **data))
        for engine in (reference_distributions, fast_distributions)
    ]
    yield Cell(f"{name}, lower", row["lower"], [float(b.lower) for b in on_grid], [float(b.lower) for b in true], -1)
    yield Cell(f"{name}, beta", row["beta"], beta, beta)
    yield Cell(f"{name}, upper", row["upper"], [float(b.upper) for b in on_grid], [float(b.upper) for b in true], 1)


def _check_counterexample(table: PrintedTable, cells: Sequence[Cell]) -> Check:
    """A prior that refutes a printed bound without any solver: one failure rules out its atom at 0."""
    prior = StepPrior((Atom(Fraction(0), Fraction(1, 2)), Atom(Fraction(1, 50), Fraction(1, 2))))
    moments = Fraction(table.stated["mean"]), Fraction(table.stated["variance"])
    in_class = reference_distributions.exact_mean_and_variance(prior) == moments
    estimate = float(reference_distributions.bayes_estimate(prior, failures=1, demands=table.stated["demands"]))
    cell = next(cell for cell in cells if cell.name == "s = 1, upper")
    return Check(
        "robust-bayes.unsafe-bound",
        "A prior of Table 3's class has a Bayes estimate above the printed upper bound for s = 1",
        in_class and cell.is_unsafe and agree(estimate, cell.true[0]),
        f"Half the mass at 0 and half at 0.02 gives {estimate:g}; the paper prints {cell.printed}.",
    )


def _summary(cells: Sequence[Cell]) -> str:
    uppers, lowers = ([cell for cell in cells if cell.side == side] for side in (1, -1))
    worst = max(uppers, key=lambda cell: cell.factor)
    return (
        "The printed bounds are optima over a coarse grid that leaves out p = 0, and the class reaches beyond them."
        f" {sum(cell.is_unsafe for cell in uppers)} of the {len(uppers)} upper bounds are too low, so they are not"
        f" conservative; the worst ({worst.name}) by a factor of {worst.factor:.2f}."
        f" {sum(cell.is_unsafe for cell in lowers)} of the {len(lowers)} lower bounds are too high."
        " The true values here are numerical."
    )
