"""The formula parser: its grammar against Python's own, its messages, its limits, and random text."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oracle_tests.support.effort import examples
from priorbound import InvalidInputError, LimitError
from priorbound.formula.parsing import Constant, Operation, Variable, parse_formula, variables_of

POINT = {"x": Fraction(3, 7), "y": Fraction(-5, 2)}
MEANINGS = {
    "add": lambda *terms: sum(terms),
    "multiply": lambda *factors: math.prod(factors),
    "negate": lambda a: -a,
    "reciprocal": lambda a: 1 / a,
    "power": pow,
    "abs": abs,
    "min": min,
    "max": max,
}


def parse(text, names=("x", "y")):
    return parse_formula(text, names, "model.z")


def value_of(formula):
    if isinstance(formula, Operation):
        return MEANINGS[formula.name](*map(value_of, formula.operands))
    return formula.value if isinstance(formula, Constant) else POINT[formula.name]


def compound(inner):
    shapes = st.sampled_from(["{}+{}", "{} - {}", "{}*{}", "{}/{}", "({})*{}", "-{}*{}", "min({}, {})", "abs({})-{}"])
    powers = st.builds("{}({})**{}".format, st.sampled_from(["", "-"]), inner, st.sampled_from(["2", "-1", "2**2"]))
    return st.builds(str.format, shapes, inner, inner) | powers


@given(st.recursive(st.sampled_from(["x", "y"]), compound, max_leaves=10))
@settings(max_examples=examples(100))
def test_precedence_is_pythons(text):
    try:
        expected = eval(text, dict(POINT))
    except ZeroDivisionError:
        with pytest.raises(ZeroDivisionError):
            value_of(parse(text))
    else:
        assert value_of(parse(text)) == expected


def test_constants_are_exact():
    assert parse("0.1 + 0.2") == Constant(Fraction(3, 10))
    assert parse("2^3^2 / -1e3") == Constant(Fraction(-512, 1000))
    assert parse("x**(1/3)") == Operation("power", (Variable("x"), Constant(Fraction(1, 3))))
    assert parse("1.0000001**1e9").name == "power"


def test_names():
    assert variables_of(parse("`pump A` * θ + e * θ", ["θ", "pump A", "e"])) == ("pump A", "θ", "e")
    assert variables_of(parse("pi * e")) == ()
    assert parse("2 × x − y ÷ 3") == parse("2*x - y/3")
    assert parse("ln(pow(x, y))") == parse("log(x^y)")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "at character 1, found the end"),
        ("2x", "expected an operator at character 2"),
        ("(x", r"expected '\)'"),
        ("(x, y)", r"expected '\)'"),
        ("x.real", "expected an operator"),
        ("__import__('os')", "expected a number, a name"),
        ("sqr(x)", "did you mean 'sqrt'"),
        ("X", "did you mean 'x'"),
        ("log(x, 2)", "log takes one argument"),
        ("min(x)", "two or more"),
        ("x / (1 - 1)", "division by zero"),
        (3, "expected a formula"),
    ],
)
def test_errors_name_the_place_and_the_cause(text, message):
    with pytest.raises(InvalidInputError, match=f"^model.z: .*{message}"):
        parse(text)


@pytest.mark.parametrize(
    "text",
    ["9**9**9", "1e999999999999", "1e300*1e300", "(" * 5000, "-" * 9000 + "x", "x^" * 4000 + "x", "x+" * 10**6 + "x"],
    ids=lambda text: text[:12],
)
def test_past_a_limit(text):
    with pytest.raises(LimitError):
        parse(text)


def test_up_to_the_limits():
    assert value_of(parse("x-" * 4999 + "x")) == -4998 * POINT["x"]
    assert value_of(parse("abs(" * 100 + "y" + ")" * 100)) == -POINT["y"]


PIECES = [*"xy()+-*/^,.` 019e\n\0²٣", "**", "min(", "sqrt(", "1e300", "1e-300", "pi"]


@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join) | st.text(max_size=20))
@settings(max_examples=examples(300))
def test_any_text_is_parsed_or_refused(text):
    try:
        outcome = set(variables_of(parse(text))) <= {"x", "y"}
    except InvalidInputError as error:
        outcome = str(error).startswith("model.z: ")
    assert outcome
