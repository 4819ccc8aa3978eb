"""The units that one file gives its columns: in headers, in a row of units, in titles, or astray among its rows."""

from collections.abc import Iterator, Mapping, Sequence

from priorbound.audit.components.headers import has_dimension, takes_unit
from priorbound.audit.components.unit_rows import units_astray, units_of_row
from priorbound.audit.components.unit_subjects import PRIOR, Mention, mentions_in
from priorbound.audit.components.units import Unit, read_unit
from priorbound.audit.display.terminal import warn
from priorbound.audit.files import Row, Table
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted


class TableUnits:
    """``roles`` has each role's column. ``cells`` are from the column ``unit``, and ``default`` from ``--set``."""

    def __init__(self, table: Table, roles: Mapping[str, int], cells: Sequence[str], default: str) -> None:
        self.table, self._roles, self._cells, self._default = table, roles, cells, default
        self.of_roles: dict[str, str] = {}
        """The unit of each role whose column has one of its own."""
        self.of_titles: tuple[str, ...] = ()
        """Those that the titles give the prior. A table of both demands and hours may have one for each."""
        self.row: Row | None = None
        """The row of units, if there is one."""
        self.passed_over: list[str] = []
        """Words of the titles that are like units, but are about something else."""

    def take_row(self, row: Row) -> None:
        """Take the units of the first row, if it holds units and no numbers."""
        units = units_of_row(self.table, row, self._roles)
        for role, text in (units or {}).items():
            if read_unit(stated := self.of_roles.setdefault(role, text)) != read_unit(text):
                place = self.table.place(row, self._roles[role])
                raise InvalidInputError(f"{self.table.name}, {place}: says {quoted(text)}, but its header {stated!r}")
        self.row = None if units is None else row

    def take_titles(self) -> None:
        """A scale that cannot be read is refused, unless one is known from elsewhere."""
        stated = map(read_unit, [*self.of_roles.values(), *self._cells])
        is_scale_known = self._default or any(unit and unit.is_multiple for unit in stated)
        for place, mention in self._mentions():
            text = mention.text
            if mention.is_scale and mention.is_doubtful and not is_scale_known:
                raise InvalidInputError(
                    f"{place}: {quoted(text)} seems to scale the numbers, but names no unit that is known; state it, "
                    'as in --set "unit=per 10^6 hours" or --column "claimed (1e-6/h)=HEADER"'
                )
            if mention.is_doubtful:
                warn(f"{place}: the title's {quoted(text)} is not taken as a unit")
            elif not mention.subjects:
                self.passed_over.append(text)
            for role in mention.subjects:
                if role == PRIOR:
                    self.of_titles = tuple(dict.fromkeys([*self.of_titles, text]))
                elif read_unit(own := self.of_roles.setdefault(role, text)) != read_unit(text):
                    warn(f"{self.table.name}: the {role} is taken as its header says, {own!r}, and not {quoted(text)}")

    def _mentions(self) -> Iterator[tuple[str, Mention]]:
        for row, line in zip(self.table.titles, self.table.title_lines, strict=True):
            for text, columns in self.table.groups(row) or [(line, range(0))]:
                under = [role for role, column in self._roles.items() if column in columns and takes_unit(role)]
                yield from ((f"{self.table.name}, row {row.number}", each) for each in mentions_in(text, under))

    def of(self, role: str, cell: str = "") -> Unit | None:
        """The unit of a role's numbers, in a row that has this ``cell`` in the column of units."""
        shared = [*(text for other, text in self.of_roles.items() if has_dimension(other)), cell, self._default]
        is_of_prior = role == PRIOR or has_dimension(role)
        texts = [self.of_roles.get(role, ""), *((*shared, *self.of_titles) if is_of_prior else ())]
        return next(filter(None, map(read_unit, texts)), None)

    def doubt_from(self, row: Row) -> str | None:
        """Why a row leaves others in doubt: it has no numbers, and states a unit that is not the table's."""
        for role, text in units_astray(row, self._roles):
            known = {self.of(role, cell) for cell in {"", *self._cells}} - {None}
            if not (unit := read_unit(text)) or (unit not in known and (unit.size != 1 or (known and unit.is_time))):
                return (
                    f"row {row.number} says {quoted(text)}, and it is not clear of which rows; "
                    "remove it, or give each row its unit in a column 'unit'"
                )
        return None
