"""The helpers for testing a Python implementation."""

import re

import pytest
from hypothesis import given, settings

from oracle_tests.support.effort import examples
from oracle_tests.support.paths import ROOT
from priorbound import InvalidInputError, fast
from priorbound.audit.testing import assert_conforms, problems, vectors
from priorbound.problems import KINDS, read_problem

TABLE_3 = {"kind": "posterior_mean", "data": {"failures": 1, "demands": 220}, "prior": {"mean": 0.01, "variance": 1e-4}}


@pytest.mark.parametrize("kind", KINDS)
def test_there_are_vectors_and_well_formed_problems_of_each_kind(kind):
    @settings(max_examples=examples(10))
    @given(problems(kind))
    def well_formed(problem):
        assert problem["kind"] == kind
        read_problem(problem)

    well_formed()
    assert {vector.problem["kind"] for vector in vectors(kind)} == {kind}


def test_a_wrong_answer_fails_with_the_outcome_and_the_problem():
    with pytest.raises(AssertionError, match=r'(?s)^unsafe: upper is 0\.0128 and should be 0\.02.*"demands": 220'):
        assert_conforms(lambda problem: fast.solve(problem) | {"upper": 0.0128}, TABLE_3)
    assert_conforms(lambda problem: fast.solve(problem) | {"upper": 0.0199}, TABLE_3, tolerance=0.01)


def test_a_failed_vector_names_its_defect():
    vector = next(vector for vector in vectors() if vector.defect == "empty-class")
    with pytest.raises(AssertionError, match=r"(?s)^wrong status.*An empty class gets an answer"):
        assert_conforms(lambda problem: {"status": "ok"}, vector)


def test_unsupported_fails_unless_it_is_allowed():
    vector = vectors()[0]
    assert_conforms(lambda problem: {"status": "unsupported"}, vector, allow_unsupported=True)
    for answer, outcome in [({"status": "unsupported"}, "unsupported"), (None, "malformed")]:
        with pytest.raises(AssertionError, match=outcome):
            assert_conforms(lambda problem, answer=answer: answer, vector)


def test_the_bounds_of_a_system_with_prior_classes_are_graded():
    leaf = {"name": "a", "trials": 9, "successes": 9, "prior": {"class": {"mean": 0.01}, "of": "unreliability"}}
    problem = {"kind": "system", "tree": leaf}
    assert_conforms(fast.solve, problem)
    with pytest.raises(AssertionError, match="unsafe: unreliability_upper"):
        assert_conforms(lambda given: fast.solve(given) | {"unreliability_upper": 0.005}, problem)


def test_an_unknown_kind_is_refused():
    with pytest.raises(InvalidInputError, match="did you mean 'belief'"):
        vectors("beleif")


def test_the_manuals_example_runs():
    manual = (ROOT / "docs" / "guide" / "conformance.md").read_text(encoding="utf-8")
    example = {"__name__": __name__}
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], example)
    example["test_fresh"]()
    example["test_frozen"](vectors("system")[0])
