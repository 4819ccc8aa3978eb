"""The manual says what the product does."""

import doctest
import re

import pytest

from oracle_tests.support.paths import ROOT
from priorbound import limits, tables

DOCS = ROOT / "docs"
PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", ROOT / "tables" / "data" / "README.md", *sorted(DOCS.rglob("*.md"))]
}


def prose(page):
    return re.sub(r"^```.*?^```$", "", PAGES[page], flags=re.DOTALL | re.MULTILINE)


def headings(page):
    return re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)


def anchors(page):
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings(page)]


def links(page):
    """The file and the anchor of each local link or picture."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


@pytest.mark.parametrize(
    "page", [path for path, text in PAGES.items() if ">>> " in text], ids=lambda path: str(path.relative_to(ROOT))
)
def test_the_python_examples(page):
    results = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert results.attempted > 0
    assert results.failed == 0


def test_every_link_leads_to_a_file_and_a_heading():
    broken = [
        (page, file, anchor)
        for page in PAGES
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_the_contents_list_every_page():
    assert DOCS / "index.md" in dict(links(ROOT / "README.md"))
    listed = {file for index in (DOCS / "index.md", DOCS / "api" / "index.md") for file, _ in links(index)}
    assert set(DOCS.rglob("*.md")) - {DOCS / "index.md"} - listed == set()


def test_every_page_that_the_source_or_a_requirement_names_exists():
    source = [path for part in ("core", "reference", "fast", "tables", "audit") for path in (ROOT / part).rglob("*.py")]
    named = {name for path in source for name in re.findall(r"docs/[\w/-]+\.md", path.read_text(encoding="utf-8"))}
    assert named
    assert [name for name in named if ROOT / name not in PAGES] == []
    for requirement in tables.load_requirements():
        for name, heading in re.findall(r"(docs/[\w/-]+\.md)(?:, ([^;]+))?", requirement.source):
            assert ROOT / name in PAGES, requirement.id
            assert not heading or heading in headings(ROOT / name), requirement.id


def test_every_limit_is_listed():
    listed = dict(re.findall(r"^\| `(\w+)` \| (.*) \|$", PAGES[DOCS / "guide" / "limits.md"], re.MULTILINE))
    defined = {name: limit for name, limit in vars(limits).items() if isinstance(limit, limits.Limit)}
    assert listed == {name: f"{limit.most:,} {limit.unit}" for name, limit in defined.items()}


def test_the_errata_are_those_that_ship():
    sections = re.findall(r"^### (\S+)$([^#]*(?:#\w[^#]*)*)", PAGES[DOCS / "errata.md"], re.MULTILINE)
    listed = {
        f"{paper}-{number}": cells.replace("\\*", "*").split(" | ")
        for paper, text in sections
        for number, cells in re.findall(r"^\| (\d+) \| (.*) \|$", text, re.MULTILINE)
    }
    assert listed == {
        each.id: [each.kind, each.place, each.printed, each.correct, each.effect] for each in tables.load_errata()
    }
