"""The manual as a site. These tests need the tools of `tox -e docs`."""

import html
import re
import subprocess
import sys

import pytest

from oracle_tests.support.interface import public_names, snapshot
from oracle_tests.support.paths import ROOT

pytest.importorskip("mkdocstrings")


def build(config, site):
    command = [sys.executable, "-m", "mkdocs", "build", "--config-file", config, "--site-dir", site]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    built = build(ROOT / "mkdocs.yml", folder)
    assert built.returncode == 0, built.stderr
    return folder


@pytest.fixture(scope="module")
def entries(site):
    """The text of each entry of the API reference, by its dotted name."""
    pages = "".join(path.read_text(encoding="utf-8") for path in site.glob("api/*.html"))
    found = re.findall(r'<h\d id="(priorbound[\w.]*)"(.*?)(?=<h\d |</article>)', pages, re.DOTALL)
    return {name: html.unescape(re.sub(r"<[^>]*>", "", text)) for name, text in found}


def test_every_public_name_has_an_entry_with_all_its_arguments_and_its_results(entries):
    attributes = {name.rpartition(".")[2] for name in entries}
    for module, names in snapshot(public_names())["modules"].items():
        for name, described in names.items():
            entry = entries[f"{module}.{name}"]
            assert [key for key in described.get("keywords", []) if not re.search(rf"\b{key}: ", entry)] == [], name
            assert set(described.get("attributes", [])) <= attributes, name
            assert not re.search(r"\*\*\w+:|:(func|class|mod):", entry), name


def test_the_site_loads_nothing_from_a_network(site):
    pages = [path.read_text(encoding="utf-8") for path in site.rglob("*.html")]
    assert pages
    assert re.findall(r'<(?:script|link|img)[^>]*(?:src|href)="(?:https?:)?//[^"]*', "".join(pages)) == []


@pytest.mark.parametrize(("link", "builds"), [("index.md#here", True), ("index.md#gone", False), ("gone.md", False)])
def test_a_broken_link_fails_the_build(tmp_path, link, builds):
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs" / "index.md").write_text(f"# Here\n\n[A link]({link})\n")
    (tmp_path / "mkdocs.yml").write_text(f"INHERIT: {ROOT / 'mkdocs.yml'}\nnav: [index.md]\nplugins: []\n")
    built = build(tmp_path / "mkdocs.yml", tmp_path / "site")
    assert (built.returncode == 0) == builds, built.stderr
    assert (link in built.stderr) != builds
