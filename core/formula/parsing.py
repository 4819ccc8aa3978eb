"""Arithmetic formulas as trees with exact constants. The text is parsed, never executed.

A tree is at most ``limits.FORMULA_DEPTH`` operations high, so plain recursion over it is safe.
"""

import math
import operator
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from priorbound import limits
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted, read_number
from priorbound.reading.fields import suggestion

FUNCTIONS = (
    *("abs", "sqrt", "exp", "log", "log10", "min", "max"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"),
)
"""``min`` and ``max`` take two or more arguments, the others one. ``log`` is natural."""

_SYNONYMS = {"ln": "log", "pow": "power"}
_TYPESET = {"−": "-", "–": "-", "×": "*", "·": "*", "÷": "/"}
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<name>[^\W\d]\w*|`[^`]*`)|(?P<sign>\*\*|\S)"
)


@dataclass(frozen=True)
class Constant:
    """An exact number."""

    value: Fraction


@dataclass(frozen=True)
class Variable:
    """One of the names that the formula may use."""

    name: str


@dataclass(frozen=True)
class Operation:
    """``add`` or ``multiply`` (two or more operands), ``negate``, ``reciprocal``, ``power``, ``pi``, or a function."""

    name: str
    operands: tuple["Formula", ...]


Formula: TypeAlias = Constant | Variable | Operation

_NAMED_NUMBERS = {"pi": Operation("pi", ()), "e": Operation("exp", (Constant(Fraction(1)),))}


def parse_formula(text: object, names: Collection[str], place: str) -> Formula:
    """Read a formula in the variables ``names``. A name that is not one word is written between backquotes.

    Precedence is Python's, and ``^`` is ``**``. Arithmetic on constants alone is done exactly, at once.
    """
    if not isinstance(text, str):
        raise InvalidInputError(f"{place}: expected a formula as text, found {quoted(text)}")
    limits.FORMULA_LENGTH.check(len(text), place)
    formula = _Parser(text, names, place).whole()
    for depth, _ in _nodes(formula):
        limits.FORMULA_DEPTH.check(depth, place)
    return formula


def variables_of(formula: Formula) -> tuple[str, ...]:
    """The names that a formula uses, each once, from left to right."""
    return tuple(dict.fromkeys(node.name for _, node in _nodes(formula) if isinstance(node, Variable)))


def size_of(formula: Formula) -> int:
    """The number of constants, variables and operations in a formula."""
    return sum(1 for _ in _nodes(formula))


def _nodes(formula: Formula) -> Iterator[tuple[int, Formula]]:
    waiting = [(0, formula)]
    while waiting:
        depth, node = waiting.pop()
        yield depth, node
        if isinstance(node, Operation):
            waiting.extend((depth + 1, operand) for operand in reversed(node.operands))


class _Parser:
    """Recursive descent, with a method for each level of precedence."""

    def __init__(self, text: str, names: Collection[str], place: str) -> None:
        self.names, self.place = names, place
        self.tokens = [("end", "", len(text))]  # (kind, text, position), the next one last
        for token in reversed(list(_TOKEN.finditer(text))):
            self.tokens.append((str(token.lastgroup), _TYPESET.get(token[0], token[0]), token.start()))

    def whole(self) -> Formula:
        formula = self.sum(0)
        if self.tokens[-1][0] != "end":
            raise self.unexpected("an operator")
        return formula

    def sum(self, depth: int) -> Formula:
        terms = [self.product(depth)]
        while sign := self.take("+", "-"):
            term = self.product(depth)
            terms.append(term if sign == "+" else self.apply("negate", term))
        return self.apply("add", *terms) if terms[1:] else terms[0]

    def product(self, depth: int) -> Formula:
        factors = [self.factor(depth)]
        while sign := self.take("*", "/"):
            factor = self.factor(depth)
            factors.append(factor if sign == "*" else self.apply("reciprocal", factor))
        return self.apply("multiply", *factors) if factors[1:] else factors[0]

    def factor(self, depth: int) -> Formula:
        limits.FORMULA_DEPTH.check(depth, self.place)
        if sign := self.take("+", "-"):
            operand = self.factor(depth + 1)
            return operand if sign == "+" else self.apply("negate", operand)
        base = self.atom(depth)
        return self.apply("power", base, self.factor(depth + 1)) if self.take("**", "^") else base

    def atom(self, depth: int) -> Formula:
        kind, word, _ = self.tokens[-1]
        if kind not in ("number", "name") and word != "(":
            raise self.unexpected("a number, a name or '('")
        self.tokens.pop()
        if kind == "number":
            return Constant(read_number(word, self.place))
        if kind == "name" and not self.take("("):
            return self.named(word.strip("`"))
        inside = [self.sum(depth + 1)]
        while kind == "name" and self.take(","):
            inside.append(self.sum(depth + 1))
        if not self.take(")"):
            raise self.unexpected("')'")
        return self.call(word, inside) if kind == "name" else inside[0]

    def named(self, name: str) -> Formula:
        if name in self.names:
            return Variable(name)
        if name in _NAMED_NUMBERS:
            return _NAMED_NUMBERS[name]
        raise InvalidInputError(f"{self.place}: unknown name {quoted(name)}; {suggestion(name, self.names)}")

    def call(self, word: str, arguments: list[Formula]) -> Formula:
        if word not in FUNCTIONS and word not in _SYNONYMS:
            raise InvalidInputError(f"{self.place}: unknown function {quoted(word)}; {suggestion(word, FUNCTIONS)}")
        count = len(arguments)
        right, wanted = (count == 2, "two arguments") if word == "pow" else (count == 1, "one argument")
        if word in ("min", "max"):
            right, wanted = count >= 2, "two or more arguments"
        if not right:
            raise InvalidInputError(f"{self.place}: {word} takes {wanted}, found {count}")
        return self.apply(_SYNONYMS.get(word, word), *arguments)

    def apply(self, name: str, *operands: Formula) -> Formula:
        values = [operand.value for operand in operands if isinstance(operand, Constant)]
        folded = _folded(name, values, self.place) if len(values) == len(operands) else None
        return Operation(name, operands) if folded is None else Constant(folded)

    def take(self, *signs: str) -> str | None:
        return self.tokens.pop()[1] if self.tokens[-1][1] in signs else None

    def unexpected(self, wanted: str) -> InvalidInputError:
        kind, word, position = self.tokens[-1]
        found = "the end" if kind == "end" else quoted(word)
        return InvalidInputError(f"{self.place}: expected {wanted} at character {position + 1}, found {found}")


def _folded(name: str, values: list[Fraction], place: str) -> Fraction | None:
    """The value of an operation on constants, or None if it is no fraction of a manageable size."""
    if name == "negate":
        return -values[0]
    if name in ("reciprocal", "power"):
        base, exponent = values[0], values[1] if name == "power" else Fraction(-1)
        if base == 0 and exponent < 0:
            raise InvalidInputError(f"{place}: division by zero")
        if base != 0:
            size = math.log10(abs(base.numerator)) - math.log10(base.denominator)
            limits.EXPONENT.check(round(abs(size * exponent), 9), place)
        if exponent.denominator != 1 or _length(base) * abs(exponent) > limits.NUMBER_LENGTH.most:
            return None
        return base**exponent.numerator
    if name not in ("add", "multiply"):
        return None
    total = values[0]
    for value in values[1:]:
        total = (operator.add if name == "add" else operator.mul)(total, value)
        if _length(total) > limits.NUMBER_LENGTH.most:
            return None
    return read_number(total, place)


def _length(number: Fraction) -> float:
    """About how many digits the longer of a fraction's two parts has."""
    return math.log10(max(abs(number.numerator), number.denominator))
