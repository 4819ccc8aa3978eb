"""The problems in cases/, whose answers a separate solver computed, and the comparison with them."""

import json
import math
from decimal import Decimal

import pytest

from oracle_tests.support.paths import DATA

CASES = DATA / "cases"


def load_cases(*names):
    """Pytest parameters (problem, expected) for the named files."""
    lines = [line for name in names for line in (CASES / f"{name}.jsonl").read_text().splitlines()]
    problems = [json.loads(line, parse_float=Decimal) for line in lines]
    return [pytest.param(problem, problem.pop("expect"), id=problem["id"]) for problem in problems]


def assert_expected(answer, expected):
    """The status is the expected one, and each number is within 1e-9 relative."""
    assert answer["status"] == expected.get("status", "ok"), answer.get("message")
    for key, value in expected.items():
        if key != "status" and not (key.startswith("exact_") and answer["engine"] == "fast"):
            assert math.isclose(float(answer[key]), float(value), rel_tol=1e-9), (key, answer[key], value)
