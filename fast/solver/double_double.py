"""Double-double arithmetic: about 31 digits, held as the unevaluated sum of two floats.

A wide number is stored in a complex one, the leading float as ``real`` and the remainder as ``imag``, so that it fits
in arrays and records. Complex ``+`` and ``*`` mean nothing for it; negation and ``==`` do. It may be infinite
only where nothing is computed from it.
"""

import math
import sys
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numba import types
from numba.extending import intrinsic

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.reading.exact import Extended

Wide: TypeAlias = complex

ZERO, ONE = 0j, 1 + 0j


def from_exact(number: Extended | int) -> Wide:
    """The wide number nearest to an exact one."""
    if not -sys.float_info.max <= number <= sys.float_info.max:
        return complex(math.inf if number > 0 else -math.inf)
    leading = float(number)
    return complex(leading, float(number - Fraction(leading)))


def to_exact(number: Wide) -> Extended:
    """The exact value of a wide number."""
    return float(number.real) if math.isinf(number.real) else Fraction(number.real) + Fraction(number.imag)


LOG_TWO = complex(0.6931471805599453, 2.3190468138462996e-17)
_ODD_RECIPROCALS = np.array([from_exact(Fraction(1, 2 * term + 1)) for term in range(21)])


@intrinsic  # type: ignore[untyped-decorator]
def _fused_multiply_add(_context: Any, _a: Any, _b: Any, _c: Any) -> Any:
    """a·b + c with one rounding."""
    signature = types.float64(types.float64, types.float64, types.float64)
    return signature, lambda _context, builder, _signature, arguments: builder.fma(*arguments)


@inner_kernel
def _tidied(large: float, small: float) -> Wide:
    total = large + small
    return complex(total, small - (total - large))


@inner_kernel
def add(a: Wide, b: Wide) -> Wide:
    total = a.real + b.real
    part = total - a.real
    return _tidied(total, (a.real - (total - part)) + (b.real - part) + (a.imag + b.imag))


@inner_kernel
def sub(a: Wide, b: Wide) -> Wide:
    return add(a, -b)


@inner_kernel
def mul(a: Wide, b: Wide) -> Wide:
    product = a.real * b.real
    return _tidied(product, _fused_multiply_add(a.real, b.real, -product) + (a.real * b.imag + a.imag * b.real))


@inner_kernel
def div(a: Wide, b: Wide) -> Wide:
    quotient = a.real / b.real
    remainder = _fused_multiply_add(-quotient, b.real, a.real) + (a.imag - quotient * b.imag)
    return _tidied(quotient, remainder / b.real)


@inner_kernel
def less(a: Wide, b: Wide) -> bool:
    return a.real < b.real or (a.real == b.real and a.imag < b.imag)


@inner_kernel
def binary_exponent(number: float) -> float:
    """The whole part of log₂|number|, or −1023 for 0."""
    return float(((np.float64(number).view(np.int64) >> 52) & 2047) - 1023)


@inner_kernel
def shifted(a: Wide, exponent: float) -> Wide:
    """a·2^exponent, for any whole exponent."""
    whole = int(min(max(exponent, -2044.0), 2044.0))
    first = np.int64(((whole >> 1) + 1023) << 52).view(np.float64)
    second = np.int64((whole - (whole >> 1) + 1023) << 52).view(np.float64)
    return complex(a.real * first * second, a.imag * first * second)


@inner_kernel
def _log_of_quotient(ratio: Wide) -> Wide:
    """log((1 + ratio) / (1 − ratio)) from the series of 2 artanh, for a ratio up to 0.18 in size."""
    square = mul(ratio, ratio)
    tail = 0.0  # these terms are too small to need more than floats
    for term in range(20, 9, -1):
        tail = tail * square.real + _ODD_RECIPROCALS[term].real
    series = complex(tail)
    for term in range(5 if square.real < 1e-6 else 9, -1, -1):
        series = add(mul(series, square), _ODD_RECIPROCALS[term])
    return mul(add(ratio, ratio), series)


@inner_kernel
def log(a: Wide) -> Wide:
    exponent = binary_exponent(a.real * math.sqrt(2))
    mantissa = shifted(a, -exponent)
    return add(mul(complex(exponent), LOG_TWO), _log_of_quotient(div(sub(mantissa, ONE), add(mantissa, ONE))))


@inner_kernel
def log1p(a: Wide) -> Wide:
    """log(1 + a), for a up to 0.25 in size."""
    return _log_of_quotient(div(a, add(a, complex(2.0))))


@inner_kernel
def exp(a: Wide) -> Wide:
    """One step of Newton's method from the float. It is 0 where floats underflow."""
    if a.real < -700:
        return ZERO
    rough = complex(np.exp(a.real))
    miss = sub(a, log(rough))
    return mul(rough, add(ONE, add(miss, complex(miss.real * miss.real / 2))))
