"""The manual says what the product does."""

import doctest
import re

import pytest

from oracle_tests.support.paths import ROOT
from priorbound import limits
from priorbound.audit.cli import main

PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


@pytest.mark.parametrize("page", [path for path, text in PAGES.items() if ">>> " in text], ids=lambda path: path.name)
def test_the_python_examples(page):
    results = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert results.attempted > 0
    assert results.failed == 0


def test_the_readme_shows_real_output(capsys):
    assert main(["bounds", "--example", "loss_of_offsite_power"]) == 0
    printed = capsys.readouterr().out.splitlines()
    shown = re.search(r"```text\n(.*?)```", PAGES[ROOT / "README.md"], re.DOTALL)[1].splitlines()
    assert {line for line in shown if line not in printed} == {"..."}


def test_every_link_leads_somewhere_and_every_page_is_listed():
    links = {path: re.findall(r"\]\(([^)#]+)", text) for path, text in PAGES.items()}
    assert [(path.name, link) for path in links for link in links[path] if not (path.parent / link).exists()] == []
    assert {ROOT / link for link in links[ROOT / "README.md"]} >= set(ROOT.glob("docs/*.md"))


def test_every_limit_is_listed():
    listed = dict(re.findall(r"^\| `(\w+)` \| (.*) \|$", PAGES[ROOT / "docs" / "limits.md"], re.MULTILINE))
    defined = {name: limit for name, limit in vars(limits).items() if isinstance(limit, limits.Limit)}
    assert listed == {name: f"{limit.most:,} {limit.unit}" for name, limit in defined.items()}
