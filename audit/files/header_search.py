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
from priorbound.audit.files.numerals import looks_numeric
from priorbound.audit.files.records import WHITESPACE, Row
from priorbound.audit.files.two_row_headers import Recogniser, count_known, joined, qualified
from priorbound.reading.exact import quoted

Rows: TypeAlias = Callable[[], Generator[Row, None, None]]

CONVINCING = 2
"""A row with so many known names is a header, whatever a comment or a title may mention."""

_ROWS_SEARCHED = 200
_COMMENTS_REPORTED = 10
_COMMENT = re.compile(r"\s*(?:#(?!\d|[A-Z/0]+[!?]|N/A)|//|```)")  # but "#2 pump" is a name, and "#REF!" an error
_NUMBERED = re.compile(r"\s*# +\d")
_BLANK_OR_RULE = " \t\xa0\u3000-=_:"


@dataclass(frozen=True)
class Layout:
    """One way to read a file: a sheet of a workbook, or text cut at one delimiter."""

    source: str
    rows: Rows
    delimiter: str | None
    header: Row
    titles: list[Row]
    """What stands above the header."""
    known: int
    """How many of the headers the caller knows."""
    regular: int
    """How many of the first rows have the usual number of cells, if that is more than one."""
    most_cells: int
    """Counting empty ones at the end, as many as the header or the usual row has."""
    _comments: set[int] = field(default_factory=set)

    def body(self) -> Iterator[Row]:
        """The rows under the header, each with a cell for each header."""
        headers, last = self.header.cells, self.header.number
        width = len(headers)
        for row in self.rows():
            number, cells, fault = row
            if number == last + 1 and self.delimiter is None:  # a header may be merged down over a row of units
                cells = [cell if cell.strip() not in headers[at : at + 1] else "" for at, cell in enumerate(cells)]
                row = Row(number, cells)
            if number <= last or not (text := "".join(cells).strip(_BLANK_OR_RULE)):
                continue
            if text[0] in "#/`" and _is_comment(cells, self.delimiter):
                self._report_comment(row)
                continue
            if len(text) > limits.CELL_LENGTH.most:
                limits.CELL_LENGTH.check(max(map(len, cells)), f"{self.source}, row {number}")
            if len(cells) != width:
                row = Row(number, cells[:width] + [""] * (width - len(cells)), fault or self._misfit(cells))
            if row.cells != headers:  # which may be repeated on each page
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

    def _report_comment(self, row: Row) -> None:
        text = row_text(row, self.delimiter)
        if row.number in self._comments or len(self._comments) > _COMMENTS_REPORTED or not text.strip("#/` -="):
            return
        self._comments.add(row.number)
        more = "; later comments are not listed" if len(self._comments) > _COMMENTS_REPORTED else ""
        warn(f"{self.source}, row {row.number}: left out as a comment: {quoted(text)}{more}")


def row_text(row: Row, delimiter: str | None) -> str:
    """A row as one line of text."""
    return (delimiter if delimiter in (",", ";") else " ").join(filter(str.strip, row.cells)).strip()


def find_layout(source: str, rows: Rows, delimiter: str | None, is_known: Recogniser) -> Layout | None:
    """The header is the first row with the most known names or, if none has any, the first of the usual width."""
    with contextlib.closing(rows()) as reading:
        filled = (Row(row.number, row.cells[: limits.COLUMNS.most + 1]) for row in reading if any(row.cells))
        start = [row for row in itertools.islice(filled, _ROWS_SEARCHED) if _trimmed(row.cells)]
    plain = [row.cells for row in reversed(start) if not _is_comment(row.cells, delimiter)]  # a tie goes to the later
    if not plain:
        return None
    [(width, regular)] = Counter(len(_trimmed(cells)) for cells in plain).most_common(1)
    [(with_empty, _)] = Counter(map(len, plain)).most_common(1)

    def merit(row: Row) -> tuple[int, bool, bool]:
        headers, is_comment = _headers(row, delimiter), _is_comment(row.cells, delimiter)
        if is_comment and not len(headers) >= width > 1:
            return -1, False, False
        known = count_known(headers, is_known)
        return min(known, CONVINCING) if is_comment else known, not is_comment, len(headers) >= width

    best = max(start, key=merit)
    header = Row(best.number, _headers(best, delimiter))
    if delimiter != WHITESPACE:
        near = [row for row in start if abs(row.number - best.number) <= 2 and not _is_comment(row.cells, delimiter)]
        header = _whole_header(header, {row.number: _headers(row, delimiter) for row in near}, is_known)
    known = merit(best)[0] if _is_comment(best.cells, delimiter) else count_known(header.cells, is_known)
    titles = [title for row in start if row.number < header.number and any((title := _title(row, header)).cells)]
    return Layout(
        source, rows, delimiter, header, titles, known, regular * (width > 1), max(len(best.cells), with_empty)
    )


def _whole_header(header: Row, near: dict[int, list[str]], is_known: Recogniser) -> Row:
    """``header`` joined with those of the ``near`` rows that belong to it. It has the number of the last of them."""
    first, cells, _ = header
    last = first
    while last + 1 in near and (more := joined(cells, near[last + 1], is_known)):
        last, cells = last + 1, more
    while first - 1 in near and (more := joined(near[first - 1], cells, is_known)):
        first, cells = first - 1, more
    return Row(last, qualified(near.get(last - 1, []), cells, is_known))


def _title(row: Row, header: Row) -> Row:
    """A row above the header, without the cells that became part of the header, and without rules."""
    pairs = zip(map(str.strip, row.cells), itertools.chain(header.cells, itertools.repeat("")), strict=False)
    cells = [
        "" if cell in name or not cell.strip(_BLANK_OR_RULE) else row.cells[at] for at, (cell, name) in enumerate(pairs)
    ]
    return Row(row.number, cells)


def _is_comment(cells: list[str], delimiter: str | None) -> bool:
    """Beside numbers, "# 3 pump" is a name. So is any such cell in a workbook, where rows are not commented out."""
    if not _COMMENT.match(cells[0]):
        return False
    return not ((delimiter is None or _NUMBERED.match(cells[0])) and any(map(looks_numeric, cells[1:])))


def _headers(row: Row, delimiter: str | None) -> list[str]:
    """A row as headers. Dakota starts its header with %, NumPy with #, and SAPHIRE with *."""
    first, *others = (cell.strip() for cell in _trimmed(row.cells))
    first = first.lstrip("#%*").strip()
    return others if delimiter == WHITESPACE and others and not first else [first, *others]


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]
