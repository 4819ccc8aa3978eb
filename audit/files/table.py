"""Tables as people save them: CSV, TSV, text in columns and xlsx, with titles, comments and local number formats."""

import contextlib
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple, TypeAlias

from priorbound import limits
from priorbound.audit.files import workbook
from priorbound.audit.files.numerals import MARKS, evident_marks, exact_decimal
from priorbound.audit.files.records import DELIMITERS, Row, text_rows
from priorbound.audit.files.source import PathLike, Source, warn_of_code_page
from priorbound.audit.terminal import warn
from priorbound.errors import InvalidInputError
from priorbound.exact import quoted
from priorbound.fields import read_choice

Rows: TypeAlias = Callable[[], Generator[Row, None, None]]

_ROWS_BEFORE_HEADER = 200
_ROWS_OF_EVIDENCE = 5_000
_COMMENT = re.compile(r"\s*(?:#(?!\d|[A-Z/0]+[!?]|N/A)|//)")  # but "#2 pump" is a name, and "#REF!" an error
_NUMBER = re.compile(r"[+-]?[\d.,]+(?:[eEdD][+-]?\d+)?")


def header_key(header: str) -> str:
    """A header without its letter case and spacing: ``Error Factor`` gives ``error_factor``."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", header).casefold()).strip("_")


@dataclass(frozen=True)
class Table:
    """A header, and rows that are read afresh each time that the table is iterated. Columns are numbered from 0."""

    name: str
    headers: Sequence[str]
    rows: Callable[[], Iterator[Row]]
    """Each row has a cell for each header. Check its ``fault`` before trusting them."""
    decimal: str | None = None
    """The decimal mark, if the user gave one."""
    delimiter: str | None = None

    def __iter__(self) -> Iterator[Row]:
        return self.rows()

    def find(self, *names: str) -> int | None:
        """The column headed by one of ``names``, as written or else in any letter case. Two are an error."""
        keys = set(map(header_key, names))
        found = [column for column, header in enumerate(self.headers) if header_key(header) in keys]
        if len(names) == 1:
            found = [column for column in found if self.headers[column] == names[0]] or found
        if len(found) > 1:
            raise self.repeated(found[0], found[1], names[0])
        return found[0] if found else None

    def repeated(self, first: int, second: int, meaning: str) -> InvalidInputError:
        """The error for two columns that mean the same."""
        both = " and ".join(f"{column + 1} ({quoted(self.headers[column])})" for column in (first, second))
        return InvalidInputError(f"{self.name}: columns {both} both give {meaning}; remove or rename one")

    def place(self, row: Row, column: int | None = None) -> str:
        """A row or a cell, for a message."""
        return f"row {row.number}" + ("" if column is None else f", column {quoted(self.headers[column])}")

    def number(self, row: Row, column: int) -> str | None:
        """A cell's number as exact decimal text, or None if the cell is empty. The error names the cell."""
        try:
            return self.read_number(row.cells[column], column)
        except InvalidInputError as error:
            raise type(error)(f"{self.place(row, column)}: {error}") from None

    def read_number(self, text: str, column: int) -> str | None:
        """``text`` read as the numbers of ``column`` are written."""
        return exact_decimal(text, lambda: self.decimal or self._usual_marks[column])

    @cached_property
    def _usual_marks(self) -> list[str | None]:
        """Each column's decimal mark: the one that it shows, else the one that the table shows, else the likely one."""
        shown: list[set[str]] = [set() for _ in self.headers]
        for row in itertools.islice(self, _ROWS_OF_EVIDENCE):
            for marks, cell in zip(shown, row.cells if row.fault is None else (), strict=False):
                marks |= evident_marks([cell])
        overall = set().union(*shown) or ({"."} if self.delimiter != ";" else set())
        return [min(marks or overall) if len(marks or overall) == 1 else None for marks in shown]


class _Layout(NamedTuple):
    """One way to read a file, and the best header that it gives."""

    score: tuple[int, int]
    header: Row
    rows: Rows
    choice: str


