"""The two-quantile paper: its twenty solutions against brute force, its misprints, and its bound in both engines."""

import math
from dataclasses import replace
from itertools import product
from typing import Any

from priorbound import fast, reference
from priorbound.audit.verify.sections import Check, Exhibit, Section
from priorbound.fast import two_quantile as fast_paper
from priorbound.reference.precision import Real, text
from priorbound.reference.quantiles import quantile_bounds
from priorbound.reference.two_quantile import (
    outer_bisection,
    read_inner,
    solutions,
    two_quantile_lower_bound,
    two_quantile_sets,
)
from priorbound.reference.two_quantile.printed import CASE_1_MISPRINTS, CASE_2_MISPRINTS, Misprint
from priorbound.reference.two_quantile.search import is_minimum, searched_minima
from priorbound.reference.two_quantile.terms import Inner
from priorbound.tables import load_errata
from priorbound.two_quantile.results import SET_NAMES

_DIGITS = 12
_QUANTILES = {"0.05": 1, "0.95": 4}
_EXPOSURES, _TRIALS = ("0.1", "0.6", "3"), ("0.5", "1.3", "3", "5", "9", "40")  # these reach every branch
_COUNTEREXAMPLES = {  # equation: s, t, u
    "70": (0, "3", "0.5"),
    "76": (0, "0.1", "0.5"),
    "145": (2, "0.1", "3"),
    "148-149": (1, "3", "0.5"),
    "156": (1, "0.1", "0.5"),
    "161": (2, "0.1", "9"),
    "165": (1, "0.1", "5"),
}
_PROBLEMS = [
    {"failures": failures, "exposure": exposure, "quantiles": {"0.05": 1e-6, "0.95": 5e-5}}
    for failures, exposure in [(0, 10**5), (1, 10**5), (5, 10**5), (30, 10**5), (2, 2 * 10**6)]
]


def run() -> list[Section]:
    return [_solutions_section(), _bounds_section()]


def _inner(failures: int, exposure: str, trial: str) -> Inner:
    problem = read_inner(failures, exposure, _QUANTILES, _DIGITS)
    return replace(problem, u=problem.mp.mpf(trial))


def _solutions_section() -> Section:
    checks, rows = zip(*map(_counterexample, CASE_1_MISPRINTS + CASE_2_MISPRINTS), strict=True)
    exhibit = Exhibit(
        "two-quantile.counterexamples",
        "Printed solutions that fail, for a 5th percentile of 1 and a 95th of 4",
        ("equation", "kind", "set", "s", "t", "u", "printed value", "brute force", "printed masses", "final bound"),
        rows,
    )
    return Section(
        "two-quantile: the ten sets",
        f"In our one scan, {len(rows)} equations do not give the minimum over their set, or not a distribution."
        f" {sum(row[1] == 'error' for row in rows)} are errors of the paper; the others may be the scan's. None changes"
        " the final bound, because A5 always reaches the least of the ten values and is printed correctly.",
        (_check_case(1, "s = 0", [0]), _check_case(2, "s > 0", [1, 4]), *checks),
        (exhibit,),
    )


def _check_case(case: int, condition: str, failures: list[int]) -> Check:
    inputs = list(product(failures, _EXPOSURES, _TRIALS))
    faults = [f"{name} at s, t, u = {given}" for given in inputs for name in _faults(*given)]
    claim = f"For {condition}, both engines reach the brute-force minimum of each set, and A5's is the least"
    return Check(f"two-quantile.case-{case}", claim, not faults, "; ".join(faults) or f"{len(inputs)} inputs")


def _faults(failures: int, exposure: str, trial: str) -> list[str]:
    inner = _inner(failures, exposure, trial)
    searched = searched_minima(inner)
    functions = dict(zip(SET_NAMES, solutions(inner), strict=True))
    values = {name: inner.value(function) for name, function in functions.items()}
    faults = [name for name in SET_NAMES if not is_minimum(inner, name, functions[name], values[name], searched[name])]
    problem: dict[str, Any] = {"failures": failures, "exposure": exposure, "quantiles": _QUANTILES, "trial": trial}
    shown = two_quantile_sets(**problem, digits=_DIGITS).sets, fast_paper.two_quantile_sets(**problem).sets
    faults += [name for name in SET_NAMES if not _agree(values[name], *(sets[name].value for sets in shown))]
    return faults if values["A5"] == min(values.values()) else [*faults, "the least"]


