"""Results as CSV, JSON and xlsx. Each is written as it arrives, and users' text stays text."""

import re
from collections.abc import Iterable, Sequence
from typing import IO, Any, TextIO

from priorbound.audit.components.answering import Batch
from priorbound.audit.components.output_columns import Layout
from priorbound.audit.display import terminal
from priorbound.audit.files import json_text, spreadsheet_text
from priorbound.audit.files.sheet_writer import write_sheet
from priorbound.version import FORMAT_VERSION

_MAY_HOLD_A_FORMULA = re.compile(r"\0[\s=+\-@＝＋－＠]")
_NEEDS_QUOTES = '",\n'
_SPLITS_ELSEWHERE = ";\r\t"


def write_csv(batches: Iterable[Batch], layout: Layout, file: TextIO) -> None:
    """A header, and a line for each component."""
    is_terminal = file.isatty()
    file.write(_lines([_inert([header], is_terminal) for header in layout.headers]))
    for batch in batches:
        file.write(_lines([*(_inert(cells, is_terminal) for cells in batch.cells), *layout.results(batch)]))


def _inert(cells: Sequence[str], is_terminal: bool) -> Sequence[str]:
    if is_terminal:
        cells = list(map(terminal.safe_text, cells))
    return list(map(spreadsheet_text, cells)) if _MAY_HOLD_A_FORMULA.search("\0" + "\0".join(cells)) else cells


def _lines(columns: Sequence[Sequence[str]]) -> str:
    """Each column is searched whole, and only one with something to quote is gone through cell by cell."""
    written, wholly_quoted = [], set()
    for cells in columns:
        text = "".join(cells)
        for mark in (mark for mark in _SPLITS_ELSEWHERE if mark in text):
            wholly_quoted.update([place for place, cell in enumerate(cells) if mark in cell])
        if '"' in text or "\n" in text:
            cells = [_quoted(cell) if any(mark in cell for mark in _NEEDS_QUOTES) else cell for cell in cells]
        elif "," in text:
            cells = [f'"{cell}"' if "," in cell else cell for cell in cells]
        written.append(cells)
    lines = list(map(",".join, zip(*written, strict=True)))
    # A reader that splits at semicolons, or ends lines at a bare return, must not find a formula inside a cell.
    for place in wholly_quoted:
        lines[place] = ",".join([_quoted(cells[place]) for cells in columns])
    return "\n".join(lines) + "\n"


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"'


def write_json(batches: Iterable[Batch], layout: Layout, file: TextIO) -> None:
    """A list of objects, one a line. Numbers are decimal strings, and an empty result is null."""
    request, separator = layout.request, "\n"
    keys = [*request.columns, "lower_prior", "upper_prior"]
    shared = {"columns": layout.read_as, "engine": request.solver.engine, "format_version": FORMAT_VERSION}
    file.write("[")
    for batch in batches:
        for place, number in enumerate(batch.numbers):
            row: dict[str, Any] = {key: cells[place] for key, cells in zip(layout.inputs, batch.cells, strict=True)}
            row |= {key: batch.fields[key][place] or None for key in keys}
            if not row["warnings"]:
                del row["warnings"]
            file.write(separator + json_text(row | {"row": number} | shared))
            separator = ",\n"
    file.write("\n]\n")


def write_xlsx(batches: Iterable[Batch], layout: Layout, file: IO[bytes]) -> None:
    """One sheet, with numbers as numbers."""
    rows = (row for batch in batches for row in zip(*batch.cells, *layout.results(batch), strict=True))
    numeric = {*layout.roles, *layout.request.number_columns} - layout.textual
    write_sheet(file, "bounds", layout.headers, rows, numeric=numeric, textual=layout.textual)
