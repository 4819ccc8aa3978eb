"""Who may import what. The engines' agreement is evidence only because they are separate."""

import ast
import importlib
import itertools
import subprocess
import sys
import tomllib

import pytest

from oracle_tests.support.paths import ROOT
from priorbound import fast, reference
from priorbound.problems import MODULES

PARTS = ("reference.proof", "reference.intervals", "reference", "fast", "tables", "audit")
MAY_IMPORT = {
    "core": {"core", "oxidd"},
    "reference": {"core", "reference", "reference.proof", "reference.intervals", "mpmath"},
    "reference.intervals": {"core", "reference.intervals", "reference.proof", "flint"},
    "reference.proof": {"core", "reference.proof", "flint"},
    "fast": {"core", "fast", "numpy", "scipy", "numba"},
    "tables": {"core", "tables", "pandas"},
}


def part_of(module):
    """The part of the project, or the library, that a dotted name belongs to."""
    top, _, rest = module.partition(".")
    return next((part for part in PARTS if f"{rest}.".startswith(f"{part}.")), "core") if top == "priorbound" else top


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_each_part_imports_only_what_it_may(part):
    paths = [
        path
        for path in ROOT.joinpath(*part.split(".")).rglob("*.py")
        if part != "reference" or path.relative_to(ROOT).parts[1] not in ("proof", "intervals")
    ]
    assert paths
    for path in paths:
        assert {part_of(name) for name in imported_by(path)} - sys.stdlib_module_names <= MAY_IMPORT[part], path


@pytest.mark.parametrize(
    ("folder", "above_it"),
    [
        ("reference/certify", ["reference.engine"]),
        ("reference/solver", ["reference.questions", "reference.certify"]),
        ("fast/solver", ["fast.closed_forms", "fast.questions"]),
        ("fast/arrays", ["fast.closed_forms", "fast.questions", "fast.solver"]),
        ("audit/claims", ["audit.report", "audit.commands"]),
        ("audit/components", ["audit.report", "audit.commands", "audit.claims"]),
    ],
)
def test_no_folder_imports_what_is_built_on_it(folder, above_it):
    imported = {name for path in (ROOT / folder).rglob("*.py") for name in imported_by(path)}
    assert imported
    assert [name for name in imported for other in above_it if f"{name}.".startswith(f"priorbound.{other}.")] == []


def test_the_checker_loads_no_solver():
    code = "import sys; from priorbound.reference.proof import check_answer; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert [name for name in loaded if part_of(name) in {"reference", "fast", "mpmath"}] == ["priorbound.reference"]


def test_the_engines_export_the_same_names():
    assert set(fast.__all__) <= set(reference.__all__)
    for engine in (fast, reference):
        assert all(getattr(engine, name) for name in engine.__all__)


def test_each_kind_has_a_module_of_the_same_name_in_both_engines():
    for engine, module in itertools.product(("fast", "reference"), MODULES.values()):
        assert callable(importlib.import_module(f"priorbound.{engine}.{module}").answer)


def test_every_package_is_listed_for_installation():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {path.parent.relative_to(ROOT) for top in ("core", *PARTS[2:]) for path in (ROOT / top).rglob("*.py")}
    assert {".".join(["priorbound", *folder.parts]).replace(".core", "") for folder in folders} == set(listed)
