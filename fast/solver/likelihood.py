"""The likelihood L, and the chance of a failure in a mission.

L spans far more than a float's range, so it is kept as a logarithm, or as a mantissa and an exponent.
"""

import numpy as np

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver import double_double
from priorbound.fast.solver.double_double import LOG_TWO, ONE, ZERO, Wide, add, mul, sub
from priorbound.fast.solver.state import State

NEVER = -1e300
"""The logarithm, and the exponent, of a likelihood of 0."""

FLOAT_BLUR = 1e-13
"""The relative error of a likelihood computed in floats. A finer tolerance gets wide likelihoods."""


@inner_kernel
def survival(s: State, x: Wide) -> Wide:
    """1 − θ for demands, and 1 for an exposure."""
    return sub(ONE, mul(complex(s.inverse_end), x))


@inner_kernel
def _times_log(count: Wide, x: Wide, largest_in_floats: float) -> Wide:
    if count.real == 0:
        return ZERO
    if x.real <= 0:
        return complex(NEVER)
    rough = count.real * (np.log(x.real) + x.imag / x.real)
    return complex(rough) if abs(rough) < largest_in_floats else mul(count, double_double.log(x))


@inner_kernel
def log_likelihood(s: State, x: Wide, largest_in_floats: float) -> Wide:
    """log L(x). A term is computed in floats only if it is small enough for their absolute error not to matter."""
    rising = _times_log(complex(s.failures), x, largest_in_floats)
    if s.inverse_end == 0:
        return sub(rising, mul(s.exposure, x))
    return add(rising, _times_log(complex(s.successes), survival(s, x), largest_in_floats))


@inner_kernel
def scaled_likelihood(s: State, x: Wide) -> tuple[Wide, float, float]:
    """L(x) as a mantissa and a power of 2, and its relative error."""
    logarithm = log_likelihood(s, x, 0.0 if s.precise else 128.0)
    blur = min(FLOAT_BLUR, 1e-28 * (1 + s.failures + abs(logarithm.real))) if s.precise else FLOAT_BLUR
    if logarithm.real <= NEVER / 2:
        return ZERO, NEVER, blur
    exponent = np.floor(logarithm.real / LOG_TWO.real)
    rest = sub(logarithm, mul(complex(exponent), LOG_TWO))
    if abs(rest.real) > 8:  # the exponent is too large to be exact, so the mantissa cannot matter
        rest = ZERO
    return double_double.exp(rest) if s.precise else complex(np.exp(rest.real)), exponent, blur


@inner_kernel
def steepness_at(s: State, x: Wide) -> float:
    """(log L)'."""
    if s.inverse_end and s.successes == 0:
        return float(s.failures / x.real) if s.failures else 0.0
    if s.failures == 0:
        return float(-s.exposure.real / survival(s, x).real)
    return float((s.failures - s.exposure.real * x.real) / (x.real * survival(s, x).real))


@inner_kernel
def mission_chance(s: State, x: Wide, precise: bool) -> Wide:
    """u(x), the chance of a failure in the mission. Both u and 1 − u keep their digits."""
    hazard, theta = mul(s.mission, x), mul(complex(s.inverse_end), x)
    if theta.real > 0.25:
        hazard = -_times_log(complex(s.mission.real / s.inverse_end), survival(s, x), 0.0 if precise else np.inf)
    elif theta.real > 0:
        logarithm = double_double.log1p(-theta) if precise else complex(np.log1p(-theta.real))
        hazard = -mul(complex(s.mission.real / s.inverse_end), logarithm)
    if hazard.real > 0.25:
        return sub(ONE, double_double.exp(-hazard) if precise else complex(np.exp(-hazard.real)))
    chance = complex(-np.expm1(-hazard.real))
    return add(chance, mul(sub(ONE, chance), add(hazard, double_double.log1p(-chance)))) if precise else chance
