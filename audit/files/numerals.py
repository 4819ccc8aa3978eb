"""Numbers as people write them, rewritten as exact decimal text. No digit passes through a float."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal

from priorbound import limits
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted

MARKS = {"point": ".", "comma": ","}
MISSING = frozenset({"", "-", "--", "–", "—", "na", "n/a", "n.a.", "nan", "none", "null"})

_PLAIN = re.compile(
    r"-?(?:0|[1-9]\d{0,29})(?:(?:\.\d{1,30})?[eE][+-]?\d{1,3}|\.(?:\d{1,2}|\d{4,30}))?|0\.\d+", re.ASCII
)
_WRITTEN = re.compile(
    r"(?P<sign>[+-]?)(?P<digits>[.,]?\d(?:[\d.,' _]*[\d.,])?)"
    r"(?: ?(?:[ed]|[x×*·] ?10(?:\^|\*\*)) ?(?P<exponent>[+-]?\d+))?(?P<percent> ?%)?",
    re.ASCII,
)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' _])(?:\d{3}\1)*\d{3}|[1-9]\d?(?:,\d\d)+,\d{3}")  # the second, in lakhs
_SUPERSCRIPT = re.compile("(?<=10)(?=[⁺⁻]?[⁰¹²³⁴-⁹])")
_OTHER_SUPERSCRIPT = re.compile(r"[0-9][⁰¹²³⁴-⁹]")
_UNCALCULATED = re.compile(r"(=.*?)(?: \(in (\w+), not calculated\))?", re.DOTALL)
_LOOKALIKES = str.maketrans("−–‐’", "---'", "\u200b\u200e\u200f\ufeff")


class Numeral(str):
    """The text of a cell that was stored as a number, so that its point is surely a decimal point."""

    __slots__ = ()


def stored_text(value: object) -> str:
    """The text of a value that was stored with its type. A float gives the shortest decimal that means it."""
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return Numeral(str(value).removesuffix(".0"))
    return "" if value is None else str(value)


def uncalculated(formula: str, address: str) -> str:
    """The text of a cell whose formula was never calculated. It is no number, and it is not empty."""
    return f"={formula} (in {address}, not calculated)"


def looks_numeric(cell: str) -> bool:
    """Whether a cell holds a number, in any notation."""
    return len(cell) < 100 and bool(_WRITTEN.fullmatch(_tidied(cell)))


def exact_decimal(cell: str, usual_mark: Callable[[str], str | None]) -> str | None:
    """The number in ``cell``, or None if it is empty.

    Only for the likes of 1,234 is ``usual_mark`` asked for the decimal mark, and told which mark is written.
    """
    if _PLAIN.fullmatch(cell):
        return cell
    limits.NUMBER_LENGTH.check(len(cell), "the cell")
    text = _tidied(cell)
    if text in MISSING:
        return None
    if text.lstrip("+-") in ("inf", "infinity", "∞"):
        return "-inf" if text.startswith("-") else "inf"
    if not (written := _WRITTEN.fullmatch(text)):
        raise _not_a_number(cell)
    digits = written["digits"]
    mark = "." if isinstance(cell, Numeral) else _evident_mark(written)
    if mark is None and _EITHER_WAY.fullmatch(digits) and (mark := usual_mark(digits[-4])) is None:
        raise InvalidInputError(
            f"{quoted(cell)} could be {digits.replace(',', '.')} or {re.sub('[.,]', '', digits)}; "
            "say which mark is the decimal one with --decimal point or --decimal comma"
        )
    whole, _, fraction = digits.partition(mark or ".")
    if not ((whole.isdigit() or not whole or _GROUPED.fullmatch(whole)) and (fraction.isdigit() or not fraction)):
        raise _not_a_number(cell)
    exponent = int(written["exponent"] or 0) - (2 if written["percent"] else 0)
    whole = re.sub(r"\D", "", whole).lstrip("0") or "0"
    return written["sign"].strip("+") + whole + (fraction and f".{fraction}") + (f"e{exponent}" if exponent else "")


def evident_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells show beyond doubt."""
    texts = (_tidied(cell) for cell in cells if not isinstance(cell, Numeral) and len(cell) < 100)
    return {mark for text in texts if (written := _WRITTEN.fullmatch(text)) and (mark := _evident_mark(written))}


def _tidied(cell: str) -> str:
    if not cell.isascii():
        cell = _SUPERSCRIPT.sub("^", cell)
        if _OTHER_SUPERSCRIPT.search(cell):  # a footnote's mark must not become a digit
            return cell
        cell = unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES)
    return cell.strip().lower().removeprefix("'")


def _evident_mark(written: re.Match[str]) -> str | None:
    digits = written["digits"]
    marks = re.findall("[.,]", digits)
    if len(marks) > 1 and len(set(marks)) == 1:
        return {".": ",", ",": "."}[marks[0]] if _GROUPED.fullmatch(digits) else None
    if not marks or (_EITHER_WAY.fullmatch(digits) and not written["exponent"] and not written["percent"]):
        return None
    return str(marks[-1])


def _not_a_number(cell: str) -> InvalidInputError:
    if formula := _UNCALCULATED.fullmatch(cell):
        place = f" in {formula[2]}" if formula[2] else ""
        return InvalidInputError(
            f"the formula {quoted(formula[1])}{place} has no calculated value; open the file in a spreadsheet "
            "program, recalculate it, and save it"
        )
    return InvalidInputError(f"expected a number, found {quoted(cell)}")
