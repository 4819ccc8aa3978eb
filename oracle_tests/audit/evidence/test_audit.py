"""``priorbound check DIR`` passes a true audit, and names the row of any edit."""

import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from oracle_tests.support.running import run, saved
from priorbound.audit.claims.rows import Auditor
from priorbound.audit.report import pages

STORED = Path(__file__).parents[2] / "data" / "stored" / "1"
TABLE = (STORED / "components.csv").read_text()
ALONE = ("--workers", 1)
CERTIFICATES = "audit-certificates.jsonl"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("evidence")
    assert run("audit", STORED / "components.csv", "--report", folder, *ALONE).status == 1
    return folder


@pytest.fixture(params=["today's", "release 1's"])
def folder(request, written, tmp_path):
    """A copy of the audit of a pump (row 2, in range), a fan (row 3, conservative) and a valve (row 4)."""
    return shutil.copytree(written if request.param == "today's" else STORED / "evidence", tmp_path / "evidence")


def check(folder, table=STORED / "components.csv"):
    """The exit status, and the lines that report a fault."""
    status, out, _ = run("check", folder, *(["--table", table] if table else []), *ALONE)
    return status, [line for line in out.splitlines()[:-1] if not line.startswith(("proved", "note"))]


def replace(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def redraw(folder, edit):
    """Edit the JSON, and draw the page from it, as a careful forger would."""
    data = json.loads((folder / "audit.json").read_text())
    edit(data)
    (folder / "audit.json").write_text(json.dumps(data))
    (folder / "audit.html").write_text(pages.render("audit", data, release=data["versions"]["priorbound"]))


def test_a_true_folder_passes_and_the_check_says_what_it_proved(folder):
    (folder / "audit.html").write_bytes((folder / "audit.html").read_bytes().replace(b"\n", b"\r\n"))
    status, out, _ = run("check", folder, "--table", STORED / "components.csv", *ALONE)
    [pump] = [line for line in out.splitlines() if line.startswith("proved      row 2 (pump): 0.0128 is in range")]
    assert "upper 0.0200000000000000000000000000001; posterior_mean with data (failures 1, demands 220)" in pump
    assert (status, out.splitlines()[-1]) == (0, "The evidence holds: 3 proved, and no difference.")


def test_only_a_folder_with_a_copy_needs_no_table(written):
    assert (written / "audit-inputs" / "table.csv").read_text() == TABLE
    assert check(written, None) == (0, [])
    status, _, err = run("check", STORED / "evidence")
    assert (status, "give it with --table FILE" in err) == (2, True)


@pytest.mark.parametrize(
    ("order", "fault"),
    [
        ([1, 2], "NOT PROVED  row 2 (pump): there is no certificate"),
        ([1, 1, 2], "NOT PROVED  row 2 (pump): there is no certificate"),
        ([0, 1, 2, 2], "certificate 4, for 'valve', is one more"),
        ([1, 0, 2], "certificate 1, for 'fan', is out of the table's order"),
        ([], "NOT PROVED  row 2 (pump)"),
    ],
    ids=["dropped", "copied over", "added", "swapped", "none"],
)
def test_certificates_must_be_those_of_the_rows(folder, order, fault):
    lines = (folder / CERTIFICATES).read_text().splitlines(keepends=True)
    (folder / CERTIFICATES).write_text("".join(lines[index] for index in order))
    status, faults = check(folder)
    assert (status, fault in faults[0]) == (1, True)


def test_a_true_certificate_under_another_rows_name_proves_nothing_about_it(folder):
    _, fan, valve = (folder / CERTIFICATES).read_text().splitlines(keepends=True)
    (folder / CERTIFICATES).write_text(fan.replace('"fan"', '"pump"') + fan + valve)
    assert run("check", folder / CERTIFICATES, *ALONE).status == 0
    status, faults = check(folder)
    assert (status, "row 2 (pump): the certificate of this name is for another problem" in faults[0]) == (1, True)


def test_a_bound_that_is_tightened_in_every_file_is_not_proved(folder):
    for name in CERTIFICATES, "audit.json", "audit.html":
        replace(folder / name, "0.0200000000000000000000000000001", "0.0128")
    status, [fault] = check(folder)
    assert (status, fault.startswith("NOT PROVED  row 2 (pump): upper")) == (1, True)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("verdict", "conservative"),
        ("claimed", "0.03"),
        ("factor", "1.01"),
        ("finding", "up to 1.01 times too low"),
        ("upper", "0.0128"),
        ("estimate", "0.0128"),
        ("prior_class", "mean 0.01, variance 0.0002"),
        ("data", {"failures": "0", "demands": "220"}),
        ("upper_prior", {"atoms": [{"at": "0.01", "mass": "1"}], "limit": False}),
        ("note", "accepted"),
    ],
)
def test_an_edit_to_a_row_in_both_files_is_named(folder, key, value):
    redraw(folder, lambda data: data["claims"][0].update({key: value}))
    status, [fault] = check(folder)
    assert (status, fault.startswith("DIFFERS     row 2 (pump): audit.json has"), key in fault) == (1, True, True)


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (lambda data: data["claims"].pop(0), "row 2 (pump): is in the table, but not in audit.json"),
        (lambda data: data["claims"].append(data["claims"][1] | {"row": 9}), "row 9 (fan): is in audit.json, but not"),
        (lambda data: data["claims"].append(data["claims"][1]), "for claims"),
        (lambda data: data.update(passed=True), "True for passed"),
        (lambda data: data.update(conclusion="All is well."), "for conclusion"),
        (lambda data: data["counts"].update(conservative=3), "for counts.conservative"),
        (lambda data: data["settings"].update(accepted="conservative, in range"), "for passed"),
        (lambda data: data["settings"].update(keep="mean"), "row 2 (pump): the certificate of this name is for"),
        (lambda data: data["settings"].update(digits=40), "row 2 (pump): the certificate is not for 40 digits"),
    ],
)
def test_other_edits_to_both_files(folder, edit, fault):
    redraw(folder, edit)
    status, faults = check(folder)
    assert (status, fault in faults[0]) == (1, True)


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('">in range</span>: 0.0128', '">conservative</span>: 0.0128', "row 2 (pump): audit.html shows 'conservative"),
        ("up to 2 times", "up to 1.2 times", "row 4 (valve): audit.html"),
        ('id="row-3">', 'id="row-3" hidden>', "row 3 (fan): audit.html"),
        ("2 of 3 claims", "0 of 3 claims", "audit.html shows"),
        ("</style>", ".warn { display: none }\n</style>", "audit.html shows"),
        ("</html>", "</html>\n<p>All pass", "audit.html shows"),
    ],
)
def test_an_edit_to_the_page_alone_is_named(folder, old, new, fault):
    replace(folder / "audit.html", old, new)
    status, faults = check(folder)
    assert (status, fault in faults[0]) == (1, True)


