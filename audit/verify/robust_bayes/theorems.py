"""The robust-bayes paper's Theorems 3 and 11, with its algorithms run just as it prints them."""

import math
from fractions import Fraction
from itertools import pairwise
from typing import Any

from priorbound import reference
from priorbound.audit.verify.robust_bayes.printed_cells import agree
from priorbound.audit.verify.sections import Check, Exhibit, Section
from priorbound.fast import grid as fast_grid
from priorbound.fast.grid import functional as fast_functional
from priorbound.grid.functionals import Constraint
from priorbound.reference import grid as reference_grid
from priorbound.reference.grid import functional as reference_functional

_TABLE_3_ROW: dict[str, Any] = {
    "failures": 4,
    "demands": 220,
    "mean": "0.01",
    "variance": "1e-4",
    "support": [0, "0.16"],
}


def section() -> Section:
    check, exhibit = _as_printed()
    summary = (
        "Section 6 takes one step of the ratio iteration on each grid, so it lags behind that grid's optimum. "
        "It has the same limit."
    )
    return Section("robust-bayes: the theorems on convergence", summary, (_theorem_3(), check), (exhibit,))


def _theorem_3() -> Check:
    """The least P(X ≥ 1/3) given E[X] ≥ 1/2. The best prior has its atoms at 1 and just below 1/3."""
    problem: dict[str, Any] = {"box": (0, 1), "constraints": [Constraint(lambda x: x, low="1/2")], "refinements": 7}
    passed = True
    for engine in reference_functional, fast_functional:
        bounds: Any = engine.functional_bounds(lambda x: 3 * x >= 1, **problem)
        atoms = [Fraction(math.ceil(Fraction(size - 1, 3)) - 1, size - 1) for size in bounds.grid_sizes]
        by_hand = [float((Fraction(1, 2) - atom) / (1 - atom)) for atom in atoms]
        passed &= all(map(agree, bounds.lower_values, by_hand)) and 0 < bounds.lower - 0.25 < 1e-3
    return Check(
        "robust-bayes.theorem-3",
        "For an upper semi-continuous function, the grids' minima tend to an infimum that no prior reaches",
        passed,
        f"The least P(X ≥ 1/3) given E[X] ≥ 1/2 falls from {bounds.lower_values[0]:.4f} to {bounds.lower:.4f}; "
        "the infimum is 1/4.",
    )


def _as_printed() -> tuple[Check, Exhibit]:
    problem: dict[str, Any] = _TABLE_3_ROW | {"grid": [Fraction(step, 100) for step in range(17)], "refinements": 7}
    exact = reference_grid.posterior_mean_bounds(**problem, as_printed=True, digits=15)
    rough = fast_grid.posterior_mean_bounds(**problem, as_printed=True)
    optima = fast_grid.posterior_mean_bounds(**problem)
    true = reference.posterior_mean_bounds(**_TABLE_3_ROW, digits=15)
    passed, columns = True, []
    for end, sign in ("lower", -1), ("upper", 1):
        steps, quick, best = ([float(t) for t in getattr(each, f"{end}_values")] for each in (exact, rough, optima))
        passed &= all(map(agree, steps, quick)) and math.isclose(steps[-1], getattr(true, end), rel_tol=1e-4)
        passed &= all(sign * (after - before) >= 0 for before, after in pairwise(steps))
        passed &= all(sign * (optimum / step - 1) > -1e-9 for step, optimum in zip(steps, best, strict=True))
        columns += [steps, best]
    lags = not all(map(agree, columns[0] + columns[2], columns[1] + columns[3]))
    rows = [(f"{size:,}", *(f"{t:.8g}" for t in row)) for size, *row in zip(exact.grid_sizes, *columns, strict=True)]
    rows.append(("whole class", "", f"{float(true.lower):.8g}", "", f"{float(true.upper):.8g}"))
    identifier = "robust-bayes.as-printed"
    claim = "With one step of (89) to (92) on each grid, t_s moves one way to within 1e-4 of the bound, in both engines"
    titles = ("points", "lower, as printed", "lower, optimum", "upper, as printed", "upper, optimum")
    return Check(identifier, claim, passed and lags), Exhibit(
        identifier, "Table 3, s = 4, with p up to 0.16", titles, tuple(rows)
    )
