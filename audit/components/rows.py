"""Reading a component table, with its data book and settings. A bad row says all that is wrong with it."""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from priorbound.audit.components.blocks import NO_NUMBERS, Block, Component
from priorbound.audit.components.cells import RANGE, read_cells
from priorbound.audit.components.columns import Columns, ColumnUse, uses_in_words
from priorbound.audit.components.conversion import StatedUnits
from priorbound.audit.components.data_book import DataBook
from priorbound.audit.components.headers import COUNTS, EITHER_SIZE, TREE, is_of_prior, role_of
from priorbound.audit.components.plans import Form, Plan, plan_for
from priorbound.audit.components.settings import Settings
from priorbound.audit.display.terminal import warn
from priorbound.audit.files import Table, header_key, read_table
from priorbound.audit.files.numerals import MARKS, exact_decimal
from priorbound.audit.files.row_blocks import RowBlock
from priorbound.audit.files.source import PathLike
from priorbound.errors import InvalidInputError, PriorboundError
from priorbound.reading.exact import exact_text, quoted, read_level, read_nonnegative, rounded_text

ASKED = {"threshold": "exceedance", "mission": "predict", "goal": "plan", "level": "level"}
"""The roles of the numbers that further results need, with the option that gives each."""

_CELLS_AT_ONCE = 100_000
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
        book: Table | None = None,
        is_wanted: Callable[[str], bool],
        asked: Mapping[str, str] | None = None,
    ) -> None:
        """``asked`` has a number, or the header of a column of numbers, for some roles of ``ASKED``."""
        self.table, self.settings = table, settings
        if book is None and settings.priors is not None:
            book = open_table(settings.priors, settings, settings.priors_sheet)
        _check_choices(settings, is_wanted, [table] if book is None else [table, book])
        found = {role: table.find(text) for role, text in (asked or {}).items()}
        self.columns = Columns(table, settings, is_wanted, {role: at for role, at in found.items() if at is not None})
        self.book = None if book is None else DataBook(Columns(book, settings, partial(_is_in_book, is_wanted)))
        given = {role: value for role, value in settings.default_values.items() if is_wanted(role)}
        self._defaults = {role: _default(role, *value, settings) for role, value in given.items()}
        self._defaults |= {role: _asked(role, text) for role, text in (asked or {}).items() if found[role] is None}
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
        return uses_in_words(self.uses) + [set_values] * bool(self.settings.defaults)

    def __iter__(self) -> Iterator[Component]:
        for block in self.blocks():
            yield from block.components()

    def blocks(self) -> Iterator[Block]:
        """The rows, some thousands at a time."""
        return map(self._block, self.columns.blocks(_CELLS_AT_ONCE))

    def claim(self, component: Component) -> Claim:
        """The row's submitted estimate. The error names the cell."""
        table, row, column = self.table, component.row, self.columns.roles.get("claimed")
        text, unit = None if column is None else table.number(row, column), self.columns.units.get("claimed", "")
        if text is None:
            text, default_unit = self._defaults.get("claimed", ("", ""))
            unit = default_unit or unit
        if not text:
            raise InvalidInputError(f"{table.place(row, column)}: is empty")
        read_nonnegative(text, table.place(row, column))
        plan = _plan_if_sound(component.form)
        try:
            return Claim(Decimal(text).copy_abs(), plan.conversion.scale_of("claimed", unit) if plan else Fraction(1))
        except InvalidInputError as error:
            raise InvalidInputError(f"{table.place(row, column)}: {str(error).removeprefix('claimed: ')}") from None

    def _block(self, rows: RowBlock) -> Block:
        block = Block(rows.numbers, rows.columns, misplaced=rows.faults)
        for role, column in self.columns.roles.items():
            if role != "claimed":
                block.put(role, self.columns.read(role, block.cells[column]))
        self._complete(block)
        self._group(block)
        self._show(block)
        names = block.texts.get("name", ())
        for number, name in (
            zip(block.numbers, names, strict=True) if _TOTALS.intersection(map(str.lower, names)) else ()
        ):
            if name.lower() in _TOTALS:
                warn(f"{self.table.name}, row {number}: {quoted(name)} is read as a component like any other")
        return block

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
        if EITHER_SIZE in block.texts:
            block.split_sizes(self._default_unit)
        if "parent" in self.roles:  # a tree has its own rules for what follows
            return
        if "successes" in block.texts:
            block.take_successes()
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
        units, titles = self.columns.units, self.columns.title_units
        if is_joined := bool(block.is_joined and block.is_joined[place]):
            assert self.book is not None
            units = {role: unit for role, unit in units.items() if role not in self.book.roles}
            units, titles = units | self.book.columns.units, self.book.columns.title_units + titles
        units = units | {role: marks[place] for role, marks in block.marks.items() if marks[place]}
        return Form(
            cells.get("distribution"),
            stated,
            tuple(role for role in stated if RANGE in cells[role]),
            StatedUnits(
                tuple((role, units[role]) for role in stated if role in units),
                *(cells.get("unit", ""), cells.get("book_unit", ""), self._default_unit, titles, is_joined),
            ),
            *(self.settings.keep, self.settings.as_printed, self.settings.unimodal),
        )

    def _show(self, block: Block) -> None:
        """Put each role's cells in their plain form, and in the prior's unit. A bad row keeps its own."""
        shown = {role: list(block.column(role)) for role in self.roles}
        for form, places in block.groups.items():
            if (plan := _plan_if_sound(form)) and plan.scales and plan.conversion.unit:
                scales = {**plan.scales, EITHER_SIZE: plan.scales.get(plan.size, Fraction(1))}
                for role, place in itertools.product(scales.keys() & shown.keys(), places):
                    shown[role][place] = _scaled(shown[role][place], scales[role])
                for place in places if "unit" in shown else ():
                    shown["unit"][place] = plan.conversion.unit.name
        for role, column in self.roles.items():
            if column == len(block.cells):
                block.cells.append(shown[role])
                continue
            for place in block.misplaced.keys() | block.faults.keys():
                if place in block.misplaced or not shown[role][place]:
                    shown[role][place] = block.cells[column][place]
            block.cells[column] = shown[role]


