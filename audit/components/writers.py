"""Results as CSV, JSON and xlsx. Each is written as it arrives, and users' text stays text."""

import csv
from collections.abc import Iterable
from typing import IO, Any, TextIO

from priorbound.audit.components.answering import Result
from priorbound.audit.components.output_columns import Layout
from priorbound.audit.display import terminal
from priorbound.audit.files import json_text, spreadsheet_text
from priorbound.audit.files.sheet_writer import write_sheet
from priorbound.version import FORMAT_VERSION


def write_csv(results: Iterable[Result], layout: Layout, file: TextIO) -> None:
    """A header, and a line for each component."""
    writer, columns = csv.writer(file, lineterminator="\n"), layout.request.columns
    quoting_writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL)
    text = (lambda cell: spreadsheet_text(terminal.safe_text(cell))) if file.isatty() else spreadsheet_text
    writer.writerow(map(text, layout.headers))
    for component, fields in results:
        cells = [*map(text, component.row.cells), *[fields.get(column) or "" for column in columns]]
        # A reader that splits at semicolons, or ends lines at a bare return, must not find a formula inside a cell.
        line = "".join(cells)
        (quoting_writer if ";" in line or "\r" in line or "\t" in line else writer).writerow(cells)


def write_json(results: Iterable[Result], layout: Layout, file: TextIO) -> None:
    """A list of objects, one a line. Numbers are decimal strings, and an empty result is null."""
    request, separator = layout.request, "\n"
    file.write("[")
    for component, fields in results:
        row: dict[str, Any] = dict(zip(layout.inputs, component.row.cells, strict=True))
        row |= {key: fields.get(key) for key in (*request.columns, "lower_prior", "upper_prior")}
        row |= {"warnings": fields["warnings"]} if "warnings" in fields else {}
        row |= {"row": component.row.number, "engine": request.solver.engine, "format_version": FORMAT_VERSION}
        file.write(separator + json_text(row))
        separator = ",\n"
    file.write("\n]\n")


def write_xlsx(results: Iterable[Result], layout: Layout, file: IO[bytes]) -> None:
    """One sheet, with numbers as numbers."""
    columns = layout.request.columns
    rows = ([*component.row.cells, *[fields.get(column) or "" for column in columns]] for component, fields in results)
    numeric = {*layout.roles, *layout.request.number_columns} - {"name"}
    write_sheet(file, "bounds", layout.headers, rows, numeric=numeric, textual={"name"})
