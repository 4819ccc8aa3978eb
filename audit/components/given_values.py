"""Values that are given once for every row: with ``--set``, or for a further result."""

import contextlib

from priorbound.audit.components.cells import read_cells
from priorbound.audit.components.settings import Settings
from priorbound.audit.files.numerals import MARKS, exact_decimal
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import exact_text, read_level, read_nonnegative

ASKED = {"threshold": "exceedance", "mission": "predict", "goal": "plan", "level": "level"}
"""The roles of the numbers that further results need, with the option that gives each."""


def read_default(role: str, value: str, unit: str, settings: Settings) -> tuple[str, str]:
    """The plain form and the unit of a value on the command line."""
    mark = MARKS.get(settings.decimal or "")
    read = read_cells(
        role, [value], lambda text: exact_decimal(text, lambda written: mark or ("." if written == "." else None))
    )
    if read.faults:
        raise InvalidInputError(f"--set {role}: {read.faults[0]}")
    return read.texts[0], read.units.get(0, unit)


def read_asked(role: str, value: str) -> tuple[str, str]:
    """The same for a number of ``ASKED``."""
    with contextlib.suppress(InvalidInputError):
        if (with_unit := read_default(role, value, "", Settings()))[1]:
            return with_unit
        value = with_unit[0] if value.endswith("%") else value
    try:
        return exact_text((read_level if role == "level" else read_nonnegative)(value, ASKED[role])), ""
    except InvalidInputError as error:
        raise type(error)(f"{error}; give a number, or the header of a column of them") from None
