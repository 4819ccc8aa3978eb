"""Reading a component table, with its data book and settings. A bad row says all that is wrong with it."""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from priorbound.audit.components.blocks import NO_NUMBERS, Block, Component
from priorbound.audit.components.cells import RANGE
from priorbound.audit.components.columns import Columns, ColumnUse, uses_in_words
from priorbound.audit.components.conversion import StatedUnits
from priorbound.audit.components.data_book import DataBook
from priorbound.audit.components.given_values import ASKED, read_asked, read_default
from priorbound.audit.components.headers import EITHER_SIZE, is_of_prior
from priorbound.audit.components.plans import Form, Plan, plan_for
from priorbound.audit.components.settings import Settings
from priorbound.audit.display.terminal import warn
from priorbound.audit.files import Row, Table
from priorbound.audit.files.row_blocks import RowBlock
from priorbound.errors import InvalidInputError, PriorboundError
from priorbound.reading.exact import quoted, read_nonnegative, rounded_text

_CELLS_AT_ONCE = 25_000  # more would save little time, and cost memory
_SHOWN_DIGITS = 17
_TOTALS = frozenset({"total", "totals", "subtotal", "grand total", "sum"})


class Claim(NamedTuple):
    """A submitted estimate. In the prior's unit it is ``written`` times ``scale``."""

    written: Decimal
    """With the digits that it was written with."""
    scale: Fraction


