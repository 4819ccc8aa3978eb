"""Grading one answer, and shrinking a failure."""

import json
import math

import pytest

from priorbound import fast, reference
from priorbound.audit.conform import suite
from priorbound.audit.conform.grading import DEFAULT_TOLERANCE, GRADED_FIELDS, expectation, grade
from priorbound.audit.conform.scorecard import conclusion, judge
from priorbound.audit.conform.shrink import shrink
from priorbound.tables.vectors import FIRST_KINDS, load_vectors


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
    assert {problem["kind"] for _, problem, _ in first} == set(FIRST_KINDS)
    assert sorted(json.dumps(problem["data"]) for _, problem, _ in first if "data" in problem) != sorted(
        json.dumps(problem["data"]) for _, problem, _ in other if "data" in problem
    )
    risks = [vector for vector in vectors if vector.problem["kind"] == "bayes_risk"]
    assert {problem["kind"] for _, problem, _ in suite.fresh_problems(1, 20, risks)} == {"bayes_risk"}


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


def test_a_failure_with_a_mode_is_shrunk_and_keeps_its_mode():
    def ask(problems):
        return {each["id"]: fast.solve(each | {"prior": omit(each["prior"], "mode")}) for each in problems}

    def omit(prior, unknown):
        return {key: value for key, value in prior.items() if key != unknown}

    vector = next(vector for vector in load_vectors() if vector.id == "plug-in-prediction-004")
    [failure] = judge([vector], ask([vector.problem]), DEFAULT_TOLERANCE, {})
    shrunk = shrink(failure, ask, DEFAULT_TOLERANCE).vector.problem
    assert "mode" in shrunk["prior"]
    assert len(json.dumps([shrunk["data"], shrunk["prior"]])) < 80


@pytest.mark.parametrize(
    ("lower", "upper", "outcome"),
    [(0.1, 0.9, "pass"), (0.25, 0.75, "pass"), (0.3, 0.7, "pass"), (0.31, 0.9, "unsafe"), (0.1, 0.69, "unsafe")],
)
def test_where_bounds_are_not_sharp_any_that_hold_what_is_reached_will_do(lower, upper, outcome):
    numbers = {"lower": "0.2", "lower_reached": "0.3", "upper_reached": "0.7", "upper": "0.8"}
    loose, sharp = (
        expectation({"kind": "fault_tree", "status": "ok", "sharp": each, **numbers}) for each in (False, True)
    )
    assert grade(loose, {"status": "ok", "lower": lower, "upper": upper}).outcome == outcome
    assert grade(sharp, {"status": "ok", "lower": lower, "upper": upper}).outcome != "pass"


@pytest.mark.parametrize(
    ("right", "given", "outcome"),
    [("19", 18, "unsafe"), ("19", 20, "too conservative"), ("inf", 1e300, "unsafe"), ("0", 1, "too conservative")],
)
def test_a_short_plan_is_unsafe(right, given, outcome):
    assert grade({"status": "ok", "needed": right}, {"status": "ok", "needed": given}).outcome == outcome


@pytest.mark.parametrize("status", ["unsupported", "invalid"])
def test_a_program_that_refuses_all_of_a_later_kind_or_key_does_not_support_it(status):
    def is_later(problem):
        return problem["kind"] not in FIRST_KINDS or "mode" in problem.get("prior", ())

    vectors = load_vectors()
    replies = {each.id: {"status": status} if is_later(each.problem) else each.expected for each in vectors}
    results = judge(vectors, replies, DEFAULT_TOLERANCE, {})
    assert [each.standing == "unsupported" for each in results] == [is_later(each.problem) for each in vectors]
    assert conclusion(results).startswith("Conforms in part")


def test_a_program_that_knows_modes_fails_by_calling_one_invalid():
    vectors = [vector for vector in load_vectors() if vector.defect == "mode-ignored"]
    replies = {vector.id: vector.expected for vector in vectors} | {vectors[0].id: {"status": "invalid"}}
    assert judge(vectors, replies, DEFAULT_TOLERANCE, {})[0].standing == "wrong status"
