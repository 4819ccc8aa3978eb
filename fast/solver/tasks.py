"""Problems as the solver takes them: arrays of records, made from exact problems or from arrays of floats."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from priorbound.data import Binomial
from priorbound.fast.rows import Rows
from priorbound.fast.solver.decimals import decimal_values
from priorbound.fast.solver.state import CUT, TASK
from priorbound.fast.solver.wide import from_exact
from priorbound.priors import PriorClass, Range
from priorbound.problems import ClassProblem, ExceedanceProblem


@dataclass(frozen=True)
class Tasks:
    """A likelihood, a class and an objective for each row. The objective is θ until another is set."""

    records: NDArray[Any]
    cuts: NDArray[Any]

    @classmethod
    def blank(cls, rows: int, most_cuts: int) -> "Tasks":
        tasks = cls(np.zeros(rows, TASK), np.zeros((rows, most_cuts), CUT))
        tasks.records["quadratic"][:, 1], tasks.records["threshold"] = 1, -1
        return tasks

    def __len__(self) -> int:
        return len(self.records)

    def __getitem__(self, rows: Any) -> "Tasks":
        return Tasks(self.records[rows], self.cuts[rows])

    def without_data(self) -> "Tasks":
        """With a likelihood of 1, so that the objective is a mean under the prior."""
        records = self.records.copy()
        records["failures"] = records["exposure"] = 0
        return Tasks(records, self.cuts)

    def for_quadratic(self, coefficients: ArrayLike, origin: ArrayLike = 0) -> "Tasks":
        """With a quadratic in θ − origin as the objective. The numbers are wide, and the constant comes first."""
        records = self.records.copy()
        records["quadratic"], records["origin"] = coefficients, origin
        return Tasks(records, self.cuts)

    def for_tail(self, threshold: ArrayLike, *, above: bool = True) -> "Tasks":
        """With the objective 1 where θ > threshold, or else where θ ≤ threshold, and 0 elsewhere."""
        tasks = self.for_quadratic([above, 0, 0])
        tasks.records["threshold"], tasks.records["constant"] = threshold, not above
        return tasks


def _centred_moments(prior: PriorClass) -> tuple[Fraction, list[Fraction]]:
    """A centre, and the moments about it when each raw moment is at its lowest."""
    raw = [Fraction(1), *(moment.low for moment in prior.moments)]
    centre = raw[1] if len(raw) > 2 and raw[1] == prior.moments[0].high else Fraction(0)
    return centre, [
        sum((math.comb(order, k) * raw[k] * (-centre) ** (order - k) for k in range(order + 1)), Fraction(0))
        for order in range(1, len(raw))
    ]


def problem_tasks(problems: Sequence[ClassProblem]) -> Tasks:
    """Tasks for exact problems. Their moments are centred before they are rounded, so a tiny variance loses nothing."""
    tasks = Tasks.blank(len(problems), max((len(problem.prior.probabilities) for problem in problems), default=0))
    for record, cuts, problem in zip(tasks.records, tasks.cuts, problems, strict=True):
        data, prior = problem.data, problem.prior
        if isinstance(problem, ExceedanceProblem):
            record["quadratic"], record["threshold"] = (1, 0, 0), from_exact(problem.threshold)
        record["failures"], record["binomial"] = data.failures, isinstance(data, Binomial)
        record["exposure"] = from_exact(data.demands if isinstance(data, Binomial) else data.exposure)
        record["low"], record["high"] = from_exact(prior.low), from_exact(prior.high)
        centre, targets = _centred_moments(prior)
        record["centre"], record["moments"], record["cuts"] = from_exact(centre), len(targets), len(prior.probabilities)
        for row, (target, moment) in enumerate(zip(targets, prior.moments, strict=True)):
            record["target"][row], record["width"][row] = from_exact(target), from_exact(moment.high - moment.low)
        for index, cut in enumerate(prior.probabilities):
            cuts[index] = from_exact(cut.below), from_exact(cut.low), from_exact(cut.high)
    return tasks


def _ends(value: Any) -> tuple[Any, Any]:
    return (value.low, value.high) if isinstance(value, Range) else (value, value)


def _array_cuts(given: dict[str, Any], levels: Sequence[Fraction]) -> list[tuple[Any, Any, Any]]:
    cuts: list[tuple[Any, Any, Any]] = []
    for level, quantile in zip(map(from_exact, levels), given.get("quantiles", {}).values(), strict=True):
        ranged = isinstance(quantile, Range)
        cuts += [(quantile.low, 0, level), (quantile.high, level, 1)] if ranged else [(quantile, level, level)]
    return cuts + [(entry["below"], *_ends(entry["probability"])) for entry in given.get("probabilities", [])]


def row_tasks(rows: Rows, chosen: NDArray[np.intp]) -> Tasks:
    """Tasks for some valid rows. As everywhere in priorbound, a float means its shortest decimal."""
    if "moments" in rows.given:  # centring them cancels more digits than wide numbers can spare
        return problem_tasks([rows.problem(row) for row in chosen.tolist()])
    given = rows.map(lambda number: decimal_values(number.floats if number.is_scalar else rows.flat(number)[chosen]))
    cuts = _array_cuts(given, rows.levels)
    tasks = Tasks.blank(len(chosen), len(cuts))
    records = tasks.records
    records["failures"], records["binomial"] = given["failures"].real, rows.binomial
    records["exposure"] = given[rows.size_name]
    records["low"], records["high"] = _ends(given["support"])
    records["moments"], records["cuts"] = ("mean" in given) + ("variance" in given), len(cuts)
    for row, name in enumerate(name for name in ("mean", "variance") if name in given):
        low, high = _ends(given[name])
        records["target"][:, row], records["width"][:, row] = low, _difference(high, low)
    if "variance" in given:
        records["centre"], records["target"][:, 0] = records["target"][:, 0], 0
    for index, cut in enumerate(cuts):
        for name, number in zip(("below", "low", "high"), cut, strict=True):
            tasks.cuts[name][:, index] = number
    return tasks.for_tail(given["threshold"]) if "threshold" in given else tasks


def _difference(high: NDArray[np.complex128], low: NDArray[np.complex128]) -> Any:
    """high − low for arrays of wide numbers, where high ≥ low ≥ 0."""
    leading = high.real - low.real
    rest = (high.real - leading) - low.real + (high.imag - low.imag)
    total = leading + rest
    return total + 1j * (rest - (total - leading))