@pytest.mark.parametrize(("old", "new"), [("pump,1,", "pump,2,"), ("0.0128", "0.0127")])
def test_another_table_is_named_with_its_row(folder, tmp_path, old, new):
    status, faults = check(folder, saved(tmp_path, TABLE.replace(old, new)))
    assert (status, "is not the report's table" in faults[0], "row 2 (pump)" in faults[1]) == (1, True, True)


@pytest.mark.parametrize("name", ["audit.json", "audit.html", CERTIFICATES, "audit-inputs/table.csv"])
@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_text(path.read_text()[:-40])])
def test_a_missing_or_torn_file_fails(written, tmp_path, name, damage):
    damage(shutil.copytree(written, tmp_path / "copy") / name)
    assert check(tmp_path / "copy", None)[0] == check(tmp_path / "copy")[0] == 1


def test_a_row_that_is_passed_off_as_undecided_leaves_the_evidence_incomplete(tmp_path, monkeypatch):
    monkeypatch.setattr("priorbound.reference.solve", lambda problem, **_: {"status": "failed", "message": "no"})
    assert run("audit", STORED / "components.csv", "--report", tmp_path, *ALONE).status == 3
    status, faults = check(tmp_path)
    assert (status, [fault[:17] for fault in faults]) == (3, [f"UNDECIDED   row {row}" for row in (2, 3, 4)])


