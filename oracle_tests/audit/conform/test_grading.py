"""Grading one answer, and shrinking a failure."""

import json
import math

import pytest

from priorbound import reference
from priorbound.audit.conform import suite
from priorbound.audit.conform.grading import DEFAULT_TOLERANCE, GRADED_FIELDS, grade
from priorbound.audit.conform.scorecard import judge
from priorbound.audit.conform.shrink import shrink
from priorbound.problems import KINDS
from priorbound.tables.vectors import load_vectors


@pytest.mark.parametrize(
    ("right", "given", "outcome"),
    [
        ("0.02", 0.02, "pass"),
        ("0.02", "0.02000002", "pass"),
        ("0.02", "0.020000020000000000000000000000001", "too conservative"),
        ("0.02", "1.9999979e-2", "unsafe"),
        ("1e-300", 0, "unsafe"),
        ("1e-400", "1.0000001e-400", "pass"),
        ("1e-400", "1e-500", "unsafe"),
        ("1e-400", 0.0, "pass"),
        ("0", 0.0, "pass"),
        ("0", "1e-300", "too conservative"),
        ("0", "-1e-300", "unsafe"),
        ("inf", "inf", "pass"),
        ("inf", math.inf, "pass"),
        ("inf", "Infinity", "pass"),
        ("inf", 1e308, "unsafe"),
        ("inf", "-inf", "unsafe"),
        ("1", "inf", "too conservative"),
        ("1", "1e999999999999", "too conservative"),
        ("1", "1e-99999999999999999999999", "unsafe"),
        *(("1", bad, "malformed answer") for bad in [math.nan, "NaN", "sNaN", None, True, [1], {}, "", "one"]),
    ],
)
def test_an_upper_bound_is_graded_with_no_absolute_floor(right, given, outcome):
    assert grade({"status": "ok", "upper": right}, {"status": "ok", "upper": given}).outcome == outcome


@pytest.mark.parametrize("field", sorted({field for fields in GRADED_FIELDS.values() for field in fields}))
def test_the_unsafe_side_flatters_the_equipment_or_narrows_the_range(field):
    unsafe, safe = ("0.6", "0.4") if field in ("lower", "estimate", "lower_limit") else ("0.4", "0.6")
    outcomes = [
        grade({"status": "ok", field: "0.5"}, {"status": "ok", field: given}).outcome for given in (unsafe, safe)
    ]
    assert outcomes == ["unsafe", "too conservative"]


def test_one_unsafe_number_makes_the_answer_unsafe():
    graded = grade({"status": "ok", "lower": "1", "upper": "2"}, {"status": "ok", "lower": 0.5, "upper": 1.5})
    assert (graded.outcome, graded.error) == ("unsafe", 0.5)


def test_a_sensitivity_of_zero_allows_rounding_noise_and_no_more():
    expected = {"status": "ok", "sensitivity": "0"}
    outcomes = [grade(expected, {"status": "ok", "sensitivity": given}).outcome for given in (2e-16, -1e-5)]
    assert outcomes == ["pass", "unsafe"]


@pytest.mark.parametrize(
    ("right", "given", "outcome"),
    [
        ("infeasible", "infeasible", "pass"),
        ("infeasible", "invalid", "wrong status"),
        ("infeasible", "ok", "wrong status"),
        ("ok", "failed", "wrong status"),
        ("invalid", "unsupported", "unsupported"),
        ("ok", "OK", "malformed answer"),
        ("ok", None, "malformed answer"),
    ],
)
def test_statuses(right, given, outcome):
    assert grade({"status": right}, {"status": given}).outcome == outcome


def test_fresh_problems_follow_the_seed_and_the_choice_of_vectors():
    vectors = load_vectors()
    first, again, other = (suite.fresh_problems(seed, 80, vectors) for seed in (1, 1, 2))
    assert first == again
    assert {problem["kind"] for _, problem in first} == set(KINDS)
    assert sorted(json.dumps(problem["data"]) for _, problem in first if "data" in problem) != sorted(
        json.dumps(problem["data"]) for _, problem in other if "data" in problem
    )
    risks = [vector for vector in vectors if vector.problem["kind"] == "bayes_risk"]
    assert {problem["kind"] for _, problem in suite.fresh_problems(1, 20, risks)} == {"bayes_risk"}


def test_a_failure_is_shrunk_to_its_cause():
    def ask(problems):
        def untested(node):
            if "parts" not in node:
                return node
            return node | {"trials": 0, "successes": 0, "parts": [untested(part) for part in node["parts"]]}

        return {each["id"]: reference.solve(each | {"tree": untested(each["tree"])}, digits=9) for each in problems}

    vector = next(vector for vector in load_vectors() if vector.id == "inner-tests-ignored-002")
    [failure] = judge([vector], ask([vector.problem]), DEFAULT_TOLERANCE, {})
    shrunk = shrink(failure, ask, DEFAULT_TOLERANCE)
    assert shrunk.grade.outcome == failure.grade.outcome
    assert json.dumps(vector.problem).count("name") > 4
    assert json.dumps(shrunk.vector.problem).count("name") <= 3
    assert grade(shrunk.vector.expected, ask([shrunk.vector.problem])[shrunk.vector.id]).outcome == shrunk.grade.outcome
