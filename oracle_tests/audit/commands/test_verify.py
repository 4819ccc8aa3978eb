"""``priorbound verify``, and its checks on the robust-bayes paper."""

from dataclasses import replace

import pytest

from oracle_tests.support.running import run
from oracle_tests.support.verified import checks_of, sections_of
from priorbound import tables
from priorbound.audit.commands import verify
from priorbound.audit.report import verification
from priorbound.audit.verify import SUBJECTS, robust_bayes
from priorbound.audit.verify.robust_bayes import estimates
from priorbound.audit.verify.robust_bayes.printed_cells import Cell
from priorbound.audit.verify.sections import Check, Section


@pytest.fixture
def cached(monkeypatch):
    """The command, on sections that have been run already."""
    monkeypatch.setattr(verify, "run_sections", lambda subjects: sections_of(*subjects))


def exhibit_rows(identifier):
    exhibits = {exhibit.id: exhibit for section in sections_of("robust-bayes") for exhibit in section.exhibits}
    return {row[0]: row[1:] for row in exhibits[identifier].rows}


@pytest.mark.slow
def test_every_check_passes_and_every_erratum_names_one():
    checks = checks_of()
    assert [check for check in checks if not check.passed] == []
    ids = {check.id for check in checks}
    assert len(ids) == len(checks)
    assert [erratum.id for erratum in tables.load_errata() if erratum.check not in ids | {None}] == []


def test_every_cell_is_shown():
    assert [len(exhibit_rows(f"robust-bayes.table-{number}")) for number in (1, 2, 3, 4)] == [9, 20, 33, 15]


@pytest.mark.parametrize(
    ("table", "cell", "printed", "true", "verdict"),
    [
        (3, "s = 0, lower", "4.23E-04", 0.000232111646301452, "unsafe: true is 45.13% lower"),
        (3, "s = 0, upper", "9.90E-03", 0.009898989898989899, "right"),
        (3, "s = 1, upper", "1.28E-02", 0.02, "unsafe: true is 56.25% higher"),
        (3, "s = 2, upper", "1.73E-02", 0.02006202838189457, "unsafe: true is 15.97% higher"),
        (4, "variance 1.00E-04, upper", "1.4983E-02", 0.02, "unsafe: true is 33.48% higher"),
    ],
)
def test_printed_bounds_stand_beside_the_true_ones(table, cell, printed, true, verdict):
    shown, _, reference, fast, judged = exhibit_rows(f"robust-bayes.table-{table}")[cell]
    assert (shown, judged) == (printed, verdict)
    assert [float(reference), float(fast)] == pytest.approx([true, true], rel=1e-9)


def test_a_cell_is_reproduced_only_if_both_engines_give_its_last_digit():
    cell = Cell("s = 1, upper", "1.28E-02", [0.012849] * 2, [0.02] * 2, 1)
    assert cell.is_reproduced
    assert not replace(cell, reproduced=[0.012851] * 2).is_reproduced
    assert not replace(cell, reproduced=[0.012849, 0.012848]).is_reproduced
    assert replace(cell, true=[0.01] * 2).verdict == "wrong"


@pytest.mark.parametrize(("number", "column", "misprint"), [(1, "successes", "39"), (2, "G1", "0.00906023")])
def test_a_misprint_in_a_table_fails_its_check(monkeypatch, number, column, misprint):
    def misprinted(paper, wanted):
        table = tables.load_table(paper, wanted)
        rows = ({**table.rows[0], column: misprint}, *table.rows[1:])
        return replace(table, rows=rows) if wanted == number else table

    monkeypatch.setattr(estimates, "load_table", misprinted)
    failed = [check.id for check in estimates.section().checks if not check.passed]
    assert failed == [f"robust-bayes.table-{number}"]


@pytest.mark.usefixtures("cached")
def test_one_subject_with_its_tables_and_errata():
    status, out, _ = run("verify", "--only", "robust-bayes")
    assert status == 0
    assert "unsafe: true is 56.25% higher" in out
    assert "robust-bayes, Table 3 (shown by robust-bayes.table-3)" in out
    assert "after (85) (shown by robust-bayes.vanishing-marginal)\n  kind     limit of scope\n" in out
    assert "two-quantile, (" not in out
    assert out.endswith(f"All 15 checks passed.\nNot checked: {', '.join(SUBJECTS[1:])}.\n")


@pytest.mark.usefixtures("cached")
def test_a_summary_leaves_out_tables_and_errata():
    out = run("verify", "--only", "robust-bayes", "--summary").out
    assert "pass  robust-bayes.table-3" in out
    assert "verdict" not in out
    assert "Errata" not in out


@pytest.mark.parametrize(
    ("checks", "shown"),
    [
        (lambda: 1 / 0, "ZeroDivisionError"),
        (list, "nothing was checked"),
        (lambda: [Section("Title", "", (Check("some.check", "A claim", False),))], "FAIL  some.check"),
    ],
)
def test_a_subject_that_fails_raises_or_checks_nothing_fails_the_run(monkeypatch, tmp_path, checks, shown):
    written = []
    monkeypatch.setattr(robust_bayes, "run", checks)
    monkeypatch.setattr(verification, "write", lambda sections, folder: written.append(sections) or folder)
    status, out, _ = run("verify", "--only", "robust-bayes", "--report", tmp_path / "report")
    assert status == 1
    assert shown in out
    assert [section.passed for section in written[0]] == [False]


def test_bad_usage_is_refused_before_any_check_runs(tmp_path):
    (tmp_path / "file").touch()
    for words in (["--only", "nothing"], ["--report", tmp_path / "file"]):
        status, out, err = run("verify", *words)
        assert (status, out) == (2, "")
        assert err
