"""The value of an Open-PSA expression. Deviates, and parameters that a table replaces, stay uncertain."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from priorbound import limits
from priorbound.audit.fault_tree.model import Chance, Model
from priorbound.audit.fault_tree.open_psa import built_ins
from priorbound.audit.fault_tree.open_psa.arithmetic import ARGUMENTS, Arithmetic, NotSimpleError, Uncertain, Value
from priorbound.audit.fault_tree.open_psa.arithmetic import constant as certain
from priorbound.audit.fault_tree.open_psa.definitions import MISSION_TIME, Definition, Definitions
from priorbound.audit.fault_tree.open_psa.elements import Element
from priorbound.audit.fault_tree.open_psa.logic import read_truth
from priorbound.errors import PriorboundError, UnsupportedError
from priorbound.reading.exact import quoted, read_number, rounded_text

_FORMS = "an uncertain parameter θ may enter an event only as c·θ or as c·(1 − exp(−θ·t))"
_REFUSED = {
    "histogram": "the specification and SCRAM read a <histogram>'s bins differently, so it is not read",
    "normal-deviate": "a <normal-deviate> can be negative, so it is not read; use a lognormal, a gamma or a beta",
}


class Expressions:
    """Evaluates the expressions of one model, and adds the distribution of each deviate to its parameters.

    ``replaced`` gives the parameters whose value is a table's.
    """

    def __init__(
        self,
        found: Definitions,
        replaced: Mapping[Definition, Uncertain],
        mission_time: Fraction,
        arithmetic: Arithmetic,
        model: Model,
    ) -> None:
        self.found, self.mission_time, self.arithmetic, self.model = found, mission_time, arithmetic, model
        self._known: dict[Definition, Value] = dict(replaced)
        self._draws: dict[str, Element] = {}
        self._open: list[Definition] = []
        self._depth = 0

    def chance(self, expression: Element, owner: Definition) -> Chance:
        """The probability of an event."""
        value, short = self.value(expression, owner), self.arithmetic.shortened
        if isinstance(value, Fraction):
            if not 0 <= value <= 1:
                expression.refuse(f"the probability of {quoted(owner.name)} is {rounded_text(value, 6)}")
            return Chance(short(value))
        if value.offset or value.scale < 0:
            raise UnsupportedError(f"{expression.place}: {_FORMS}")
        return Chance(short(value.scale), value.parameter, value.time and short(value.time))

    def constant(self, expression: Element, owner: Definition) -> Fraction:
        """A value that must not be uncertain."""
        if isinstance(value := self.value(expression, owner), Uncertain):
            raise UnsupportedError(f"{expression.place}: depends on the uncertain {quoted(value.parameter)}; {_FORMS}")
        return value

    def value(self, expression: Element, owner: Definition) -> Value:
        """``owner`` is the definition in which the expression stands."""
        limits.FORMULA_DEPTH.check(self._depth + 1, expression.place)
        self._depth += 1
        try:
            value = self._value(expression, owner)
        except NotSimpleError:
            raise UnsupportedError(f"{expression.place}: in <{expression.tag}>, {_FORMS}") from None
        except (ArithmeticError, ValueError) as error:
            if isinstance(error, PriorboundError):
                raise
            expression.refuse(f"<{expression.tag}> is undefined, or too large, for these arguments")
        finally:
            self._depth -= 1
        return self._in_range(value, expression.place)

    def _in_range(self, value: Value, place: str) -> Value:
        """Products of products could otherwise grow without end."""

        def held(number: Fraction) -> Fraction:
            return read_number(self.arithmetic.shortened(number, 2 * limits.EXPONENT.most), place)

        if isinstance(value, Fraction):
            return held(value)
        return Uncertain(value.parameter, held(value.scale), held(value.offset), value.time)

    def _value(self, expression: Element, owner: Definition) -> Value:
        tag = expression.tag
        if tag in ("float", "int", "bool"):
            expression.arguments(0, 0)
            text = str(int(read_truth(expression))) if tag == "bool" else expression.need("value")
            return read_number(text, expression.place)
        if tag in MISSION_TIME:
            self.model.mission_time = self.mission_time
            return self.mission_time
        if tag == "parameter":
            return self._parameter(self.found.parameters.resolve(expression, owner.scope))
        if tag in ("ite", "switch"):
            return self.value(self._branch(expression, owner), owner)
        if tag in ARGUMENTS:
            return self.arithmetic.apply(tag, self._values(expression.arguments(*ARGUMENTS[tag]), owner))
        if tag in built_ins.TIME_MODELS:
            values = self._values(expression.content, owner)
            return built_ins.probability(expression, values, self.arithmetic, self.model.warnings)
        if tag in built_ins.DEVIATES:
            numbers = [self.arithmetic.shortened(certain(each)) for each in self._values(expression.content, owner)]
            return self._deviate(built_ins.distribution(expression, numbers), expression, owner)
        raise UnsupportedError(f"{expression.place}: {_REFUSED.get(tag, f'<{tag}> cannot be evaluated')}")

    def _values(self, expressions: Sequence[Element], owner: Definition) -> list[Value]:
        return [self.value(expression, owner) for expression in expressions]

    def _parameter(self, parameter: Definition) -> Value:
        if parameter in self._open:
            parameter.element.refuse(f"the parameter {quoted(parameter.name)} is part of a cycle")
        if parameter not in self._known:
            self._open.append(parameter)
            try:
                self._known[parameter] = self.value(parameter.element.arguments(1, 1)[0], parameter)
            finally:
                self._open.pop()
        return self._known[parameter]

    def _branch(self, choice: Element, owner: Definition) -> Element:
        """The expression that an ``<ite>`` or a ``<switch>`` comes to."""
        if choice.tag == "ite":
            condition, then, otherwise = choice.arguments(3, 3)
            return then if self.constant(condition, owner) else otherwise
        *cases, default = choice.arguments(1)
        for case in cases:
            if case.tag != "case":
                case.refuse(f"expected <case>, found <{case.tag}>")
            condition, then = case.arguments(2, 2)
            if self.constant(condition, owner):
                return then
        return default

    def _deviate(self, distribution: dict[str, Any] | Fraction, deviate: Element, owner: Definition) -> Value:
        """Each deviate in the file is one draw, named after the definition that holds it."""
        if isinstance(distribution, Fraction):
            return distribution
        name, draws = owner.name, self.model.parameters
        while name in draws and self._draws.get(name) is not deviate:
            name += "'"
        draws[name], self._draws[name] = {"distribution": distribution}, deviate
        return Uncertain(name)
