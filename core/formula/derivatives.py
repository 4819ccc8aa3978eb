"""The derivative of a formula, as another formula."""

from fractions import Fraction

from priorbound.formula.parsing import Constant, Formula, Operation, Variable, parse_formula, size_of

_LARGEST = 200  # a derivative can be as long as the square of its formula
_ZERO = Constant(Fraction(0))
_RULES = {
    name: parse_formula(text, "u", name)
    for name, text in {
        "negate": "-1",
        "reciprocal": "-u^-2",
        "sqrt": "0.5 / sqrt(u)",
        "exp": "exp(u)",
        "log": "1 / u",
        "log10": "1 / (u * log(10))",
        "sin": "cos(u)",
        "cos": "-sin(u)",
        "tan": "cos(u)^-2",
        "asin": "1 / sqrt(1 - u^2)",
        "acos": "-1 / sqrt(1 - u^2)",
        "atan": "1 / (1 + u^2)",
        "sinh": "cosh(u)",
        "cosh": "sinh(u)",
        "tanh": "cosh(u)^-2",
    }.items()
}


def has_derivatives(formula: Formula) -> bool:
    """Whether :func:`derivative` takes this formula: it is short, and has no ``abs``, ``min`` or ``max``."""
    return size_of(formula) <= _LARGEST and _is_smooth(formula)


def derivative(formula: Formula, name: str) -> Formula:
    """The partial derivative along the variable ``name``."""
    if not isinstance(formula, Operation):
        return Constant(Fraction(formula == Variable(name)))
    inner = [derivative(operand, name) for operand in formula.operands]
    terms = [Operation("multiply", (slope, *_factors(formula, at))) for at, slope in enumerate(inner) if slope != _ZERO]
    return Operation("add", tuple(terms)) if terms[1:] else terms[0] if terms else _ZERO


def _is_smooth(formula: Formula) -> bool:
    if not isinstance(formula, Operation):
        return True
    return formula.name not in ("abs", "min", "max") and all(map(_is_smooth, formula.operands))


def _factors(operation: Operation, at: int) -> tuple[Formula, ...]:
    """The factors of an operation's derivative along its operand number ``at``."""
    match operation.name, operation.operands:
        case "add", _:
            return (Constant(Fraction(1)),)
        case "multiply", operands:
            return operands[:at] + operands[at + 1 :]
        case "power", (base, Constant(value) as exponent):
            return exponent, Operation("power", (base, Constant(value - 1)))
        case "power", (base, exponent):
            inner = (Operation("log", (base,)),) if at else (exponent, Operation("reciprocal", (base,)))
            return operation, *inner
    return (_substituted(_RULES[operation.name], operation.operands[0]),)


def _substituted(rule: Formula, argument: Formula) -> Formula:
    if isinstance(rule, Operation):
        return Operation(rule.name, tuple(_substituted(operand, argument) for operand in rule.operands))
    return argument if isinstance(rule, Variable) else rule
