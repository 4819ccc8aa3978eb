"""Office Open XML workbooks, strict or transitional."""

import posixpath
import re
from functools import lru_cache, partial
from xml.etree.ElementTree import Element

from priorbound import limits
from priorbound.audit.files.numerals import uncalculated
from priorbound.audit.files.sheets.archive import Archive, attributes
from priorbound.audit.files.sheets.number_formats import BUILT_IN, NumberFormat, number_format
from priorbound.audit.files.sheets.sheet import Sheet, Span, Tab, address, raised
from priorbound.errors import InvalidInputError

_TRUE = ("1", "true")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_DIGITS = "0123456789"
_PLAIN = NumberFormat("number")


class Book:
    """The parts of a workbook that its sheets share."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        main = next(part for kind, part in self._related("").values() if kind == "officeDocument")
        if main.endswith(".bin"):
            raise InvalidInputError(f"{archive.name}: is a binary workbook (xlsb); save it as xlsx or CSV")
        related = self._related(main)
        self.tabs: list[Tab] = []
        settings: dict[str, str] = {}
        for element in archive.elements(main, "sheet", "workbookPr", "calcPr"):
            given = attributes(element)
            if element.tag != "sheet":
                settings |= given
            elif related[given["id"]][0] == "worksheet":
                read = partial(self._sheet, related[given["id"]][1])
                self.tabs.append(Tab(_unescaped(given["name"]), given.get("state", "visible") == "visible", read))
        self._first_year = 1904 if settings.get("date1904") in _TRUE else 1900
        self._is_stale = settings.get("fullCalcOnLoad") in _TRUE or not all(
            settings.get(key, "1") in _TRUE for key in ("calcOnSave", "calcCompleted")
        )
        parts = {kind: part for kind, part in related.values() if part in archive}
        strings = archive.elements(parts["sharedStrings"], "si") if "sharedStrings" in parts else ()
        self._strings = [_string(element) for element in strings]
        self._formats = self._read_formats(parts["styles"]) if "styles" in parts else {}

    def _related(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by its id."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in (self._archive.elements(listing, "Relationship") if listing in self._archive else ())
        }

    def _read_formats(self, part: str) -> dict[str, NumberFormat]:
        """The number format of each style, by the style's number."""
        codes, numbers = dict(BUILT_IN), []
        for group in self._archive.elements(part, "numFmts", "cellXfs"):
            if group.tag == "numFmts":
                codes |= {int(entry.attrib["numFmtId"]): entry.get("formatCode", "") for entry in group}
            else:
                numbers = [int(style.get("numFmtId", 0)) for style in group]
        return {str(style): number_format(codes.get(number, "")) for style, number in enumerate(numbers)}

    def _sheet(self, part: str) -> Sheet:
        sheet, row = Sheet(self._archive.name), 0
        sheet.has_comments = any(kind == "comments" for kind, _ in self._related(part).values())
        arrays: dict[int, tuple[range, str]] = {}
        for element in self._archive.elements(part, "row", "col", "mergeCell"):
            is_hidden = element.get("hidden") in _TRUE
            if element.tag == "mergeCell":
                sheet.merges.append(_span(element.attrib["ref"]))
            elif element.tag == "row":
                row = int(element.get("r", row + 1))
                sheet.hidden_rows += [range(row, row + 1)] * is_hidden
                self._read_row(element, row, sheet, arrays)
            elif is_hidden:
                sheet.hidden_columns.append(range(int(element.attrib["min"]) - 1, int(element.attrib["max"])))
        return sheet

    def _read_row(self, cells: Element, row: int, sheet: Sheet, arrays: dict[int, tuple[range, str]]) -> None:
        """``arrays`` has, for each column, the rows and the text of the last formula that fills several cells."""
        column = -1
        for cell in cells.iterfind("c"):
            column = _column(reference.rstrip(_DIGITS)) if (reference := cell.get("r")) else column + 1
            kind, saved, formula = cell.get("t", "n"), cell.findtext("v"), cell.find("f")
            if formula is not None and formula.get("t") == "array":
                rows, columns = _span(formula.attrib["ref"])
                arrays |= dict.fromkeys(columns[: limits.COLUMNS.most], (rows, formula.text or ""))
            rows, written = arrays.get(column, (range(0), ""))
            if formula is not None or row in rows:
                # A program that cannot calculate saves nothing or 0, and asks for a calculation on opening.
                is_blank = not saved and cell.find("is") is None and (saved is None or kind != "str" or self._is_stale)
                if is_blank or (self._is_stale and saved in ("0", "0.0")):
                    sheet.put(row, column, uncalculated(cell.findtext("f") or written, address(row, column)))
                    continue
                if self._is_stale:
                    doubt = f"the workbook asks to be recalculated, so {address(row, column)} may be out of date"
                    sheet.doubts.setdefault(column, doubt)
            if kind == "n" and saved:
                style = self._formats.get(cell.get("s", "0"), _PLAIN)
                number = int(saved) if saved.lstrip("-").isdigit() else float(saved)
                sheet.put(row, column, style.text(number, self._first_year), style.unit)
            elif kind == "inlineStr":
                sheet.put(row, column, "".join(map(_string, cell.iterfind("is"))))
            elif saved:
                sheet.put(row, column, self._text(kind, saved))

    def _text(self, kind: str, saved: str) -> str:
        if kind == "s":
            return self._strings[int(saved)]
        return str(saved in _TRUE) if kind == "b" else _unescaped(saved)


def _string(element: Element) -> str:
    """A text, without its phonetic guide. A raised digit stays raised, so that 10⁻⁶ or a footnote's mark is kept."""
    runs = [element.findtext("t") or ""]
    for run in element.iterfind("r"):
        is_raised = run.find("rPr/vertAlign[@val='superscript']") is not None
        runs.append(raised(run.findtext("t") or "") if is_raised else run.findtext("t") or "")
    return _unescaped("".join(runs))


def _unescaped(text: str) -> str:
    """OOXML writes a character that XML cannot hold, such as a carriage return, as ``_x000D_``."""
    if "_x" not in text:
        return text
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text).replace("\r\n", "\n")


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"no column is called {letters}")
    return sum(26**place * (ord(letter) - ord("A") + 1) for place, letter in enumerate(reversed(letters))) - 1


def _span(reference: str) -> Span:
    corners = reference.replace("$", "").split(":")
    columns = [_column(corner.rstrip(_DIGITS)) for corner in corners]
    rows = [int(corner[len(corner.rstrip(_DIGITS)) :]) for corner in corners]
    return Span(range(min(rows), max(rows) + 1), range(min(columns), max(columns) + 1))
