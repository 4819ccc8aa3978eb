"""Problems as the solver takes them: arrays of records, made from exact problems or from arrays of floats."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from priorbound import limits
from priorbound.data import Binomial, Data
from priorbound.fast.arrays.rows import Rows
from priorbound.fast.solver.decimals import decimal_values
from priorbound.fast.solver.double_double import from_exact
from priorbound.fast.solver.moment_space import centred, locate, with_free_ends
from priorbound.fast.solver.state import CUT, TASK
from priorbound.priors import PriorClass, ProbabilityConstraint, Range
from priorbound.problems import (
    ClassProblem,
    ExceedanceProblem,
    PolynomialProblem,
    PosteriorMomentProblem,
    PredictionProblem,
)

_EMPTY = PriorClass(Fraction(0), Fraction(0), (), (ProbabilityConstraint(Fraction(1), Fraction(0), Fraction(0), ""),))


@dataclass(frozen=True)
class Tasks:
    """A likelihood, a class and an objective for each row. The objective is θ until another is set."""

    records: NDArray[Any]
    cuts: NDArray[Any]
    coefficients: NDArray[np.complex128]
    priors: NDArray[np.object_]
    """The exact class that a task was made from, or None."""

    @classmethod
    def blank(cls, rows: int, most_cuts: int) -> "Tasks":
        tasks = cls(
            np.zeros(rows, TASK), np.zeros((rows, most_cuts), CUT), np.tile([0j, 1], (rows, 1)), np.full(rows, None)
        )
        tasks.records["threshold"] = -1
        return tasks

    def __len__(self) -> int:
        return len(self.records)

    def __getitem__(self, rows: Any) -> "Tasks":
        return Tasks(self.records[rows], self.cuts[rows], self.coefficients[rows], self.priors[rows])

    def changed(self, **fields: ArrayLike) -> "Tasks":
        """With other values in some fields of the records."""
        records = self.records.copy()
        for name, values in fields.items():
            records[name] = values
        return replace(self, records=records)

    def without_data(self) -> "Tasks":
        """With a likelihood of 1, so that the objective is a mean under the prior."""
        return self.changed(failures=0, exposure=0)

    def for_polynomial(self, coefficients: ArrayLike, *, origin: ArrayLike = 0, mission: ArrayLike = 0) -> "Tasks":
        """With a polynomial as the objective: in θ − origin, or in the chance of a failure in a mission of this size.

        The numbers are wide, and the constant comes first. An origin other than 0 must be the only turning point.
        """
        table = np.empty((len(self), np.shape(coefficients)[-1]), np.complex128)
        table[:] = coefficients
        return replace(self.changed(origin=origin, mission=mission), coefficients=table)

    def for_prediction(self, mission: NDArray[np.complex128]) -> "Tasks":
        """With the chance of a failure in a mission as the objective. That is 0 if the mission is."""
        return self.for_polynomial(np.multiply.outer(mission != 0, [0, 1]), mission=mission)

    def for_tail(self, threshold: ArrayLike, *, above: bool = True) -> "Tasks":
        """With the objective 1 where θ > threshold, or else where θ ≤ threshold, and 0 elsewhere."""
        return self.for_polynomial([above]).changed(threshold=threshold, constant=not above)


def size_of(data: Data) -> Fraction:
    """The demands or the exposure."""
    return Fraction(data.demands) if isinstance(data, Binomial) else data.exposure


def _objective(problem: ClassProblem | PolynomialProblem) -> tuple[Sequence[Fraction | int], Fraction, Fraction]:
    """The coefficients, the mission and the threshold."""
    match problem:
        case ExceedanceProblem(threshold=threshold):
            return [1], Fraction(0), threshold
        case PosteriorMomentProblem(order=order):
            return [0] * order + [1], Fraction(0), Fraction(-1)
        case PredictionProblem(future=future):
            return [0, int(size_of(future) > 0)], size_of(future), Fraction(-1)
        case PolynomialProblem(coefficients=coefficients, mission=None):
            return coefficients, Fraction(0), Fraction(-1)
        case PolynomialProblem(coefficients=coefficients, mission=mission) if mission is not None:
            return coefficients if size_of(mission) else coefficients[:1], size_of(mission), Fraction(-1)
    return [0, 1], Fraction(0), Fraction(-1)


def _set_moments(record: Any, prior: PriorClass) -> None:
    """Centre the moments before they are rounded, so that a tiny variance loses nothing.

    The target is the point of each range nearest to a centred moment of 0, so that a wide range loses nothing either.
    """
    narrow_mean = len(prior.moments) > 1 and prior.moments[0].high <= prior.moments[0].low * Fraction(11, 10)
    centre, raw = prior.moments[0].low if narrow_mean else Fraction(0), [Fraction(1)]
    for row, moment in enumerate(prior.moments):
        neutral = moment.low if moment.low == moment.high else -centred([*raw, Fraction(0)], centre)[-1]
        raw.append(min(max(neutral, moment.low), moment.high))
        record["fall"][row], record["rise"][row] = from_exact(raw[-1] - moment.low), from_exact(moment.high - raw[-1])
    record["centre"], record["moments"] = from_exact(centre), len(prior.moments)
    record["target"][: len(prior.moments)] = list(map(from_exact, centred(raw, centre)[1:]))


def problem_tasks(problems: Sequence[ClassProblem | PolynomialProblem]) -> Tasks:
    """Tasks for exact problems."""
    positions = [locate(with_free_ends(problem.prior, problem.data)) for problem in problems]
    priors = [position.prior or _EMPTY for position in positions]
    tasks = Tasks.blank(len(problems), max((len(prior.probabilities) for prior in priors), default=0))
    tasks.records["delicate"] = [position.delicate for position in positions]
    tasks.priors[:] = priors
    tasks.records["pinned"] = [position.pinned for position in positions]
    for record, cuts, problem, prior in zip(tasks.records, tasks.cuts, problems, priors, strict=True):
        data = problem.data
        record["failures"], record["binomial"] = data.failures, isinstance(data, Binomial)
        record["exposure"] = from_exact(size_of(data))
        record["unimodal"], record["mode"] = prior.mode is not None, from_exact(prior.mode or 0)
        record["low"], record["high"], record["cuts"] = (
            from_exact(prior.low),
            from_exact(prior.high),
            len(prior.probabilities),
        )
        _set_moments(record, prior)
        for index, cut in enumerate(prior.probabilities):
            cuts[index] = from_exact(cut.below), from_exact(cut.low), from_exact(cut.high)
    objectives = list(map(_objective, problems))
    table = np.zeros((len(problems), max([1, *(len(terms) for terms, _, _ in objectives)])), np.complex128)
    for record, row, (terms, mission, threshold) in zip(tasks.records, table, objectives, strict=True):
        row[: len(terms)] = list(map(from_exact, terms))
        record["mission"], record["threshold"] = from_exact(mission), from_exact(threshold)
    return replace(tasks, coefficients=table)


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
    records["unimodal"], records["mode"] = "mode" in given, given.get("mode", 0)
    for row, name in enumerate(name for name in ("mean", "variance") if name in given):
        low, high = _ends(given[name])
        records["target"][:, row], records["rise"][:, row] = low, _difference(high, low)
    if "variance" in given:
        records["centre"], records["target"][:, 0] = records["target"][:, 0], 0
    for index, cut in enumerate(cuts):
        for field, number in zip(("below", "low", "high"), cut, strict=True):
            tasks.cuts[field][:, index] = number
    if "future" in given:
        return tasks.for_prediction(np.broadcast_to(given["future"][rows.size_name], len(tasks)))
    if "order" in given:
        return tasks.for_polynomial(given["order"].real[:, None] == np.arange(limits.POSTERIOR_ORDER.most + 1))
    return tasks.for_tail(given["threshold"]) if "threshold" in given else tasks


def _difference(high: NDArray[np.complex128], low: NDArray[np.complex128]) -> Any:
    """high − low for arrays of wide numbers, where high ≥ low ≥ 0."""
    leading = high.real - low.real
    rest = (high.real - leading) - low.real + (high.imag - low.imag)
    total = leading + rest
    return total + 1j * (rest - (total - leading))
