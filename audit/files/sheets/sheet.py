"""A sheet as every format gives it: cells of text, and what a person who opens it would see beside them."""

from bisect import bisect_right
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import NamedTuple

from priorbound import limits
from priorbound.audit.files.records import Row

_SUPERSCRIPTS = str.maketrans("0123456789+-−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻")


class Span(NamedTuple):
    """A block of cells. Rows are numbered from 1, as a spreadsheet shows them, and columns from 0."""

    rows: range
    columns: range


@dataclass
class Sheet:
    """Only cells with content are kept, so a format on a distant cell costs nothing."""

    source: str
    cells: dict[int, dict[int, str]] = field(default_factory=dict)
    merges: list[Span] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    units: dict[int, set[str]] = field(default_factory=dict)
    """The words that number formats show beside the numbers of each column."""
    doubts: dict[int, str] = field(default_factory=dict)
    """Why a column may not hold what a spreadsheet program would show."""
    has_comments: bool = False
    _size: int = 0

    def put(self, row: int, column: int, text: str, unit: str = "") -> None:
        """Fill a cell, within the limits. A row counts as wide as its last cell."""
        if not text:
            return
        if row > limits.ROWS.most or column >= limits.COLUMNS.most:
            limits.ROWS.check(row, self.source)
            limits.COLUMNS.check(column + 1, f"{self.source}, row {row}")
        cells = self.cells.setdefault(row, {})
        self._count(max(column - next(reversed(cells), -1), 1))
        cells[column] = text
        if unit:
            self.units.setdefault(column, set()).add(unit)

    def fill_merges(self) -> None:
        """Give a merged cell to every row that it stands beside, in place of anything that it hides."""
        numbers = sorted(self.cells)
        for rows, columns in self.merges:
            text = self.cells.get(rows.start, {}).get(columns.start, "")
            for number in numbers[bisect_right(numbers, rows.start - 1) : bisect_right(numbers, rows.stop - 1)]:
                cells = self.cells[number]
                self._count(len(cells) if len(columns) > 1 else 1)
                for column in [column for column in cells if column in columns] if len(columns) > 1 else columns:
                    cells.pop(column, None)
                self.put(number, columns.start, text)

    def rows(self) -> Generator[Row, None, None]:
        """Every row that has cells."""
        for number, cells in sorted(self.cells.items()):
            yield Row(number, [cells.get(column, "") for column in range(max(cells, default=-1) + 1)])

    def _count(self, cells: int) -> None:
        self._size += cells
        if self._size > limits.SHEET_CELLS.most:
            limits.SHEET_CELLS.check(self._size, self.source)


class Tab(NamedTuple):
    """A sheet of a workbook, which is read only if it is asked for."""

    name: str
    is_visible: bool
    read: Callable[[], Sheet]


def address(row: int, column: int) -> str:
    """A cell's name in a spreadsheet, such as B2."""
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row}"


def raised(text: str) -> str:
    """Text that a cell shows as a superscript. Its digits must not join the number before them."""
    return text.translate(_SUPERSCRIPTS)
