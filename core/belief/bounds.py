"""What the engines report on a belief problem, and its JSON form. Masses are fractions or floats, by engine."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Generic, TypeVar

from priorbound.answers import Label
from priorbound.belief.conditions import Hazard
from priorbound.belief.problem import BeliefProblem, WeightedInterval
from priorbound.errors import ConvergenceError
from priorbound.reading.exact import exact_text, rounded_text

Mass = TypeVar("Mass", float, Fraction)

NAMED_BOXES = 5
"""How many of the heaviest unsampled boxes an answer names."""

LARGE_UNSAMPLED_MASS = Fraction(1, 100)
_FLOAT_NOISE = 1e-12


@dataclass(frozen=True)
class Stage(Generic[Mass]):
    """The estimates from the first ``samples`` samples alone."""

    samples: int
    lower: Mass
    upper: Mass
    unsampled_mass: Mass


@dataclass(frozen=True)
class UnsampledBox(Generic[Mass]):
    """A box that holds no sample: one interval of each input."""

    mass: Mass
    intervals: Mapping[str, WeightedInterval]


@dataclass(frozen=True)
class CurvePoint(Generic[Mass]):
    """Belief and plausibility that the curve's output is at most ``threshold``."""

    threshold: Fraction
    lower: Mass
    upper: Mass
    undecided_mass: Mass | None = None


@dataclass(frozen=True)
class BeliefBounds(Generic[Mass]):
    """Belief (``lower``) and plausibility (``upper``). A field that does not apply is None or empty."""

    lower: Mass
    upper: Mass
    method: str
    label: Label
    unwidened_upper: Mass | None = None
    unsampled_mass: Mass | None = None
    undecided_mass: Mass | None = None
    confidence_intervals: Mapping[str, tuple[Mass, Mass]] = field(default_factory=dict)
    convergence: tuple[Stage[Mass], ...] = ()
    unsampled_boxes: tuple[UnsampledBox[Mass], ...] = ()
    curve: tuple[CurvePoint[Mass], ...] = ()
    warnings: tuple[str, ...] = ()


def stage_sizes(count: int) -> list[int]:
    """The numbers of samples at which the estimates are shown: all of them, half, a quarter, and so on down to one."""
    return sorted({count, *(count >> halvings for halvings in range(count.bit_length()))})


def too_large() -> ConvergenceError:
    """The error for a problem that asks for the exact method, and is beyond it."""
    return ConvergenceError("method: the exact method would grow too large on these samples; use auto or karp_luby")


def sample_warnings(last: Stage[Mass], strays: int, search_finished: bool) -> tuple[str, ...]:
    """What a reader of estimates from samples must know. ``strays`` counts the samples that lie in no box."""
    warnings = []
    if last.unsampled_mass > LARGE_UNSAMPLED_MASS:
        warnings.append(
            f"boxes of mass {rounded_text(last.unsampled_mass, 6)} hold no sample; "
            "they count in lower and not in upper, with no evidence for either"
        )
    if last.lower - last.upper > (_FLOAT_NOISE * last.upper if isinstance(last.upper, float) else 0):
        warnings.append("lower exceeds upper: the samples are too few for these estimates to bound anything")
    if strays:
        warnings.append(f"{strays:,} of the {last.samples:,} samples lie in no box, and count for nothing")
    if not search_finished:
        warnings.append("the search for unsampled boxes stopped early; there may be lighter ones than any named")
    return tuple(warnings)


def model_warnings(
    undecided_mass: Mass, curve: tuple[CurvePoint[Mass], ...], doubts: Sequence[Hazard]
) -> tuple[str, ...]:
    """What a reader of bounds from a formula must know. ``doubts`` are the hazards that were not ruled out."""
    warnings = [
        f"model.{hazard.output} may be undefined on some box, as this was not ruled out: {hazard.cause}; "
        "the bounds hold only if it is defined"
        for hazard in doubts[:1]
    ]
    if undecided_mass:
        warnings.append(
            f"boxes of mass {rounded_text(undecided_mass, 6)} were not decided, so lower may be too low and upper "
            "too high by that much; the model may only touch the edge of the desired box, or the boxes are too many"
        )
    if widened := sum(bool(point.undecided_mass) for point in curve):
        warnings.append(f"the curve is widened by undecided mass at {widened} of its thresholds")
    return tuple(warnings)


def belief_fields(
    problem: BeliefProblem, bounds: BeliefBounds[Mass], text: Callable[[Mass, str], str]
) -> dict[str, Any]:
    """The fields of the answer. ``text(mass, key)`` writes a number, and may round it by its key."""

    def masses(record: object, *keys: str) -> dict[str, str]:
        return {key: text(getattr(record, key), key) for key in keys if getattr(record, key) is not None}

    def ends(box: UnsampledBox[Mass]) -> dict[str, list[str]]:
        return {name: [exact_text(side.low), exact_text(side.high)] for name, side in box.intervals.items()}

    fields: dict[str, Any] = masses(bounds, "lower", "upper", "unwidened_upper", "unsampled_mass", "undecided_mass")
    fields.update(method=bounds.method, label=bounds.label)
    if bounds.confidence_intervals:
        fields["confidence_intervals"] = {
            key: [text(low, "lower"), text(high, "upper")] for key, (low, high) in bounds.confidence_intervals.items()
        }
        effort = "runs" if bounds.method == "monte_carlo" else "relative_error"
        fields.update({key: exact_text(Fraction(getattr(problem, key))) for key in ("level", effort, "seed")})
    if problem.samples is not None:
        fields["convergence"] = [
            {"samples": str(stage.samples), **masses(stage, "lower", "upper", "unsampled_mass")}
            for stage in bounds.convergence
        ]
        fields["unsampled_boxes"] = [{**masses(box, "mass"), "intervals": ends(box)} for box in bounds.unsampled_boxes]
    if bounds.curve:
        fields["curve"] = [
            {"threshold": exact_text(point.threshold), **masses(point, "lower", "upper", "undecided_mass")}
            for point in bounds.curve
        ]
    if bounds.warnings:
        fields["warnings"] = list(bounds.warnings)
    return fields
