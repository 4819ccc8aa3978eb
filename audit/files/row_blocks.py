"""A table's rows some thousands at a time, by column. Regular text is cut up with no step for each row."""

import contextlib
import csv
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from priorbound import limits
from priorbound.audit.files.header_search import Layout
from priorbound.audit.files.records import WHITESPACE, Row
from priorbound.audit.files.source import Source, decoded

_CHARACTERS_A_CELL = 5
_IRREGULAR = "\r\0\ufeff\x1a"
_NO_WORD_OR_A_COMMENT = re.compile(r"\n(?:[^\w\n]*+(?:_[^\w\n]*+)*+\n|[^\w\n#/`]*+[#/`])")


class RowBlock(NamedTuple):
    """What :class:`Row` holds, for many rows."""

    numbers: Sequence[int]
    columns: list[Sequence[str]]
    faults: dict[int, str]
    """By position in the block."""


def blocks_of(rows: Iterable[Row], width: int, cells: int) -> Iterator[RowBlock]:
    """Rows of ``width`` cells, in blocks of about so many ``cells``."""
    rows = iter(rows)
    while some := list(itertools.islice(rows, 1 + cells // max(width, 1))):
        numbers, lines, faults = zip(*some, strict=True)
        yield RowBlock(numbers, list(zip(*lines, strict=True)), {at: fault for at, fault in enumerate(faults) if fault})


def layout_blocks(source: Source, encoding: str | None, layout: Layout, cells: int) -> Iterator[RowBlock]:
    """The rows of ``layout.body``. From the first piece of text that lines alone do not explain, that does the rest."""
    width, done = len(layout.header.cells), 0
    if layout.delimiter is not None and layout.delimiter != WHITESPACE:
        with source.path.open("rb") as file, decoded(file, source.name, encoding) as text:
            while piece := text.read(cells * _CHARACTERS_A_CELL):
                piece = (piece + text.readline(limits.ROW_LENGTH.most + 1)).replace("\r\n", "\n").removesuffix("\n")
                lines = (piece if done else piece.lstrip("\ufeff")).split("\n")
                if (blocks := _cut(lines, done + 1, layout, layout.delimiter)) is None:
                    break
                yield from blocks
                done += len(lines)
            else:
                return
    yield from blocks_of((row for row in layout.body() if row.number > done), width, cells)


def _cut(lines: list[str], first: int, layout: Layout, delimiter: str) -> list[RowBlock] | None:
    """The rows of these lines, or None unless each line is one whole row."""
    text, headers, numbers = "\n".join(lines), layout.header.cells, range(first, first + len(lines))
    if any(mark in text for mark in _IRREGULAR) or max(map(len, lines)) >= limits.CELL_LENGTH.most:
        return None
    width, has_quotes = len(headers), '"' in text
    is_body = first > layout.header.number and not _NO_WORD_OR_A_COMMENT.search(f"\n{text}\n")
    if is_body and not has_quotes and set(map(str.count, lines, itertools.repeat(delimiter))) == {width - 1}:
        flat = text.replace("\n", delimiter).split(delimiter)
        if headers[0] not in flat[::width]:
            return [RowBlock(numbers, [flat[column::width] for column in range(width)], {})]
    if (rows := _rows_of_cells(lines, delimiter)) is None:
        return None
    if is_body and set(map(len, rows)) == {width} and headers not in rows:
        return [RowBlock(numbers, list(zip(*rows, strict=True)), {})]
    body = replace(layout, rows=lambda: (Row(*pair) for pair in zip(numbers, rows, strict=True))).body()
    return list(blocks_of(body, width, width * len(lines)))


def _rows_of_cells(lines: list[str], delimiter: str) -> list[list[str]] | None:
    with_quotes = [line for line in lines if '"' in line]
    with contextlib.suppress(csv.Error):
        unquoted = list(csv.reader(with_quotes, delimiter=delimiter, skipinitialspace=True, strict=True))
        if len(unquoted) == len(with_quotes):
            unquoted.reverse()
            return [unquoted.pop() if '"' in line else line.split(delimiter) for line in lines]
    return None
