"""Rigorous bounds on a formula, and on its gradient, over a box on which it is defined."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import accumulate
from operator import add, mul, neg

from priorbound.formula.parsing import Constant, Formula, Operation, Variable
from priorbound.reference.intervals import functions as on
from priorbound.reference.intervals.arithmetic import ONE, Interval, point

_ZERO, _TWO = point(0), point(2)

_VALUES: Mapping[str, Callable[..., Interval]] = {
    "add": lambda *terms: reduce(add, terms),
    "multiply": lambda *factors: reduce(mul, factors),
    "min": lambda *xs: Interval(min(x.low for x in xs), min(x.high for x in xs)),
    "max": lambda *xs: Interval(max(x.low for x in xs), max(x.high for x in xs)),
    "negate": neg,
    "reciprocal": Interval.reciprocal,
    "abs": abs,
}
"""The other operations are the functions of the same name in ``functions.py``."""

_DERIVATIVES: Mapping[str, Callable[[Interval, Interval], Interval]] = {  # of y = f(x), from x and y
    "negate": lambda x, y: -ONE,
    "reciprocal": lambda x, y: -on.power(y, _TWO),
    "abs": lambda x, y: ONE if x.low >= 0 else -ONE if x.high <= 0 else on.UNIT,
    "sqrt": lambda x, y: (_TWO * y).reciprocal(),
    "exp": lambda x, y: y,
    "log": lambda x, y: x.clipped(on.NONNEGATIVE).reciprocal(),
    "log10": lambda x, y: (x.clipped(on.NONNEGATIVE) * on.log(point(10))).reciprocal(),
    "sin": lambda x, y: on.cos(x),
    "cos": lambda x, y: -on.sin(x),
    "tan": lambda x, y: ONE + on.power(y, _TWO),
    "asin": lambda x, y: on.sqrt(ONE - on.power(x, _TWO)).reciprocal(),
    "acos": lambda x, y: -on.sqrt(ONE - on.power(x, _TWO)).reciprocal(),
    "atan": lambda x, y: (ONE + on.power(x, _TWO)).reciprocal(),
    "sinh": lambda x, y: on.cosh(x),
    "cosh": lambda x, y: on.sinh(x),
    "tanh": lambda x, y: ONE - on.power(y, _TWO),
}


@dataclass(frozen=True)
class Enclosure:
    """Bounds on the value of a formula over a box, and on those of its operands."""

    formula: Formula
    value: Interval
    operands: Sequence["Enclosure"] = ()


def enclose(formula: Formula, box: Mapping[str, Interval]) -> Enclosure:
    """Evaluate a formula on intervals."""
    if isinstance(formula, Constant):
        return Enclosure(formula, Interval(formula.value, formula.value))
    if isinstance(formula, Variable):
        return Enclosure(formula, box[formula.name])
    operands = [enclose(operand, box) for operand in formula.operands]
    operation = _VALUES.get(formula.name) or getattr(on, formula.name)
    return Enclosure(formula, operation(*(operand.value for operand in operands)), operands)


def gradient(enclosure: Enclosure) -> dict[str, Interval]:
    """Bounds on the slopes along each variable that the formula varies with, by the chain rule from the top down."""
    slopes: dict[str, Interval] = {}
    waiting = [(enclosure, ONE)]
    while waiting:
        node, slope = waiting.pop()
        if node.value.low == node.value.high:
            continue
        if isinstance(node.formula, Variable):
            slopes[node.formula.name] = slopes.get(node.formula.name, _ZERO) + slope
        elif isinstance(node.formula, Operation) and node.operands:
            partials = _partials(node.formula.name, [operand.value for operand in node.operands], node.value)
            waiting += [(operand, slope * partial) for operand, partial in zip(node.operands, partials, strict=True)]
    return slopes


def _partials(name: str, operands: list[Interval], value: Interval) -> list[Interval]:
    if name == "add":
        return [ONE] * len(operands)
    if name == "multiply":
        before = accumulate(operands[:-1], mul, initial=ONE)
        after = list(accumulate(reversed(operands[1:]), mul, initial=ONE))
        return list(map(mul, before, reversed(after)))
    if name == "power":
        base, exponent = operands
        along_exponent = _ZERO if exponent.low == exponent.high else value * on.log(base)
        return [exponent * on.power(base, exponent - ONE), along_exponent]
    if name in ("min", "max"):
        return _partials_of_least(operands if name == "min" else [-operand for operand in operands])
    return [_DERIVATIVES[name](operands[0], value)]


def _partials_of_least(operands: list[Interval]) -> list[Interval]:
    ceiling, best = min((operand.high, index) for index, operand in enumerate(operands))
    may_be_least = [index == best or operand.low < ceiling for index, operand in enumerate(operands)]
    share = ONE if sum(may_be_least) == 1 else Interval(Fraction(0), Fraction(1))
    return [share if may else _ZERO for may in may_be_least]
