"""The ``belief`` kind of problem: weighted intervals on the inputs, a desired box, and samples or a model."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias, TypedDict

from priorbound import limits
from priorbound.belief.samples import Samples, read_samples, read_sequence
from priorbound.errors import InvalidInputError
from priorbound.formula.parsing import Formula, parse_formula
from priorbound.reading.exact import (
    Extended,
    Number,
    exact_text,
    quoted,
    read_count,
    read_extended,
    read_level,
    read_nonnegative,
    read_number,
    read_probability,
)
from priorbound.reading.fields import read_choice, read_mapping, read_object, suggestion

METHODS = ("auto", "exact", "monte_carlo", "karp_luby")
_USUAL_CALLS = 1_000


Desired: TypeAlias = Mapping[str, tuple[Extended, Extended]]
"""The box B₀: a closed interval for each output."""


@dataclass(frozen=True)
class WeightedInterval:
    """A closed interval of one input, and the probability that it is the one that applies."""

    low: Fraction
    high: Fraction
    mass: Fraction


@dataclass(frozen=True)
class Curve:
    """The same problem again with ``output`` ≤ each threshold in place of that output's desired interval."""

    output: str
    thresholds: tuple[Fraction, ...]


@dataclass(frozen=True)
class BeliefProblem:
    """The range of P(f(x) ∈ B₀): interval-sampling (2). It has ``samples`` of f or a ``model``, never both.

    Each input's intervals are distinct, have some mass, and come heaviest first.
    """

    inputs: Mapping[str, tuple[WeightedInterval, ...]]
    desired: Desired
    samples: Samples | None
    model: Mapping[str, Formula]
    alpha: Fraction
    curve: Curve | None
    method: str
    runs: int
    seed: int
    level: Fraction
    relative_error: Fraction

    def along_curve(self) -> dict[Fraction, Desired]:
        """The desired box at each threshold of the curve, if there is one."""
        if self.curve is None:
            return {}
        return {end: {**self.desired, self.curve.output: (-math.inf, end)} for end in self.curve.thresholds}


class BeliefOptions(TypedDict, total=False):
    """The optional keys of a problem, which are also keywords of ``belief_bounds``."""

    alpha: Number
    curve: Mapping[str, Any]
    method: str
    runs: int
    seed: int
    level: Number
    relative_error: Number


def read_belief_problem(body: Mapping[str, Any]) -> BeliefProblem:
    """Check and read the keys of a belief problem."""
    fields = read_object(body, "", ["inputs", "desired"], ["samples", "model", *BeliefOptions.__annotations__])
    if ("samples" in fields) == ("model" in fields):
        raise InvalidInputError("samples, model: give exactly one of the two")
    inputs = {
        name: _read_intervals(intervals, f"inputs.{name}")
        for name, intervals in _read_named(fields["inputs"], "inputs", limits.INPUTS).items()
    }
    desired = {
        name: _read_desired(interval, f"desired.{name}")
        for name, interval in _read_named(fields["desired"], "desired", limits.OUTPUTS).items()
    }
    problem = BeliefProblem(
        inputs=inputs,
        desired=desired,
        samples=read_samples(fields["samples"], [*inputs, *desired]) if "samples" in fields else None,
        model=_read_model(fields["model"], inputs, desired) if "model" in fields else {},
        alpha=read_nonnegative(fields.get("alpha", 0), "alpha"),
        curve=_read_curve(fields["curve"], desired) if "curve" in fields else None,
        method=read_choice(fields.get("method", "auto"), "method", METHODS),
        runs=read_count(fields.get("runs", 100_000), "runs"),
        seed=read_count(fields.get("seed", 0), "seed"),
        level=read_level(fields.get("level", "0.95"), "level"),
        relative_error=read_level(fields.get("relative_error", "0.01"), "relative_error"),
    )
    _check_together(problem)
    return problem


def read_belief_call(
    inputs: object, desired: object, samples: object, model: object, calls: object, options: Mapping[str, Any]
) -> tuple[BeliefProblem, int]:
    """The problem that ``belief_bounds`` is asked, and the number of samples to be taken if the model is a function."""
    body = {"inputs": inputs, "desired": desired, "samples": samples, "model": model, **options}
    if callable(model) and samples is None:
        body.update(samples=[], model=None)
    elif calls is not None:
        raise InvalidInputError("calls: applies only to a model that is a function")
    problem = read_belief_problem({key: value for key, value in body.items() if value is not None})
    count = read_count(_USUAL_CALLS if calls is None else calls, "calls") if callable(model) else 0
    _check_sample_count(count, problem, "calls")
    return problem, count


