"""How each column of one file is taken: its role and its unit, or that it is not used."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from priorbound import limits
from priorbound.audit.components.cells import Cells, read_cells, without_sign
from priorbound.audit.components.headers import (
    COUNTS,
    Meaning,
    has_dimension,
    moment_order,
    quantile_level,
    takes_unit,
)
from priorbound.audit.components.meanings import advice_on, chosen_meaning, meanings_of, unit_in
from priorbound.audit.components.settings import Settings
from priorbound.audit.components.table_units import TableUnits
from priorbound.audit.components.units import read_unit
from priorbound.audit.display.terminal import warn
from priorbound.audit.files import Row, Table, header_key
from priorbound.audit.files.numerals import MISSING
from priorbound.audit.files.row_blocks import RowBlock
from priorbound.reading.exact import quoted

_ROWS_SAMPLED = 200
_NODE_NAMES = ("node", "subsystem")


class ColumnUse(NamedTuple):
    """How one column was taken."""

    file: str
    header: str
    role: str | None
    """None for a column that is not used."""
    unit: str | None


class Columns:
    """A table whose headers have been given their roles and units."""

    def __init__(
        self, table: Table, settings: Settings, is_wanted: Callable[[str], bool], asked: Mapping[str, int] | None = None
    ) -> None:
        """``asked`` gives further roles to columns, which may have another too."""
        self.table, self._is_tree, headers = table, is_wanted("parent"), table.headers
        sample = list(itertools.islice(table, _ROWS_SAMPLED))
        self.filled = [
            [cell for row in sample if (cell := row.cells[at].strip()).lower() not in MISSING]
            for at in range(len(headers))
        ]
        """Each column's cells in the first rows, without the empty ones."""
        chosen = {
            column: chosen_meaning(meaning, headers[column], table.name)
            for meaning, header in settings.chosen_columns
            if is_wanted(meaning.role) and (column := table.find(header)) is not None
        }
        taken = {meaning.role for meaning in chosen.values()}
        found = meanings_of(table, self.filled, is_tree=self._is_tree).items()
        meanings = {
            at: meaning for at, meaning in found if is_wanted(meaning.role) and meaning.role not in taken
        } | chosen
        self.roles = self._roles(meanings) | dict(asked or {})
        """The column of each role."""
        self.units = self._units(meanings, settings, sample)
        limits.MOMENTS.check(max((moment_order(role) or 0 for role in self.roles), default=0), table.name)
        limits.QUANTILES.check(sum(quantile_level(role) is not None for role in self.roles), table.name)
        for column in sorted({*range(len(headers))} - {*self.roles.values(), *meanings}):
            if advice := advice_on(headers[column], self.filled[column], self.roles):
                warn(f"{table.name}: the column {quoted(headers[column])} is not used; {advice}")

    def rows(self) -> Iterator[Row]:
        """The table's rows, without any row of units."""
        return itertools.islice(self.table, self.units.row is not None, None)

    def blocks(self, cells: int) -> Iterator[RowBlock]:
        """The same rows, by column."""
        blocks = self.table.blocks(cells)
        if self.units.row:
            numbers, columns, faults = next(blocks)
            if len(numbers) > 1:
                yield RowBlock(numbers[1:], [column[1:] for column in columns], {at - 1: faults[at] for at in faults})
        yield from blocks

    def read(self, role: str, columns: Sequence[Sequence[str]]) -> Cells:
        """Read a role's cells, from some rows by column. Each fault names the column."""
        cells = columns[column := self.roles[role]]
        if takes_unit(role) and "%" in "".join(cells):
            units = columns[self.roles["unit"]] if "unit" in self.roles else [""] * len(cells)
            cells = [without_sign(cell, self.units.of(role, unit)) for cell, unit in zip(cells, units, strict=True)]
        read = read_cells(role, cells, partial(self.table.read_number, column=column))
        header = quoted(self.table.headers[column])
        return read._replace(faults={place: f"column {header}: {fault}" for place, fault in read.faults.items()})

    @property
    def uses(self) -> list[ColumnUse]:
        roles = {column: role for role, column in reversed(self.roles.items())}
        return [
            ColumnUse(self.table.name, header or f"column {at + 1}", roles.get(at), self._unit_words(roles.get(at, "")))
            for at, header in enumerate(self.table.headers)
            if header or at in roles or self.filled[at]
        ]

    def _unit_words(self, role: str) -> str | None:
        titles = self.units.of_titles
        is_titled = role and has_dimension(role) and role != "beta" and len(titles) == 1
        if not (unit := read_unit(self.units.of_roles.get(role, titles[0] if is_titled else ""))):
            return None
        return unit.amount if role in (*COUNTS, "mission", "beta") else unit.name

    def _roles(self, meanings: Mapping[int, Meaning]) -> dict[str, int]:
        found: dict[str, list[int]] = {}
        for column, meaning in sorted(meanings.items()):
            found.setdefault(meaning.role, []).append(column)
        roles = {role: self._only(role, columns) for role, columns in found.items()}
        return dict(sorted(roles.items(), key=lambda item: item[1]))

    def _only(self, role: str, columns: list[int]) -> int:
        """Of two columns for one role, the one with its plain name is read."""
        table = self.table
        keys = {column: header_key(table.headers[column]) for column in columns}
        first, *others = [column for column in columns if keys[column] == role] or columns
        if role == "name":
            best = [
                at
                for at in keys
                if (keys[at] in (*_NODE_NAMES, "component") if self._is_tree else keys[at] not in _NODE_NAMES)
            ]
            return min([first, *others], key=lambda column: column not in best)
        if others:
            raise table.repeated(first, others[0], role)
        if len(columns) > 1:
            warn(f"{table.name}: several columns could give {role}; reading {quoted(table.headers[first])}")
        return first

    def _units(self, meanings: Mapping[int, Meaning], settings: Settings, sample: Sequence[Row]) -> TableUnits:
        cells = self.filled[self.roles["unit"]] if "unit" in self.roles else []
        units = TableUnits(self.table, self.roles, cells, settings.default_values.get("unit", ("", ""))[0])
        for role, column in self.roles.items():
            if column in meanings:  # a column that is asked about may have another role too
                text = meanings[column].unit
            else:
                text = unit_in(self.table.headers[column], role, self.table.name) if takes_unit(role) else ""
            units.of_roles |= {role: text} if text else {}
        if sample:
            units.take_row(sample[0])
        units.take_titles()
        return units


def uses_in_words(uses: Sequence[ColumnUse]) -> list[str]:
    """For each file, a line on the columns that were read, and one on any that were not."""
    lines = []
    for file, group in itertools.groupby(uses, key=lambda use: use.file):
        read, unused = [], []
        for _, header, role, unit in group:
            if role is None:
                unused.append(quoted(header))
            else:
                read.append((role if header == role else f"{quoted(header)} as {role}") + f" ({unit})" * bool(unit))
        lines += [f"Read from {file}: {', '.join(read)}."] + [f"Not used: {', '.join(unused)}."] * bool(unused)
    return lines
