"""``solve`` answers whatever it is given, and says what is wrong with it."""

import copy
import json
from fractions import Fraction
from functools import reduce

import numpy as np
import pytest

from priorbound import fast, reference
from priorbound.answers import answer_with

PROBLEMS = [
    {
        "kind": "exceedance",
        "format_version": 1,
        "data": {"failures": 1, "demands": 10},
        "prior": {"mean": 0.1, "quantiles": {"0.5": 0.1}, "probabilities": [{"below": 0.5, "probability": [0, 1]}]},
        "threshold": 0.2,
    },
    {
        "kind": "system",
        "level": 0.9,
        "tree": {"name": "top", "structure": "series", "parts": [{"name": "a", "prior": {"beta": [1, 1]}}]},
    },
    {"kind": "belief", "inputs": {"x": [[0, 1, 1]]}, "model": {"y": "x"}, "desired": {"y": [0, 0.5]}},
]
UNWRITABLE = {
    "long integer": 10**5000,
    "long fraction": Fraction(10**5000 + 1, 3 * 10**5000),
    "array": np.zeros((2, 2)),
    "set": {10**5000},
    "key": {10**5000: 1},
    "deep list": reduce(lambda inner, _: [inner], range(5000), []),
}


def paths(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
            yield from paths(entry, (*path, key))


def with_value_at(problem, path, value):
    holder = [copy.deepcopy(problem)]
    *steps, last = (0, *path)
    reduce(lambda inner, key: inner[key], steps, holder)[last] = value
    return holder[0]


@pytest.mark.parametrize("solve", [fast.solve, reference.solve, lambda problem: reference.solve(problem, certify=True)])
@pytest.mark.parametrize("name", UNWRITABLE)
def test_a_value_that_python_cannot_write_is_invalid_wherever_it_stands(solve, name):
    for problem in PROBLEMS:
        for path in paths(problem):
            answer = solve(with_value_at(problem, path, UNWRITABLE[name]))
            assert answer["status"] == "invalid", (path, answer)
            assert len(json.dumps(answer)) < 500


@pytest.mark.parametrize("name", UNWRITABLE)
def test_any_id_leaves_an_answer_that_can_be_written(name):
    answer = reference.solve({"id": UNWRITABLE[name]})
    assert json.loads(json.dumps(answer))["message"].startswith("kind: missing")


def test_a_defect_in_a_solver_is_a_failure_that_names_it():
    answer = answer_with(lambda problem: 1 / 0, PROBLEMS[0], "fast")
    assert (answer.status, answer.message) == ("failed", "internal error (ZeroDivisionError: division by zero)")
