"""A workbook gives what a person who opens it sees, or says what it passed over."""

import contextlib
import random
import warnings
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from oracle_tests.support.effort import examples
from oracle_tests.support.running import run, saved
from priorbound import InvalidInputError, LimitError, limits
from priorbound.audit.files import read_table

STORED = Path(__file__).parents[2] / "data" / "workbooks"
HEADERS = ["name", "failures", "demands", "mean", "variance"]
KNOWN = [*HEADERS, "exposure", "sd"]
SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"


@contextlib.contextmanager
def new_sheet(path, *rows, calculation="auto"):
    with xlsxwriter.Workbook(path) as book:
        book.set_calc_mode(calculation)
        sheet = book.add_worksheet()
        for index, row in enumerate([HEADERS, *rows]):
            sheet.write_row(index, 0, row)
        yield sheet


def edited(path, folder, part, old, new):
    """A copy of a workbook with some of its XML replaced."""
    with zipfile.ZipFile(path) as book, zipfile.ZipFile(folder / "edited", "w", zipfile.ZIP_DEFLATED) as copy:
        assert old in book.read(part)
        for name in book.namelist():
            copy.writestr(name, book.read(name).replace(old, new, name == part))
    return folder / "edited"


def cells(path, **options):
    return [row.cells for row in read_table(path, expected=KNOWN, **options)]


@pytest.fixture
def plain(tmp_path):
    with new_sheet(tmp_path / "plain.xlsx", ["A", 1, 220, 0.01, 1e-4]):
        return tmp_path / "plain.xlsx"


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_every_format_gives_the_same_table_and_the_same_warnings(ending, caplog):
    table = read_table(STORED / f"plant.{ending}", expected=KNOWN)
    assert table.title_lines == ["Rates per 10⁶ hours", "Prior"]
    assert table.headers == ["name", "failures", "exposure", "mean", "sd", "note"]
    assert [(row.number, *row.cells) for row in table] == [
        (5, "A", "1", "8760", "1.5e-05", "2e-05", "two  blanks\nand a line"),
        (6, "# 3 pump", "9", "2.5", "2.5%", "2e-05", "2020-03-01"),
        (7, "C", "True", "100", "#DIV/0!", "", ""),
    ]
    for warning in [
        "only the sheet 'Pumps', and not 'Old' (hidden), 'Notes'",
        "hidden rows are read like the others: 7",
        "hidden columns are read like the others: 'note'",
        "comments on its cells are not read",
        "column 'exposure': 'years' is only in a number format",
    ]:
        assert warning in caplog.text
    assert read_table(STORED / f"plant.{ending}", sheet="old").headers[-1] == "p95"


def test_strict_ooxml_and_an_ordinary_workbook_draw_no_warning(plain, caplog):
    assert cells(STORED / "strict_ooxml.xlsx")[0][1:] == cells(plain)[0][1:] == ["1", "220", "0.01", "0.0001"]
    assert not caplog.text


def test_odd_cells_are_kept_as_text_and_never_taken_for_numbers():
    with warnings.catch_warnings(action="error"):
        rows = cells(STORED / "odd_cells.xlsx")
    assert [row[0] for row in rows][4:] == ["two\nlines", "bool", "#N/A", "# 3 pump", "TK_x0041_1"]
    assert [row[2] for row in rows][:5] == ["2400:00:00", "10000000 formatted as a date", "220", "220", "220"]


@pytest.mark.parametrize("calculation", ["auto", "manual"])
@pytest.mark.parametrize("as_array", [False, True])
def test_a_formula_that_was_never_calculated_is_not_read_as_zero(tmp_path, calculation, as_array):
    rows = [[name, "=4+5", 220, 0.01, 1e-4, 0.011] for name in "AB"]
    with new_sheet(tmp_path / "book.xlsx", *rows, calculation=calculation) as sheet:
        sheet.write("F1", "claimed")
        if as_array:
            sheet.write_array_formula("B2:B3", "{=4+5}")
    status, out, err = run("audit", tmp_path / "book.xlsx")
    assert (status, "conservative  " in out) == (2, False)
    assert all(f"the formula '=4+5' in {cell} has no calculated value" in err for cell in ("B2", "B3"))


