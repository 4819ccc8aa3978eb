"""The frozen vectors: their ids, their generator, and both engines against them."""

import hashlib
import json
from decimal import Decimal

import pytest

from oracle_tests.support.effort import examples
from priorbound import PriorboundError, fast
from priorbound.audit.conform import generate, suite
from priorbound.audit.conform.grading import grade
from priorbound.audit.testing import assert_conforms
from priorbound.problems import KINDS
from priorbound.tables.vectors import load_defects, load_vectors

VECTORS = load_vectors()


def test_there_are_enough_of_every_kind_and_defect():
    assert len({vector.id for vector in VECTORS}) == len(VECTORS) >= 500
    assert {vector.problem["kind"] for vector in VECTORS} == set(KINDS)
    assert list(dict.fromkeys(vector.defect for vector in VECTORS)) == list(load_defects())
    assert len({json.dumps({**vector.problem, "id": None}) for vector in VECTORS}) == len(VECTORS)


def test_the_recipes_give_the_frozen_problems():
    drawn = {each.problem["id"]: each for each in suite.frozen_problems()}
    assert drawn == {vector.id: (vector.defect, vector.problem, vector.edition) for vector in VECTORS}


def digest(problems):
    return hashlib.sha256(json.dumps(problems).encode()).hexdigest()[:16]


@pytest.mark.parametrize(("edition", "released"), [(1, "15836e1805751d26"), (2, "47cfcd6273ee8ed4")])
def test_ids_are_permanent(edition, released):
    """New vectors go into a new edition. Never change a digest."""
    assert digest([vector.problem for vector in VECTORS if vector.edition == edition]) == released


@pytest.mark.parametrize(("kinds", "released"), [(KINDS, "384c23d451dac21a"), (["exceedance"], "ebdfdbd903e5f75d")])
def test_a_seed_draws_what_it_drew_in_release_1(kinds, released):
    like = [vector for vector in VECTORS if vector.problem["kind"] in kinds]
    assert digest([drawn.problem for drawn in suite.fresh_problems(7, 100, like)]) == released


def test_a_seed_draws_from_a_later_edition_when_only_that_is_chosen():
    drawn = suite.fresh_problems(7, 100, [vector for vector in VECTORS if vector.edition == 2])
    assert {each.defect for each in drawn} == set(suite.EDITIONS[2])


def test_whatever_could_be_proved_is():
    """The first edition came before certificates for point estimates."""
    for vector in VECTORS:
        without = [*generate.WITHOUT_CERTIFICATES, *["point_estimates"] * (vector.edition == 1)]
        assert vector.proved == (vector.problem["kind"] not in without and vector.expected["status"] != "invalid")


@pytest.mark.parametrize("vector", VECTORS[:: max(1, len(VECTORS) // examples(4))], ids=lambda vector: vector.id)
def test_the_generator_gives_the_frozen_answer_again(vector):
    again = generate.frozen_vector(suite.Drawn(vector.defect, vector.problem))
    assert again.proved >= vector.proved
    assert grade(vector.expected, again.expected, Decimal("1e-18")).outcome == "pass"


def test_the_generator_refuses_to_give_an_id_another_problem(monkeypatch):
    monkeypatch.setattr(suite, "frozen_problems", lambda: [("one-prior", VECTORS[0].problem | {"data": {}}, 1)])
    with pytest.raises(PriorboundError, match="its id is permanent"):
        generate.generate([])


@pytest.mark.parametrize("defect", load_defects())
def test_the_fast_engine_conforms(defect):
    for vector in VECTORS:
        if vector.defect == defect:
            assert_conforms(fast.solve, vector, tolerance="1e-9")
