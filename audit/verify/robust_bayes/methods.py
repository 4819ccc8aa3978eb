"""The algorithms of the robust-bayes paper's sections 4 to 6, against known answers and against brute force."""

from fractions import Fraction
from itertools import pairwise
from typing import Any

from priorbound import reference
from priorbound.audit.verify.robust_bayes.printed_cells import agree
from priorbound.audit.verify.sections import Check, Exhibit, Section
from priorbound.distributions import Atom, StepPrior
from priorbound.fast import grid as fast_grid
from priorbound.fast.grid import caratheodory as fast_caratheodory
from priorbound.fast.grid import enumeration as fast_enumeration
from priorbound.fast.grid import functional as fast_functional
from priorbound.grid.functionals import Constraint
from priorbound.reference import distributions
from priorbound.reference import grid as reference_grid
from priorbound.reference.grid import caratheodory as reference_caratheodory
from priorbound.reference.grid import enumeration as reference_enumeration
from priorbound.reference.grid import functional as reference_functional

_DATA: dict[str, Any] = {"failures": 2, "demands": 220}
_CLASS: dict[str, Any] = {"mean": "0.01", "variance": "1e-4"}

_KNOWN_BOUNDS: list[tuple[str, str, Fraction, dict[str, Any]]] = [
    (
        "Markov: most P(X ≥ 4), given E[X] ≤ 1",
        "upper",
        Fraction(1, 4),
        {"function": lambda x: x >= 4, "box": (0, 10), "constraints": [Constraint(lambda x: x, high=1)]},
    ),
    (
        "Cantelli: most P(X ≥ 2), given mean 0 and variance 1",
        "upper",
        Fraction(1, 5),
        {"function": lambda x: x >= 2, "box": (-5, 5), "moments": [0, 1]},
    ),
    (
        "Jensen: least E[1/X], given E[X] = 3",
        "lower",
        Fraction(1, 3),
        {"function": lambda x: 1 / x, "box": (1, 11), "moments": [3]},
    ),
    (
        "Fréchet: least E[XY] on the unit square, given means 0.7 and 0.6",
        "lower",
        Fraction(3, 10),
        {"function": lambda x, y: x * y, "box": [(0, 1), (0, 1)], "moments": {(1, 0): "0.7", (0, 1): "0.6"}},
    ),
]


def section() -> Section:
    known, known_table = _known_bounds()
    convergence, convergence_table = _convergence()
    summary = (
        "A grid gives inner bounds, which widen as it is refined. With p = 0 on it they close in on the true bounds,"
        " so the fault in Tables 3 and 4 lies in the grids and not in the algorithm."
    )
    checks = (known, convergence, _vanishing_marginal(), _enumeration(), _reduction())
    return Section("robust-bayes: the algorithms", summary, checks, (convergence_table, known_table))


def _known_bounds() -> tuple[Check, Exhibit]:
    rows, passed = [], True
    for name, side, exact, arguments in _KNOWN_BOUNDS:
        results = (e.functional_bounds(**arguments, refinements=1) for e in (reference_functional, fast_functional))
        found = [float(getattr(bounds, side)) for bounds in results]
        passed &= all(agree(value, float(exact)) for value in found)
        rows.append((name, str(exact), *(f"{value:.10g}" for value in found)))
    claim = "The general algorithm reaches the bounds of Markov, Cantelli, Jensen and Fréchet in both engines"
    columns = ("bound", "exact", "reference", "fast")
    identifier = "robust-bayes.known-bounds"
    return Check(identifier, claim, passed), Exhibit(identifier, "Classical bounds", columns, tuple(rows))


def _convergence() -> tuple[Check, Exhibit]:
    grid = [Fraction(step, 100) for step in range(101)]
    inner = fast_grid.posterior_mean_bounds(grid=grid, refinements=8, **_DATA, **_CLASS)
    true = reference.posterior_mean_bounds(digits=15, **_DATA, **_CLASS)
    ends = [(low, high) for low, high in zip(inner.lower_values, inner.upper_values, strict=True) if low and high]
    ends.append((float(true.lower), float(true.upper)))
    widens = all(low <= last_low and high >= last_high for (last_low, last_high), (low, high) in pairwise(ends))
    is_close = all(abs(found / exact - 1) < 1e-4 for found, exact in zip(*ends[-2:], strict=True))
    names = [*(f"{size:,}" for size in inner.grid_sizes), "whole class"]
    rows = tuple((name, f"{low:.8g}", f"{high:.8g}") for name, (low, high) in zip(names, ends, strict=True))
    claim = "On nested grids that include 0, the bounds widen to within 1e-4 of the true ones (Theorem 11)"
    title = "Table 3, s = 2, on even grids from 0 to 1"
    identifier = "robust-bayes.convergence"
    return Check(identifier, claim, widens and is_close), Exhibit(identifier, title, ("points", "lower", "upper"), rows)


def _vanishing_marginal() -> Check:
    problem: dict[str, Any] = {"failures": 1, "demands": 100, "mean": "0.01"}
    marginal = reference_functional.functional_bounds(
        lambda p: p * (1 - p) ** 99, box=(0, 1), moments=[problem["mean"]], refinements=0
    )
    true = reference.posterior_mean_bounds(digits=15, **problem)
    inner = fast_grid.posterior_mean_bounds(grid=[Fraction(step, 1000) for step in range(1001)], **problem)
    return Check(
        "robust-bayes.vanishing-marginal",
        "The marginal likelihood, which section 6 takes to stay above 0, reaches 0 when only the mean is known",
        marginal.lower == 0 and true.lower == 0 < inner.lower and inner.upper < true.upper == 1,
        f"With mean 0.01 and 1 failure in 100, the true bounds are {float(true.lower):g} and {float(true.upper):g};"
        f" 1,001 points give {inner.lower:g} and {inner.upper:g}.",
    )


def _enumeration() -> Check:
    grid = [0, "0.002", "0.005", "0.012", "0.025", "0.06", 1]
    passed = True
    for prior in (_CLASS, {"mean": ["0.008", "0.012"], "quantiles": {"0.5": "0.005"}}):
        first, *others = (
            method.posterior_mean_bounds(grid=grid, **_DATA, **prior)
            for method in (reference_enumeration, fast_enumeration, reference_grid, fast_grid)
        )
        passed &= all(agree(first.lower, other.lower) and agree(first.upper, other.upper) for other in others)
    claim = "Trying every support of at most m + 1 grid points gives the simplex method's bounds, in both engines"
    return Check("robust-bayes.enumeration", claim, passed)


def _reduction() -> Check:
    def kept(prior: StepPrior[Any]) -> list[float]:
        return [
            *map(float, distributions.mean_and_variance(prior)),
            float(distributions.bayes_estimate(prior, **_DATA)),
        ]

    prior = StepPrior(tuple(Atom(Fraction(step, 1000), Fraction(1, 40)) for step in range(40)))
    reduced = [e.reduce_prior(prior, moments=2, **_DATA) for e in (reference_caratheodory, fast_caratheodory)]
    passed = all(len(each.atoms) <= 4 and all(map(agree, kept(each), kept(prior))) for each in reduced)
    claim = "Caratheodory's reduction takes 40 atoms to at most 4 with the same mean, variance and Bayes estimate"
    return Check("robust-bayes.caratheodory", claim, passed)
