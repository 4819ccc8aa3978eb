"""The traceability matrix is generated from metadata, so the metadata must be true."""

import ast
import pkgutil
from collections import Counter
from functools import cache

import pytest

from oracle_tests.support.paths import TESTS
from oracle_tests.support.verified import checks_of
from priorbound import tables

REQUIREMENTS = tables.load_requirements()
each_requirement = pytest.mark.parametrize("requirement", REQUIREMENTS, ids=lambda requirement: requirement.id)


@cache
def names_of_tests(file_name):
    module = ast.parse((TESTS / file_name).read_bytes())
    return {node.name for node in module.body if isinstance(node, ast.FunctionDef) and node.name.startswith("test_")}


def test_no_id_is_used_twice():
    assert [name for name, count in Counter(each.id for each in REQUIREMENTS).items() if count > 1] == []


@each_requirement
def test_a_requirement_has_a_source_code_and_a_check(requirement):
    assert requirement.text
    assert requirement.source
    assert requirement.code
    assert requirement.checks or requirement.tests


@each_requirement
def test_its_code_and_tests_exist(requirement):
    for name in requirement.code:
        assert name.startswith("priorbound.")
        pkgutil.resolve_name(name)
    for node_id in requirement.tests:
        file_name, name = node_id.split("::")
        assert name in names_of_tests(file_name)


@pytest.mark.slow
def test_their_checks_exist():
    known = {check.id for check in checks_of()}
    assert [(each.id, name) for each in REQUIREMENTS for name in each.checks if name not in known] == []
