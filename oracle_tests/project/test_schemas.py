"""The JSON Schemas, each on its own with plain ``jsonschema``, against the reader and the engines."""

import json
import re
from copy import deepcopy
from random import Random

import pytest
from hypothesis import given, settings
from jsonschema import Draft202012Validator

from oracle_tests.support.cases import load_cases
from oracle_tests.support.effort import EFFORT, examples
from priorbound import InvalidInputError, PriorboundError, fast, reference
from priorbound.audit.testing import problems, vectors
from priorbound.problems import KINDS, read_problem
from priorbound.tables.vectors import load_schema

PROBLEM, ANSWER, VECTOR = (Draft202012Validator(load_schema(name)) for name in ("problem", "answer", "vector"))
CASES = [
    json.loads(json.dumps(case.values[0], default=float))
    for case in load_cases(
        "moments", "quantiles", "classes", "unimodal", "foresight", "systems", "belief", "fault_trees"
    )
]
CLASS_LEAF = {"name": "a", "prior": {"class": {"mean": 0.1, "mode": 0.05}, "of": "unreliability"}}
RARER_FORMS = [
    {"kind": "system", "tree": {"name": 1, "structure": "series", "parts": [CLASS_LEAF]}},
    {
        "kind": "system",
        "tree": [{"name": "top", "structure": "formula", "formula": "a"}, CLASS_LEAF | {"parent": "top"}],
    },
    {"kind": "system", "level": 0.9, "tree": {"name": "a", "prior": {"atoms": [{"at": 0.5, "mass": 1}]}}},
    {"kind": "system", "level": 0.9, "tree": {"name": "a", "prior": {"mean": 0.5, "variance": 0.1}, "trials": 0}},
    {
        "kind": "belief",
        "inputs": {"x": [[0, 1, 1]]},
        "desired": {"y": [0, 1]},
        "samples": {"x": [0], "y": [0]},
        "curve": {"thresholds": [1]},
    },
    *(
        {
            "kind": "fault_tree",
            "top": "a",
            "events": {"a": {"parameter": "p"}},
            "parameters": {"p": {"distribution": each}},
        }
        for each in [
            {"beta": [1, 9]},
            {"gamma": [1, 9]},
            {"uniform": [0, 0.1]},
            {"value": 0.1},
            {"lognormal": {"mu": -5, "sigma": 1}},
            {"lognormal": {"mean": 0.01, "error_factor": 3, "level": 0.9}},
        ]
    ),
]
VALUES = [None, True, 0, 1, 2, -1, 0.5, 1.5, 1.0, " 1 ", "1/1", "1/0", "INF", "", "text", [], [0.1, 0.2], [1, 2, 3], {}]
BETWEEN_VALUES = re.compile(
    "more than the|above the high end|must end at 1|needs an exact mean|no failures in an exposure of 0|add up to"
    "|sum to|is named|exactly one node|circle|cycle|the number of (parts|arguments)|improper|no such output"
    r"|holds no number|^samples[.\[:]|^model\.\w+: (expected an? (number|operator)|unknown name)|\.formula: "
    "|^curve.output|^alpha: widens|a node with a structure needs parts|the level: must be from|at this value"
)


def is_left_to_the_reader(refusal, problem):
    """Rules between values, the range of a number in a string, and a name of 1.0, which to JSON Schema is 1."""
    is_range_of_text = re.search("must be .*found 1$", refusal) and re.search('" 1 "|"1/1"', json.dumps(problem))
    return BETWEEN_VALUES.search(refusal) or is_range_of_text or refusal.endswith("expected a name, found 1.0")


def objects_in(value):
    """Every object and list in a document, itself first."""
    if isinstance(value, dict | list):
        yield value
        for entry in value.values() if isinstance(value, dict) else value:
            yield from objects_in(entry)


def changed(problem, random, keys):
    """A problem with one entry left out, replaced or added."""
    problem = json.loads(json.dumps(problem))
    holder = random.choice([problem, *(each for each in objects_in(problem) if each)])
    key = random.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
    match random.choice(["drop", "replace", "replace", "add"]):
        case "drop":
            del holder[key]
        case "add" if isinstance(holder, dict):
            holder[random.choice(keys)] = deepcopy(random.choice(VALUES))
        case _:
            holder[key] = deepcopy(random.choice(VALUES))
    return problem


def refusal_of(problem):
    try:
        read_problem(problem)
    except InvalidInputError as error:
        return str(error)
    except PriorboundError:
        pass  # well formed, but infeasible or unsupported
    return None


@pytest.mark.parametrize("kind", KINDS)
def test_the_schema_and_the_reader_agree(kind):
    random = Random(kind)
    known = [
        *CASES,
        *(vector.problem for vector in vectors(kind)[::4] if vector.expected["status"] == "ok"),
        *RARER_FORMS * 4,
    ]
    known = [problem for problem in known if problem["kind"] == kind and len(json.dumps(problem)) < 1500]
    keys = sorted(
        {key for each in objects_in(known) if isinstance(each, dict) for key in each} | {"format_version", "mode"}
    )
    verdicts = set()
    for _ in range(examples(600 if kind in ("system", "belief", "fault_tree") else 150)):
        problem = changed(random.choice(known), random, keys)
        refusal, valid = refusal_of(problem), PROBLEM.is_valid(problem)
        assert valid == (refusal is None) or (valid and is_left_to_the_reader(refusal, problem)), (refusal, problem)
        verdicts.add(valid)
    assert verdicts == {True, False}


@settings(max_examples=examples(60))
@given(problems())
def test_random_problems_meet_their_schema(problem):
    PROBLEM.validate(problem)
    assert refusal_of(problem) is None


def test_written_problems_meet_their_schema():
    for problem in CASES + RARER_FORMS:
        PROBLEM.validate(problem)


def test_a_system_needs_a_level_unless_a_leaf_gives_a_class():
    assert [PROBLEM.is_valid({"kind": "system", "tree": each["tree"]}) for each in RARER_FORMS[:3]] == [
        True,
        True,
        False,
    ]


@pytest.mark.parametrize("name", VALUES, ids=repr)
def test_any_id_will_do_and_its_answer_meets_the_schema(name):
    problem = RARER_FORMS[2] | {"id": name}
    PROBLEM.validate(problem)
    ANSWER.validate(reference.solve(problem, digits=3))


def test_the_vectors_meet_their_schema_which_holds_the_problems():
    for validator in PROBLEM, ANSWER, VECTOR:
        Draft202012Validator.check_schema(validator.schema)
    copy = VECTOR.schema["$defs"]["problem"]
    assert {key: copy[key] for key in copy.keys() - {"$id", "$comment"}} == PROBLEM.schema
    for vector in vectors()[:: 1 if EFFORT > 1 else 3]:
        VECTOR.validate(vector.to_json())
    assert not VECTOR.is_valid(vectors()[0].to_json() | {"problem": vectors()[0].problem | {"level": 0.9}})


@pytest.mark.parametrize("kind", KINDS)
def test_both_engines_answers_meet_their_schema(kind):
    problem = max((vector.problem for vector in vectors(kind)), key=lambda each: "mode" in each.get("prior", ()))
    for answer in fast.solve(problem), reference.solve(problem, digits=3), fast.solve({"kind": kind}):
        ANSWER.validate(answer)


@pytest.mark.parametrize("answer", [{"status": "ok"}, {"status": "done"}, {"status": "ok", "lower": 0, "upper": "nan"}])
def test_the_schema_refuses_a_malformed_answer(answer):
    assert not ANSWER.is_valid({"id": "a", **answer})
