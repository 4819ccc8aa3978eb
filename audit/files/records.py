"""Rows of cells, and how lines of text are cut into them."""

import csv
import re
from collections import deque
from collections.abc import Generator, Iterator
from typing import NamedTuple, TextIO

from priorbound import limits
from priorbound.audit.files.source import Source, decoded
from priorbound.errors import InvalidInputError

WHITESPACE = " "
DELIMITERS = (",", ";", "\t", "|", WHITESPACE)


_BLANK_AFTER_QUOTE = {mark: re.compile(rf'(?<=") +(?={re.escape(mark)}|\r|\n|$)') for mark in DELIMITERS}


class Row(NamedTuple):
    """A row as it was written. ``number`` is its line in a text file, or its row in a sheet."""

    number: int
    cells: list[str]
    fault: str | None = None
    """Why the cells cannot be trusted to stand in their columns."""


def text_rows(source: Source, encoding: str | None, delimiter: str) -> Generator[Row, None, None]:
    """Every row of a text file, blank ones too."""
    with source.path.open("rb") as file, decoded(file, source.name, encoding) as text:
        lines = _lines(text, source.name)
        if delimiter == WHITESPACE:
            yield from (Row(number, line.split()) for number, line in lines)
        else:
            yield from _delimited_rows(lines, delimiter)


def _lines(text: TextIO, name: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(iter(lambda: text.readline(limits.ROW_LENGTH.most + 1), ""), 1):
        if len(line) > limits.ROW_LENGTH.most:
            limits.ROW_LENGTH.check(len(line), f"{name}, row {number}")
        if "\0" in line:
            raise InvalidInputError(f"{name}, row {number}: holds a zero byte, so this is not a table in text")
        yield number, line.lstrip("\ufeff").rstrip("\x1a")  # a byte-order mark, and the end-of-file mark of DOS


def _delimited_rows(lines: Iterator[tuple[int, str]], delimiter: str) -> Iterator[Row]:
    """A quotation mark that never closes costs only its own row: the lines that it swallowed are read again."""
    again: deque[tuple[int, str]] = deque()
    taken: list[tuple[int, str]] = []

    def record(first: str) -> Iterator[str]:
        size = len(first)
        yield first
        while size < limits.CELL_LENGTH.most and (following := again.popleft() if again else next(lines, None)):
            taken.append(following)
            size += len(following[1])
            yield following[1]

    while start := again.popleft() if again else next(lines, None):
        number, line = start
        if '"' not in line:
            yield Row(number, line.rstrip("\r\n").split(delimiter))
            continue
        taken.clear()
        if (cells := _quoted_cells(record(line), delimiter)) is None:
            again.extendleft(reversed(taken))
            cells = _quoted_cells(iter([_BLANK_AFTER_QUOTE[delimiter].sub("", line)]), delimiter)
        if cells is None:
            yield Row(number, line.rstrip("\r\n").split(delimiter), "a quotation mark does not close at a cell's end")
        else:
            yield Row(number, cells)


def _quoted_cells(lines: Iterator[str], delimiter: str) -> list[str] | None:
    try:
        return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return None
