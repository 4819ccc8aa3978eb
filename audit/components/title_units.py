"""The units that a table's titles state, and which of its numbers each is about."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from priorbound.audit.components.headers import has_dimension, takes_unit
from priorbound.audit.components.unit_mentions import has_scale, units_mentioned, unknown_unit, without
from priorbound.audit.components.units import read_unit
from priorbound.audit.display.terminal import warn
from priorbound.audit.files import Row, Table
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted

_PRIOR = "prior"  # the subject that stands for all of the prior's columns
_NAMES_PRIORS = re.compile(r"rate|prob|frequenc|mean|prior|lambda|λ|pfd", re.IGNORECASE)
_NAMES_NUMBERS = re.compile(r"value|\bunits?\b|number|figure|failures|events|data", re.IGNORECASE)
_HOW_OFTEN = re.compile(r"\b(?:once|twice|times|tests?|tested|inspections?|demands?|starts?|hours?) $", re.IGNORECASE)
_NAMES_TIME = re.compile(r"(?:exposure|time)s?(?: (?:is|are|given|stated|measured))*:? (?:[(\[]|in )?$", re.IGNORECASE)
_NAMES_CLAIMS = re.compile(r"claim|submitted(?! (?:by|to|on)\b)", re.IGNORECASE)


class TitleUnits(NamedTuple):
    of_roles: dict[str, str]
    of_priors: tuple[str, ...]
    """A table of both demands and hours may have one for each."""


def units_of_titles(table: Table, roles: Mapping[str, int], *, is_scale_known: bool) -> TitleUnits:
    """What the titles state. A scale that cannot be read is refused, unless one is known from elsewhere."""
    of_roles: dict[str, str] = {}
    of_priors: list[str] = []
    for row, line in zip(table.titles, table.title_lines, strict=True):
        place = f"{table.name}, row {row.number}"
        for text, under in _parts(row, line, roles):
            may_scale = not is_scale_known and (bool(under) or _is_about_numbers(text))
            for earlier, clause in _clauses(text):
                mentioned = units_mentioned(clause)
                _report_unread(clause, without(clause, mentioned), place, may_scale)
                for unit in mentioned:
                    if not (subjects := _subjects(earlier, clause.partition(unit)[0], unit, under)):
                        warn(f"{place}: the title's {quoted(unit)} is not taken as a unit")
                    of_roles |= {role: unit for role in subjects if role != _PRIOR}
                    of_priors += [unit] * (_PRIOR in subjects)
    return TitleUnits(of_roles, tuple(dict.fromkeys(of_priors)))


def _is_about_numbers(title: str) -> bool:
    """Whether a title names the table's numbers, or is too short to be about anything else."""
    subjects = (_NAMES_PRIORS, _NAMES_NUMBERS, _NAMES_CLAIMS, re.compile("(?i)exposure|time|hours|years|demands"))
    return len(title.split()) <= 3 or any(subject.search(title) for subject in subjects)


def _report_unread(clause: str, rest: str, place: str, may_scale: bool) -> None:
    if has_scale(rest) and may_scale:
        raise InvalidInputError(
            f"{place}: {quoted(clause)} seems to scale the numbers, but names no unit that is known; state it, as in "
            '--set "unit=per 10^6 hours" or --column "claimed (1e-6/h)=HEADER"'
        )
    if unread := clause if has_scale(rest) else unknown_unit(rest):
        warn(f"{place}: the title's {quoted(unread)} is not taken as a unit")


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


def _clauses(title: str) -> Iterator[tuple[str, str]]:
    """Each clause, after any that ``and`` joins to it and that has no unit of its own."""
    for sentence in re.split(r"[;,] |(?<!\.a)\. ", title[:1000]):
        earlier = ""
        for clause in (part.strip("#/ ") for part in sentence.split(" and ")):
            yield earlier, clause
            earlier = "" if units_mentioned(clause) else clause


def _subjects(earlier: str, before: str, text: str, under: list[str]) -> list[str]:
    """The roles whose unit this is, given the words ``before`` it. There are none if that is not clear."""
    unit = read_unit(text)
    assert unit is not None
    if _NAMES_CLAIMS.search(before) or under == ["claimed"]:
        return ["claimed", *[_PRIOR] * bool(_NAMES_PRIORS.search(earlier) and not _NAMES_CLAIMS.search(earlier))]
    if not unit.is_rate:
        is_titled = unit.is_time and _NAMES_TIME.search(before)
        timed = [role for role in ("exposure", "mission") if role in under and unit.is_time]
        return timed or (["mission" if "mission" in before.lower() else "exposure"] if is_titled else [])
    is_named = (_NAMES_PRIORS.search(before + text) or _NAMES_NUMBERS.search(before + text)) is not None
    stands_alone = not before.strip("#/ ([") or (before.endswith(("(", "[")) and text != "%")
    is_evident = (unit.is_multiple and unit.is_time) or (any(map(has_dimension, under)) and text != "%")
    if not (stands_alone or is_evident or (is_named and not _HOW_OFTEN.search(before))):
        return []
    priors = [role for role in under if has_dimension(role) and len(under) > 1] or [_PRIOR]
    return priors + ["claimed"] * bool(_NAMES_CLAIMS.search(earlier))
