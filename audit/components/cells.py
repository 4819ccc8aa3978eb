"""Reading and checking the cells of one role, a whole column at a time. A bad cell costs no other."""

import contextlib
import difflib
import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from priorbound.audit.components.headers import EITHER_SIZE, PROBABILITY_BELOW, is_moment_or_percentile
from priorbound.audit.components.units import Unit, read_unit
from priorbound.audit.files import header_key
from priorbound.audit.files.numerals import MISSING
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import exact_text, quoted, read_count, read_nonnegative, read_number, read_probability
from priorbound.reading.fields import read_choice

ReadNumber: TypeAlias = Callable[[str], str | None]
"""Gives a cell's number as exact decimal text, or None if it is empty."""

RANGE = ".."
TEXTS = ("name", "type", "parent", "formula", "atoms")
WORDS = ("distribution", "unit", "exposure_unit", "prior_of", "structure", "prior")
MARKED = ("demands", "exposure", EITHER_SIZE, "mission", "threshold", "goal")
"""The roles whose cells may end in a unit, as in ``87600 h``."""

FAMILIES = {
    other: family
    for family, others in {
        "beta": "",
        "gamma": "",
        "lognormal": "logn ln lognorm",
        "jeffreys": "jeffrey jeffreysprior jeffreysnoninformative jni jnid",
        "cni": "cnid constrainednoninformative constrainednoninformativeprior",
    }.items()
    for other in (family, *others.split())
}
_OTHER_FAMILY = re.compile(r"(?:truncated|half)?(?:norm|gauss)|.*uniform|weibull|exponential|triang|inverse|logit")
_RANGE_MARK = re.compile(r"\.\.+|…| to |(?<![eEdD])[–—]| - ", re.IGNORECASE)
_BRACKETED_MARK = re.compile(r";|, ")
_UNIT_START = re.compile(r"(?<=[\d.])\s*(?=[(\[/A-Za-z])")
_COUNT = r"(?:[1-9][0-9]{0,14}+|0)"
_NUMBER = rf"{_COUNT}(?:\.[0-9]{{1,30}}+)?+(?:[eE][+-]?[0-9]{{1,2}}+)?+"
_PLAIN_COUNTS, _PLAIN_NUMBERS = (re.compile(rf"(?:\n*+{plain}(?![^\n]))*+\n*+") for plain in (_COUNT, _NUMBER))


class Cells(NamedTuple):
    """A column in its plain form: exact decimal text, ``low..high``, a word, or nothing."""

    texts: Sequence[str]
    faults: dict[int, str]
    """By position. The text there is empty."""
    units: dict[int, str]
    """Of the cells that state their own."""


def read_cells(role: str, cells: Sequence[str], number: ReadNumber) -> Cells:
    """Read a column of one role."""
    if role in TEXTS:
        return Cells(list(map(str.strip, cells)), {}, {})
    if role in WORDS:
        return _read_words(role, cells)
    if _all_plain(role, cells, number):
        return Cells(cells, {}, {})
    read = Cells(texts := [""] * len(cells), {}, {})
    for place, cell in enumerate(cells):
        try:
            texts[place], unit = _read_cell(role, cell, number) if cell else ("", "")
        except InvalidInputError as error:
            read.faults[place] = str(error).removeprefix(": ")
        else:
            read.units.update({place: unit} if unit else {})
    return read


def without_sign(cell: str, unit: Unit | None) -> str:
    """A cell without its ``%``, if that only repeats its unit."""
    return type(cell)(re.sub(" ?%", "", cell)) if unit and unit.is_per_cent else cell


def _all_plain(role: str, cells: Sequence[str], number: ReadNumber) -> bool:
    """Whether every cell is plainly fine as it stands, which one search can tell."""
    lines = "\n".join(cells)
    if role == "support" or role.startswith(PROBABILITY_BELOW) or lines.count("\n") >= len(cells):
        return False
    if _is_count(role):
        return bool(_PLAIN_COUNTS.fullmatch(lines))
    if not _PLAIN_NUMBERS.fullmatch(lines):
        return False
    with contextlib.suppress(InvalidInputError):
        return not re.search(r"\.\d{3}(?![^\n])", lines) or number("1.234") == "1.234"
    return False


