"""The traceability matrix is generated from metadata, so the metadata must be true."""

import ast
import pkgutil
from collections import Counter
from dataclasses import replace
from functools import cache

import pytest

from oracle_tests.support.paths import TESTS
from oracle_tests.support.verified import checks_of
from priorbound import reference, tables
from priorbound.audit.report import verification
from priorbound.audit.verify import run_sections, system_tree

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


def statuses(sections):
    passed = {check.id: check.passed for section in sections for check in section.checks}
    return {each.id: verification._traced(each, passed)["status"] for each in REQUIREMENTS}


def test_the_matrix_fails_the_bounds_when_the_upper_one_is_halved(monkeypatch):
    """``tox -e requirements`` does the like for every requirement that has a check."""

    def halved(**problem):
        bounds = right(**problem)
        return replace(bounds, upper=bounds.upper / 2)

    right = reference.posterior_mean_bounds
    monkeypatch.setattr(reference, "posterior_mean_bounds", halved)
    found = statuses(run_sections(["questions"]))
    assert (found["BND-1"], found["BND-5"], found["BND-10"], found["SYS-1"]) == (
        "fails",
        "passes",
        "tests only",
        "not run",
    )


def test_a_subject_that_stops_fails_its_requirements(monkeypatch):
    monkeypatch.setattr(system_tree, "run", lambda: 1 / 0)
    assert statuses(run_sections(["systems"]))["SYS-1"] == "fails"
