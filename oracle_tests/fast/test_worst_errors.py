"""The fast engine's errors on the vectors may not grow unnoticed, even far inside its tolerance."""

import pytest

from oracle_tests.support.fast_errors import families, has_grown, stored_errors, worst_error
from priorbound import fast

FAMILIES = families()
REMEDY = "if that is meant, run python -m oracle_tests.support.fast_errors"


def test_each_family_has_a_stored_error():
    assert stored_errors().keys() == FAMILIES.keys(), REMEDY


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_the_worst_error_has_not_grown(family):
    (error, vector), stored = worst_error(FAMILIES[family]), stored_errors()[family]
    assert not has_grown(error, stored), f"{vector} is off by {error:.1e}, where {stored:.1e} was the worst; {REMEDY}"


def test_a_loss_of_digits_that_would_still_conform_is_noticed():
    def blunted(problem):
        answer = fast.solve(problem)
        return {**answer, "upper": repr(float(answer["upper"]) * (1 + 3e-10))}

    vectors = [vector for vector in FAMILIES["one-prior"] if "upper" in vector.expected][:3]
    error, _ = worst_error(vectors, blunted)
    assert error < 1e-9
    assert has_grown(error, stored_errors()["one-prior"])
