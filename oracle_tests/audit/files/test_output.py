"""An output is refused before the work, or written whole."""

import json
import os
import signal
import time

import openpyxl
import pytest

from oracle_tests.support.running import run, saved, start
from priorbound import InvalidInputError, LimitError
from priorbound.audit.files import output_format, read_table
from priorbound.audit.files.numerals import Numeral
from priorbound.audit.files.sheet_writer import check_fits, write_sheet

FORMATS = ("table", "csv", "json", "xlsx")
PROBLEM = '{"kind": "posterior_mean", "data": {"failures": 1, "demands": 220}, "prior": {"mean": 0.01}}\n'


@pytest.mark.parametrize(
    ("name", "chosen", "form"),
    [("a.CSV", None, "csv"), ("a.jsonl", None, "json"), ("a.txt", None, "table"), ("a.xls", "csv", "csv")],
)
def test_the_name_gives_the_format(tmp_path, name, chosen, form):
    assert output_format(str(tmp_path / name), chosen, FORMATS) == form
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "cause"),
    [("a.xls", "not write xls"), ("a.ods", "not write ods"), ("no/a.csv", "cannot be written"), ("", "a folder")],
)
def test_an_output_that_cannot_be_what_its_name_says_is_refused(tmp_path, name, cause):
    with pytest.raises(InvalidInputError, match=cause):
        output_format(str(tmp_path / name), None, FORMATS)


@pytest.mark.parametrize("command", ["audit", "belief"])
def test_commands_refuse_it_before_they_read_their_input(tmp_path, command):
    status, _, err = run(command, saved(tmp_path, ""), "-o", tmp_path / "out.xls")
    assert (status, "does not write xls" in err) == (2, True)


def test_solve_writes_json_under_any_name_but_refuses_a_place_that_it_cannot_write(tmp_path):
    problems = saved(tmp_path, PROBLEM)
    assert run("solve", problems, "-o", tmp_path / "out.xls")[0] == 0
    assert json.loads((tmp_path / "out.xls").read_text())["status"] == "ok"
    status, _, err = run("solve", tmp_path / "absent.json", "-o", tmp_path / "no" / "out.jsonl")
    assert (status, "cannot be written" in err) == (2, True)


def test_a_sheet_holds_its_header_and_no_more_than_its_limit():
    check_fits(1_048_575)
    with pytest.raises(LimitError, match="1,048,576 rows"):
        check_fits(1_048_576)


def test_text_that_is_passed_through_to_a_sheet_looks_as_it_did(tmp_path):
    texts = ["1.10", "007", "1e5", "1.5e-05", "123456789012345", "0.00001", "=A1", "TK_x0041_1"]
    rows = [[cell] for cell in (*texts, "12", "1.1", Numeral("1.5e-05"))]
    with (tmp_path / "out.xlsx").open("wb") as file:
        write_sheet(file, "out", ["clause"], rows, numeric=(), textual=())
    assert [row.cells for row in read_table(tmp_path / "out.xlsx")] == rows
    kinds = [cell.data_type for cell in openpyxl.load_workbook(tmp_path / "out.xlsx").active["A"][1:]]
    assert kinds == ["s"] * len(texts) + ["n"] * 3


@pytest.mark.skipif(os.name == "nt", reason="Windows ends a process without asking it")
def test_sigterm_leaves_the_old_file_and_no_draft(tmp_path):
    output = saved(tmp_path, "old", "answers.jsonl")
    with start("solve", "-", "--engine", "reference", "-o", output) as process:
        process.stdin.write(PROBLEM)
        process.stdin.flush()
        journal = tmp_path / "answers.jsonl.journal"
        while process.poll() is None and not (journal.exists() and '"result"' in journal.read_text()):
            time.sleep(0.05)
        assert list(tmp_path.glob(".*.tmp"))
        process.send_signal(signal.SIGTERM)
        assert process.wait() == 143
    assert sorted(path.name for path in tmp_path.iterdir()) == ["answers.jsonl", "answers.jsonl.journal"]
    assert output.read_text() == "old"