def open_table(path: PathLike, settings: Settings, sheet: str | None) -> Table:
    """Open a file whose header has known names, or those that ``--column`` gives a role."""
    chosen = {header_key(header) for _, header in settings.chosen_columns}

    def is_known(header: str) -> bool:
        return role_of(header) is not None or header_key(header) in chosen

    return read_table(path, expected=is_known, sheet=sheet, encoding=settings.encoding, decimal=settings.decimal)


def open_components(
    source: PathLike | Table,
    settings: Settings,
    *,
    claims: bool = False,
    asked: Mapping[str, str] | None = None,
    book: Table | None = None,
) -> ComponentTable:
    """Open a component table. With ``claims`` it must give each row's submitted estimate."""
    optional = {"claimed": claims, "mode": settings.unimodal, "type": book is not None or settings.priors is not None}
    table = source if isinstance(source, Table) else open_table(source, settings, settings.sheet)
    components = ComponentTable(
        table, settings, book=book, asked=asked, is_wanted=lambda role: optional.get(role, role not in TREE)
    )
    roles = components.roles.keys()
    if not roles & {"failures", "successes"}:
        is_book = any(map(is_of_prior, roles)) and not roles & COUNTS.keys()
        raise components.lacks("failures", *["and a data book goes after --priors"] * is_book)
    if not (roles & {"demands", "exposure", EITHER_SIZE} or roles >= {"failures", "successes"}):
        raise components.lacks("demands or exposure")
    if claims and "claimed" not in components.columns.roles and "claimed" not in settings.default_values:
        raise components.lacks("'claimed'", "for the estimates that were submitted")
    if not isinstance(source, Table) and next(components.columns.rows(), None) is None:
        raise InvalidInputError(f"{table.name}: has no rows under its header")
    return components


def _is_in_book(is_wanted: Callable[[str], bool], role: str) -> bool:
    return role in ("name", "type", "unit") or (is_of_prior(role) and is_wanted(role))


def _check_choices(settings: Settings, is_wanted: Callable[[str], bool], tables: Sequence[Table]) -> None:
    for _, header in settings.chosen_columns:
        if all(table.find(header) is None for table in tables):
            headers = ", ".join(quoted(header) for table in tables for header in table.headers[:20])
            raise InvalidInputError(f"--column: there is no column {quoted(header)}; the headers are {headers}")
    for role in [*(meaning.role for meaning, _ in settings.chosen_columns), *settings.default_values]:
        if not is_wanted(role):
            need = {"mode": "without --unimodal", "type": "without --priors"}.get(role, "by this command")
            warn(f"the role {role} is not used {need}")


def _default(role: str, value: str, unit: str, settings: Settings) -> tuple[str, str]:
    """The plain form and the unit of a value on the command line."""
    mark = MARKS.get(settings.decimal or "")
    read = read_cells(
        role, [value], lambda text: exact_decimal(text, lambda written: mark or (written == ".") * "." or None)
    )
    if read.faults:
        raise InvalidInputError(f"--set {role}: {read.faults[0]}")
    return read.texts[0], read.units.get(0, unit)


def _asked(role: str, value: str) -> tuple[str, str]:
    with contextlib.suppress(InvalidInputError):
        if (with_unit := _default(role, value, "", Settings()))[1]:
            return with_unit
    try:
        return exact_text((read_level if role == "level" else read_nonnegative)(value, ASKED[role])), ""
    except InvalidInputError as error:
        raise type(error)(f"{error}; give a number, or the header of a column of them") from None


def _plan_if_sound(form: Form) -> Plan | None:
    with contextlib.suppress(PriorboundError):
        return plan_for(form)
    return None


def _scaled(text: str, scale: Fraction) -> str:
    ends = (
        end if end in ("", "inf") else rounded_text(Fraction(end) * scale, _SHOWN_DIGITS) for end in text.split(RANGE)
    )
    return RANGE.join(ends)
