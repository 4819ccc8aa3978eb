"""OpenDocument spreadsheets."""

import itertools
import re
from xml.etree.ElementTree import Element

from priorbound import limits
from priorbound.audit.files.numerals import uncalculated
from priorbound.audit.files.sheets.archive import Archive, attributes
from priorbound.audit.files.sheets.number_formats import NumberFormat
from priorbound.audit.files.sheets.sheet import Sheet, Span, Tab, address, raised

CONTENT = "content.xml"

_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_NUMBERS = {"float": NumberFormat("number"), "currency": NumberFormat("number"), "percentage": NumberFormat("percent")}
_SHOWN_NUMBER = re.compile(r"\d[eE][+-]?\d+|[-−+\d.,'\s]+")


class Book:
    """All the sheets stand in one part, after their styles, so they are read together."""

    def __init__(self, archive: Archive) -> None:
        self.tabs: list[Tab] = []
        self._hidden_styles: set[str] = set()
        self._raised_styles: set[str] = set()
        sheet, row, column = Sheet(archive.name), 1, 0
        for element in archive.elements(CONTENT, "style", "table-column", "table-row", "table"):
            given = attributes(element)
            is_hidden = given.get("visibility", "visible") != "visible"
            if element.tag == "style":
                self._read_style(element)
            elif element.tag == "table-column":
                columns = range(column, column := column + _count(given, "number-columns-repeated"))
                sheet.hidden_columns += [columns] * is_hidden
            elif element.tag == "table-row":
                rows = range(row, row := row + _count(given, "number-rows-repeated"))
                sheet.hidden_rows += [rows] * is_hidden
                self._read_row(element, rows, sheet)
            else:
                is_visible = given.get("style-name") not in self._hidden_styles
                self.tabs.append(Tab(given.get("name", ""), is_visible, itertools.repeat(sheet).__next__))
                sheet, row, column = Sheet(archive.name), 1, 0

    def _read_style(self, style: Element) -> None:
        for properties in map(attributes, style):
            if properties.get("display") == "false":
                self._hidden_styles.add(attributes(style)["name"])
            if re.match("super|[1-9]", properties.get("text-position", "")):
                self._raised_styles.add(attributes(style)["name"])

    def _read_row(self, cells: Element, rows: range, sheet: Sheet) -> None:
        column = 0
        for cell in cells:
            given = attributes(cell)
            columns = range(column, column := column + _count(given, "number-columns-repeated"))
            sheet.has_comments |= cell.find("annotation") is not None
            height, width = _count(given, "number-rows-spanned"), _count(given, "number-columns-spanned")
            text, unit = self._content(cell, address(rows.start, columns.start))
            for row in rows if text else ():
                for place in columns:
                    sheet.put(row, place, text, unit)
                    if height * width > 1:
                        sheet.merges.append(Span(range(row, row + height), range(place, place + width)))

    def _content(self, cell: Element, place: str) -> tuple[str, str]:
        """A cell's text, and any word that its format shows beside a number."""
        given, kind = attributes(cell), cell.get(_VALUE_TYPE)
        shown = "\n".join(map(self._text, cell.iterfind("p")))
        if "formula" in given and not shown and cell.find("p") is None and given.get("value", "0") in ("0", ""):
            return given.get("string-value") or uncalculated(given["formula"].partition("=")[2], place), ""
        if kind == "boolean" or (kind == "float" and shown in ("TRUE", "FALSE")):
            return given.get("boolean-value", shown).title(), ""
        if kind in _NUMBERS and not shown.startswith(("#", "Err:")):  # an error is saved with the value 0
            unit = _SHOWN_NUMBER.sub("", shown) if kind == "float" else ""
            return _NUMBERS[kind].text(float(given["value"])), unit
        return given.get("date-value") or given.get("time-value") or shown or given.get("string-value", ""), ""

    def _text(self, element: Element) -> str:
        if element.tag == "s":
            return " " * min(_count(attributes(element), "c"), limits.CELL_LENGTH.most)
        text = {"tab": "\t", "line-break": "\n"}.get(element.tag, element.text or "")
        for part in element:
            text += self._text(part) + (part.tail or "")
            limits.CELL_LENGTH.check(len(text), "a cell of the workbook")
        return raised(text) if attributes(element).get("style-name") in self._raised_styles else text


def _count(given: dict[str, str], name: str) -> int:
    return max(int(given.get(name, 1)), 1)
