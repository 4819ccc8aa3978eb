"""What must be asked of a model on a box, put as inequalities. The engines find out whether some point meets them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from priorbound.belief.problem import BeliefProblem, WeightedInterval
from priorbound.errors import InvalidInputError
from priorbound.formula.parsing import Constant, Formula, Operation, variables_of
from priorbound.reading.exact import Extended, exact_text


@dataclass(frozen=True)
class Condition:
    """``formula`` ≤ 0, or < 0 if ``strict``."""

    formula: Formula
    strict: bool = False

    def negated(self) -> "Condition":
        return Condition(Operation("negate", (self.formula,)), not self.strict)


@dataclass(frozen=True)
class Hazard:
    """A way for an output to be undefined on a box: for each of ``signs``, some point meets all its conditions."""

    output: str
    cause: str
    signs: tuple[tuple[Condition, ...], ...]

    def error(self, box: Mapping[str, tuple[Fraction, Fraction]]) -> InvalidInputError:
        sides = ", ".join(f"{name} in [{exact_text(low)}, {exact_text(high)}]" for name, (low, high) in box.items())
        return InvalidInputError(f"model.{self.output}: {self.cause}" + (f" on the box with {sides}" if sides else ""))


def between(formula: Formula, low: Extended, high: Extended) -> tuple[Condition, ...]:
    """The conditions for low ≤ formula ≤ high: one for each finite end."""
    sides = [(Operation("negate", (formula,)), low), (formula, -high)]
    return tuple(
        Condition(Operation("add", (side, Constant(shift)))) for side, shift in sides if isinstance(shift, Fraction)
    )


def used_inputs(problem: BeliefProblem) -> dict[str, tuple[WeightedInterval, ...]]:
    """The inputs that the model depends on, those with the fewest intervals first."""
    names = {name for formula in problem.model.values() for name in variables_of(formula)}
    used = [(name, intervals) for name, intervals in problem.inputs.items() if name in names]
    return dict(sorted(used, key=lambda entry: len(entry[1])))


def hazards_of(model: Mapping[str, Formula]) -> list[Hazard]:
    """Every hazard of a model, each after those inside it. On a box that has none, the model is continuous."""
    return [hazard for output, formula in model.items() for hazard in _hazards(output, formula)]


def _hazards(output: str, formula: Formula) -> Iterator[Hazard]:
    if isinstance(formula, Operation):
        for operand in formula.operands:
            yield from _hazards(output, operand)
        for cause, *signs in _own_hazards(formula):
            yield Hazard(output, cause, tuple(signs))


def _own_hazards(operation: Operation) -> Iterator[tuple[str, *tuple[tuple[Condition, ...], ...]]]:
    match operation.name, operation.operands:
        case "reciprocal", (divisor,):
            yield "division by zero", *_vanishes(divisor)
        case "tan", (angle,):
            yield "tan meets a pole", *_vanishes(Operation("cos", (angle,)))
        case "sqrt", (argument,):
            yield "sqrt of a negative number", (Condition(argument, strict=True),)
        case (("log" | "log10"), (argument,)):
            yield f"{operation.name} of a number that is not positive", (Condition(argument),)
        case (("asin" | "acos"), (argument,)):
            for side in between(argument, Fraction(-1), Fraction(1)):
                yield f"{operation.name} of a number outside [-1, 1]", (side.negated(),)
        case "power", (base, Constant(exponent)) if exponent.denominator == 1:
            if exponent < 0:
                yield "division by zero", *_vanishes(base)
        case "power", (base, exponent):
            yield "a negative number to a power that is no whole constant", (Condition(base, strict=True),)
            yield "zero to a power that is not positive", (Condition(base), Condition(exponent))


def _vanishes(formula: Formula) -> list[tuple[Condition, ...]]:
    """A continuous function that is ≤ 0 somewhere on a box, and ≥ 0 somewhere, has a zero there."""
    return [(side,) for side in between(formula, Fraction(0), Fraction(0))]
