"""How each column of one file is taken: its role and its unit, or that it is not used."""

import itertools
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from priorbound import limits
from priorbound.audit.components.cells import FAMILIES, Cells, family_key, read_cells
from priorbound.audit.components.headers import (
    COUNTS,
    EITHER_SIZE,
    Meaning,
    has_dimension,
    is_of_prior,
    meaning_of,
    moment_order,
    quantile_level,
    resemblance,
)
from priorbound.audit.components.settings import Settings
from priorbound.audit.components.stated_units import units_of_row, units_of_titles
from priorbound.audit.components.units import has_scale, read_unit, ways_to_split
from priorbound.audit.display.terminal import warn
from priorbound.audit.files import Row, Table, header_key
from priorbound.audit.files.numerals import MISSING
from priorbound.audit.files.row_blocks import RowBlock
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted

_ROWS_SAMPLED = 200
_TREE_NAMES = ("node", "component", "subsystem")
_FAMILY_HEADERS = ("prior", "family", "prior_family", "prior_type")
_NUMBER_START = re.compile(r"[.,]?\d")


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
        self.table, self._is_wanted = table, is_wanted
        self._sample = list(itertools.islice(table, _ROWS_SAMPLED))
        chosen = {
            column: _chosen_meaning(table, column, meaning)
            for meaning, header in settings.chosen_columns
            if is_wanted(meaning.role) and (column := table.find(header)) is not None
        }
        taken = {meaning.role for meaning in chosen.values()}
        meanings = {at: meaning for at, meaning in self._meanings().items() if meaning.role not in taken} | chosen
        self.roles = self._roles(meanings)
        """The column of each role."""
        self.units = {role: meanings[column].unit for role, column in self.roles.items() if meanings[column].unit}
        """The unit of each role whose column states one."""
        for role, column in (asked or {}).items():
            own = [self.units[other] for other in self.units if self.roles[other] == column] or _unit_in(table, column)
            self.roles[role] = column
            self.units.update({role: own[0]} if own else {})
        limits.MOMENTS.check(max((moment_order(role) or 0 for role in self.roles), default=0), table.name)
        limits.QUANTILES.check(sum(quantile_level(role) is not None for role in self.roles), table.name)
        self.has_units_row = self._take_units_row()
        is_settled = "unit" in self.roles or "unit" in settings.default_values or any(map(has_dimension, self.units))
        titles = units_of_titles(table, self.roles, is_settled=is_settled or not any(map(has_dimension, self.roles)))
        self.units = titles.of_roles | self.units
        self.title_units = titles.of_priors
        for column in sorted(set(range(len(table.headers))) - set(self.roles.values()) - set(meanings)):
            if advice := self._advice(column):
                warn(f"{table.name}: the column {quoted(table.headers[column])} is not used; {advice}")

    def rows(self) -> Iterator[Row]:
        """The table's rows, without any row of units."""
        return itertools.islice(self.table, self.has_units_row, None)

    def blocks(self, cells: int) -> Iterator[RowBlock]:
        """The same rows, by column."""
        blocks = self.table.blocks(cells)
        if self.has_units_row:
            numbers, columns, faults = next(blocks)
            if len(numbers) > 1:
                yield RowBlock(numbers[1:], [column[1:] for column in columns], {at - 1: faults[at] for at in faults})
        yield from blocks

    def read(self, role: str, cells: Sequence[str]) -> Cells:
        """Read cells of a role's column. Each fault names the column."""
        column = self.roles[role]
        read = read_cells(role, cells, partial(self.table.read_number, column=column))
        header = quoted(self.table.headers[column])
        return read._replace(faults={place: f"column {header}: {fault}" for place, fault in read.faults.items()})

    @property
    def uses(self) -> list[ColumnUse]:
        roles = {column: role for role, column in reversed(self.roles.items())}
        return [
            ColumnUse(self.table.name, header or f"column {at + 1}", roles.get(at), self._unit_words(roles.get(at, "")))
            for at, header in enumerate(self.table.headers)
            if header or at in roles or self._filled(at)
        ]

    def _unit_words(self, role: str) -> str | None:
        is_titled = role and has_dimension(role) and role != "beta" and len(self.title_units) == 1
        if not (unit := read_unit(self.units.get(role, self.title_units[0] if is_titled else ""))):
            return None
        return unit.amount if role in (*COUNTS, "mission", "beta") else unit.name

    def _filled(self, column: int) -> list[str]:
        cells = (row.cells[column].strip() for row in self._sample)
        return [cell for cell in cells if cell.lower() not in MISSING]

    def _meanings(self) -> dict[int, Meaning]:
        """What the headers say, but for those that plants also use for other things, where the cells decide."""
        keys = list(map(header_key, self.table.headers))
        found = {at: meaning for at, header in enumerate(self.table.headers) if (meaning := meaning_of(header))}
        roles = {meaning.role for meaning in found.values()}
        for at, key in enumerate(keys):
            role, cells = found[at].role if at in found else None, self._filled(at)
            if key.partition("_(")[0] == "rate" and "shape" in keys:
                found[at] = Meaning("beta", *_unit_in(self.table, at))
            elif key in _FAMILY_HEADERS and "distribution" not in roles and _are_families(cells):
                found[at] = Meaning("distribution") if not self._is_wanted("prior") or role is None else found[at]
            elif not key and at and found.get(at - 1) == (EITHER_SIZE, "") and "unit" not in roles:
                found.update({at: Meaning("unit")} if any(map(read_unit, cells)) else {})
            elif (
                (role == "unit" and cells and not any(map(_is_like_a_unit, cells)))
                or (role == "mode" and cells and not any(map(_NUMBER_START.match, cells)))
                or (role == "scale" and ("alpha" not in roles or "beta" in roles or "rate" in keys))
            ):
                del found[at]
        return {at: meaning for at, meaning in found.items() if self._is_wanted(meaning.role)}

    def _roles(self, meanings: Mapping[int, Meaning]) -> dict[str, int]:
        found: dict[str, list[int]] = {}
        for column, meaning in sorted(meanings.items()):
            found.setdefault(meaning.role, []).append(column)
        roles = {role: self._only(role, columns) for role, columns in found.items()}
        return dict(sorted(roles.items(), key=lambda item: item[1]))

    def _only(self, role: str, columns: list[int]) -> int:
        """Of two columns for one role, the one with its plain name is read."""
        table, is_tree = self.table, self._is_wanted("parent")
        keys = {column: header_key(table.headers[column]) for column in columns}
        first, *others = [column for column in columns if keys[column] == role] or columns
        if role == "name":
            lesser = [at for at in keys if (keys[at] not in _TREE_NAMES if is_tree else keys[at] in _TREE_NAMES[::2])]
            return min([first, *others], key=lambda column: column in lesser)
        if others:
            raise table.repeated(first, others[0], role)
        if len(columns) > 1:
            warn(f"{table.name}: several columns could give {role}; reading {quoted(table.headers[first])}")
        return first

    def _take_units_row(self) -> bool:
        units = units_of_row(self.table, self._sample[0], self.roles) if self._sample else None
        for role, text in (units or {}).items():
            if read_unit(stated := self.units.setdefault(role, text)) != read_unit(text):
                place = self.table.place(self._sample[0], self.roles[role])
                raise InvalidInputError(f"{self.table.name}, {place}: says {quoted(text)}, but its header {stated!r}")
        return units is not None

    def _advice(self, column: int) -> str | None:
        """Why a column that is not used may have been meant to be."""
        header, cells = self.table.headers[column], self._filled(column)
        role = meaning.role if (meaning := meaning_of(header)) else None
        if role == "mode":
            return "add --unimodal to use it" if any(map(_NUMBER_START.match, cells)) else None
        if role and (role in COUNTS or is_of_prior(role)):
            return "it has no part here" if role != "scale" else "a scale is read only beside a shape and no rate"
        if _are_families(cells) and "distribution" not in self.roles:
            return "if it names the prior, add --column distribution=HEADER"
        if cells and all((unit := read_unit(cell)) and unit.is_rate for cell in cells) and "unit" not in self.roles:
            return "if it gives the unit, add --column unit=HEADER"
        return resemblance(header) if role in (None, "prior") else None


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


def _is_like_a_unit(cell: str) -> bool:
    return bool(read_unit(cell) or has_scale(f"({cell})") or re.search(r"\bper |^1?/[a-z]", cell, re.IGNORECASE))


def _are_families(cells: Collection[str]) -> bool:
    return bool(cells) and all(family_key(cell) in FAMILIES for cell in cells)


def _unit_in(table: Table, column: int) -> list[str]:
    """The unit that a header of any words states, if it does."""
    header = table.headers[column]
    return [unit for _, unit in itertools.islice(ways_to_split(f"the {header}"), 1)]


def _chosen_meaning(table: Table, column: int, meaning: Meaning) -> Meaning:
    """A column that the user gives a role keeps the unit of its header, unless the role comes with one."""
    if meaning.unit or not (has_dimension(meaning.role) or meaning.role in ("exposure", "claimed")):
        return meaning
    header, units = table.headers[column], _unit_in(table, column)
    if has_scale(header) and not (units and (unit := read_unit(units[0])) and unit.is_multiple):
        example = f'--column "{meaning.role} (per 10^6 hours)=HEADER"'
        raise InvalidInputError(f"{table.name}: the unit of {quoted(header)} is not known; state it, as in {example}")
    return Meaning(meaning.role, *units)
