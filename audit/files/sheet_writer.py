"""Writing an xlsx workbook a row at a time. No cell is ever a formula."""

import contextlib
import re
from collections.abc import Collection, Iterable, Sequence
from typing import IO, Any

from priorbound import limits
from priorbound.audit.display.terminal import safe_text
from priorbound.audit.files.numerals import Numeral

_NUMBER = re.compile(r"-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?0*[12]?\d?\d)?", re.ASCII)
_SHOWN_UNCHANGED = re.compile(r"(?=.{1,11}$)(?!-0$|-?0\.0000)-?(?:0|[1-9]\d*)(?:\.\d*[1-9])?", re.ASCII)
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_COLUMN_WIDTH = 14
_TEXT_WIDTH = 40


def check_fits(rows: int) -> None:
    """Refuse, before the work, more rows than a sheet holds under its header."""
    limits.SHEET_ROWS.check(rows + 1, "xlsx output (CSV has no such limit)")


def write_sheet(
    file: IO[bytes],
    title: str,
    headers: Sequence[str],
    rows: Iterable[Sequence[str]],
    *,
    numeric: Collection[str],
    textual: Collection[str],
) -> None:
    """Write one sheet. Outside the ``numeric`` columns text stays text, unless it looks the same as a number."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for column, header in enumerate(headers, 1):
        width = _TEXT_WIDTH if header in textual else max(_COLUMN_WIDTH, min(len(header) + 2, _TEXT_WIDTH))
        sheet.column_dimensions[get_column_letter(column)].width = width

    def cell(text: str, number: re.Pattern[str] | None) -> Any:
        if not text:
            return None
        number = _NUMBER if number and isinstance(text, Numeral) else number
        escaped = _LIKE_AN_ESCAPE.sub("_x005F_", _NOT_IN_XML.sub(lambda found: safe_text(found[0]), text))
        written = WriteOnlyCell(sheet, escaped)
        written.data_type = "n" if number and number.fullmatch(text) else "s"  # the digits go in as they are
        return written

    numbers = [None if header in textual else _NUMBER if header in numeric else _SHOWN_UNCHANGED for header in headers]
    with contextlib.closing(sheet):
        sheet.append([cell(header, None) for header in headers])
        for count, row in enumerate(rows, 1):
            check_fits(count)
            sheet.append(list(map(cell, row, numbers)))
    book.save(file)
