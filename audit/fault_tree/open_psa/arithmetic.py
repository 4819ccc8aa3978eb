"""Open-PSA's operations on values. A value is a fraction, or depends on one uncertain parameter in a simple way."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

from priorbound import limits
from priorbound.reading.exact import rounded_text


@dataclass(frozen=True)
class Uncertain:
    """offset + scale · u, where u is the parameter θ or, with a ``time``, 1 − exp(−θ time)."""

    parameter: str
    scale: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)
    time: Fraction | None = None


Value: TypeAlias = Fraction | Uncertain


class NotSimpleError(Exception):
    """The result depends on an uncertain parameter in some other way, or on two."""


def _add(first: Value, second: Value) -> Value:
    if isinstance(first, Fraction):
        return first + second if isinstance(second, Fraction) else _add(second, first)
    if isinstance(second, Fraction):
        return replace(first, offset=first.offset + second)
    if (first.parameter, first.time) != (second.parameter, second.time):
        raise NotSimpleError
    return replace(first, scale=first.scale + second.scale, offset=first.offset + second.offset)


def multiply(first: Value, second: Value) -> Value:
    if isinstance(first, Fraction):
        return first * second if isinstance(second, Fraction) else multiply(second, first)
    factor = constant(second)
    return replace(first, scale=first.scale * factor, offset=first.offset * factor) if factor else factor


def constant(value: Value) -> Fraction:
    if isinstance(value, Uncertain):
        raise NotSimpleError
    return value


def _negated(value: Value) -> Value:
    return multiply(value, Fraction(-1))


def _remainder(dividend: Fraction, divisor: Fraction) -> Fraction:
    """With the dividend's sign, as in C."""
    return dividend - divisor * math.trunc(dividend / divisor)


_LINEAR: dict[str, Callable[[Sequence[Value]], Value]] = {
    "neg": lambda values: _negated(values[0]),
    "add": lambda values: reduce(_add, values),
    "sub": lambda values: reduce(_add, map(_negated, values[1:]), values[0]),
    "mul": lambda values: reduce(multiply, values),
    "div": lambda values: reduce(multiply, (1 / constant(value) for value in values[1:]), values[0]),
    "mean": lambda values: multiply(reduce(_add, values), Fraction(1, len(values))),
}
_EXACT: dict[str, Callable[..., Any]] = {
    "abs": abs,
    "ceil": math.ceil,
    "floor": math.floor,
    "mod": _remainder,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "not": operator.not_,
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "eq": operator.eq,
    "df": operator.ne,
    "lt": operator.lt,
    "gt": operator.gt,
    "leq": operator.le,
    "geq": operator.ge,
}
_FUNCTIONS = ("acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "sin", "sinh", "sqrt", "tan", "tanh")

ARGUMENTS: dict[str, tuple[int, int | None]] = {
    "pi": (0, 0),
    **dict.fromkeys(["neg", "abs", "ceil", "floor", "not", *_FUNCTIONS], (1, 1)),
    **dict.fromkeys(["mod", "pow", "eq", "df", "lt", "gt", "leq", "geq"], (2, 2)),
    **dict.fromkeys(["add", "sub", "mul", "div", "mean", "min", "max", "and", "or"], (1, None)),
}
"""The least and the most arguments of each operation."""


@dataclass(frozen=True)
class Arithmetic:
    """Exact where it can be. An irrational result has enough places that 1 less it still has ``digits`` digits."""

    digits: int

    def apply(self, operation: str, values: Sequence[Value]) -> Value:
        """Raises ``ArithmeticError`` or ``ValueError`` where the operation is undefined."""
        if operation in _LINEAR:
            return _LINEAR[operation](values)
        if operation == "exp" and isinstance(power := values[0], Uncertain):
            if power.time is not None or power.offset or power.scale >= 0:
                raise NotSimpleError
            return Uncertain(power.parameter, Fraction(-1), Fraction(1), -power.scale)
        numbers = [constant(value) for value in values]
        if operation in _EXACT:
            return Fraction(_EXACT[operation](*numbers))
        if operation == "pow" and numbers[1].denominator == 1 and abs(numbers[1]) <= limits.FORMULA_DEGREE.most:
            return numbers[0] ** numbers[1].numerator
        name = {"pow": "power"}.get(operation, operation)
        return self.computed(lambda mp, *arguments: getattr(mp, name)(*arguments), numbers)

    def computed(self, function: Callable[..., Any], numbers: Sequence[Fraction]) -> Fraction:
        """``function(mp, *numbers)``, in mpmath with digits to spare for the smallest number that may be read."""
        from priorbound.reference.precision import context, rational, real

        mp = context(self.digits + 2 * limits.EXPONENT.most)
        value = function(mp, *(real(mp, number) for number in numbers))
        if not isinstance(value, mp.mpf) or not abs(value) < 10**limits.EXPONENT.most:
            raise ValueError
        return rational(value) if abs(value) * 10**limits.EXPONENT.most > 1 else Fraction(0)

    def shortened(self, number: Fraction, spare: int = 0) -> Fraction:
        """``number`` itself, or if it is too long to write, its first ``digits`` digits and ``spare`` more."""
        digits = self.digits + spare
        return number if number.denominator < 10**digits else Fraction(rounded_text(number, digits))
