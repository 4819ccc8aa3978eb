"""The harness against deliberately broken implementations: each is caught, and the report names its defect."""

import pytest

from oracle_tests.support.effort import EFFORT
from oracle_tests.support.planted_defects import PLANTED, right
from priorbound.audit.conform.grading import DEFAULT_TOLERANCE
from priorbound.audit.conform.scorecard import judge, suspects, verdict
from priorbound.audit.testing import vectors
from priorbound.tables.vectors import load_defects, load_vectors

DEFECTS = load_defects()
VECTORS = load_vectors()
SAMPLE = VECTORS if EFFORT > 1 else vectors(edition=1)[::5] + vectors(edition=2)


def graded(solve, chosen):
    return judge(chosen, {vector.id: solve(vector.problem) for vector in chosen}, DEFAULT_TOLERANCE, {})


def test_every_defect_is_planted():
    assert PLANTED.keys() == DEFECTS.keys()


def test_without_a_defect_nothing_is_suspected():
    results = graded(right, VECTORS)
    assert (verdict(results), suspects(results)) == ("conforms", [])


@pytest.mark.parametrize("defect", DEFECTS)
def test_each_vector_catches_its_defect_or_is_said_not_to_and_the_report_points_to_it(defect):
    own = [vector for vector in VECTORS if vector.defect == defect]
    results = graded(PLANTED[defect], own + [vector for vector in SAMPLE if vector.defect != defect])
    assert [result.vector.id for result in results[: len(own)] if not result.failed] == list(DEFECTS[defect].missed_by)
    assert 2 * len(DEFECTS[defect].missed_by) < len(own)
    assert suspects(results)[0].defect.id == defect


def test_the_papers_grid_method_is_unsafe_on_its_own_table():
    [result] = graded(PLANTED["grid-without-zero"], [each for each in VECTORS if each.id == "grid-without-zero-002"])
    assert result.vector.problem["data"] == {"failures": 1, "demands": 220}
    assert result.standing == "unsafe"
    assert "and should be 0.02 (too low)" in result.reason