def test_the_folder_holds_piped_input_the_data_book_and_every_setting(tmp_path, monkeypatch):
    book = saved(tmp_path, "name;mean (per hour);sd\nfan;1,0e-5;1,0e-5\n", "book.csv")
    rows = "tag,type,failures,years,claimed (per year)\nA,fan,1,10,0.15\nB,fan,many,10,1\n# C,fan,9,10,0.1\n"
    monkeypatch.setattr(sys, "stdin", io.StringIO(rows))
    flags = ["--priors", book, "--tolerance", "1.5", "--digits", 15, "--predict", 1, "--report", tmp_path / "out"]
    assert run("audit", "-", *flags, *ALONE).status == 2
    data = json.loads((tmp_path / "out" / "audit.json").read_text())
    assert [claim["verdict"] for claim in data["claims"]] == ["within tolerance", "bad row"]
    assert "left out as a comment" in data["warnings"][0]
    assert run("check", tmp_path / "out", "--table", saved(tmp_path, rows), "--priors", book, *ALONE).status == 0
    replace(book, "1,0e-5\n", "2,0e-5\n")
    assert run("check", tmp_path / "out", "--priors", book, *ALONE).status == 1
    redraw(tmp_path / "out", lambda data: data["warnings"].clear())
    assert check(tmp_path / "out", None)[0] == 1


def test_an_audit_without_proofs_does_not_pass(tmp_path):
    table = saved(tmp_path, "failures,demands,mean,variance,claimed\n1,220,0.01,1e-4,0.03\n")
    assert run("audit", table, "--engine", "fast", "--report", tmp_path).status == 0
    assert check(tmp_path, None) == (
        1,
        ["NOT PROVED  audit.json: the fast engine made this audit, so nothing is proved"],
    )


def test_no_solver_is_loaded(written):
    code = f"from priorbound.audit.cli import main; import sys; print(main(['check', {str(written)!r}]), *sys.modules)"
    status, *loaded = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()[-1].split()
    solvers = ("fast", *(f"reference.{part}" for part in ("engine", "solver", "questions", "certify", "quantiles")))
    assert (status, [name for name in loaded if name.removeprefix("priorbound.").startswith(solvers)]) == ("0", [])


def test_every_further_question_may_be_asked_at_once(tmp_path):
    table = saved(tmp_path, "failures,demands,mean,variance,claimed\n1,220,0.01,1e-4,0.03")
    audited = run("audit", table, "--moment", 2, "--predict", 9, "--plan", 0.015, "--digits", 12, "--report", tmp_path)
    assert " 95 " in audited.out  # the classical plan, in whole demands
    assert check(tmp_path, table) == (0, [])


def test_a_tolerance_that_a_report_could_not_hold_is_refused(tmp_path):
    assert "write '4/3' as a decimal" in run("audit", STORED / "components.csv", "--tolerance", "4/3").err


@pytest.mark.parametrize(
    "edit",
    [
        lambda data: data["claims"][0].update(prior_class="mean 0.01, standard deviation 0.0001"),
        lambda data: data["inputs"].append(data["inputs"][0] | {"sha256": "0" * 64}),
    ],
    ids=["the class in other words", "a second hash"],
)
def test_edits_that_change_no_number(folder, edit):
    redraw(folder, edit)
    assert check(folder)[0] == 1


def test_a_new_folder_must_give_its_tables_hash(written, tmp_path):
    folder = shutil.copytree(written, tmp_path / "evidence")
    redraw(folder, lambda data: data.update(copies={}, inputs=[]))
    assert "its SHA-256 is another" in check(folder)[1][0]


def test_a_tie_needs_the_digits_that_an_audit_gives_it(tmp_path, monkeypatch):
    table = saved(tmp_path, "failures,demands,mean,variance,claimed\n1,220,0.01,1.00000000002e-4,0.02")
    with monkeypatch.context() as hasty:
        hasty.setattr(Auditor, "digits_needed", lambda *_: 0)
        assert run("audit", table, "--digits", 12, "--report", tmp_path).status == 0  # but the bound is 0.0200000000002
    assert check(tmp_path, table) == (1, ["NOT PROVED  row 2: a claim so close to a bound needs 30 digits"])
