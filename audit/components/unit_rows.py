"""Rows that state units and no numbers: one under the header, or one astray among the data."""

import re
from collections.abc import Iterator, Mapping

from priorbound.audit.components.cells import TEXTS, WORDS
from priorbound.audit.components.headers import meaning_of, takes_unit
from priorbound.audit.components.unit_mentions import has_scale, is_like_a_unit
from priorbound.audit.components.unit_subjects import PRIOR, mentions_in
from priorbound.audit.components.units import read_unit
from priorbound.audit.files import Row, Table
from priorbound.audit.files.numerals import MISSING
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted

_NUMBER_START = re.compile(r"[\[+-]?[.,]?\d")
_POWER = re.compile(r"(?<=[a-zA-Z)])(?:\^-?[2-6]|²)(?=[)\]]*$)")  # of a variance's unit


def units_of_row(table: Table, row: Row, roles: Mapping[str, int]) -> dict[str, str] | None:
    """The unit of each role, if this row holds units and no numbers."""
    if (cells := _words_only(row, roles)) is None or not any(map(is_like_a_unit, cells.values())):
        return None
    units = {role: cell for role, cell in cells.items() if takes_unit(role)}
    for role, text in units.items():
        if not read_unit(text) and role != "demands" and (role != "beta" or has_scale(text)):
            raise InvalidInputError(f"{table.name}, {table.place(row, roles[role])}: unknown unit {quoted(text)}")
    return {role: text for role, text in units.items() if read_unit(text)}


def units_astray(row: Row, roles: Mapping[str, int]) -> Iterator[tuple[str, str]]:
    """The roles and units, known or not, of a row without numbers: a second header, a heading or a footnote."""
    if (cells := _words_only(row, roles)) is None:
        return
    for role, cell in cells.items():
        text = meaning.unit if (meaning := meaning_of(cell)) else cell * bool(read_unit(cell) or has_scale(cell))
        if text and takes_unit(role):
            yield role, text
    for mention in (each for role in roles if role in TEXTS for each in mentions_in(row.cells[roles[role]])):
        subjects = [PRIOR] if mention.is_doubtful else mention.subjects
        yield from ((role, mention.text) for role in subjects if role == PRIOR or role in roles)


def _words_only(row: Row, roles: Mapping[str, int]) -> dict[str, str] | None:
    """The cells that stand where numbers belong, unless any is one. ``1000 h`` is one if it has only a name."""
    cells = {role: row.cells[column].strip() for role, column in roles.items() if role not in (*TEXTS, *WORDS)}
    cells = {role: _POWER.sub("", cell) for role, cell in cells.items() if cell.strip("()[] ").lower() not in MISSING}
    units = [read_unit(cell) for cell in cells.values() if _NUMBER_START.match(cell) and not meaning_of(cell)]
    is_named = any(row.cells[column].strip() for role, column in roles.items() if role in TEXTS)
    is_amount = is_named and len(units) == len(cells) and any(unit and not unit.is_rate for unit in units)
    return None if row.fault or not all(units) or is_amount else cells
