"""Rows of a component table, held by column so that each step takes thousands of them at once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from priorbound.audit.components.cells import RANGE, TEXTS, WORDS, Cells
from priorbound.audit.components.headers import EITHER_SIZE
from priorbound.audit.components.plans import Form
from priorbound.audit.components.units import DEMAND, read_unit
from priorbound.audit.files import Row

Value: TypeAlias = str | list[str]
"""Exact decimal text, or the two ends of a range."""

NO_NUMBERS = frozenset({*TEXTS, *WORDS, "book_unit", "successes", EITHER_SIZE, "k"})
"""The roles that give a row's problem no number of their own."""

_NO_FORM = Form(None, ())
_RIVALS = (("demands", "exposure", EITHER_SIZE), ("failures", "successes"), ("variance", "sd", "moment2"))


class Component(NamedTuple):
    """One row. ``values`` holds its numbers by role, as they were written."""

    row: Row
    """With the cells that were read in their plain form and the prior's unit, and the others as they were."""
    name: str
    form: Form
    values: dict[str, Value]
    error: str | None
    notes: Sequence[str] = ()
    """Warnings from reading it."""


@dataclass
class Block:
    """Each sequence has an entry for each row. The dictionaries by position have one only where there is something."""

    numbers: Sequence[int]
    cells: list[Sequence[str]]
    """The columns as they are shown."""
    texts: dict[str, Sequence[str]] = field(default_factory=dict)
    """The plain form of each role's cells."""
    marks: dict[str, list[str]] = field(default_factory=dict)
    """The units that single cells of a role state."""
    faults: defaultdict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    notes: defaultdict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    misplaced: dict[int, str] = field(default_factory=dict)
    """Why a row's cells cannot be trusted to stand in their columns."""
    is_joined: Sequence[bool] = ()
    groups: dict[Form, list[int]] = field(default_factory=dict)
    """The positions of the sound rows of each form."""

    def __len__(self) -> int:
        return len(self.numbers)

    def column(self, role: str) -> Sequence[str]:
        return self.texts.get(role) or [""] * len(self)

    def put(self, role: str, cells: Cells) -> None:
        self.texts[role] = cells.texts
        for place, fault in cells.faults.items():
            self.faults[place].append(fault)
        for place, unit in cells.units.items():
            self._mark(role, place, unit)

    def _mark(self, role: str, place: int, unit: str) -> None:
        if role not in self.marks:
            self.marks[role] = [""] * len(self)
        self.marks[role][place] = unit

    def fill(self, role: str, text: str, unit: str, skipped: Sequence[str] | None = None) -> None:
        """Give a value to each row that states none, in this role or in one that takes its place."""
        rivals = next((roles for roles in _RIVALS if role in roles), (role,))
        others = zip(*map(self.column, rivals), skipped or self.column(role), strict=True)
        self.texts[role] = texts = list(self.column(role))
        for place in (place for place, stated in enumerate(others) if not any(stated)):
            texts[place] = text
            if unit:
                self._mark(role, place, unit)

    def take_exposure_units(self) -> None:
        """A column of the exposure's units is as good as a unit in each of its cells."""
        for role in self.texts.keys() & {"exposure", EITHER_SIZE}:
            own = self.marks.get(role) or [""] * len(self)
            self.marks[role] = [mark or unit for mark, unit in zip(own, self.texts["exposure_unit"], strict=True)]

    def split_sizes(self, default_unit: str) -> None:
        """Move each number of demands or hours to its own role, as its marker says."""
        moved = {role: list(self.column(role)) for role in ("demands", "exposure")}
        marks, units = self.marks.get(EITHER_SIZE) or [""] * len(self), self.column("unit")
        for place, text in enumerate(self.texts[EITHER_SIZE]):
            if not text:
                continue
            if (unit := read_unit(mark := marks[place] or units[place] or default_unit)) is None:
                self.faults[place].append("column 'demands or hours': mark it d or h, in the cell or a unit column")
            elif moved[role := "exposure" if unit.is_time else "demands"][place]:
                self.faults[place].append(f"column {role!r}: is stated in 'demands or hours' too")
            else:
                moved[role][place] = text
                self._mark(role, place, ("hours" if unit.is_time else "demands") if unit.is_rate else mark)
        self.texts |= moved

    def take_successes(self, demands_unit: str) -> None:
        """Any two of the failures, the successes and the demands give the third."""
        failures, demands = list(self.column("failures")), list(self.column("demands"))
        units = self.marks.get("demands") or [""] * len(self)
        columns = zip(self.texts["successes"], failures, demands, self.column("exposure"), strict=True)
        for place, (passed, failed, tried, exposure) in enumerate(columns):
            if not passed:
                continue
            if exposure:
                self.notes[place].append("successes: not used, since they go only with demands")
            elif tried and not (tried.isdigit() and read_unit(units[place] or demands_unit) in (None, DEMAND)):
                self.faults[place].append("column 'demands': beside successes it must be a plain count")
            elif failed and not tried:
                demands[place] = str(int(failed) + int(passed))
            elif tried and int(passed) > int(tried):
                self.faults[place].append(f"column 'successes': {passed} are more than the {tried} demands")
            elif tried and not failed:
                failures[place] = str(int(tried) - int(passed))
            elif tried and int(failed) + int(passed) != int(tried):
                self.faults[place].append(f"{failed} failures and {passed} successes do not make {tried} demands")
        self.texts |= {"failures": failures, "demands": demands}

    def alike(self) -> list[list[int]]:
        """The positions of each set of rows in which the same cells are filled, with the same words and units."""
        import numpy as np

        keys: list[Any] = [self.is_joined or np.zeros(len(self), bool)]
        for words in (
            *self.marks.values(),
            *(self.texts.get(role, ()) for role in ("distribution", "unit", "book_unit")),
        ):
            if len(codes := {word: code for code, word in enumerate(dict.fromkeys(words))}) > 1:
                keys.append(np.fromiter(map(codes.__getitem__, words), int))
        for texts in (texts for role, texts in self.texts.items() if role not in NO_NUMBERS):
            keys += [] if all(texts) else [np.frombuffer(bytes(map(bool, texts)), bool)]
            keys += [[RANGE in text for text in texts]] if RANGE in " ".join(texts) else []
        order = np.lexsort(keys)
        starts = np.flatnonzero(np.diff(np.array(keys, int)[:, order]).any(axis=0)) + 1
        return [places.tolist() for places in np.split(order, starts)]

    def names(self) -> Sequence[str]:
        return self.texts.get("name") or [f"row {number}" for number in self.numbers]

    def components(self, places: Sequence[int] | None = None) -> Iterator[Component]:
        """The rows one at a time, or those at some positions."""
        forms = {place: form for form, members in self.groups.items() for place in members}
        names = self.names()
        for place in range(len(self)) if places is None else places:
            form = forms.get(place, _NO_FORM)
            values: dict[str, Value] = {role: self.texts[role][place] for role in form.stated}
            values |= {role: self.texts[role][place].split(RANGE) for role in form.ranges}
            row = Row(self.numbers[place], [column[place] for column in self.cells], self.misplaced.get(place))
            error = row.fault or "; ".join(self.faults.get(place, ())) or None
            yield Component(row, names[place], form, values, error, tuple(self.notes.get(place, ())))