class ComponentTable:
    """A table whose columns have been given their roles. Iterating it reads the rows afresh."""

    def __init__(
        self,
        table: Table,
        settings: Settings,
        *,
        book: Table | None,
        is_wanted: Callable[[str], bool],
        asked: Mapping[str, str] | None = None,
    ) -> None:
        """``asked`` has a number, or the header of a column of numbers, for some roles of ``ASKED``."""
        self.table, self.settings = table, settings
        found = {role: table.find(text) for role, text in (asked or {}).items()}
        self.columns = Columns(table, settings, is_wanted, {role: at for role, at in found.items() if at is not None})
        self.book = None if book is None else DataBook(Columns(book, settings, partial(_is_in_book, is_wanted)))
        given = {role: value for role, value in settings.default_values.items() if is_wanted(role)}
        self._defaults = {role: read_default(role, *value, settings) for role, value in given.items()}
        self._defaults |= {role: read_asked(role, text) for role, text in (asked or {}).items() if found[role] is None}
        self._default_unit, _ = self._defaults.pop("unit", ("", ""))
        added = dict.fromkeys([*(self.book.roles if self.book else ()), *self._defaults])
        own = {role: column for role, column in self.columns.roles.items() if role not in (*ASKED, "claimed")}
        added_roles = [role for role in added if role not in (*own, *ASKED, "claimed")]
        self.roles = own | {role: column for column, role in enumerate(added_roles, len(table.headers))}
        """Where each role is shown. Those that only the data book or ``--set`` give come after the table's columns."""
        if self.book and not self.roles.keys() & {"type", "name"}:
            raise self.lacks("type or name", "to find its priors in the data book")

    def lacks(self, roles: str, purpose: str = "name one with --column ROLE=HEADER") -> InvalidInputError:
        """The error for a column that is needed."""
        headers = ", ".join(map(quoted, self.table.headers[:20]))
        return InvalidInputError(f"{self.table.name}: has no column {roles}, {purpose}; its headers are {headers}")

    @property
    def uses(self) -> list[ColumnUse]:
        """How each column was taken."""
        return self.columns.uses + (self.book.columns.uses if self.book else [])

    @property
    def reading(self) -> list[str]:
        """The same in a few lines, with the values that were set."""
        set_values = f"Set where a row states none: {', '.join(self.settings.defaults)}."
        words = self.columns.units.passed_over + (self.book.columns.units.passed_over if self.book else [])
        titles = f"Not taken as a unit, in the titles: {', '.join(map(quoted, words))}."
        return uses_in_words(self.uses) + [titles] * bool(words) + [set_values] * bool(self.settings.defaults)

    def __iter__(self) -> Iterator[Component]:
        for block in self.blocks():
            yield from block.components()

    def blocks(self) -> Iterator[Block]:
        """The rows, some thousands at a time."""
        doubt = None
        for rows in self.columns.blocks(_CELLS_AT_ONCE):
            block = self._read(rows)
            doubt = self._refuse_after_other_unit(block, doubt)
            self._group(block)
            self._show(block)
            yield block

    def claim(self, component: Component) -> Claim:
        """The row's submitted estimate. The error names the cell."""
        table, row, column = self.table, component.row, self.columns.roles.get("claimed")
        text = None if column is None else table.number(row, column)
        unit = self.columns.units.of_roles.get("claimed", "")
        has_sign = column is not None and "%" in row.cells[column]
        if text is None:
            text, default_unit = self._defaults.get("claimed", ("", ""))
            unit, has_sign = default_unit or unit, "%" in self.settings.default_values.get("claimed", [""])[0]
        if not text:
            raise InvalidInputError(f"{table.place(row, column)}: is empty")
        read_nonnegative(text, table.place(row, column))
        plan = _plan_if_sound(component.form)
        try:
            scale = plan.conversion.scale_of_claim(unit, has_sign) if plan else Fraction(1)
        except InvalidInputError as error:
            raise InvalidInputError(f"{table.place(row, column)}: {str(error).removeprefix('claimed: ')}") from None
        return Claim(Decimal(text).copy_abs(), scale)

    def _read(self, rows: RowBlock) -> Block:
        block = Block(rows.numbers, rows.columns, misplaced=rows.faults)
        for role in self.columns.roles:
            if role != "claimed":
                block.put(role, self.columns.read(role, block.cells))
        self._complete(block)
        if _TOTALS.intersection(map(str.lower, names := block.column("name"))):
            for number, name in zip(block.numbers, names, strict=True):
                if name.lower() in _TOTALS:
                    warn(f"{self.table.name}, row {number}: {quoted(name)} is read as a component like any other")
        return block

    def _refuse_after_other_unit(self, block: Block, doubt: str | None) -> str | None:
        """No row is answered after a heading or a second header with a unit of its own. Returns the reason."""
        first, counts = 0, block.column("failures")
        blank = [] if all(counts) or "parent" in self.roles else [at for at, count in enumerate(counts) if not count]
        for place in () if doubt else sorted({*block.faults, *blank}):
            row = Row(block.numbers[place], [cells[place] for cells in block.cells])
            if doubt := self.columns.units.doubt_from(row):
                first = place
                break
        for place in range(first, len(block)) if doubt else ():
            block.faults[place] = [str(doubt)]
        return doubt

    def _complete(self, block: Block) -> None:
        """Add what the data book and the defaults give, and what the counts imply."""
        for role, default in self._defaults.items():
            if not is_of_prior(role) and role != "claimed":
                block.fill(role, *default)
        if self.book:
            self.book.join(block)
        for role, default in self._defaults.items():
            if is_of_prior(role):
                block.fill(role, *default, skipped=block.texts.get("structure"))  # only a tree's leaves have priors
        if "exposure_unit" in block.texts:
            block.take_exposure_units()
        if EITHER_SIZE in block.texts:
            block.split_sizes(self._default_unit)
        if "parent" in self.roles:  # a tree has its own rules for what follows
            return
        if "successes" in block.texts:
            block.take_successes(self.columns.units.of_roles.get("demands", ""))
        if "reliability" in (sides := block.texts.get("prior_of", ())):
            for place in (place for place, side in enumerate(sides) if side == "reliability"):
                block.faults[place].append("column 'prior_of': here a prior must be of the probability of failure")

    def _group(self, block: Block) -> None:
        bad = block.faults.keys() | block.misplaced.keys()
        for places in block.alike():
            if sound := [place for place in places if place not in bad] if bad else places:
                block.groups.setdefault(self._form(block, sound[0]), []).extend(sound)

    def _form(self, block: Block, place: int) -> Form:
        cells = {role: texts[place] for role, texts in block.texts.items() if texts[place]}
        stated = tuple(role for role in cells if role not in NO_NUMBERS)
        units, titles = self.columns.units.of_roles, self.columns.units.of_titles
        other_titles: tuple[str, ...] = ()
        if is_joined := bool(block.is_joined and block.is_joined[place]):
            assert self.book is not None
            book = self.book.columns.units
            units = {role: unit for role, unit in units.items() if role not in self.book.roles}
            units, titles, other_titles = units | book.of_roles, book.of_titles, titles
        units = units | {role: marks[place] for role, marks in block.marks.items() if marks[place]}
        return Form(
            cells.get("distribution"),
            stated,
            tuple(role for role in stated if RANGE in cells[role]),
            StatedUnits(
                tuple((role, units[role]) for role in stated if role in units),
                cell=cells.get("unit", ""),
                book_cell=cells.get("book_unit", ""),
                default=self._default_unit,
                titles=titles,
                is_joined=is_joined,
                other_titles=other_titles,
            ),
            *(self.settings.keep, self.settings.as_printed, self.settings.unimodal),
        )

    def _show(self, block: Block) -> None:
        """Put each role's cells in their plain form, and in the prior's unit. A bad row keeps its own."""
        shown = {role: list(block.column(role)) for role in self.roles}
        for form, places in block.groups.items():
            if plan := _plan_if_sound(form):
                _convert(shown, places, plan)
        for role, column in self.roles.items():
            if column == len(block.cells):
                block.cells.append(shown[role])
                continue
            for place in block.misplaced.keys() | block.faults.keys():
                if place in block.misplaced or not shown[role][place]:
                    shown[role][place] = block.cells[column][place]
            block.cells[column] = shown[role]


def _is_in_book(is_wanted: Callable[[str], bool], role: str) -> bool:
    return role in ("name", "type", "unit") or (is_of_prior(role) and is_wanted(role))


def _plan_if_sound(form: Form) -> Plan | None:
    with contextlib.suppress(PriorboundError):
        return plan_for(form)
    return None


def _convert(shown: Mapping[str, list[str]], places: list[int], plan: Plan) -> None:
    """Take some rows to the prior's unit. A column of demands or hours stays true to its name."""
    if (unit := plan.conversion.unit) is None:
        return
    scales = {**plan.scales, EITHER_SIZE: plan.scales.get(plan.size, Fraction(1)) * unit.size}
    changed = [role for role in shown if scales.get(role, 1) != 1]
    for role, place in itertools.product(changed, places):
        shown[role][place] = _scaled(shown[role][place], scales[role])
    words = {"unit": unit.name, "exposure_unit": "hours" if EITHER_SIZE in shown and unit.is_time else unit.amount}
    for role, place in itertools.product(words.keys() & shown.keys() if changed or plan.scales else (), places):
        shown[role][place] = words[role]


def _scaled(text: str, scale: Fraction) -> str:
    ends = (
        end if end in ("", "inf") else rounded_text(Fraction(end) * scale, _SHOWN_DIGITS) for end in text.split(RANGE)
    )
    return RANGE.join(ends)
