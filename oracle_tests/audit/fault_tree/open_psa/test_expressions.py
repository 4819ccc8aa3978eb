"""Arithmetic, time models and deviates."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import expm

from oracle_tests.support.open_psa import MISSION, model, parameter, problem_in, read, xml
from priorbound import InvalidInputError, PriorboundError, UnsupportedError

RATE = parameter("rate")
GAMMA = parameter("rate", xml("gamma-deviate", 2, 1e-3))


def event_of(folder, expression, *definitions, **inputs):
    return problem_in(folder, model("a", *definitions, events={"a": expression}), **inputs)["events"]["a"]


def value_of(folder, expression, *definitions, **inputs):
    return Fraction(event_of(folder, expression, *definitions, **inputs)["probability"])


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (xml("sub", 1, 0.1, 0.2), "0.7"),
        (xml("div", 1, 3, 7), "1/21"),
        (xml("mul", xml("add", 0.1, 0.2), xml("neg", -2)), "0.6"),
        (xml("mean", 0.1, 0.2, 0.6), "0.3"),
        (xml("min", 0.3, xml("max", 0.1, 0.2)), "0.2"),
        (xml("pow", 0.1, 3), "0.001"),
        (xml("div", xml("abs", xml("mod", -7, 4)), xml("ceil", 9.5), xml("floor", 2.5)), "0.15"),
        (xml("ite", xml("and", xml("lt", 1, 2), xml("not", xml("df", 1, 1))), 0.1, xml("log", 0)), "0.1"),
        (xml("switch", xml("case", xml("gt", 1, 2), 0.1), xml("case", xml("geq", 2, 2), 0.2), 0.3), "0.2"),
        (xml("switch", xml("case", xml("bool", value="false"), 0.1), xml("int", value=1)), "1"),
        (xml("div", MISSION, 87600), "0.1"),
        (xml("lognormal-deviate", 0.1, 1, 0.95), "0.1"),
    ],
)
def test_rational_arithmetic_is_exact(tmp_path, expression, expected):
    assert value_of(tmp_path, expression) == Fraction(expected)


@pytest.mark.parametrize("name", ["acos", "asin", "atan", "cos", "cosh", "exp", "sin", "sinh", "sqrt", "tan", "tanh"])
def test_functions(tmp_path, name):
    assert value_of(tmp_path, xml("div", xml(name, 0.7), xml("pi"))) == pytest.approx(
        getattr(math, name)(0.7) / math.pi
    )


def test_one_less_an_exponential_keeps_its_digits(tmp_path):
    found = value_of(tmp_path, xml("sub", 1, xml("exp", xml("neg", 1e-200))))
    assert abs(found * 10**200 - 1) < Fraction(1, 10**45)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (xml("exponential", 1e-3, MISSION), -math.expm1(-0.024)),
        (xml("exponential", 1, 1e200), 1),
        (xml("GLM", 0.1, 0.01, 0.04, 10), 0.2 - 0.1 * math.exp(-0.5)),
        (xml("exponential", 0.1, 0.01, 0.04, 10), 0.2 - 0.1 * math.exp(-0.5)),
        (xml("GLM", 0.1, 0, 0, 10), 0.1),
        (xml("Weibull", 100, 2, 10, 60), -math.expm1(-0.25)),
        (xml("Weibull", 100, 2, 10, 5), 0),
        (xml("periodic-test", 1e-3, 100, 30, 20), -math.expm1(-0.02)),
        (xml("periodic-test", 1e-3, 100, 30, 275), -math.expm1(-0.045)),
        (xml("periodic-test", 1e-3, 100, 30, 230), -math.expm1(-0.1)),
    ],
)
def test_time_models(tmp_path, expression, expected):
    assert value_of(tmp_path, expression, mission_time="24") == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("repair", [0.05, 1e-3, 0])
def test_a_periodic_test_with_repair_is_its_markov_chain(tmp_path, repair):
    rates = np.array([[-1e-3, 1e-3, 0], [0, 0, 0], [repair, 0, -repair]])  # working, failed unseen, in repair
    test, state = np.array([[1, 0, 0], [0, 0, 1], [0, 0, 1]]), np.array([1, 0, 0]) @ expm(30 * rates)
    for hours in (100, 100, 45):
        state = state @ test @ expm(hours * rates)
    found = value_of(tmp_path, xml("periodic-test", 1e-3, repair, 100, 30, 275))
    assert found == pytest.approx(1 - state[0], rel=1e-12)


@pytest.mark.parametrize(
    ("deviate", "distribution"),
    [
        (xml("beta-deviate", 0.5, 9.5), {"beta": ["0.5", "9.5"]}),
        (xml("gamma-deviate", 2, 0.001), {"gamma": ["2", "1000"]}),
        (xml("uniform-deviate", 0.1, 0.2), {"uniform": ["0.1", "0.2"]}),
        (xml("lognormal-deviate", -7, 1), {"lognormal": {"mu": "-7", "sigma": "1"}}),
        (xml("lognormal-deviate", 0.01, 3, 0.9), {"lognormal": {"mean": "0.01", "error_factor": "3", "level": "0.9"}}),
    ],
)
def test_deviates(tmp_path, deviate, distribution):
    problem = problem_in(tmp_path, model("a", events={"a": deviate}))
    assert problem["parameters"] == {"a": {"distribution": distribution}}


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (RATE, {}),
        (xml("div", xml("mul", 3, RATE), 4), {"factor": "0.75"}),
        (xml("add", RATE, RATE), {"factor": "2"}),
        (xml("exponential", xml("mul", 2, RATE), MISSION), {"time": "17520"}),
        (xml("mul", 0.1, xml("sub", 1, xml("exp", xml("mul", xml("neg", RATE), 24)))), {"time": "24", "factor": "0.1"}),
        (xml("periodic-test", RATE, 100, 30, 275), {"time": "45"}),
        (xml("GLM", 0, RATE, 0, 24), {"time": "24"}),
    ],
)
def test_an_uncertain_parameter_is_not_replaced_by_its_mean(tmp_path, expression, expected):
    assert event_of(tmp_path, expression, GAMMA) == {"parameter": "rate"} | expected


def test_a_parameter_is_one_draw_and_two_deviates_are_two(tmp_path):
    beta = xml("beta-deviate", 1, 9)
    events = {"a": RATE, "b": parameter("alias"), "c": beta, "rate": beta}
    text = model(xml("and", *events), GAMMA, parameter("alias", RATE), events=events)
    assert [event["parameter"] for event in problem_in(tmp_path, text)["events"].values()] == [
        "rate",
        "rate",
        "c",
        "rate'",
    ]
    assert len(problem_in(tmp_path, text, independent=True)["parameters"]) == 4


@pytest.mark.parametrize(
    ("expression", "error", "message"),
    [
        (xml("mul", RATE, RATE), UnsupportedError, "may enter an event only as"),
        (xml("sub", 1, RATE), UnsupportedError, "may enter an event only as"),
        (xml("add", RATE, xml("beta-deviate", 1, 9)), UnsupportedError, "may enter an event only as"),
        (xml("exponential", 1e-3, RATE), UnsupportedError, "may enter an event only as"),
        (xml("GLM", 0, RATE, 0.1, 24), UnsupportedError, "may enter an event only as"),
        (xml("beta-deviate", RATE, 9), UnsupportedError, "may enter an event only as"),
        (xml("ite", RATE, 0.1, 0.2), UnsupportedError, "depends on the uncertain 'rate'"),
        (xml("histogram", 0, xml("bin", 1, 1)), UnsupportedError, "specification and SCRAM"),
        (xml("normal-deviate", 0.1, 0.01), UnsupportedError, "can be negative"),
        (xml("extern-function", name="f"), UnsupportedError, "<extern-function> cannot be evaluated"),
        (1.5, InvalidInputError, "the probability of 'a' is 1.5"),
        (xml("float", value="0,1"), InvalidInputError, "expected a number"),
        (xml("div", 1, 0), InvalidInputError, "<div> is undefined"),
        (xml("sqrt", -1), InvalidInputError, "<sqrt> is undefined"),
        (xml("exp", 1e200), InvalidInputError, "too large"),
        (xml("exponential", -1, 24), InvalidInputError, "the rate of <exponential>: must not be negative"),
        (xml("exponential", 1), InvalidInputError, "has 1 arguments, and takes 2 or 4"),
        (parameter("other"), InvalidInputError, "the parameter 'other' is not defined"),
    ],
)
def test_what_cannot_be_evaluated_is_named_with_its_line(tmp_path, expression, error, message):
    with pytest.raises(error, match=rf"model\.xml, line 4: .*{message}"):
        event_of(tmp_path, expression, GAMMA)


def test_it_is_only_a_warning_where_no_top_event_needs_it(tmp_path):
    top = read(tmp_path, model("a", events={"a": 0.1, "b": xml("normal-deviate", 0.1, 0.01)}))
    assert top.problem["events"] == {"a": {"probability": "0.1"}}
    assert any("line 4: a <normal-deviate>" in warning for warning in top.model.warnings)


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        ([parameter("p0", parameter("p1")), parameter("p1", parameter("p0"))], "'p0' is part of a cycle"),
        ([parameter(f"p{k}", parameter(f"p{k + 1}")) for k in range(500)], "levels of nesting"),
        (
            [*(parameter(f"p{k}", xml("mul", *[parameter(f"p{k + 1}")] * 2)) for k in range(40)), parameter("p40", 3)],
            "decimal exponent",
        ),
    ],
)
def test_parameters_cannot_run_away(tmp_path, definitions, message):
    with pytest.raises(PriorboundError, match=message):
        event_of(tmp_path, parameter("p0"), *definitions)


@pytest.mark.parametrize(("unit", "warns"), [("years-1", True), ("fit", True), ("hours-1", False)])
def test_units_are_not_converted_but_a_clash_is_reported(tmp_path, unit, warns):
    text = model("a", parameter("rate", 1e-5, unit=unit), events={"a": xml("exponential", RATE, MISSION)})
    top = read(tmp_path, text)
    assert float(top.problem["events"]["a"]["probability"]) == pytest.approx(-math.expm1(-0.0876))
    assert ["converts no units" in warning for warning in top.model.warnings] == [True] * warns