def read_table(
    path: PathLike,
    *,
    expected: Collection[str] | Callable[[str], object] = (),
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Open a table; ``-`` is standard input. ``expected`` lists or recognises headers, to tell them from a title."""
    source = Source(path)
    mark = None if decimal is None else MARKS[read_choice(decimal, "decimal", MARKS)]
    keys = set() if callable(expected) else set(map(header_key, expected))
    is_expected = expected if callable(expected) else lambda header: header_key(header) in keys
    if in_workbook := workbook.is_workbook(source):
        ways = {name: partial(workbook.sheet_rows, source, name) for name in workbook.sheet_names(source, sheet)}
    elif sheet is not None:
        raise InvalidInputError(f"{source.name}: is not a workbook, so it has no sheet {quoted(sheet)}")
    else:
        ways = {delimiter: partial(text_rows, source, encoding, delimiter) for delimiter in DELIMITERS}
    layouts = [layout for choice, rows in ways.items() if (layout := _layout(rows, choice, is_expected))]
    if not layouts:
        raise InvalidInputError(f"{source.name}: is empty")
    best = max(layouts, key=lambda layout: layout.score[0] if in_workbook else layout.score)
    if in_workbook and len(layouts) > 1:
        warn(f"{source.name}: reading only the sheet {quoted(best.choice)}; choose another with --sheet")
    if not in_workbook and encoding is None:
        warn_of_code_page(source)
    limits.COLUMNS.check(len(best.header.cells), source.name)
    body = partial(_body, best.rows, best.header, source.name, set())
    return Table(source.name, best.header.cells, body, mark, None if in_workbook else best.choice)


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def _layout(rows: Rows, choice: str, is_expected: Callable[[str], object]) -> _Layout | None:
    """The header is the first row with the most expected names or, if none has any, the first of the usual width."""
    with contextlib.closing(rows()) as reading:
        trimmed = (Row(row.number, _trimmed(row.cells[: limits.COLUMNS.most + 1])) for row in reading)
        start = list(itertools.islice((row for row in trimmed if row.cells), _ROWS_BEFORE_HEADER))
    plain = [row for row in start if not _COMMENT.match(row.cells[0])]
    if not plain:
        return None
    [(width, count)] = Counter(len(row.cells) for row in reversed(plain)).most_common(1)
    candidates = []
    for row in start:
        headers = [cell.strip() for cell in row.cells]
        commented = bool(_COMMENT.match(headers[0]))
        headers[0] = headers[0].lstrip("#%").strip() if commented or headers[0].startswith("%") else headers[0]
        if choice == " " and not headers[0]:
            del headers[0]
        if not commented or len(headers) == width > 1:
            known = {header for header in headers if header and len(header) < 100 and is_expected(header)}
            candidates.append(((len(known), not commented, len(headers) >= width), Row(row.number, headers)))
        if sum(bool(_NUMBER.fullmatch(cell)) for cell in headers) > 1 and any(rank[0] > 1 for rank, _ in candidates):
            break  # the data have begun
    rank, header = max(candidates, key=lambda candidate: candidate[0])
    return _Layout((rank[0], count if width > 1 else 0), header, rows, choice)


def _body(rows: Rows, header: Row, name: str, warned: set[int]) -> Iterator[Row]:
    width = len(header.cells)
    for number, cells, fault in rows():
        if number <= header.number or not (text := "".join(cells).strip()):
            continue
        if number - header.number > limits.ROWS.most:
            limits.ROWS.check(number, name)
        if text[0] in "#/" and _COMMENT.match(cells[0]):
            if len(_trimmed(cells)) >= width > 2 and number not in warned:
                warned.add(number)
                warn(f"{name}, row {number}: left out as a comment, because it starts with {quoted(text[0])}")
            continue
        if len(text) > limits.CELL_LENGTH.most:
            limits.CELL_LENGTH.check(max(map(len, cells)), f"{name}, row {number}")
        if len(cells) != width:
            if fault is None and (filled := len(_trimmed(cells))) > width:
                fault = f"has {filled} cells under {width} headers; a cell that holds the separator needs quotes"
            cells = cells[:width] + [""] * (width - len(cells))
        if cells != header.cells:  # a header repeated on each page
            yield Row(number, cells, fault)
