"""The problems and the samples that the checks on belief share."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from math import isclose
from typing import Any

from priorbound.belief.bounds import BeliefBounds
from priorbound.reading.exact import rounded_text

Engine = Callable[..., BeliefBounds[Any]]
Finding = tuple[bool, str]
"""Whether a claim holds in one engine, and the figures that show it."""
Claims = dict[str, tuple[str, Callable[[Engine], Finding]]]

# The textbook evidence problem of Sandia's Dakota, and its published (threshold, belief, plausibility).
INPUTS = {"x1": [[0.6, 0.9, 0.5], [0.1, 0.5, 0.1], [0.5, 1, 0.4]], "x2": [[0.3, 0.5, 0.7], [0.6, 0.8, 0.3]]}
MODEL = {"y": "x1**2 - x2/2"}
PUBLISHED = ((0.001, 0.03, 0.65), (0.2, 0.1, 1), (0.6, 0.25, 1), (0.8, 0.72, 1))
UNIT = {"x": [[0, 1, 1]]}
COUNT = 512
COUNT_IN_PLANE = 4096


def text(*numbers: Any) -> str:
    return ", ".join(rounded_text(number, 6) for number in numbers)


def same(found: Sequence[Any], expected: Sequence[float]) -> bool:
    return len(found) == len(expected) and all(map(isclose, found, expected))


def dense(base: int = 2, count: int = COUNT) -> list[Fraction]:
    """The start of van der Corput's sequence, which is dense in the open interval (0, 1)."""
    points = [Fraction(0)]
    for index in range(1, count + 1):
        points.append((index % base + points[index // base]) / base)
    return points[1:]


def from_dense_samples(bounds: Engine, threshold: float) -> BeliefBounds[Any]:
    points = zip(dense(2, COUNT_IN_PLANE), dense(3, COUNT_IN_PLANE), strict=True)
    samples = [{"x1": a, "x2": b, "y": a * a - b / 2} for a, b in points]
    return bounds(inputs=INPUTS, desired={"y": ["-inf", threshold]}, samples=samples)


def of_formula(bounds: Engine, threshold: float) -> BeliefBounds[Any]:
    return bounds(inputs=INPUTS, desired={"y": ["-inf", threshold]}, model=MODEL)


def samples_of(points: Iterable[Fraction], model: Callable[[Fraction], Any]) -> list[dict[str, Any]]:
    return [{"x": x, "y": model(x)} for x in points]
