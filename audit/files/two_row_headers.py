"""Headers that take more than one row, as where "Prior" stands over "mean", "p05" and "p95"."""

import itertools
import re
from collections.abc import Callable, Sequence
from typing import TypeAlias

from priorbound.audit.files.numerals import looks_numeric

Recogniser: TypeAlias = Callable[[str], object]
"""Says whether a cell is a header that the caller knows."""

_CELLS_SEARCHED = 100
_LONGEST_HEADER = 100
_OTHER_QUANTITY = re.compile(  # unless it is only one of a title's subjects
    r"(?:posterior|updated)\b|(?!.*\b(?:and|for|prior)\b)"
    r".*\b(?:posterior|updated|bayes\w* update|repair|down ?time|mttr)\b",
    re.IGNORECASE,
)


def count_known(headers: Sequence[str], is_known: Recogniser) -> int:
    """How many different headers the caller knows."""
    names = {header for header in headers[:_CELLS_SEARCHED] if 0 < len(header) < _LONGEST_HEADER}
    return sum(bool(is_known(name)) for name in names)


def joined(upper: Sequence[str], lower: Sequence[str], is_known: Recogniser) -> list[str] | None:
    """Two rows as one header, if that has more known names than either row and neither holds data."""
    if any(looks_numeric(cell) and not is_known(cell) for cell in (*upper, *lower)):
        return None

    def name(above: str, group: str, below: str) -> str:
        if not below or not group or below == above:
            return below or above
        both = [f"{group} {below}", f"{group} ({below})"]
        choices = [*both, below] if above and is_known(above) else [below, *both]
        return next((choice for choice in choices if is_known(choice)), both[0] if above else below)

    headers = list(itertools.starmap(name, _columns(upper, lower)))
    gains = count_known(headers, is_known) > max(count_known(upper, is_known), count_known(lower, is_known))
    return headers if gains else None


def qualified(upper: Sequence[str], headers: Sequence[str], is_known: Recogniser) -> list[str]:
    """``headers``, with its group before each name that would mislead alone: a posterior's mean is not the prior's."""
    columns = _columns(["", *upper[1:]], headers)[: len(headers)]  # the first cell may be a title
    groups: dict[str, set[str]] = {}
    for _, group, header in columns:
        groups.setdefault(header.casefold(), set()).add(group)

    def name(_: str, group: str, header: str) -> str:
        misleads = len(groups[header.casefold()]) > 1 or _OTHER_QUANTITY.match(group)
        return f"{group} {header}" if misleads and group not in header and is_known(header) else header

    return list(itertools.starmap(name, columns))


def _columns(upper: Sequence[str], lower: Sequence[str]) -> list[tuple[str, str, str]]:
    """Each column's upper cell, its group and its lower cell. A group reaches right, over the empty cells."""
    columns, group = [], ""
    for above, below in itertools.zip_longest(upper, lower, fillvalue=""):
        group = "" if above == below else above or group
        columns.append((above, group, below))
    return columns
