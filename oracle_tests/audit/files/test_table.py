"""Tables as people save them give what the clean file gives."""

import contextlib
import csv
import io
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oracle_tests.support.effort import examples
from oracle_tests.support.running import saved
from priorbound import InvalidInputError
from priorbound.audit.files import read_table

HEADERS = ["name", "failures", "exposure", "mean"]
CLEAN = "name,failures,exposure,mean\nPompe à eau,0,1234.5,0.000015\nNA,2,12500,0.00000000123456789012\n"
CONTENT = [
    ("Pompe à eau", 0, Decimal("1234.5"), Decimal("0.000015")),
    ("NA", 2, 12500, Decimal("0.00000000123456789012")),
]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def content(path, **options):
    table = read_table(path, expected=HEADERS, **options)
    name, *numbers = map(table.find, HEADERS)
    assert not any(row.fault for row in table)
    return [(row.cells[name].strip(), *(Decimal(table.number(row, column)) for column in numbers)) for row in table]


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    assert content(saved(tmp_path, CLEAN.replace("\n", line_end).encode(encoding))) == CONTENT


LAYOUTS = {
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "decimal commas": EUROPEAN,
    "separator line": "sep=;\n" + EUROPEAN,
    "thousands points": EUROPEAN.replace(";1234", ";1.234").replace("12500", "12.500"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"').replace("12500", '"12,500"'),
    "thousands spaces": EUROPEAN.replace(";1234", ";1 234").replace("12500", "12\xa0500"),
    "Fortran": CLEAN.replace("0.000015", "1.5D-05"),
    "titles": "Plant A, unit 1, 2020, draft\nname,Pumps\n,,,\n\n" + CLEAN,
    "comments": "# name, failures, exposure, mean\n" + CLEAN.replace("NA,", '# a "5, note\nNA,') + "// end\n",
    "title full of headers": "name failures exposure mean Name Mean\n" + CLEAN,
    "comment full of headers": "# exposure,failures,name,mean,Mean\n" + CLEAN,
    "numbered rows": "".join(f"{n or '#'},{line},{'' if n else 'note'}\n" for n, line in enumerate(CLEAN.splitlines())),
    "commented header": "# " + CLEAN,
    "empty rows and rules": CLEAN.replace("\n", "\n\n , ,,\n---,-,-,-\n"),
    "capitals": CLEAN.replace("name,failures,exposure", "Name, FAILURES ,Exposure"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "separator after each row": CLEAN.replace("5\n", "5,\n").replace("2\n", "2,\n"),
    "repeated header": CLEAN.replace("NA,", ",".join(HEADERS) + "\nNA,"),
    "padded quotes": CLEAN.replace("NA,", ' "NA" ,'),
    "Markdown fence": f"```csv\n{CLEAN}```\n",
    "end-of-file mark": CLEAN + "\x1a",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    assert content(saved(tmp_path, LAYOUTS[layout])) == CONTENT


def test_a_code_page_is_assumed_aloud_and_can_be_given(tmp_path, caplog):
    path = saved(tmp_path, CLEAN.replace("Pompe à eau", "Насос").encode("cp1251"))
    assert content(path, encoding="cp1251")[0][0] == "Насос"
    assert not caplog.text
    assert content(path)[0][1:] == CONTENT[0][1:]
    assert "line 2: not UTF-8" in caplog.text


def test_a_dakota_file_is_cut_at_blanks_and_a_short_row_is_a_fault(tmp_path):
    table = read_table(saved(tmp_path, "%eval_id interface  x1   y\n1   NO_ID  0.5  1.250\n2  NO_ID 0.7\n"))
    first, second = table
    assert table.headers == ["eval_id", "interface", "x1", "y"]
    assert table.number(first, 3) == "1.250"
    assert "3 cells under 4 headers" in second.fault


@pytest.mark.parametrize("delimiter", ";\t")
def test_an_ambiguous_cell_is_named_and_the_user_decides(tmp_path, delimiter):
    path = saved(tmp_path, "name;failures;exposure;mean;note\na;1;1,234;1e-3;2.5\n".replace(";", delimiter))
    with pytest.raises(InvalidInputError, match=r"row 2, column 'exposure': '1,234' could be 1\.234 or 1234"):
        content(path)
    assert [content(path, decimal=mark)[0][2] for mark in ("point", "comma")] == [1234, Decimal("1.234")]


def test_a_note_does_not_decide_the_decimal_mark(tmp_path):
    path = saved(tmp_path, 'name,failures,exposure,mean,see\na,1,1.234,1e-3,"1,2"\n')
    assert content(path)[0][2] == Decimal("1.234")


def test_cells_that_may_have_slipped_cost_only_their_own_row(tmp_path):
    lines = ["name,failures,exposure,mean", "a,0,1,0.1", "b,0,1,200,", '"c,0,1,0.1', "#4,0,1,0.1", '"e\nf",0,1,0.1']
    rows = list(read_table(saved(tmp_path, "\n".join(lines))))
    assert [(row.number, bool(row.fault)) for row in rows] == [(2, False), (3, True), (4, True), (5, False), (6, False)]
    assert rows[-1].cells[0] == "e\nf"


def test_a_row_that_is_commented_out_draws_a_warning(tmp_path, caplog):
    assert len(content(saved(tmp_path, CLEAN.replace("NA", "#NA")))) == 1
    assert caplog.text.count("row 3: left out as a comment") == 1


def test_a_numbered_name_is_no_comment_and_a_comment_is_reported(tmp_path, caplog):
    assert content(saved(tmp_path, CLEAN.replace("NA", "# 3 pump") + "# 2020 rates, per year\n"))[1][0] == "# 3 pump"
    assert "row 4: left out as a comment: '# 2020 rates, per year'" in caplog.text


def test_a_workbook_gives_the_sheet_with_the_table_or_the_one_chosen(tmp_path, caplog):
    rows = [["Pumps"], [], HEADERS, ["Pompe à eau", 0, 1234.5, 1.5e-5], ["NA", 2.0, "12 500", "0.00000000123456789012"]]
    path = workbook(tmp_path, Notes=[["Read me"]], Data=rows, Other=[HEADERS, ["x", 1, 1.234, "0,5"]])
    assert content(path) == CONTENT
    assert "only the sheet 'Data'" in caplog.text
    assert content(path, sheet="other") == content(path, sheet=3) == [("x", 1, Decimal("1.234"), Decimal("0.5"))]
    with pytest.raises(InvalidInputError, match="no sheet 'Pumps'; it has 'Notes', 'Data', 'Other'"):
        content(path, sheet="Pumps")


def test_a_formula_without_a_value_is_never_taken_for_an_empty_cell(tmp_path):
    path = workbook(tmp_path, Data=[HEADERS, ["a", 0, 1, 0.5], ["=A1", 0, 1, "=1/4"]])
    with pytest.raises(InvalidInputError, match="row 3, column 'mean': the formula '=1/4' in D3 has no calculated"):
        content(path)


TWO_ROWS = {
    "a group": ("name,failures,Prior,\n,,mean,p95", ["name", "failures", "mean", "p95"]),
    "a group and a title": ("Pumps\nname,Plant,Prior,\n,failures,mean,p95", ["name", "failures", "mean", "p95"]),
    "a wrapped name": ("name,failures,mean,Error\n,,,factor", ["name", "failures", "mean", "Error factor"]),
    "per cents": ("name,failures,Percentiles,\n,,5%,95%", ["name", "failures", "5%", "95%"]),
    "a name twice": (",,Prior,Plant\nname,failures,mean,mean", ["name", "failures", "Prior mean", "Plant mean"]),
    "a posterior": ("name,failures,Prior,Posterior\n,,mean,p95", ["name", "failures", "mean", "Posterior p95"]),
    "a plant's posterior": (
        "name,failures,,My posterior\n,,mean,p95",
        ["name", "failures", "mean", "My posterior p95"],
    ),
    "a repair": (",,Rate,Repair time\nname,failures,mean,p95", ["name", "failures", "mean", "Repair time p95"]),
    "two subjects": (",Failure and repair data\nname,failures,mean,p95", ["name", "failures", "mean", "p95"]),
    "only a title": ("Posterior study\nname,failures,mean,p95", ["name", "failures", "mean", "p95"]),
}


@pytest.mark.parametrize(("text", "headers"), TWO_ROWS.values(), ids=TWO_ROWS)
def test_a_header_may_take_two_rows(tmp_path, text, headers):
    known = [*HEADERS, "p95", "5%", "95%", "error_factor"]
    table = read_table(saved(tmp_path, text + "\nA,1,0.01,3\n"), expected=known)
    assert (table.headers, [row.cells for row in table]) == (headers, [["A", "1", "0.01", "3"]])


def test_titles_keep_their_columns_and_a_row_of_units_stays_a_row(tmp_path):
    text = "# Plant A, unit 1\n,,,per 10^6 hours\n-----\n" + CLEAN.replace("\n", "\n,,(years),\n", 1)
    table = read_table(saved(tmp_path, text), expected=HEADERS)
    assert table.title_lines == ["# Plant A, unit 1", "per 10^6 hours"]
    assert (table.titles[1].cells[3], next(iter(table)).cells) == ("per 10^6 hours", ["", "", "(years)", ""])


@pytest.mark.parametrize("title", ["PLANT =", "Name of the plant: A"])
def test_padded_cells_are_cut_at_their_commas(tmp_path, title):
    table = read_table(saved(tmp_path, f"{title}\n*  Tag ,FdT,UdC   , Calc. Prob\nP1, 1, , 3\n"), expected=HEADERS)
    assert table.headers == ["Tag", "FdT", "UdC", "Calc. Prob"]


@pytest.mark.parametrize("text", ["0.72 0.41 0.3134\n0.31 0.35 -0.0789\n", "pump,1,220,0.01\n", "0,5;1,5\n2;3\n"])
def test_numbers_are_not_taken_for_a_header(tmp_path, text):
    with pytest.raises(InvalidInputError, match="needs a header that names its columns, but row 1 holds numbers"):
        read_table(saved(tmp_path, text), expected=HEADERS)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00", "zero byte"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "xls or ods workbook"),
        (b"<html><table><tr><td>name", "is XML or HTML"),
        (b"PK\x03\x04 torn", "cannot be read as an xlsx"),
        ("a,b\n1,2".encode("utf-16")[:-1], "not valid utf-16"),
        (b"a," * 6_000, "5,000 columns"),
        (b"a,b\n1," + b"2" * 40_000, "32,767 characters in a cell"),
        (b"a" * 2**21, "characters in a row"),
        (b"1\n" * 5_000_002, "5,000,000 rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_is_refused_with_the_cause(tmp_path, data, cause):
    with pytest.raises(InvalidInputError, match=cause):
        list(read_table(saved(tmp_path, data)))


@settings(max_examples=examples(60))
@given(
    st.lists(st.lists(st.text("ab1,;\t|\"'\n\r é=", max_size=5), min_size=3, max_size=3), max_size=5),
    st.sampled_from(",;\t"),
)
def test_whatever_a_csv_writer_writes_reads_back(tmp_path_factory, rows, delimiter):
    rows = [["x", *row] for row in rows]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([HEADERS, *rows])
    table = read_table(saved(tmp_path_factory.getbasetemp(), text.getvalue()), expected=HEADERS)
    assert [[cell.strip(" ") for cell in row.cells] for row in table] == [[c.strip(" ") for c in row] for row in rows]


@settings(max_examples=examples(150))
@given(st.binary(max_size=40) | st.text('a1,;\t"#%\n\r .\ufeff\x1a\x0c\x85', max_size=40).map(str.encode))
def test_fuzzed_bytes_give_whole_rows_or_our_own_error(tmp_path_factory, data):
    with contextlib.suppress(InvalidInputError):
        table = read_table(saved(tmp_path_factory.getbasetemp(), data))
        assert all(len(row.cells) == len(table.headers) > 0 for row in table)
