"""Searches that need a bound at each step. They are generators, so that many can share each call of the solver."""

import math
from collections.abc import Callable, Generator, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from priorbound.fast.arrays.conventions import UPPER
from priorbound.fast.arrays.rows import OK, Codes
from priorbound.fast.solver.batch import Optima

T = TypeVar("T")

Search: TypeAlias = Generator[complex, Any, T]
"""Yields a wide number to try, and is sent the upper bound's record there."""

Sample: TypeAlias = tuple[float, float]
"""A point, and the function's value there."""

_RESOLUTION = 1e-13


def _next_trial(newest: Sample, opposite: Sample, dropped: Sample) -> float:
    """Chandrupatla's step: inverse quadratic interpolation where the three samples make it safe, or else bisection."""
    (a, at_a), (b, at_b), (c, at_c) = newest, opposite, dropped
    place, height = (a - b) / (c - b), (at_a - at_b) / (at_c - at_b)
    share = 0.5
    if height * height < place and (1 - height) * (1 - height) < 1 - place:
        share = at_a / (at_c - at_b) * ((c - a) / (b - a) * at_b / (at_c - at_a) - at_c / (at_b - at_a))
    margin = _RESOLUTION / 3 * min(a, b) / abs(b - a)
    return a + min(max(share, margin), 1 - margin) * (b - a)


def find_crossing(height: Callable[[float], Search[float]], low: Sample, high: Sample) -> Search[tuple[float, float]]:
    """Narrow a bracket on where a monotone function of a positive number passes, or jumps over, 0."""
    newest, opposite, dropped = low, high, None
    while True:
        near, far = sorted((newest[0], opposite[0]))
        if far - near <= _RESOLUTION * far:
            return near, far
        if far > 2 * near or dropped is None:
            trial = math.sqrt(near) * math.sqrt(far)
        else:
            trial = _next_trial(newest, opposite, dropped)
        sample = trial, (yield from height(trial))
        dropped, opposite = (newest, opposite) if (sample[1] > 0) == (newest[1] > 0) else (opposite, newest)
        newest = sample


def run_together(
    searches: Sequence[Search[T]], solve: Callable[[NDArray[np.intp], NDArray[np.complex128]], Optima]
) -> tuple[dict[int, T], Codes]:
    """Run searches in step, with ``solve(rows, trials)``. Returns the results of those that end, and every status."""
    results: dict[int, T] = {}
    codes = np.full(len(searches), OK, np.int8)
    replies: dict[int, Any] = dict.fromkeys(range(len(searches)))
    while True:
        trials = {}
        for row, reply in replies.items():
            try:
                trials[row] = searches[row].send(reply)
            except StopIteration as finished:
                results[row] = finished.value
        if not trials:
            return results, codes
        rows = np.array(list(trials))
        optima = solve(rows, np.array(list(trials.values()), np.complex128))
        codes[rows] = optima.codes
        replies = {row: bound for row, bound in zip(trials, optima.bounds[:, UPPER], strict=True) if codes[row] == OK}
