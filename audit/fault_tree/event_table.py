"""The table that gives a model's basic events their parameters, by name or by pattern."""

import fnmatch
import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from priorbound.audit.components.unit_subjects import mentions_in
from priorbound.audit.components.units import read_unit
from priorbound.audit.files import Row, Table
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted, read_nonnegative

HEADERS = {
    "event": ("event", "basic event", "pattern"),
    "parameter": ("parameter",),
    "mission_time": ("mission time", "time", "hours", "mission time (h)", "mission time (hours)", "mission time [h]"),
    "factor": ("factor",),
}


@dataclass(frozen=True)
class Assignment:
    """Each event that fits ``pattern`` has the probability ``factor`` · θ, or ``factor`` · (1 − exp(−θ ``time``))."""

    pattern: str
    parameter: str
    place: str
    time: Fraction | None = None
    factor: Fraction = Fraction(1)

    def fits(self, name: str) -> bool:
        """Only ``*`` is special, and letter case counts."""
        return fnmatch.fnmatchcase(name, re.sub(r"[?\[]", r"[\g<0>]", self.pattern))

    def means_as(self, other: "Assignment") -> bool:
        return (self.parameter, self.time, self.factor) == (other.parameter, other.time, other.factor)


def read_assignments(table: Table, warnings: list[str]) -> list[Assignment]:
    """A header that is not known is refused if it might hold the time or the factor, and else reported."""
    columns = {role: column for role, names in HEADERS.items() if (column := table.find(*names)) is not None}
    for role in ("event", "parameter"):
        if role not in columns:
            raise InvalidInputError(f"{table.name}: has no column {role!r}; it has {', '.join(table.headers)}")
    for header in (header for column, header in enumerate(table.headers) if column not in columns.values()):
        if re.search("time|mission|factor", header, re.IGNORECASE):
            raise InvalidInputError(
                f"{table.name}: the column {quoted(header)} must be factor, or mission_time in hours"
            )
        warnings.append(f"{table.name}: the column {quoted(header)} is not used")
    for title in table.title_lines:
        times = (read_unit(each.text) for each in mentions_in(title) if each.subjects or each.is_doubtful)
        if any(unit is None or unit.size != 1 for unit in times):
            raise InvalidInputError(
                f"{table.name}: the title {quoted(title)} states a unit, but times must be in hours"
            )
    try:
        assignments = list(_assignments(table, columns))
    except InvalidInputError as error:
        raise type(error)(f"{table.name}, {error}") from None
    if not assignments:
        raise InvalidInputError(f"{table.name}: has no rows under its header")
    return assignments


def _assignments(table: Table, columns: dict[str, int]) -> Iterator[Assignment]:
    def name(row: Row, role: str) -> str:
        if not (text := row.cells[columns[role]].strip()):
            raise InvalidInputError(f"{table.place(row, columns[role])}: is empty")
        return text

    def number(row: Row, role: str) -> Fraction | None:
        text = table.number(row, columns[role]) if role in columns else None
        return None if text is None else read_nonnegative(text, table.place(row, columns[role]))

    for row in table:
        if row.fault:
            raise InvalidInputError(f"{table.place(row)}: {row.fault}")
        place, time, factor = f"{table.name}, {table.place(row)}", number(row, "mission_time"), number(row, "factor")
        yield Assignment(
            name(row, "event"), name(row, "parameter"), place, time, Fraction(1) if factor is None else factor
        )
