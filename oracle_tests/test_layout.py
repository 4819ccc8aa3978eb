"""Who may import what. The engines' agreement is evidence only because they are separate."""

import ast
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from priorbound import fast, reference

ROOT = Path(__file__).parents[1]
PARTS = ("reference.proof", "reference", "fast", "tables", "audit")
MAY_IMPORT = {
    "core": {"core"},
    "reference": {"core", "reference", "reference.proof", "mpmath"},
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
        if part != "reference" or path.parent.name != "proof"
    ]
    assert paths
    for path in paths:
        assert {part_of(name) for name in imported_by(path)} - sys.stdlib_module_names <= MAY_IMPORT[part], path


def test_the_checker_loads_no_solver():
    code = "import sys; from priorbound.reference.proof import check_answer; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert [name for name in loaded if part_of(name) in {"reference", "fast", "mpmath"}] == ["priorbound.reference"]


def test_the_engines_export_the_same_names():
    assert set(fast.__all__) <= set(reference.__all__)
    for engine in (fast, reference):
        assert all(getattr(engine, name) for name in engine.__all__)


def test_every_package_is_listed_for_installation():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {path.parent.relative_to(ROOT) for top in ("core", *PARTS[1:]) for path in (ROOT / top).rglob("*.py")}
    assert {".".join(["priorbound", *folder.parts]).replace(".core", "") for folder in folders} == set(listed)
