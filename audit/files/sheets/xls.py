"""The binary workbooks of Excel 2003 and before, through xlrd."""

import io
from functools import partial

import xlrd

from priorbound.audit.files.sheets.number_formats import BUILT_IN, number_format
from priorbound.audit.files.sheets.sheet import Sheet, Span, Tab, address, raised
from priorbound.errors import InvalidInputError

_SUPERSCRIPT = 1
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


class Book:
    """An xlsx file with a password is packed as an xls file is, so it is refused here."""

    def __init__(self, content: bytes, name: str) -> None:
        if _ENCRYPTED in content:
            raise InvalidInputError(f"{name}: has a password; save a copy without one")
        self._name = name
        self._book = xlrd.open_workbook(
            file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
        self.tabs = [Tab(tab.name, not tab.visibility, partial(self._sheet, tab)) for tab in self._book.sheets()]

    def _sheet(self, tab: xlrd.sheet.Sheet) -> Sheet:
        sheet = Sheet(
            self._name,
            merges=[Span(range(top + 1, end + 1), range(left, right)) for top, end, left, right in tab.merged_cells],
            hidden_rows=[range(index + 1, index + 2) for index, row in tab.rowinfo_map.items() if row.hidden],
            hidden_columns=[range(index, index + 1) for index, column in tab.colinfo_map.items() if column.hidden],
            has_comments=bool(tab.cell_note_map),
        )
        for index in range(tab.nrows):
            for column, cell in enumerate(tab.row(index)):
                if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:  # xlrd does not show formulas
                    doubt = f"{address(index + 1, column)} is read as empty, but may be a formula with no saved value"
                    sheet.doubts.setdefault(column, doubt)
                sheet.put(index + 1, column, *self._content(cell, tab.rich_text_runlist_map.get((index, column), [])))
        return sheet

    def _content(self, cell: xlrd.sheet.Cell, runs: list[tuple[int, int]]) -> tuple[str, str]:
        """A cell's text, and any word that its format shows beside a number. A run is a start and a font."""
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            key = self._book.xf_list[cell.xf_index or 0].format_key
            style = number_format(BUILT_IN.get(key) or self._book.format_map[key].format_str or "")
            return style.text(float(cell.value), 1904 if self._book.datemode else 1900), style.unit
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[int(cell.value)], ""
        text = str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
        for (start, font), (end, _) in zip(runs, [*runs[1:], (len(text), 0)], strict=False):
            if self._book.font_list[font].escapement == _SUPERSCRIPT:
                text = text[:start] + raised(text[start:end]) + text[end:]
        return text, ""
