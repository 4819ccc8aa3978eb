"""The decimal that a float stands for, as a wide number: 0.1 is one tenth, not the nearest binary fraction.

Whether a class is empty, has one member or has many can turn on the difference.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from priorbound.fast.arrays.compiling import inner_kernel, kernel
from priorbound.fast.solver.double_double import Wide, div, from_exact, mul, sub

_LARGEST_POWER = 280
_POWERS = np.array([from_exact(Fraction(10) ** power) for power in range(-_LARGEST_POWER, _LARGEST_POWER + 1)])


@inner_kernel
def _decimal_value(number: float) -> Wide:
    """The shortest decimal that rounds to ``number``. It has at most 17 digits, and if under 15 it ends in zeros."""
    if 1e-260 < number < 1e260:
        for digits in range(15, 18):
            power = _POWERS[_LARGEST_POWER + digits - 1 - int(np.floor(np.log10(number)))]
            scaled = mul(complex(number), power)
            fraction = sub(scaled, complex(np.rint(scaled.real)))
            fraction = sub(fraction, complex(np.rint(fraction.real)))
            remainder = -div(fraction, power).real
            if number + remainder == number:
                return complex(number, remainder if abs(remainder) > 1e-30 * number else 0.0)
    return complex(number)


@kernel
def _convert(numbers: NDArray[np.float64], results: NDArray[np.complex128]) -> None:
    for index in range(len(numbers)):
        results[index] = _decimal_value(numbers[index])


def decimal_values(numbers: ArrayLike) -> NDArray[np.complex128]:
    """A flat array of wide numbers. Equal floats give equal results, and order is kept."""
    floats = np.array(numbers, np.float64).ravel()
    results = np.empty(len(floats), np.complex128)
    _convert(floats, results)
    return results
