"""Tables as people save them: CSV, TSV, text in columns and workbooks, with titles and local number formats."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from priorbound import limits
from priorbound.audit.files.header_search import CONVINCING, Layout, find_layout, row_text
from priorbound.audit.files.numerals import MARKS, evident_marks, exact_decimal, looks_numeric
from priorbound.audit.files.records import DELIMITERS, Row, text_rows
from priorbound.audit.files.row_blocks import RowBlock, blocks_of, layout_blocks
from priorbound.audit.files.source import PathLike, Source, warn_of_code_page
from priorbound.audit.files.two_row_headers import Recogniser
from priorbound.audit.files.workbook import is_workbook, workbook_layout
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted
from priorbound.reading.fields import read_choice

_CELLS_OF_EVIDENCE = 100_000
_MARKUP = re.compile(rb"(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html|table)\b", re.IGNORECASE)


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
    is_known: Recogniser
    decimal: str | None = None
    """The decimal mark, if the user gave one."""
    delimiter: str | None = None
    titles: Sequence[Row] = ()
    """The rows above the header, comments too, with their cells in their columns."""
    in_blocks: Callable[[int], Iterator[RowBlock]] | None = None
    """A quicker way to the same rows, if there is one."""

    @property
    def title_lines(self) -> list[str]:
        """Each title as one line of text."""
        return [row_text(title, self.delimiter) for title in self.titles]

    def groups(self, title: Row) -> list[tuple[str, range]]:
        """A title's cells, each with the columns that it stands over. There are none if they only make up one line."""
        starts = [column for column, cell in enumerate(title.cells) if cell.strip()]
        if not starts or starts[-1] < len(starts):
            return []
        ends = [*starts[1:], len(self.headers)] if len(starts) > 1 else [starts[0] + 1]
        return [(title.cells[start], range(start, end)) for start, end in zip(starts, ends, strict=True)]

    def __iter__(self) -> Iterator[Row]:
        return self.rows()

    def blocks(self, cells: int) -> Iterator[RowBlock]:
        """The rows by column, in blocks of about so many cells."""
        return self.in_blocks(cells) if self.in_blocks else blocks_of(self, len(self.headers), cells)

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
        return exact_decimal(text, lambda written: self.decimal or self._decimal_mark(column, written))

    def _decimal_mark(self, column: int, written: str) -> str | None:
        """The mark that the column shows, else the one that the known columns show, else the only likely one."""
        marks = self._shown_marks[column] or self._table_marks
        if marks:
            return min(marks) if len(marks) == 1 else None
        return "." if self.delimiter == "," or (written == "." and self.delimiter != ";") else None

    @cached_property
    def _shown_marks(self) -> list[set[str]]:
        rows = itertools.islice(self, _CELLS_OF_EVIDENCE // len(self.headers))
        columns = zip(self.headers, *(row.cells for row in rows if row.fault is None), strict=True)
        return [evident_marks(cells[1:]) for cells in columns]

    @cached_property
    def _table_marks(self) -> set[str]:
        known = [marks for marks, header in zip(self._shown_marks, self.headers, strict=True) if self.is_known(header)]
        return set().union(*(known or self._shown_marks))


def read_table(
    path: PathLike,
    *,
    expected: Collection[str] | Recogniser = (),
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Open a table; ``-`` is standard input. ``expected`` lists or recognises headers, to tell them from a title."""
    source = Source(path)
    mark = None if decimal is None else MARKS[read_choice(decimal, "decimal", MARKS)]
    keys = set() if callable(expected) else set(map(header_key, expected))
    is_known = expected if callable(expected) else lambda header: header_key(header) in keys
    if is_workbook(source):
        layout = workbook_layout(source, sheet, is_known)
    elif sheet is None:
        layout = _text_layout(source, encoding, is_known)
    else:
        raise InvalidInputError(f"{source.name}: is not a workbook, so it has no sheet {quoted(sheet)}")
    if layout is None:
        raise InvalidInputError(f"{source.name}: is empty")
    limits.COLUMNS.check(len(layout.header.cells), source.name)
    limits.CELL_LENGTH.check(max(map(len, layout.header.cells)), f"{source.name}, row {layout.header.number}")
    if not layout.known and 2 * sum(map(looks_numeric, layout.header.cells)) > len(layout.header.cells):
        raise InvalidInputError(
            f"{source.name}: needs a header that names its columns, but row {layout.header.number} holds numbers"
        )
    blocks = partial(layout_blocks, source, encoding, layout)
    return Table(source.name, layout.header.cells, layout.body, is_known, mark, layout.delimiter, layout.titles, blocks)


def _text_layout(source: Source, encoding: str | None, is_known: Recogniser) -> Layout | None:
    """The delimiter that gives the most known headers and, after that, the most rows of one width."""
    if _MARKUP.match(next(source.blocks(), b"")):  # some programs export these under the name .xls
        raise InvalidInputError(f"{source.name}: is XML or HTML; open it in a spreadsheet, and save it as xlsx or CSV")
    line_ends = sum(max(block.count(b"\n"), block.count(b"\r")) for block in source.blocks())
    limits.ROWS.check(line_ends - 1, source.name)
    ways = [find_layout(source.name, partial(text_rows, source, encoding, mark), mark, is_known) for mark in DELIMITERS]
    if encoding is None:
        warn_of_code_page(source)
    *delimited, at_blanks = ways
    layouts = [layout for layout in delimited if layout]
    if at_blanks and not any(_explains_more(layout, at_blanks) for layout in layouts):
        layouts.append(at_blanks)
    return max(layouts, key=lambda layout: (layout.known, layout.regular), default=None)


def _explains_more(delimited: Layout, at_blanks: Layout) -> bool:
    """Whether a delimiter is to be preferred to blanks, which also pad cells and stand between a title's words."""
    if delimited.known >= CONVINCING:
        return True
    if delimited.regular < 2:
        return False
    if delimited.header.number == at_blanks.header.number:
        return len(delimited.header.cells) > 1
    return at_blanks.known < CONVINCING and delimited.regular >= at_blanks.regular
