"""The likelihood L, and the two turning points of g(x) = (x − t) L(x), for the closed forms that have cells."""

import math
from typing import NamedTuple

from priorbound.fast.arrays.compiling import inner_kernel


class Likelihood(NamedTuple):
    """L(x) = x^failures (1 − x)^successes exp(−exposure x), divided by its value at ``centre`` to keep logs small."""

    failures: float
    successes: float
    exposure: float
    centre: float


@inner_kernel
def _log_ratio(top: float, bottom: float, difference: float) -> float:
    """log(top / bottom), where ``difference`` is top − bottom without cancellation."""
    if abs(difference) < 0.5 * bottom:
        return math.log1p(difference / bottom)
    return math.log(top / bottom) if top > 1e-200 else math.log(top) - math.log(bottom) if top > 0 else -math.inf


@inner_kernel
def log_likelihood(likelihood: Likelihood, x: float) -> float:
    if x == math.inf:
        return -math.inf
    centre = likelihood.centre
    total = likelihood.exposure * (centre - x)
    if likelihood.failures > 0:
        total += likelihood.failures * _log_ratio(x, centre, x - centre)
    if likelihood.successes > 0:
        total += likelihood.successes * _log_ratio(1 - x, 1 - centre, centre - x)
    return total


@inner_kernel
def turning_points(likelihood: Likelihood, trial: float) -> tuple[float, float]:
    """Where g is least and where it is greatest: the roots of a x² − (s + 1 + b t) x + s t."""
    failures, successes, exposure = likelihood.failures, likelihood.successes, likelihood.exposure
    if exposure > 0:
        a = b = exposure
        room = 1.0
    else:
        a, b, room = failures + successes + 1, failures + successes, 1 - trial
    tilt = (2 * a - b) * trial - (failures + 1)
    root = math.sqrt(tilt * tilt + 4 * a * trial * room)
    greatest = trial + (2 * trial * room / (tilt + root) if tilt > 0 else (root - tilt) / (2 * a))
    return trial * (failures / (a * greatest)), greatest if exposure > 0 or successes > 0 else 1.0
