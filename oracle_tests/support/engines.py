"""Both engines' answers, each with the tolerance that it is held to."""

import pytest

from oracle_tests.support.step_priors import mp, number
from priorbound import fast, reference

SMALLEST_FLOAT = mp.mpf("1e-300")  # the reference has no such limit, and the fast engine rounds to 0 below it

ENGINES = {
    "reference": (lambda problem: reference.solve(problem, digits=20), 1e-18, 0),
    "fast": (lambda problem: fast.solve(problem), 1e-9, SMALLEST_FLOAT),
}
both_engines = pytest.mark.parametrize("engine", ENGINES)
both_modules = pytest.mark.parametrize("engine", [reference, fast], ids=list(ENGINES))


def solved(engine, problem):
    answer = ENGINES[engine][0](problem)
    assert answer["status"] == "ok", (answer["message"], problem)
    return answer


def at_most(engine, small, large):
    _, tolerance, floor = ENGINES[engine]
    return number(small) <= number(large) * (1 + mp.mpf(tolerance)) + floor


def assert_inside(engine, value, answer):
    assert at_most(engine, answer["lower"], value)
    assert at_most(engine, value, answer["upper"])
