"""The three reports: what they hold, and how they look in a browser."""

import hashlib
import json
import math
import shutil
from html.parser import HTMLParser

import pytest

from oracle_tests.support.planted_defects import PLANTED
from oracle_tests.support.running import run
from priorbound import tables
from priorbound.audit.cli import main
from priorbound.audit.display.numbers import short, shown_atoms
from priorbound.audit.report import verification
from priorbound.audit.report.plots import Axis
from priorbound.audit.verify.sections import Check, Exhibit, Section
from priorbound.tables.vectors import load_vectors

REPORTS = ("audit", "conformance", "verification")
HOSTILE = "<script>alert(1)</script><img src=x> & {{ 7*7 }}"
CLAIMS = f"""name,failures,demands,exposure,mean,variance,claimed
Table 3,1,220,,0.01,1e-4,0.0128
{HOSTILE},0,220,,0.01,1e-4,0.0001
{"unbounded" * 12},1,,1000,0.001,,0.5
empty,1,220,,0.01,0.5,0.5
unreadable,one,220,,0.01,1e-4,0.5
"""


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """An audit, the paper's grid method under test, and a verification with one failing check."""
    folder = tmp_path_factory.mktemp("reports")
    (folder / "claims.csv").write_text(CLAIMS)
    assert main(["audit", str(folder / "claims.csv"), "--workers", "1", "--report", str(folder)]) == 2
    defects = "one-prior,grid-without-zero"
    vectors = [vector for vector in load_vectors() if vector.defect in defects]
    answers = [{"id": vector.id, **PLANTED["grid-without-zero"](vector.problem)} for vector in vectors]
    answers[0].update(status="failed", message=HOSTILE)
    (folder / "answers.json").write_text(json.dumps(answers))
    options = ["--defect", defects, "--answers", str(folder / "answers.json"), "--report", str(folder)]
    assert main(["conform", *options]) == 1
    checks = Check("vectors.grid-is-caught", "A claim", True), Check("vectors.fast", "Another", False, HOSTILE)
    exhibit = Exhibit("vectors.kinds", "Evidence", ("column",), (("cell",),))
    verification.write([Section("A subject", "Its summary.", checks, (exhibit,))], folder)
    return folder


def data_of(folder, name):
    return json.loads((folder / f"{name}.json").read_text())


@pytest.mark.parametrize("name", REPORTS)
def test_a_report_is_self_contained_and_begins_with_its_conclusion(folder, name):
    page, data = Page(folder / f"{name}.html"), data_of(folder, name)
    assert (data["format_version"], data["report"], data["passed"]) == (1, name, False)
    assert [value for key, value in page.attributes if key == "id"][:1] == ["conclusion"]
    assert data["conclusion"] in page.text
    assert not {"script", "link", "img", "iframe", "object"} & set(page.tags)
    assert "url(" not in page.text
    assert all(value.startswith("#") for key, value in page.attributes if key in ("href", "src"))
    assert ("role", "img") in page.attributes
    assert '"certificate"' in page.text
    for fact in data["platform"], data["versions"]["mpmath"], data["inputs"][0]["sha256"]:
        assert fact in page.text


@pytest.mark.parametrize("name", REPORTS)
def test_users_text_stays_text(folder, name):
    assert HOSTILE in Page(folder / f"{name}.html").text


@pytest.mark.parametrize(("name", "file_name"), [("audit", "claims.csv"), ("conformance", "answers.json")])
def test_the_input_is_hashed(folder, name, file_name):
    path = folder / file_name
    assert {"name": str(path), "sha256": hashlib.sha256(path.read_bytes()).hexdigest()} in data_of(folder, name)[
        "inputs"
    ]


@pytest.mark.parametrize(("name", "count"), [("audit", 4), ("verification", 16)])
def test_the_certificates_can_be_checked_again(folder, name, count):
    path = folder / f"{name}-certificates.jsonl"
    assert len(path.read_text().splitlines()) == count
    assert main(["check", str(path)]) == 0


def test_every_report_in_a_folder_is_checked_against_its_page(folder, tmp_path):
    status, out, _ = run("check", folder, "--workers", 1)
    assert status == 0
    assert all(f"run `priorbound {command}` to repeat them" in out for command in ("verify", "conform"))
    for path in folder.glob("conformance.*"):
        (tmp_path / path.name).write_text(path.read_text().replace('"conclusion" class="bad"', '"conclusion"'))
    status, out, _ = run("check", tmp_path)
    assert (status, "DIFFERS     conformance: conformance.html shows" in out) == (1, True)
    assert "was not made from a table" in run("check", tmp_path, "--table", folder / "claims.csv").err