def _check_sample_count(count: int, problem: BeliefProblem, place: str) -> None:
    limits.SAMPLES.check(count, place)
    limits.MEMBERSHIPS.check(count * sum(map(len, problem.inputs.values())), place)


def _check_together(problem: BeliefProblem) -> None:
    if problem.runs < 1:
        raise InvalidInputError("runs: must be at least 1")
    limits.MONTE_CARLO_RUNS.check(problem.runs, "runs")
    if problem.samples is not None:
        _check_sample_count(problem.samples.count, problem, "samples")
    elif problem.alpha:
        raise InvalidInputError("alpha: widens an estimate from samples; with a model, widen `desired` itself")
    elif problem.method == "karp_luby":
        raise InvalidInputError("method: karp_luby needs samples; with a model, use exact or monte_carlo")


def _read_named(value: object, place: str, limit: limits.Limit) -> Mapping[str, Any]:
    named = read_mapping(value, place)
    limit.check(len(named), place)
    if not named:
        raise InvalidInputError(f"{place}: must not be empty")
    for name in named:
        if not isinstance(name, str) or not name or not name.isprintable():
            raise InvalidInputError(f"{place}: a name must be printable text, found {quoted(name)}")
    return named


def _read_intervals(value: object, place: str) -> tuple[WeightedInterval, ...]:
    rows = read_sequence(value, place)
    limits.INTERVALS.check(len(rows), place)
    masses: dict[tuple[Fraction, Fraction], Fraction] = {}
    total = Fraction(0)
    for index, row in enumerate(rows):
        here = f"{place}[{index}]"
        low, high, mass = read_sequence(row, f"{here} (low, high, mass)", 3)
        ends = read_number(low, f"{here}[0]"), read_number(high, f"{here}[1]")
        _check_order(ends, here)
        weight = read_probability(mass, f"{here}[2]")
        masses[ends] = masses.get(ends, 0) + weight
        total += weight
        limits.NUMBER_LENGTH.check(math.log10(total.denominator), f"{place} (the sum of the masses)")
    if total != 1:
        hint = '; write a mass such as one third as "1/3"' if abs(total - 1) < Fraction(1, 50) else ""
        raise InvalidInputError(f"{place}: the masses sum to {exact_text(total)}, not 1{hint}")
    intervals = [WeightedInterval(*ends, mass) for ends, mass in masses.items() if mass]
    return tuple(sorted(intervals, key=lambda interval: -interval.mass))


def _read_desired(value: object, place: str) -> tuple[Extended, Extended]:
    low, high = (read_extended(end, place) for end in read_sequence(value, place, 2))
    _check_order((low, high), place)
    if low == high and isinstance(low, float):
        raise InvalidInputError(f"{place}: holds no number")
    return low, high


def _check_order(ends: Sequence[Extended], place: str) -> None:
    if ends[0] > ends[1]:
        raise InvalidInputError(
            f"{place}: the low end {exact_text(ends[0])} is above the high end {exact_text(ends[1])}"
        )


def _read_model(value: object, inputs: Collection[str], desired: Desired) -> dict[str, Formula]:
    texts = _read_named(value, "model", limits.OUTPUTS)
    formulas = {name: parse_formula(text, inputs, f"model.{name}") for name, text in texts.items()}
    for name in desired:
        if name not in formulas:
            raise InvalidInputError(f"desired.{name}: the model has no such output; {suggestion(name, formulas)}")
    return {name: formulas[name] for name in desired}


def _read_curve(value: object, desired: Desired) -> Curve:
    fields = read_object(value, "curve", ["thresholds"], ["output"])
    if "output" not in fields and len(desired) > 1:
        raise InvalidInputError("curve.output: missing; expected one of " + ", ".join(desired))
    output = read_choice(fields.get("output", next(iter(desired))), "curve.output", desired)
    thresholds = read_sequence(fields["thresholds"], "curve.thresholds")
    limits.THRESHOLDS.check(len(thresholds), "curve.thresholds")
    if not thresholds:
        raise InvalidInputError("curve.thresholds: must not be empty")
    return Curve(output, tuple(sorted({read_number(threshold, "curve.thresholds") for threshold in thresholds})))
