"""A data book: a table of priors, which the rows of a table of counts find by their type or name."""

import difflib
import itertools
from functools import lru_cache

from priorbound.audit.components.blocks import Block
from priorbound.audit.components.columns import Columns
from priorbound.audit.components.headers import is_beside_prior, is_of_prior
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted

_MISSING = -1  # which is the empty entry at the end of each column
_MOST_SEARCHED = 2000
_MOST_HINTS = 50


class DataBook:
    """Its entries are held in memory. A bad entry is a fault only in the rows that name it."""

    def __init__(self, columns: Columns) -> None:
        self.columns, self._name = columns, columns.table.name
        self.roles = [role for role in columns.roles if is_of_prior(role)]
        key = columns.roles.get("name", columns.roles.get("type"))
        if key is None or not self.roles:
            lacking = "no column name" if key is None else "no column of a prior"
            raise InvalidInputError(f"{self._name}: a data book needs names and priors, and this has {lacking}")
        rows = list(columns.rows())
        if doubt := next(filter(None, map(columns.units.doubt_from, rows)), None):
            raise InvalidInputError(f"{self._name}: {doubt}")
        cells = [[row.cells[column] for row in rows] for column in range(len(columns.table.headers))]
        self._faults = {at: f"{self._name}, row {row.number}: {row.fault}" for at, row in enumerate(rows) if row.fault}
        self._texts = {}
        for role in (role for role in columns.roles if role in (*self.roles, "unit")):
            read = columns.read(role, cells)
            self._texts[role] = [*read.texts, ""]
            self._faults = {
                at: f"{self._name}, row {rows[at].number}, {f}" for at, f in read.faults.items()
            } | self._faults
        self._exact: dict[str, int] = {}
        self._loose: dict[str, set[int]] = {}
        for at, row in enumerate(rows):
            first = self._exact.setdefault(name := row.cells[key].strip(), at)
            self._loose.setdefault(_loosely(name), set()).add(first)
            if any(texts[first] != texts[at] for texts in self._texts.values()):
                both = f"rows {rows[first].number} and {row.number}"
                self._faults[first] = f"{self._name}: {both} give {quoted(name)} different priors"
        self._hint = lru_cache(maxsize=None)(self._nearest)

    def join(self, block: Block) -> None:
        """Give each row the prior of its entry. Only a row that has a prior of its own can do without one."""
        keys = [kind or name for kind, name in zip(block.column("type"), block.column("name"), strict=True)]
        entries = [
            _MISSING if inner else self._find(key) for key, inner in zip(keys, block.column("structure"), strict=True)
        ]
        own = {role: texts for role, texts in block.texts.items() if is_of_prior(role) and not self._adds(role)}
        for place, (key, entry) in enumerate(zip(keys, entries, strict=True)):
            if entry == _MISSING or own or entry in self._faults:
                self._remark(block, place, key, entry, [role for role, texts in own.items() if texts[place]])
        blank = [""] * (max(entries) + 2)
        for role in dict.fromkeys([*self.roles, *own]):
            texts, stated = self._texts.get(role, blank), block.column(role)
            block.texts[role] = [
                cell if at == _MISSING else texts[at] for at, cell in zip(entries, stated, strict=True)
            ]
        block.texts["book_unit"] = list(map(self._texts.get("unit", blank).__getitem__, entries))
        block.is_joined = [entry != _MISSING for entry in entries]

    def _adds(self, role: str) -> bool:
        """Whether a row's own cell stands beside the book's prior, and is not replaced by it."""
        return role not in self.roles and is_beside_prior(role)

    def _find(self, key: str) -> int:
        if key in self._exact:
            return self._exact[key] if key else _MISSING
        alike = self._loose.get(_loosely(key), ())
        return min(alike) if len(alike) == 1 else _MISSING

    def _remark(self, block: Block, place: int, key: str, entry: int, own: list[str]) -> None:
        if entry in self._faults:
            block.faults[place].append(self._faults[entry])
        elif entry != _MISSING:
            theirs = {role: texts[entry] for role, texts in self._texts.items()}
            if own := [role for role in own if block.texts[role][place] != theirs.get(role)]:
                block.notes[place].append(f"{' and '.join(own)}: not used, since the prior is that of {self._name}")
        elif not (own or ("structure" in block.texts and block.texts["structure"][place])):
            hint = self._hint(key) if self._hint.cache_info().currsize < _MOST_HINTS else ""
            block.faults[place].append(f"{self._name} has no prior for {quoted(key)}{hint}")
        elif own and "type" in block.texts and block.texts["type"][place]:
            block.notes[place].append(f"{self._name} has no prior for {quoted(key)}, so the row's own is used")

    def _nearest(self, key: str) -> str:
        near = difflib.get_close_matches(key[:100], list(itertools.islice(self._exact, _MOST_SEARCHED)), 3, 0.8)
        return f"; it has {', '.join(map(quoted, near))}" if near else ""


def _loosely(name: str) -> str:
    return " ".join(name.casefold().split())
