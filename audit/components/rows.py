"""Reading the rows of a component table. A bad row says all that is wrong with it, and costs no other row."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from priorbound.audit.components.headers import PROBABILITY_BELOW, find_roles, moment_order, quantile_level, role_of
from priorbound.audit.components.settings import Settings
from priorbound.audit.display.terminal import warn
from priorbound.audit.files import Row, Table, header_key, read_table
from priorbound.audit.files.numerals import MISSING
from priorbound.audit.files.source import PathLike
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import exact_text, quoted, read_count, read_nonnegative, read_probability
from priorbound.reading.fields import suggestion

Value: TypeAlias = str | list[str]
"""Exact decimal text, or the two ends of a range."""

_FAMILIES = {"beta": "beta", "gamma": "gamma", "lognormal": "lognormal", "logn": "lognormal", "ln": "lognormal"}
_CLAIMED = ("claimed", "claim", "claimed_estimate")
_TOTALS = frozenset({"total", "totals", "subtotal", "grand total", "sum"})
_RANGE_MARK = re.compile(r"\.\.+|…| to |(?<![eEdD])[–—]| - ", re.IGNORECASE)
_BRACKETED_MARK = re.compile(r";|, ")


class Component(NamedTuple):
    """One row. ``values`` holds what it states, by role, and ``family`` the distribution that it names."""

    row: Row
    """With the cells that were read in their plain form, and the others as they were."""
    name: str
    family: str | None
    values: dict[str, Value]
    error: str | None
    settings: Settings


class Claim(NamedTuple):
    """A submitted estimate. In the prior's unit it is ``written`` times ``scale``."""

    written: Decimal
    """With the digits that it was written with."""
    scale: Fraction


class ColumnUse(NamedTuple):
    """How one column was taken."""

    file: str
    header: str
    role: str | None
    """None for a column that is not used."""
    unit: str | None


class ComponentTable:
    """A table whose headers have been given their roles. Iterating it reads the rows afresh."""

    def __init__(self, table: Table, threshold_column: int | None = None, settings: Settings | None = None) -> None:
        self.table, self.roles, self.settings = table, find_roles(table), settings or Settings()
        by_column = {column: role for role, column in self.roles.items()}
        self.uses = [ColumnUse(table.name, text, by_column.get(at), None) for at, text in enumerate(table.headers)]
        self.warnings: list[str] = []
        numeric = {role: column for role, column in self.roles.items() if role not in ("name", "distribution")}
        if threshold_column is not None:
            numeric["threshold"] = threshold_column
        self._readers = [(role, column, _cell_reader(table, role, column)) for role, column in numeric.items()]

    def __iter__(self) -> Iterator[Component]:
        return map(self._component, self.table)

    def claim(self, component: Component) -> Claim:
        """The row's submitted estimate. The error names the cell."""
        table, row = self.table, component.row
        column = table.find(*_CLAIMED)
        if column is None or (text := table.number(row, column)) is None:
            raise InvalidInputError(f"{table.place(row, column)}: is empty")
        read_nonnegative(text, table.place(row, column))
        return Claim(Decimal(text).copy_abs(), Fraction(1))

    def _component(self, row: Row) -> Component:
        cells, roles = row.cells, self.roles
        name = f"row {row.number}"
        if "name" in roles:
            name = cells[roles["name"]] = cells[roles["name"]].strip()
        if name.lower() in _TOTALS:
            warn(f"{self.table.name}, row {row.number}: {quoted(name)} is read as a component like any other")
        if row.fault:
            return Component(row, name, None, {}, row.fault, self.settings)
        family, values, faults = None, {}, []
        if "distribution" in roles:
            try:
                family = _family(cells[roles["distribution"]])
                cells[roles["distribution"]] = family or ""
            except InvalidInputError as error:
                faults.append(f"column {quoted(self.table.headers[roles['distribution']])}: {error}")
        for role, column, read in self._readers:
            if not cells[column]:
                continue
            try:
                if value := read(cells[column]):
                    values[role] = value
                cells[column] = "..".join(value) if isinstance(value, list) else value or ""
            except InvalidInputError as error:
                faults.append(f"column {quoted(self.table.headers[column])}: {str(error).removeprefix(': ')}")
        return Component(row, name, family, values, "; ".join(faults) or None, self.settings)


def open_components(path: PathLike, settings: Settings, *, claims: bool = False) -> ComponentTable:
    """Open a component table. With ``claims`` it must give each row's submitted estimate."""
    table = read_table(
        path, expected=role_of, sheet=settings.sheet, encoding=settings.encoding, decimal=settings.decimal
    )
    components = ComponentTable(table, settings=settings)
    if claims and table.find(*_CLAIMED) is None:
        raise InvalidInputError(f"{table.name}: has no column 'claimed', for the estimates that were submitted")
    if next(iter(table), None) is None:
        raise InvalidInputError(f"{table.name}: has no rows under its header")
    return components


def read_components(path: PathLike, **options: Any) -> ComponentTable:
    """Open a component table. The options are those of ``read_table``."""
    return ComponentTable(read_table(path, expected=role_of, **options))


def _family(cell: str) -> str | None:
    if cell in _FAMILIES:
        return _FAMILIES[cell]
    if cell.strip().lower() in MISSING:
        return None
    if (key := header_key(cell).replace("_", "")) not in _FAMILIES:
        raise InvalidInputError(f"unknown distribution {quoted(cell)}; {suggestion(key, list(_FAMILIES)[:3])}")
    return _FAMILIES[key]


def _cell_reader(table: Table, role: str, column: int) -> Callable[[str], Value | None]:
    """The function that reads and checks the cells of one column."""
    is_probability = role.startswith(PROBABILITY_BELOW)
    may_be_range = bool(is_probability or role == "support" or moment_order(role) or quantile_level(role) is not None)
    is_count, largest = role in ("failures", "demands"), 1.0 if is_probability else 1e299

    def number(cell: str) -> str | None:
        text = table.read_number(cell, column)
        if text is None or (is_count and text.isdigit() and len(text) < 16):
            return text
        if is_count:
            return str(read_count(text, ""))
        if 1e-299 < float(text) < largest or (role == "support" and text == "inf"):  # plainly fine, which is quick
            return text
        return exact_text((read_probability if is_probability else read_nonnegative)(text, ""))

    def value(cell: str) -> Value | None:
        try:
            single = number(cell)
        except InvalidInputError:
            if len(ends := _range_ends(cell)) != 2:
                raise
            return _range([number(type(cell)(end)) for end in ends], cell)
        if single and role == "support":
            raise InvalidInputError(f"expected a range such as 0..0.1, found {quoted(cell)}")
        return single

    return value if may_be_range else number


def _range_ends(cell: str) -> list[str]:
    text = cell.strip()
    if not (text.startswith("[") and text.endswith(("]", ")"))):
        return _RANGE_MARK.split(text)
    return _BRACKETED_MARK.split(text[1:-1]) if _BRACKETED_MARK.search(text) else text[1:-1].split(",")


def _range(ends: Sequence[str | None], cell: str) -> list[str]:
    low, high = ends
    if low is None or high is None or float(low) == math.inf:
        raise InvalidInputError(f"a range needs both its ends, found {quoted(cell)}")
    if Decimal(low) > Decimal(high):
        raise InvalidInputError(f"the low end is above the high end in {quoted(cell)}")
    return [low, high]
