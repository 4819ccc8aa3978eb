"""The files of a run without a program: exported problems, returned answers and waivers."""

import csv
import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from priorbound.audit.conform.grading import GRADED_FIELDS, Grade, Outcome, Reply, second_reply
from priorbound.audit.conform.suite import FRESH_PREFIX
from priorbound.audit.display.terminal import warn
from priorbound.audit.files import Row, Table, open_output, read_documents, read_table
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted
from priorbound.reading.fields import read_object

_NUMBERS = tuple(dict.fromkeys(field for fields in GRADED_FIELDS.values() for field in fields))
_TABLES = (".csv", ".tsv", ".xlsx")


def export_problems(problems: Sequence[Mapping[str, Any]], path: str) -> None:
    """Write JSON Lines or, if the name ends in .csv, a table with empty columns for the answers."""
    suffix = Path(path).suffix.lower()
    if suffix in _TABLES and suffix != ".csv":
        raise InvalidInputError(f"{path}: problems are exported as JSON Lines or as .csv, which a spreadsheet opens")
    with open_output(path) as file:
        if suffix != ".csv":
            file.writelines(json.dumps(problem) + "\n" for problem in problems)
            return
        rows = [dict(_cells(problem)) for problem in problems]
        graded = [field for problem in problems for field in GRADED_FIELDS[problem["kind"]]]
        writer = csv.DictWriter(file, list(dict.fromkeys([*(key for row in rows for key in row), "status", *graded])))
        writer.writeheader()
        writer.writerows(rows)


def _cells(problem: Mapping[str, Any]) -> Iterator[tuple[str, object]]:
    """``data`` and ``prior`` are spread over columns. Whatever is still a list or an object is JSON in its cell."""
    for key, value in problem.items():
        for column, cell in value.items() if key in ("data", "prior") else [(key, value)]:
            yield column, json.dumps(cell) if isinstance(cell, dict | list) else cell


def read_answers(path: str, wanted: Mapping[str, int], known: Collection[str], **reading: Any) -> dict[str, Reply]:
    """The reply to each problem, from JSON Lines or a table in any order. ``wanted`` gives their editions, by id.

    A missing answer is a failure, unless the file answers nothing of that edition or a later one: it may be older.
    """
    found = _table_answers(path, reading) if _is_table(path) else _json_answers(path, reading.get("encoding"))
    replies: dict[str, Reply] = {}
    for place, name, reply in found:
        if name in wanted:
            replies[name] = second_reply(replies[name]) if name in replies else reply
        elif name not in known:
            warn(f"{place}: left out, because no problem of this run has the id {quoted(name)}")
    latest = max((wanted[name] for name in replies), default=0)
    for name in wanted.keys() - replies.keys():
        outcome = Outcome.MALFORMED if wanted[name] <= latest else Outcome.NOT_RUN
        replies[name] = Grade(outcome, "the file holds no answer to this problem")
    return replies


def _is_table(path: str) -> bool:
    return Path(path).suffix.lower() in _TABLES


def _json_answers(path: str, encoding: str | None) -> Iterator[tuple[str, str, Reply]]:
    for document in read_documents(path, encoding=encoding):
        if isinstance(document.value, dict):
            fault = document.error and Grade(Outcome.MALFORMED, str(document.error))
            yield document.place, str(document.value.get("id", "")), fault or document.value
        else:
            warn(str(document.error or f"{document.place}: expected an object, found {quoted(document.value)}"))


def _table_answers(path: str, reading: Mapping[str, Any]) -> Iterator[tuple[str, str, Reply]]:
    table = read_table(path, expected=["id", "status", *_NUMBERS], **reading)
    names = _column(table, "id")
    columns = {key: column for key in ("status", "message", *_NUMBERS) if (column := table.find(key)) is not None}
    for row in table:
        if reply := _row_reply(table, row, columns):
            yield f"{table.name}, {table.place(row)}", row.cells[names].strip(), reply


def _row_reply(table: Table, row: Row, columns: Mapping[str, int]) -> Reply:
    """A row's answer, which is empty if the row was not filled in. Numbers without a status are "ok"."""
    if row.fault:
        return Grade(Outcome.MALFORMED, f"{table.place(row)}: {row.fault}")
    words = {key: row.cells[column].strip() for key, column in columns.items() if key not in _NUMBERS}
    status = words.get("status", "").lower()
    if status not in ("", "ok"):
        return words | {"status": status}
    try:
        numbers = {key: table.number(row, column) for key, column in columns.items() if key in _NUMBERS}
    except InvalidInputError as error:
        return Grade(Outcome.MALFORMED, str(error))
    given = {key: number for key, number in numbers.items() if number is not None}
    return {"status": "ok", **given} if status or given else {}


def _column(table: Table, name: str) -> int:
    if (column := table.find(name)) is None:
        raise InvalidInputError(f"{table.name}: has no column {name!r}")
    return column


def read_waivers(path: str, known: Collection[str]) -> dict[str, str]:
    """The reason of each waiver, by the id of its problem. All the faults of the file are reported together."""
    waivers, faults = dict[str, str](), []
    for place, name, reason in _waiver_rows(path) if _is_table(path) else _waiver_documents(path):
        if not isinstance(name, str) or not (name in known or name.startswith(FRESH_PREFIX)):
            faults.append(f"{place}: no vector has the id {quoted(name)}")
        elif not isinstance(reason, str) or not reason.strip():
            faults.append(f"{place}: the waiver of {name} needs a reason")
        else:
            waivers[name] = reason.strip()
    if faults:
        raise InvalidInputError("\n".join(faults))
    return waivers


def _waiver_rows(path: str) -> Iterator[tuple[str, object, object]]:
    table = read_table(path, expected=["id", "reason"])
    names, reasons = _column(table, "id"), _column(table, "reason")
    for row in table:
        if row.fault:
            raise InvalidInputError(f"{table.name}, {table.place(row)}: {row.fault}")
        yield f"{table.name}, {table.place(row)}", row.cells[names].strip(), row.cells[reasons]


def _waiver_documents(path: str) -> Iterator[tuple[str, object, object]]:
    for document in read_documents(path):
        if document.error:
            raise document.error
        waiver = read_object(document.value, document.place, ["id"], ["reason"])
        yield document.place, waiver["id"], waiver.get("reason")