def _counterexample(misprint: Misprint) -> tuple[Check, tuple[str, ...]]:
    given, name = _COUNTEREXAMPLES[misprint.equation], misprint.set_name
    inner = _inner(*given)
    function, value = misprint.solve(inner)
    searched = searched_minima(inner)[name]
    right = solutions(inner)[SET_NAMES.index(name)]
    is_corrected = is_minimum(inner, name, right, inner.value(right), searched)
    harmless = _leaves_the_bound(inner, misprint)
    equation = "-".join(f"({number})" for number in misprint.equation.split("-"))
    masses = ", ".join(text(atom.mass, 6) for atom in function)
    identifier = f"two-quantile.equation-{misprint.equation}"
    kind = next(erratum.kind for erratum in load_errata() if erratum.check == identifier)
    check = Check(
        identifier,
        f"As our scan has it, {equation} does not solve {name} ({kind}); the final bound is the same",
        harmless and is_corrected and not is_minimum(inner, name, function, value, searched),
        f"printed value {text(value, 6)} with masses {masses}; brute force {text(searched, 6)}",
    )
    numbers = *map(str, given), text(value, 6), text(searched, 6)
    return check, (equation, kind, name, *numbers, masses, "unchanged" if harmless else "changed")


def _leaves_the_bound(inner: Inner, misprint: Misprint) -> bool:
    """Whether the bisection ends in the same place with the misprint, and would turn the same way at this trial."""

    def corrected(at: Inner) -> Real:
        return min(map(at.value, solutions(at)))

    def printed(at: Inner) -> Real:
        others = (
            function for name, function in zip(SET_NAMES, solutions(at), strict=True) if name != misprint.set_name
        )
        return min(misprint.solve(at)[1], *map(at.value, others))

    same_end = outer_bisection(inner, printed, _DIGITS) == outer_bisection(inner, corrected, _DIGITS)
    return bool(same_end and (printed(inner) > 0) == (corrected(inner) > 0))


def _bounds_section() -> Section:
    agreements, rows = zip(*map(_bounds_row, _PROBLEMS), strict=True)
    check = Check(
        "two-quantile.bounds",
        "The paper's algorithm, the closed form for each cell and both engines agree to 1e-9",
        all(agreements),
        f"{sum(agreements)} of {len(agreements)} problems",
    )
    exhibit = Exhibit(
        "two-quantile.bounds",
        "Bounds for a 5th percentile of 1e-6 and a 95th of 5e-5",
        (
            "failures",
            "exposure",
            "lower, by the paper",
            "winning sets",
            "lower, fast",
            "upper, reference",
            "upper, fast",
        ),
        rows,
    )
    summary = "The paper's lower bound is right. It gives no upper bound, which is the one that a safety case needs."
    return Section("two-quantile: bounds on the Bayes estimate", summary, (check,), (exhibit,))


def _bounds_row(problem: dict[str, Any]) -> tuple[bool, tuple[str, ...]]:
    paper = two_quantile_lower_bound(**problem, digits=_DIGITS)
    cells, general = (solve(**problem, digits=_DIGITS) for solve in (quantile_bounds, reference.posterior_mean_bounds))
    quick = fast.posterior_mean_bounds(**problem)
    lowers = paper.lower, fast_paper.two_quantile_lower_bound(**problem).lower, cells.lower, quick.lower
    agree = _agree(general.lower, *lowers) and _agree(general.upper, cells.upper, quick.upper)
    data = str(problem["failures"]), f"{problem['exposure']:,}"
    lower, *others = (f"{float(bound):.6e}" for bound in (paper.lower, quick.lower, general.upper, quick.upper))
    return agree, (*data, lower, ", ".join(paper.inner.winners), *others)


def _agree(truth: Real, *others: Real) -> bool:
    return all(math.isclose(other, truth, rel_tol=1e-9) for other in others)
