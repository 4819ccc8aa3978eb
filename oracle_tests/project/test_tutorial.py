"""The tutorial's commands give the output that it shows."""

import re

import pytest

from oracle_tests.support.paths import ROOT
from oracle_tests.support.running import run, saved
from oracle_tests.support.transcripts import commands_shown, is_excerpt, run_line
from priorbound.tables import example_path

TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
CLASSES = re.findall(r"^\| `(--.*?)` \|.*\| (\S+) \| (\S+) \|$", TUTORIAL, re.MULTILINE)


@pytest.mark.slow
def test_the_commands_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status = 0
    for command, shown in commands_shown(TUTORIAL):
        if command == "echo $?":
            assert shown == f"{status}\n"
            status = 0
            continue
        assert status == 0, f"the page does not say that the command before this one fails: {command}"
        status, printed, errors = run_line(command)
        assert is_excerpt(shown, printed), f"$ {command}\n{printed}{errors}"
        assert "warning" not in errors
    assert status == 0
    opened = re.findall(r"`([\w/-]+\.(?:html|png|csv|xml))`", TUTORIAL)
    assert "evidence/audit.html" in opened
    assert [name for name in opened if not (tmp_path / name).is_file()] == []


def test_the_table_of_classes(tmp_path):
    header, pump, *_ = example_path("feedwater_counts").read_text(encoding="utf-8").splitlines(keepends=True)
    command = "bounds", saved(tmp_path, header + pump), "--priors", "nrc2020_priors", "--engine", "reference"
    assert len(CLASSES) == 5
    for flags, lower, upper in CLASSES:
        assert re.search(rf" {re.escape(lower)} +{re.escape(upper)}  ", run(*command, *flags.split()).out), flags


def test_the_claims_are_about_the_same_counts():
    counts, claims = (example_path(f"feedwater_{name}").read_text(encoding="utf-8") for name in ("counts", "claims"))
    assert [line.rpartition(",")[0] for line in claims.splitlines()] == counts.splitlines()


@pytest.mark.parametrize("shown", ["a 1\n", "a 2\n...\n", "...\na 1\n...\n", "a ...\n", "b 2\na 1\n", ""])
def test_an_excerpt_can_neither_differ_nor_skip_lines_unmarked(shown):
    assert is_excerpt("a ...\n...\n", "a 1\nb 2\n")
    assert not is_excerpt(shown, "a 1\nb 2\n")
