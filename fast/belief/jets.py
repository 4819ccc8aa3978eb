"""A formula on many cells at once. Bounds on its slopes are carried upward beside those on its value."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from priorbound.fast.belief.functions import FUNCTIONS, pi, power, whole_power
from priorbound.fast.belief.spans import Array, Span, add, clip, constant, multiply, negate, outward, reciprocal
from priorbound.formula.parsing import Constant, Formula, Operation, Variable


class Jet(NamedTuple):
    """``slopes`` is by the number of the input. An input that is left out has slope 0."""

    value: Span
    slopes: Mapping[int, Span]


def variables_on(names: Sequence[str], cells: Span, slopes: bool) -> dict[str, Jet]:
    """The inputs, given a row of ``cells`` for each. Rounding outward allows for ends that are only nearest floats."""
    one = constant(1, cells.is_exact)
    return {name: Jet(outward(cells.low[i], cells.high[i]), {i: one} if slopes else {}) for i, name in enumerate(names)}


def evaluate(formula: Formula, variables: Mapping[str, Jet], exact: bool) -> Jet:
    """The formula's jet. Variables without slopes give its value alone."""
    match formula:
        case Constant(number):
            return Jet(constant(number, exact), {})
        case Variable(name):
            return variables[name]
        case Operation("pi"):
            return Jet(pi(exact), {})
        case Operation("negate", (operand,)):
            return _negated(evaluate(operand, variables, exact))
        case Operation("power", (base, Constant(exponent))) if exponent.denominator == 1:
            return _whole_power(evaluate(base, variables, exact), exponent.numerator)
    operands = [evaluate(operand, variables, exact) for operand in formula.operands]
    if formula.name in _PAIRWISE:
        return reduce(_PAIRWISE[formula.name], operands)
    (argument, slopes), value = operands[0], FUNCTIONS[formula.name](operands[0].value)
    return Jet(value, _scaled(slopes, _derivative(formula.name, argument, value)) if slopes else {})


def _scaled(slopes: Mapping[int, Span], factor: Span) -> dict[int, Span]:
    return {index: multiply(slope, factor) for index, slope in slopes.items()}


def _added(first: Mapping[int, Span], second: Mapping[int, Span]) -> dict[int, Span]:
    return {
        **first,
        **{index: add(first[index], slope) if index in first else slope for index, slope in second.items()},
    }


def _negated(x: Jet) -> Jet:
    return Jet(negate(x.value), {index: negate(slope) for index, slope in x.slopes.items()})


def _sum(x: Jet, y: Jet) -> Jet:
    return Jet(add(x.value, y.value), _added(x.slopes, y.slopes))


def _product(x: Jet, y: Jet) -> Jet:
    return Jet(multiply(x.value, y.value), _added(_scaled(x.slopes, y.value), _scaled(y.slopes, x.value)))


def _least(x: Jet, y: Jet) -> Jet:
    first = x.value.high <= y.value.low
    second = ~first & (y.value.high <= x.value.low)
    shares = _span_of(first, ~second, x.value), _span_of(second, ~first, x.value)
    value = Span(np.minimum(x.value.low, y.value.low), np.minimum(x.value.high, y.value.high))
    return Jet(value, _added(_scaled(x.slopes, shares[0]), _scaled(y.slopes, shares[1])))


def _whole_power(x: Jet, exponent: int) -> Jet:
    value = whole_power(x.value, exponent)
    if not x.slopes:
        return Jet(value, {})
    return Jet(
        value, _scaled(x.slopes, multiply(constant(exponent, value.is_exact), whole_power(x.value, exponent - 1)))
    )


def _power(x: Jet, y: Jet) -> Jet:
    value, along_base, along_exponent = power(x.value, y.value), {}, {}
    if x.slopes:
        along_base = _scaled(x.slopes, multiply(y.value, power(x.value, add(y.value, constant(-1, value.is_exact)))))
    if y.slopes:
        along_exponent = _scaled(y.slopes, multiply(value, FUNCTIONS["log"](x.value)))
    return Jet(value, _added(along_base, along_exponent))


_PAIRWISE = {
    "add": _sum,
    "multiply": _product,
    "power": _power,
    "min": _least,
    "max": lambda x, y: _negated(_least(_negated(x), _negated(y))),
}


def _span_of(low: Array, high: Array, like: Span) -> Span:
    return Span(low.astype(int).astype(like.low.dtype), high.astype(int).astype(like.low.dtype))


def _derivative(name: str, x: Span, y: Span) -> Span:
    """The slope of y = name(x)."""
    one = constant(1, x.is_exact)
    match name:
        case "reciprocal":
            return negate(whole_power(y, 2))
        case "abs":
            return _span_of(np.where(x.low >= 0, 1, -1), np.where((x.high > 0) | (x.low >= 0), 1, -1), x)
        case "sqrt":
            return multiply(constant(Fraction(1, 2), x.is_exact), reciprocal(y))
        case "exp":
            return y
        case "log" | "log10":
            scale = one if name == "log" else FUNCTIONS["log10"](FUNCTIONS["exp"](one))
            return multiply(scale, reciprocal(clip(x, 0, np.inf)))
        case "sin" | "sinh" | "cosh":
            return FUNCTIONS[{"sin": "cos", "sinh": "cosh", "cosh": "sinh"}[name]](x)
        case "cos":
            return negate(FUNCTIONS["sin"](x))
        case "tan":
            return add(one, whole_power(y, 2))
        case "tanh":
            return add(one, negate(whole_power(y, 2)))
        case "atan":
            return reciprocal(add(one, whole_power(x, 2)))
    steepness = reciprocal(FUNCTIONS["sqrt"](add(one, negate(whole_power(x, 2)))))
    return steepness if name == "asin" else negate(steepness)