def test_a_saved_value_is_read_and_doubted_only_if_the_workbook_doubts_it(tmp_path, caplog):
    with new_sheet(tmp_path / "book.xlsx", ["A", "=2-2", 220, 0.01, 1e-4]) as sheet:
        sheet.write_formula("C2", "=200+20", None, 220)
    assert cells(edited(tmp_path / "book.xlsx", tmp_path, BOOK, b' fullCalcOnLoad="1"', b""))[0][1:3] == ["0", "220"]
    assert not caplog.text
    assert cells(tmp_path / "book.xlsx")[0][2] == "220"
    assert "C2 may be out of date" in caplog.text


def test_an_open_document_formula_without_a_value_is_not_an_empty_cell(tmp_path):
    old = b'office:value-type="float" office:value="9" calcext:value-type="float"><text:p>9</text:p>'
    table = read_table(edited(STORED / "plant.ods", tmp_path, "content.xml", old, b">"), expected=KNOWN)
    with pytest.raises(InvalidInputError, match="in B6 has no calculated value"):
        table.number(list(table)[1], 1)


def test_a_merged_cell_serves_each_row_beside_it_but_only_one_column(tmp_path, caplog):
    with new_sheet(tmp_path / "book.xlsx", ["A", 1, 220], ["B", 2, 220], [], ["C", 3, 220]) as sheet:
        sheet.merge_range("D2:D4", 0.01)
        sheet.merge_range("E2:E3", 1e-4)
        sheet.write("E3", 0.5)  # hidden by the merge
        sheet.merge_range("D5:E5", 0.02)
    assert [row[3:] for row in cells(tmp_path / "book.xlsx")] == [["0.01", "0.0001"]] * 2 + [["0.02", ""]]
    assert "merged across columns is read only in the first of them: D5" in caplog.text


def test_headers_that_are_merged_down_leave_a_row_of_units(tmp_path):
    with new_sheet(tmp_path / "book.xlsx", ["", "", "", "(per demand)"], ["A", 1, 220, 0.01, 1e-4]) as sheet:
        for column, header in zip("ABC", HEADERS, strict=False):
            sheet.merge_range(f"{column}1:{column}2", header)
    assert cells(tmp_path / "book.xlsx")[0] == ["", "", "", "(per demand)", ""]


def test_a_format_on_a_distant_cell_costs_nothing(plain, tmp_path):
    far = b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    assert cells(edited(plain, tmp_path, SHEET, b"</sheetData>", far)) == cells(plain)


@pytest.mark.parametrize(
    ("added", "limit"),
    [
        (b'<row r="3"><c r="XFD3"><v>1</v></c></row>', "5,000 columns"),
        (b'<row r="2000000000"><c><v>1</v></c></row>', "5,000,000 rows"),
        (b" " * 2**23, "100 times its packed size"),
    ],
    ids=["columns", "rows", "inflation"],
)
def test_a_workbook_past_a_limit_is_refused(plain, tmp_path, added, limit):
    with pytest.raises(LimitError, match=limit):
        read_table(edited(plain, tmp_path, SHEET, b"</sheetData>", added + b"</sheetData>"))


def test_repeated_cells_of_an_open_document_count_towards_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SHEET_CELLS", limits.Limit(1_000, "cells"))
    many = b'<table:table-row table:number-rows-repeated="999999" '
    with pytest.raises(LimitError, match="1,000 cells"):
        read_table(edited(STORED / "plant.ods", tmp_path, "content.xml", b"<table:table-row ", many))


def test_a_document_type_is_refused(plain, tmp_path):
    with pytest.raises(InvalidInputError, match="DTDForbidden"):
        read_table(edited(plain, tmp_path, SHEET, b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "1">]><worksheet'))


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_a_damaged_workbook_gives_a_table_or_our_own_error(tmp_path, ending):
    whole, draws, refused = (STORED / f"plant.{ending}").read_bytes(), random.Random(1), 0
    for _ in range(examples(20)):
        start = draws.randrange(4, len(whole))
        damaged = whole[:start] + draws.randbytes(8) + whole[start + 8 :] * draws.randrange(2)
        try:
            cells(saved(tmp_path, damaged))
        except InvalidInputError:
            refused += 1
    assert refused