def test_a_folder_without_a_report_and_a_table_without_a_folder_are_bad_usage(folder, tmp_path):
    assert "holds no report" in run("check", tmp_path).err
    assert "goes with a folder" in run("check", folder / "audit-certificates.jsonl", "--table", "claims.csv").err


def test_the_audit_shows_the_factor(folder):
    assert "0.0128 may be up to 1.56 times too low" in Page(folder / "audit.html").text


def test_the_conformance_report_points_to_the_defect(folder):
    assert "built to catch: A grid without 0" in Page(folder / "conformance.html").text
    assert data_of(folder, "conformance")["suspects"][0] == "grid-without-zero"


def test_the_verification_report_holds_errata_limits_and_the_matrix(folder):
    text, data = Page(folder / "verification.html").text, data_of(folder, "verification")
    assert all(erratum.correct in text for erratum in tables.load_errata())
    assert all(limit in text for limits in tables.load_known_limits().values() for limit in limits)
    assert all(requirement.text in text for requirement in tables.load_requirements())
    statuses = {requirement["id"]: requirement["status"] for requirement in data["requirements"]}
    assert [statuses[name] for name in ("ORA-1", "ORA-2", "ORA-4", "ORA-11")] == [
        "tests only",
        "passes",
        "fails",
        "not run",
    ]
    assert data["conclusion"] == "Failed: 1 of 2 checks. This run is partial: other checks were left out."
    assert (data["failed"], data["published"][1]["factor"]) == (["vectors.fast"], "1.562")


@pytest.mark.parametrize(
    ("number", "text"),
    [("0.020062028", "0.02006"), ("0.0099999", "0.01"), ("1.5e-12", "1.5e-12"), ("1e-5000", "1e-5000"), ("100", "100")],
)
def test_short_numbers(number, text):
    assert short(number) == text


@pytest.mark.parametrize("numbers", [[0, 1], [0, 1e-12, 1e-3, math.inf], [-1, 1e-9, 1], [0, math.inf], [1, 2, 3]])
def test_an_axis_keeps_numbers_in_order_and_in_view(numbers):
    positions = list(map(Axis.through(numbers).position, numbers))
    assert positions == sorted(set(positions))
    assert all(0 < position < 100 for position in positions)


def test_atoms_that_look_alike_are_shown_as_one():
    atoms = [{"at": "0.020000000001", "mass": "0.25"}, {"at": "0.02", "mass": "0.25"}]
    prior = {"atoms": [*atoms, {"at": "0.02", "mass": "0.5", "side": "above"}]}
    assert [tuple(atom.values()) for atom in shown_atoms(prior, 6)] == [("0.02", None, "0.5"), ("0.02", "above", "0.5")]


def test_a_vanishing_atom_is_shown_only_where_it_matters():
    def shown(*atoms):
        return [atom["at"] for atom in shown_atoms({"atoms": [{"at": at, "mass": mass} for at, mass in atoms]}, 3)]

    assert shown(("0", "0"), ("0.5", "1"), ("inf", "0")) == ["0.5", "∞"]
    assert shown(("0", "1"), ("0.5", "0")) == ["0", "0.5"]


@pytest.mark.browser
def test_the_pages_render_and_print_in_a_browser(folder):
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        for name in REPORTS:
            page, events = browser.new_page(), []
            for event in "request", "console", "dialog", "pageerror":
                page.on(event, lambda happened, events=events: events.append(getattr(happened, "url", happened)))
            page.goto((folder / f"{name}.html").as_uri())
            assert events == [page.url]
            assert data_of(folder, name)["conclusion"] in page.inner_text("#conclusion")
            assert page.locator("#conclusion").bounding_box()["y"] < 200
            plots = [plot.bounding_box() for plot in page.locator("svg[role=img]").all()]
            assert plots
            assert all(box["width"] > 100 and box["height"] > 20 for box in plots)
            page.locator("summary").first.click()
            assert page.locator("details[open]").count() == 1
            for medium, width in ("screen", 1280), ("screen", 400), ("print", 680):  # the last is A4 less its margins
                page.emulate_media(media=medium)
                page.set_viewport_size({"width": width, "height": 900})
                assert page.evaluate("document.documentElement.scrollWidth") <= width, (name, medium)
            assert page.pdf(format="A4").startswith(b"%PDF")
        browser.close()
