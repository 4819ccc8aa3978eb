"""System trees as people write them: JSON, or a table with a row for each node and a ``parent`` column."""

import difflib
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from priorbound import limits
from priorbound.audit.display.terminal import warn
from priorbound.audit.files import Document, Row, Table, header_key, read_documents, read_table
from priorbound.audit.files.source import Source, decoded
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import exact_text, quoted, read_nonnegative
from priorbound.reading.fields import read_choice
from priorbound.system.problem import MOST_FAULTS, read_tree

_COLUMNS = {  # each column's headers, its own name first
    headers[0]: headers
    for headers in (
        ("name", "node", "component", "subsystem"),
        ("parent", "part_of"),
        ("structure",),
        ("k",),
        ("formula",),
        ("trials", "tests", "demands"),
        ("successes", "passes"),
        ("failures",),
        ("prior",),
        ("prior_of",),
        ("alpha",),
        ("beta",),
        ("mean",),
        ("variance",),
        ("sd",),
        ("atoms",),
    )
}
_HEADERS = [header for headers in _COLUMNS.values() for header in headers]
_TEXTS = ("name", "parent", "formula", "atoms")
_WORDS = ("structure", "prior", "prior_of")
_PERCENTILE = re.compile(r"p(\d\d?(?:\.\d+)?)|(\d\d?(?:\.\d+)?)_?(?:%|th)|median")


def read_system_file(path: str, **table_options: Any) -> list[Document]:
    """The problems of a file. A table, a tree without its problem, or a list of nodes, is one problem."""
    source = Source(path)
    try:
        if _is_json(source, table_options.get("encoding")):
            return _problems(list(read_documents(source.path, encoding=table_options.get("encoding"))), source.name)
        table = read_table(source.path, expected=_HEADERS, **table_options)
        return [Document(source.name, {"tree": read_tree_table(table)})]
    except InvalidInputError as error:  # a pipe is read from a copy
        raise type(error)(str(error).replace(str(source.path), source.name)) from None


def _is_json(source: Source, encoding: str | None) -> bool:
    if source.path.suffix.lower() in (".json", ".jsonl", ".csv", ".tsv", ".xlsx"):
        return "json" in source.path.suffix.lower()
    with source.path.open("rb") as file, decoded(file, source.name, encoding) as text:
        return re.match(r"\ufeff?\s*(?:\[\s*)?\{", text.read(4096)) is not None


def _problems(documents: list[Document], name: str) -> list[Document]:
    if not documents:
        raise InvalidInputError(f"{name}: holds no problem")
    objects = [document.value for document in documents if isinstance(document.value, Mapping)]
    if any("parent" in value for value in objects) and not any("tree" in value for value in objects):
        error = next((document.error for document in documents if document.error), None)
        return [Document(name, {"tree": [document.value for document in documents]}, error)]
    return [
        Document(document.place, {"tree": document.value}, document.error)
        if isinstance(document.value, Mapping) and "name" in document.value and "tree" not in document.value
        else document
        for document in documents
    ]


def read_tree_table(table: Table) -> list[dict[str, Any]]:
    """The flat JSON form of a table's tree. The error lists the bad rows."""
    columns = _columns(table)
    nodes, places, faults = [], [], []
    for count, row in enumerate(table, 1):
        limits.TREE_NODES.check(count, table.name)
        try:
            nodes.append(_node(_cells(table, row, columns), table.place(row)))
            places.append(table.place(row))
        except InvalidInputError as fault:
            faults.append(str(fault))
        if len(faults) == MOST_FAULTS:
            break
    if faults or not nodes:
        raise InvalidInputError("\n".join(faults) or f"{table.name}: has no rows")
    read_tree(nodes, places)  # here a fault can be told by its row
    return nodes


def _columns(table: Table) -> dict[str | Fraction, int]:
    """Where each column stands. A percentile's key is its level."""
    columns: dict[str | Fraction, int] = {}
    for key, headers in _COLUMNS.items():
        if (found := table.find(*headers)) is not None:
            columns[key] = found
        elif key in ("name", "parent"):
            raise InvalidInputError(f"{table.name}: needs a column named {key}")
    for column, header in enumerate(table.headers):
        if match := _PERCENTILE.fullmatch(header_key(header)):
            level = Fraction(match[1] or match[2] or 50) / 100
            if columns.setdefault(level, column) != column:
                raise table.repeated(columns[level], column, "one percentile")
        elif column not in columns.values() and (near := difflib.get_close_matches(header_key(header), _HEADERS, 1)):
            warn(f"{table.name}: the column {quoted(header)} is left out; did you mean {near[0]!r}?")
    return columns


def _cells(table: Table, row: Row, columns: Mapping[str | Fraction, int]) -> dict[Any, Any]:
    """A row's cells that are not empty."""
    if row.fault:
        raise InvalidInputError(f"{table.place(row)}: {row.fault}")
    cells: dict[Any, Any] = {}
    for key, column in columns.items():
        if not (text := row.cells[column].strip()):
            continue
        if key == "atoms":
            cells[key] = _atoms(table, row, column)
        elif key in _TEXTS or key in _WORDS:
            cells[key] = header_key(text) if key in _WORDS else text
        elif (number := table.number(row, column)) is not None:
            cells[key] = number
    return cells


def _atoms(table: Table, row: Row, column: int) -> list[dict[str, str | None]]:
    """A step prior, written as ``0.9: 0.25; 0.99: 0.75``."""
    pairs = [pair.split(":") for pair in row.cells[column].split(";") if pair.strip()]
    try:
        if any(len(pair) != 2 for pair in pairs):
            raise InvalidInputError("expected places and masses, as in 0.9: 0.25; 0.99: 0.75")
        return [{"at": table.read_number(at, column), "mass": table.read_number(mass, column)} for at, mass in pairs]
    except InvalidInputError as error:
        raise InvalidInputError(f"{table.place(row, column)}: {error}") from None


def _node(cells: Mapping[Any, Any], place: str) -> dict[str, Any]:
    keys = ("name", "parent", "structure", "k", "formula", "trials", "successes", "failures")
    node = {key: cells[key] for key in keys if key in cells}
    if prior := _prior(cells, place):
        node["prior"] = prior | ({"of": cells["prior_of"]} if "prior_of" in cells else {})
    return node


def _prior(cells: Mapping[Any, Any], place: str) -> dict[str, Any]:
    prior = {key: cells[key] for key in ("mean", "variance", "atoms") if key in cells}
    if "sd" in cells:
        if "variance" in cells:
            raise InvalidInputError(f"{place}: give either sd or variance")
        prior["variance"] = exact_text(read_nonnegative(cells["sd"], f"{place}, sd") ** 2)
    if ("alpha" in cells) != ("beta" in cells):
        raise InvalidInputError(f"{place}: a beta prior needs both alpha and beta")
    if "alpha" in cells:
        prior["beta"] = [cells["alpha"], cells["beta"]]
    if quantiles := {exact_text(level): cell for level, cell in cells.items() if isinstance(level, Fraction)}:
        prior["quantiles"] = quantiles
    form = "class" if quantiles else "beta" if "beta" in prior else "atoms" if "atoms" in prior else "moments"
    stated = read_choice(cells.get("prior", form), f"{place}, prior", ("beta", "moments", "atoms", "class"))
    if stated not in (form, "class"):
        raise InvalidInputError(f"{place}, prior: says {stated}, but the row's numbers are not of that form")
    if stated == "class" and "prior_of" not in cells:
        raise InvalidInputError(f"{place}: a prior class needs the column prior_of, with reliability or unreliability")
    return {"class": prior} if stated == "class" else prior
