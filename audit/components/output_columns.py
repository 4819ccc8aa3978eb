"""The columns of the output: those of the input, then the results."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from priorbound.audit.components.answering import Batch
from priorbound.audit.components.headers import Meaning, meaning_of
from priorbound.audit.components.request import Request
from priorbound.audit.components.rows import ComponentTable
from priorbound.audit.components.unit_subjects import PRIOR
from priorbound.audit.components.units import DEMAND, read_unit
from priorbound.audit.display.terminal import warn
from priorbound.audit.files.numerals import MISSING
from priorbound.reading.exact import quoted

_CODE = re.compile(r"[0-9]+\.[0-9]*0|0[0-9]+")
_JSON_KEYS = ("format_version", "engine", "row", "lower_prior", "upper_prior", "columns")


@dataclass(frozen=True)
class Layout:
    """``inputs`` heads the input's columns: by its role if a column has one, and no two alike."""

    inputs: list[str]
    roles: dict[str, int]
    request: Request
    textual: set[str]
    """The inputs that hold names or codes. If one cell is 1.10 or 007, then 1.1 in that column is no number either."""
    read_as: dict[str, str | None]
    """The role of each header of the table and its data book, or None if it was not used."""

    @classmethod
    def of(cls, table: ComponentTable, request: Request) -> "Layout":
        by_column = {column: role for role, column in table.roles.items()}
        headers = [
            by_column.get(column) or _passed_through(table, column) for column in range(len(table.table.headers))
        ] + [role for role, column in table.roles.items() if column >= len(table.table.headers)]
        reserved = [*request.columns, *(_JSON_KEYS if request.priors else ())]
        own = len(table.columns.uses)
        read_as = {
            "priors: " * (index >= own) + use.header: use.role and use.role + f" ({use.unit})" * bool(use.unit)
            for index, use in enumerate(table.uses)
        }
        inputs = distinct(headers, reserved)
        codes = [
            at
            for at, cells in enumerate(table.columns.filled)
            if at not in by_column and any(map(_CODE.fullmatch, cells))
        ]
        textual = {inputs[at] for at in codes} | ({"name", "type"} & table.roles.keys())
        return cls(inputs, table.roles, request, textual, read_as)

    @property
    def headers(self) -> list[str]:
        return self.inputs + self.request.columns

    def results(self, batch: Batch) -> list[Sequence[str]]:
        """The added columns, as text."""
        fields = {**batch.fields, "warnings": warnings_as_text(batch.fields["warnings"])}
        return [fields[column] for column in self.request.columns]


def _passed_through(table: ComponentTable, column: int) -> str:
    """An unused column's header. It keeps a unit that stood elsewhere, and cannot pass for one that is used."""
    header, units = table.table.headers[column] or f"column_{column + 1}", table.columns.units
    if (meaning := meaning_of(header)) and meaning.role in table.roles and meaning.role != "name":
        return f"unused_{header}"
    unit = units.row.cells[column].strip("()[] ") if units.row else ""
    if meaning == Meaning("claimed") and not read_unit(unit):
        of_prior = units.of(PRIOR)  # the results of a prior in per cent, or from a data book, are in another unit
        is_other = of_prior and (table.book or not of_prior.is_time) and of_prior != DEMAND
        unit = units.of_roles.get("claimed") or (of_prior.name if of_prior and is_other else "")
    return f"{header} ({unit})" if unit.lower() not in MISSING and unit not in header else header


def warnings_as_text(warnings: Iterable[Sequence[str]]) -> list[str]:
    """Each row's warnings in one cell."""
    return [" | ".join(of_row) if of_row else "" for of_row in warnings]


def distinct(headers: Sequence[str], reserved: Iterable[str]) -> list[str]:
    """``headers``, with ``input_`` before each that is reserved, and a number after each that is repeated."""
    reserved = set(reserved)
    if clashing := [header for header in headers if header in reserved]:
        warn(f"the results have their own {', '.join(map(quoted, clashing))}, so the input's get the prefix input_")
    taken, names = reserved | set(headers), {}
    for column, header in enumerate(headers):
        name = f"input_{header}" if header in reserved else header
        while name in names or (name != header and name in taken):
            name = f"{name}_{column + 1}"
        names[name] = column
    return list(names)
