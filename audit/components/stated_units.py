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

_ABOUT_PRIORS = re.compile(r"rate|prob|frequenc|mean|prior|lambda|λ|value|units?\b|number|figure|fail|event|data", re.I)
_ABOUT_EXPOSURE = re.compile(r"exposure|time|service|operati", re.IGNORECASE)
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
        starts = [column for column, cell in enumerate(row.cells) if cell.strip()]
        is_spread = len(starts) > 1 and len(row.cells) >= len(table.headers) - 1 and starts[-1] >= len(starts)
        spans = zip(starts, [*starts[1:], len(table.headers)], strict=True)
        for text, span in [(row.cells[a], range(a, b)) for a, b in spans] if is_spread else [(line, range(0))]:
            under = [role for role, column in roles.items() if column in span and takes_unit(role)]
            for clause in re.split(r"[;,] |\. | and ", text[:1000]):
                mentioned = units_mentioned(clause.strip("#/ "))
                if not mentioned and has_scale(clause) and not is_settled:
                    raise InvalidInputError(
                        f"{table.name}, row {row.number}: {quoted(text.strip())} seems to scale the numbers, but names "
                        'no unit that is known; state it, as in --set "unit=per 10^6 hours"'
                    )
                for unit in mentioned:
                    subjects = _subjects(clause, unit, under, is_about_priors=bool(_ABOUT_PRIORS.search(text)))
                    if subjects is None:
                        warn(f"{table.name}, row {row.number}: the title's {quoted(unit)} is not taken as a unit")
                    of_roles |= dict.fromkeys(subjects or (), unit)
                    of_priors += [unit] * (subjects == [])
    return TitleUnits(of_roles, tuple(dict.fromkeys(of_priors)))


def _subjects(clause: str, text: str, under: list[str], *, is_about_priors: bool) -> list[str] | None:
    """The roles whose unit this is, none for the prior's as a whole, or None if it is not clear."""
    unit = read_unit(text)
    if _ABOUT_CLAIMS.search(clause) or under == ["claimed"]:
        return ["claimed"]
    if unit and not unit.is_rate:
        return ["exposure"] if unit.is_time and ("exposure" in under or _ABOUT_EXPOSURE.search(clause)) else None
    stands_alone = f"({text})" in clause or f"[{text}]" in clause or clause.strip("#/ .") == text
    if of_prior := [role for role in under if has_dimension(role)]:
        return of_prior
    return [] if is_about_priors or stands_alone or (unit and unit.is_multiple) else None
