"""Chandrupatla's root finder, one step at a time: a kernel that took the function as an argument could not be cached."""

from typing import TypeAlias

from priorbound.fast.jit import kernel

Sample: TypeAlias = tuple[float, float]
"""A point, and the function's value there."""


@kernel
def next_trial(newest: Sample, opposite: Sample, dropped: Sample, least_step: float) -> float:
    """A point between two samples of opposite sign: by inverse quadratic interpolation if that is safe, else halfway.

    ``dropped`` is the sample that ``newest`` replaced.
    """
    (a, at_a), (b, at_b), (c, at_c) = newest, opposite, dropped
    place, height = (a - b) / (c - b), (at_a - at_b) / (at_c - at_b)
    share = 0.5
    if height * height < place and (1 - height) * (1 - height) < 1 - place:
        share = at_a / (at_c - at_b) * ((c - a) / (b - a) * at_b / (at_c - at_a) - at_c / (at_b - at_a))
    margin = least_step / abs(b - a)
    return a + min(max(share, margin), 1 - margin) * (b - a)