def _is_count(role: str) -> bool:
    return role in ("failures", "successes", "demands", "k")


def _read_words(role: str, cells: Sequence[str]) -> Cells:
    words, faults = {}, {}
    for cell in set(cells):
        try:
            words[cell] = _read_word(role, cell.strip())
        except InvalidInputError as error:
            words[cell], faults[cell] = "", str(error).removeprefix(": ")
    placed = {place: faults[cell] for place, cell in enumerate(cells) if cell in faults} if faults else {}
    return Cells(list(map(words.__getitem__, cells)), placed, {})


def _read_word(role: str, text: str) -> str:
    if text.lower() in MISSING:
        return ""
    if role == "distribution":
        return _read_family(text)
    if role in ("unit", "exposure_unit"):
        if not read_unit(text):
            raise InvalidInputError(
                f"unknown unit {quoted(text)}; write one such as per demand, hours, per year or FIT"
            )
        return text
    key = header_key(text)
    return read_choice(key, "", ("reliability", "unreliability")) if role == "prior_of" else key


def family_key(text: str) -> str:
    return re.sub("[_'’]", "", header_key(text))


def _read_family(text: str) -> str:
    if (key := family_key(text)) in FAMILIES:
        return FAMILIES[key]
    if _OTHER_FAMILY.match(key):
        raise InvalidInputError(
            f"{quoted(text)} is not a supported distribution; leave the cell empty to use the stated moments alone"
        )
    names = list(dict.fromkeys(FAMILIES.values()))
    near = difflib.get_close_matches(key[:100], names, n=1, cutoff=0.85)
    advice = f"did you mean {near[0]!r}?" if near else f"expected one of {', '.join(names)}"
    raise InvalidInputError(f"unknown distribution {quoted(text)}; {advice}")


def _read_cell(role: str, cell: str, number: ReadNumber) -> tuple[str, str]:
    """A cell's plain form, and any unit that ends it."""
    try:
        single = _read_single(role, cell, number)
    except InvalidInputError:
        for start in _UNIT_START.finditer(cell[:100]) if role in MARKED else ():
            if read_unit(unit := cell[start.end() :].strip()):
                return _read_single(role, cell[: start.start()], number), unit
        may_be_range = role == "support" or role.startswith(PROBABILITY_BELOW) or is_moment_or_percentile(role)
        if not may_be_range or len(ends := _range_ends(cell)) != 2:
            raise
        return _range(*(_read_single(role, type(cell)(end), number) for end in ends), cell=cell), ""
    if single and role == "support":
        raise InvalidInputError(f"expected a range such as 0..0.1, found {quoted(cell)}")
    return single, ""


def _read_single(role: str, cell: str, number: ReadNumber) -> str:
    """A number, with the digits that it was written with."""
    if (text := number(cell)) is None:
        return ""
    if _is_count(role):
        return str(read_count(text, ""))
    is_probability = role.startswith(PROBABILITY_BELOW)
    if 1e-299 < float(text) < (1 if is_probability else 1e299) or (role == "support" and text == "inf"):
        return text
    value = (read_probability if is_probability else read_number if role == "mu" else read_nonnegative)(text, "")
    return text if value < 0 or re.fullmatch(r"0\.0+", text) else exact_text(value)


def _range_ends(cell: str) -> list[str]:
    text = cell.strip()
    if not (text.startswith("[") and text.endswith(("]", ")"))):
        return _RANGE_MARK.split(text)
    return _BRACKETED_MARK.split(text[1:-1]) if _BRACKETED_MARK.search(text) else text[1:-1].split(",")


def _range(*ends: str, cell: str) -> str:
    low, high = ends
    if not low or not high or float(low) == math.inf:
        raise InvalidInputError(f"a range needs both its ends, found {quoted(cell)}")
    if Decimal(low) > Decimal(high):
        raise InvalidInputError(f"the low end is above the high end in {quoted(cell)}")
    return low + RANGE + high
