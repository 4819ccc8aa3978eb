"""The README's commands run on the shipped examples, and its output is real."""

import re

import pytest

from oracle_tests.support.paths import ROOT
from oracle_tests.support.transcripts import is_excerpt, run_line
from priorbound.version import VERSION

README = (ROOT / "README.md").read_text(encoding="utf-8")
FIRST_SCREEN = "\n".join(README.splitlines()[:30])
SHORTENED = {"verify": " --only proofs"}  # the whole run has its own tests


def test_the_first_command_prints_what_is_shown():
    (command,) = re.findall(r"\.venv/bin/(priorbound .*)", FIRST_SCREEN)
    status, printed, _ = run_line(command)
    assert status == 0
    assert is_excerpt(re.search(r"```text\n(.*?)```", README, re.DOTALL)[1], printed)


def test_the_test_command_is_the_one_that_ci_runs():
    assert (ROOT / ".ci" / "run").read_text(encoding="utf-8").splitlines()[-1] in FIRST_SCREEN.splitlines()


@pytest.mark.slow
def test_every_command_in_the_table_runs_in_a_clone(tmp_path, monkeypatch):
    (tmp_path / "tables").symlink_to(ROOT / "tables")
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"`(priorbound ([\w-]+)[^`]*)`", README)
    assert len({name for _, name in commands}) == 9
    for command, name in commands:
        status, printed, errors = run_line(command + SHORTENED.get(name, ""))
        assert status == (1 if name == "audit" else 0), f"$ {command}\n{printed}{errors}"


def test_the_citation_names_this_version():
    assert f"version: {VERSION}" in (ROOT / "CITATION.cff").read_text(encoding="utf-8").splitlines()
