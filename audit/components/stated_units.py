"""The units that a file states outside its headers: in a row of units, or in its titles."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from priorbound.audit.components.cells import TEXTS, WORDS
from priorbound.audit.components.headers import has_dimension
from priorbound.audit.components.units import has_scale, read_unit, units_mentioned
from priorbound.audit.display.terminal import warn
from priorbound.audit.files import Row, Table
from priorbound.audit.files.numerals import MISSING
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted

_ABOUT_PRIORS = re.compile(
    r"rate|prob|frequenc|mean|prior|lambda|λ|value|\bunits?\b|number|figure|failures|events|data", re.IGNORECASE
)
_HOW_OFTEN = re.compile(r"\b(?:once|twice|times|tests?|tested|inspections?|demands?|starts?|hours?) $", re.IGNORECASE)
_ABOUT_EXPOSURE = re.compile(r"(?:exposure|time)s?(?: (?:is|are|given|stated|measured))*:? [(\[]?$", re.IGNORECASE)
_ABOUT_CLAIMS = re.compile(r"claim|submitted", re.IGNORECASE)


class TitleUnits(NamedTuple):
    of_roles: dict[str, str]
    of_priors: tuple[str, ...]
    """A table of both demands and hours may have one for each."""


def takes_unit(role: str) -> bool:
    return has_dimension(role) or role in ("demands", "exposure", "claimed", "mission", "threshold", "goal")


def units_of_row(table: Table, row: Row, roles: Mapping[str, int]) -> dict[str, str] | None:
    """The unit of each role, if this row holds units and no numbers."""
    cells = {role: row.cells[column].strip() for role, column in roles.items() if role not in (*TEXTS, *WORDS)}
    cells = {role: cell for role, cell in cells.items() if cell.strip("()[] ").lower() not in MISSING}
    if row.fault or any(re.match(r"[\[+-]?[\d.,]+(?![\d.,])(?! ?/|\^|[eE]-?\d+ ?[/p])", c) for c in cells.values()):
        return None
    if not any(read_unit(cell) or has_scale(cell) for cell in cells.values()):
        return None
    units = {role: re.sub(r"(?:\^-?[2-6]|²)(?=[)\]]*$)", "", cell) for role, cell in cells.items() if takes_unit(role)}
    for role, text in units.items():
        if not read_unit(text) and role != "demands" and (role != "beta" or has_scale(text)):
            raise InvalidInputError(f"{table.name}, {table.place(row, roles[role])}: unknown unit {quoted(text)}")
    return {role: text for role, text in units.items() if read_unit(text)}


def units_of_titles(table: Table, roles: Mapping[str, int], *, is_settled: bool) -> TitleUnits:
    """What the titles state. Unless the unit ``is_settled`` elsewhere, a scale that cannot be read is refused."""
    of_roles: dict[str, str] = {}
    of_priors: list[str] = []
    for row, line in zip(table.titles, table.title_lines, strict=True):
        for text, under in _parts(row, line, roles):
            for clause in re.split(r"[;,] |\. | and ", text[:1000]):
                mentioned = units_mentioned(clause.strip("#/ "))
                if not mentioned and has_scale(clause) and not is_settled:
                    raise InvalidInputError(
                        f"{table.name}, row {row.number}: {quoted(text.strip())} seems to scale the numbers, but names "
                        'no unit that is known; state it, as in --set "unit=per 10^6 hours"'
                    )
                for unit in mentioned:
                    subjects = _subjects(clause, unit, under)
                    if subjects is None:
                        warn(f"{table.name}, row {row.number}: the title's {quoted(unit)} is not taken as a unit")
                    of_roles |= dict.fromkeys(subjects or (), unit)
                    of_priors += [unit] * (subjects == [])
    return TitleUnits(of_roles, tuple(dict.fromkeys(of_priors)))


def _parts(row: Row, line: str, roles: Mapping[str, int]) -> list[tuple[str, list[str]]]:
    """A title whole or, if its cells stand over groups of columns, each with the roles under it that take a unit."""
    starts = [column for column, cell in enumerate(row.cells) if cell.strip()]
    if not starts or starts[-1] < len(starts):
        return [(line, [])]
    ends = [*starts[1:], max(roles.values(), default=0) + 1] if len(starts) > 1 else [starts[0] + 1]
    return [
        (row.cells[start], [role for role, column in roles.items() if start <= column < end and takes_unit(role)])
        for start, end in zip(starts, ends, strict=True)
    ]


def _subjects(clause: str, text: str, under: list[str]) -> list[str] | None:
    """The roles whose unit this is, none for the prior's as a whole, or None if it is not clear."""
    unit, (before, _, _) = read_unit(text), clause.partition(text)
    assert unit is not None
    if _ABOUT_CLAIMS.search(before) or under == ["claimed"]:
        return ["claimed"]
    if not unit.is_rate:
        return ["exposure"] if unit.is_time and ("exposure" in under or _ABOUT_EXPOSURE.search(before)) else None
    stands_alone = before.endswith(("(", "[")) or not before.strip("#/ ")
    is_about_priors = _ABOUT_PRIORS.search(before + text) and not _HOW_OFTEN.search(before)
    if not (stands_alone or is_about_priors or unit.is_multiple or any(map(has_dimension, under))):
        return None
    return [role for role in under if has_dimension(role) and len(under) > 1]
