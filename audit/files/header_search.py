"""Finding a table's header among titles and comments, and the rows that stand under it."""

import contextlib
import itertools
import re
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from priorbound import limits
from priorbound.audit.display.terminal import warn
from priorbound.audit.files.records import WHITESPACE, Row
from priorbound.reading.exact import quoted

Rows: TypeAlias = Callable[[], Generator[Row, None, None]]
Recogniser: TypeAlias = Callable[[str], object]
"""Says whether a cell is a header that the caller knows."""

CONVINCING = 2
"""A row with so many known names is a header, whatever a comment or a title may mention."""

_ROWS_SEARCHED = 200
_CELLS_SEARCHED = 100
_LONGEST_HEADER = 100
_COMMENT = re.compile(r"\s*(?:#(?!\d|[A-Z/0]+[!?]|N/A)|//|```)")  # but "#2 pump" is a name, and "#REF!" an error
_BLANK_OR_RULE = " \t\xa0\u3000-=_:"


@dataclass(frozen=True)
class Layout:
    """One way to read a file: a sheet of a workbook, or text cut at one delimiter."""

    source: str
    rows: Rows
    delimiter: str | None
    header: Row
    known: int
    """How many of the headers the caller knows."""
    regular: int
    """How many of the first rows have the usual number of cells, if that is more than one."""
    most_cells: int
    """Counting empty ones at the end, as many as the header or the usual row has."""
    _warned: set[int] = field(default_factory=set)

    def body(self) -> Iterator[Row]:
        """The rows under the header, each with a cell for each header."""
        width = len(self.header.cells)
        for row in self.rows():
            number, cells, fault = row
            if number <= self.header.number or not (text := "".join(cells).strip(_BLANK_OR_RULE)):
                continue
            if text[0] in "#/`" and _COMMENT.match(cells[0]):
                self._warn_of_comment(row)
                continue
            if len(text) > limits.CELL_LENGTH.most:
                limits.CELL_LENGTH.check(max(map(len, cells)), f"{self.source}, row {number}")
            if len(cells) != width:
                row = Row(number, cells[:width] + [""] * (width - len(cells)), fault or self._misfit(cells))
            if row.cells != self.header.cells:  # which may be repeated on each page
                yield row

    def _misfit(self, cells: list[str]) -> str | None:
        """Why cells that are not as many as the headers may have slipped out of their columns."""
        width = len(self.header.cells)
        if self.delimiter is None:
            return f"has a cell beyond the {width} headers" if len(_trimmed(cells)) > width else None
        if self.delimiter == WHITESPACE:
            return f"has {len(cells)} cells under {width} headers"
        if len(_trimmed(cells)) > width or len(cells) > self.most_cells:
            return f"has {len(cells)} cells under {width} headers; a cell with {self.delimiter!r} in it needs quotes"
        return None

    def _warn_of_comment(self, row: Row) -> None:
        if len(_trimmed(row.cells)) == len(self.header.cells) > 2 and row.number not in self._warned:
            self._warned.add(row.number)
            warn(f"{self.source}, row {row.number}: left out as a comment, since it starts {quoted(row.cells[0])}")


def find_layout(source: str, rows: Rows, delimiter: str | None, is_known: Recogniser) -> Layout | None:
    """The header is the first row with the most known names or, if none has any, the first of the usual width."""
    with contextlib.closing(rows()) as reading:
        filled = (Row(row.number, row.cells[: limits.COLUMNS.most + 1]) for row in reading if any(row.cells))
        start = [row for row in itertools.islice(filled, _ROWS_SEARCHED) if _trimmed(row.cells)]
    plain = [row.cells for row in reversed(start) if not _COMMENT.match(row.cells[0])]  # a tie goes to the later
    if not plain:
        return None
    [(width, regular)] = Counter(len(_trimmed(cells)) for cells in plain).most_common(1)
    [(with_empty, _)] = Counter(map(len, plain)).most_common(1)

    def merit(row: Row) -> tuple[int, bool, bool]:
        headers, is_comment = _headers(row, delimiter), bool(_COMMENT.match(row.cells[0]))
        if is_comment and not len(headers) >= width > 1:
            return -1, False, False
        names = {header for header in headers[:_CELLS_SEARCHED] if 0 < len(header) < _LONGEST_HEADER}
        known = sum(bool(is_known(name)) for name in names)
        return min(known, CONVINCING) if is_comment else known, not is_comment, len(headers) >= width

    best = max(start, key=merit)
    header = Row(best.number, _headers(best, delimiter))
    return Layout(
        source, rows, delimiter, header, merit(best)[0], regular * (width > 1), max(len(best.cells), with_empty)
    )


def _headers(row: Row, delimiter: str | None) -> list[str]:
    """A row as headers. Dakota starts its header with %, and NumPy with #."""
    first, *others = (cell.strip() for cell in _trimmed(row.cells))
    first = first.lstrip("#%").strip()
    return others if delimiter == WHITESPACE and others and not first else [first, *others]


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]
