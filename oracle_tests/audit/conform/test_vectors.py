"""The frozen vectors: their ids, their schema, their generator, and both engines against them."""

import hashlib
import json
from decimal import Decimal

import pytest
from hypothesis import given, settings
from jsonschema import Draft202012Validator
from referencing import Registry, Resource

from oracle_tests.support.cases import load_cases
from oracle_tests.support.effort import examples
from priorbound import PriorboundError, fast, reference
from priorbound.audit.conform import generate, suite
from priorbound.audit.conform.grading import grade
from priorbound.audit.testing import assert_conforms, problems
from priorbound.problems import KINDS
from priorbound.tables.vectors import load_defects, load_schema, load_vectors

VECTORS = load_vectors()
REGISTRY = Registry().with_resource("problem.schema.json", Resource.from_contents(load_schema("problem")))
PROBLEM, ANSWER, VECTOR = (
    Draft202012Validator(load_schema(name), registry=REGISTRY) for name in ("problem", "answer", "vector")
)


def test_there_are_enough_of_every_kind_and_defect():
    assert len({vector.id for vector in VECTORS}) == len(VECTORS) >= 500
    assert {vector.problem["kind"] for vector in VECTORS} == set(KINDS)
    assert list(dict.fromkeys(vector.defect for vector in VECTORS)) == list(load_defects()) == list(suite.RECIPES)
    assert len({json.dumps({**vector.problem, "id": None}) for vector in VECTORS}) == len(VECTORS)


def test_the_recipes_give_the_frozen_problems():
    assert list(suite.frozen_problems()) == [(vector.defect, vector.problem) for vector in VECTORS]


def test_ids_are_permanent():
    """To add vectors, leave their ids out of this digest. Never change it."""
    digest = hashlib.sha256(json.dumps([vector.problem for vector in VECTORS]).encode()).hexdigest()
    assert digest[:16] == "15836e1805751d26"


def test_whatever_can_be_proved_is():
    for vector in VECTORS:
        can = vector.problem["kind"] in generate.CERTIFIABLE and vector.expected["status"] != "invalid"
        assert vector.proved == can, vector.id


@pytest.mark.parametrize("vector", VECTORS[:: max(1, len(VECTORS) // examples(4))], ids=lambda vector: vector.id)
def test_the_generator_gives_the_frozen_answer_again(vector):
    again = generate.frozen_vector((vector.defect, vector.problem))
    assert again.proved == vector.proved
    assert grade(vector.expected, again.expected, Decimal("1e-18")).outcome == "pass"


def test_the_generator_refuses_to_give_an_id_another_problem(monkeypatch):
    monkeypatch.setattr(suite, "frozen_problems", lambda: [("one-prior", VECTORS[0].problem | {"data": {}})])
    with pytest.raises(PriorboundError, match="its id is permanent"):
        generate.generate([])


@pytest.mark.parametrize("defect", load_defects())
def test_the_fast_engine_conforms(defect):
    for vector in VECTORS:
        if vector.defect == defect:
            assert_conforms(fast.solve, vector, tolerance="1e-9")


def test_the_vectors_meet_their_schema():
    for validator in PROBLEM, ANSWER, VECTOR:
        Draft202012Validator.check_schema(validator.schema)
    for vector in VECTORS:
        VECTOR.validate(vector.to_json())


@pytest.mark.parametrize("kind", KINDS)
def test_both_engines_answers_meet_their_schema(kind):
    problem = next(vector.problem for vector in reversed(VECTORS) if vector.problem["kind"] == kind)
    for answer in fast.solve(problem), reference.solve(problem, digits=3), fast.solve({"kind": kind}):
        ANSWER.validate(answer)


@settings(max_examples=examples(40))
@given(problems())
def test_random_problems_meet_their_schema(problem):
    PROBLEM.validate(problem)


def test_the_acceptance_problems_meet_their_schema():
    for case in load_cases("moments", "quantiles", "classes", "systems", "belief"):
        PROBLEM.validate(case.values[0])


@pytest.mark.parametrize(
    "change",
    [
        {"kind": "posterior"},
        {"level": 0.9},
        {"data": {"failures": 1}},
        {"data": {"failures": 1, "demands": 2, "exposure": 2}},
        {"prior": {"varience": 1}},
        {"prior": {"variance": 1}},
        {"prior": {"mean": "small"}},
        {"prior": {"mean": [1, 2, 3]}},
        {"prior": {"quantiles": {"median": 1}}},
    ],
    ids=json.dumps,
)
def test_the_schema_refuses_what_the_reader_refuses(change):
    problem = VECTORS[0].problem | change
    assert not PROBLEM.is_valid(problem)
    assert not VECTOR.is_valid(VECTORS[0].to_json() | {"problem": problem})
    assert reference.solve(problem)["status"] == "invalid"


@pytest.mark.parametrize("answer", [{"status": "ok"}, {"status": "done"}, {"status": "ok", "lower": 0, "upper": "nan"}])
def test_the_schema_refuses_a_malformed_answer(answer):
    assert not ANSWER.is_valid({"id": "a", **answer})
