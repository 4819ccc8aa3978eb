"""Section 2 of the robust-bayes paper: the moments of Table 1, and the Bayes estimates of Table 2."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from types import ModuleType

from priorbound.audit.verify.robust_bayes.printed_cells import Cell, agree, check_cells, exhibit, prints_as
from priorbound.audit.verify.sections import Check, Exhibit, Section
from priorbound.distributions import Beta, StepPrior
from priorbound.fast import distributions as fast_distributions
from priorbound.fast import grid as fast_grid
from priorbound.fast.distributions import method_of_moments as fast_moments
from priorbound.reference import distributions as reference_distributions
from priorbound.reference import grid as reference_grid
from priorbound.reference.distributions import method_of_moments as reference_moments
from priorbound.tables import PrintedTable, load_step_priors, load_table

_DISTRIBUTIONS = (reference_distributions, fast_distributions)


def section() -> Section:
    counts, estimates = load_table("robust-bayes", 1), load_table("robust-bayes", 2)
    figures = [
        _fitted(counts, *engine) for engine in zip((reference_moments, fast_moments), _DISTRIBUTIONS, strict=True)
    ]
    derived = {name: [by_engine[name] for by_engine in figures] for name in counts.stated}
    moments = [Cell(name, printed, derived[name], derived[name]) for name, printed in counts.stated.items()]
    rows = [(*row.values(), _row_verdict(counts, row)) for row in counts.rows]
    cells = [*_beta_cells(counts, estimates, figures), *_step_cells(estimates)]
    checks = (
        Check(
            "robust-bayes.table-1",
            "Every derived cell and total of Table 1 follows from its counts",
            all(row[-1] == "right" for row in rows),
        ),
        check_cells(
            "robust-bayes.moments",
            "The moments (14) and the beta prior follow from Table 1 in both engines",
            moments,
            lambda cell: cell.is_reproduced,
        ),
        _check_step_priors(estimates),
        check_cells(
            "robust-bayes.table-2",
            "Both engines give every printed digit of Table 2",
            cells,
            lambda cell: cell.is_reproduced and cell.is_right and agree(*cell.true),
        ),
    )
    exhibits = (
        Exhibit("robust-bayes.table-1", f"Table 1: {counts.title}", (*counts.rows[0], "verdict"), tuple(rows)),
        exhibit("robust-bayes.moments", "The prior fitted to Table 1, by (7), (8), (12) and (13)", moments),
        exhibit("robust-bayes.table-2", f"Table 2: {estimates.title}", cells),
    )
    summary = (
        "Table 1 gives a prior mean and variance, and Table 2 shows how far the Bayes estimate moves among priors that"
        " share them. A step prior's masses are solved from its printed atoms and those two moments."
    )
    return Section("robust-bayes: single priors", summary, checks, exhibits)


def _row_verdict(table: PrintedTable, row: Mapping[str, str]) -> str:
    numbers = {column: Fraction(cell) for column, cell in row.items() if column != "plant"}
    if row["plant"] == "Total":
        derived = {column: sum(Fraction(plant[column]) for plant in table.rows[:-1]) for column in numbers}
    else:
        demands, failures = numbers["demands"], numbers["failures"]
        derived = {
            "successes": demands - failures,
            "success_fraction": 1 - failures / demands,
            "failure_fraction": failures / demands,
        }
    wrong = [column for column, value in derived.items() if numbers[column] != value]
    return f"wrong: {', '.join(wrong)}" if wrong else "right"


def _fitted(table: PrintedTable, moments: ModuleType, distributions: ModuleType) -> dict[str, float]:
    """The figures that the paper derives from Table 1, by one engine."""
    plants = {column: [row[column] for row in table.rows[:-1]] for column in ("failures", "demands")}
    first, second = map(float, moments.sample_moments(**plants))
    mean, variance = map(float, moments.prior_mean_and_variance(**plants))
    beta = distributions.fit_beta(mean, variance)
    return {
        "first_sample_moment": first,
        "second_sample_moment": second,
        "mean": mean,
        "variance": variance,
        "n0": float(beta.alpha + beta.beta),
        "s0": float(beta.alpha),
    }


def _beta_cells(counts: PrintedTable, table: PrintedTable, figures: list[dict[str, float]]) -> Iterator[Cell]:
    """(15), with the printed s0 and n0 for the paper's method, and with the unrounded ones for the true value."""
    printed = {name: float(text) for name, text in counts.stated.items()}
    for row in table.rows:
        data = {"failures": int(row["failures"]), "demands": int(table.stated["demands"])}
        reproduced, true = (
            [
                float(engine.bayes_estimate(Beta(fit["s0"], fit["n0"] - fit["s0"]), **data))
                for engine, fit in zip(_DISTRIBUTIONS, fits, strict=True)
            ]
            for fits in ([printed, printed], figures)
        )
        yield Cell(f"s = {row['failures']}, beta", row["beta"], reproduced, true)


def _step_cells(table: PrintedTable) -> Iterator[Cell]:
    """Only one prior on three atoms has the two moments, so the program (74)-(75) on those atoms finds it."""
    for name, prior in load_step_priors().items():
        atoms = [atom.at for atom in prior.atoms]
        for row in table.rows:
            found = [
                engine.posterior_mean_bounds(grid=atoms, failures=row["failures"], **table.stated)
                for engine in (reference_grid, fast_grid)
            ]
            data = {"failures": int(row["failures"]), "demands": int(table.stated["demands"])}
            true = [
                float(engine.bayes_estimate(bounds.upper_prior, **data))
                for engine, bounds in zip(_DISTRIBUTIONS, found, strict=True)
            ]
            yield Cell(f"s = {row['failures']}, {name}", row[name], [float(bounds.upper) for bounds in found], true)


def _check_step_priors(table: PrintedTable) -> Check:
    def fits(prior: StepPrior[Fraction]) -> bool:
        mean, variance = map(float, reference_distributions.exact_mean_and_variance(prior))
        return prints_as(mean, f"{table.stated['mean']}000") and prints_as(variance, table.stated["variance"])

    claim = "The step priors (16) to (19), as printed, have the stated mean and variance to six decimal places"
    return Check("robust-bayes.step-priors", claim, all(map(fits, load_step_priors().values())))
