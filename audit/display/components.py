"""Results as a table for a person to read."""

import decimal
import json
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import IO, TextIO

from priorbound.audit.components.answering import Result
from priorbound.audit.components.output_columns import Layout
from priorbound.audit.display import terminal

_DIGITS = 4
_TRUSTED_FLOAT_DIGITS = 11  # so that 0.020000000000000004 is not rounded up to 0.02001
_IN_MEMORY_BYTES = 2**22
_DATA = ("name", "failures", "demands", "exposure")
_NOTES = ("prior_class", "estimate_prior", "label", "status")


def write_table(results: Iterable[Result], layout: Layout, file: TextIO, *, all_digits: bool = False) -> None:
    """Aligned columns. The prior's columns give way to ``prior_class``, and a note that all rows share to a footer."""
    request = layout.request
    hidden = {column for role, column in layout.roles.items() if role not in _DATA}
    inputs = [column for column in range(len(layout.inputs)) if column not in hidden]
    headers = [*(layout.inputs[column] for column in inputs), *request.number_columns, *_NOTES]
    seen: dict[str, set[str]] = {note: set() for note in _NOTES[1:]}
    shown = (lambda text, _: text) if all_digits else partial(_short, is_float=request.solver.engine == "fast")
    with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES, "w+") as spool:
        for component, fields in results:
            cells = [component.row.cells[column].strip() for column in inputs]
            cells += [shown(fields.get(column) or "", column) for column in request.number_columns]
            spool.write(json.dumps(cells + [fields.get(note) or "" for note in _NOTES]) + "\n")
            for note, values in seen.items():
                values.update([fields[note]] if fields.get(note) else [])
        shared = {note: min(values, default="") for note, values in seen.items() if len(values) < 2}
        if shared.get("status", "ok") != "ok":
            del shared["status"]
        kept = [index for index, header in enumerate(headers) if header not in shared]
        numeric = {*_DATA[1:], *request.number_columns}
        right = [place for place, index in enumerate(kept) if headers[index] in numeric]
        terminal.print_table([headers[index] for index in kept], _Spooled(spool, kept), right=right, file=file)
    if seen["label"]:
        label = " or ".join(sorted(seen["label"]))
        rounding = "" if all_digits else ", rounded outward"
        print(f"\nlower, upper: the range of the posterior mean over the class ({label}{rounding}).", file=file)
    if shared.get("estimate_prior"):
        print(f"estimate: the posterior mean under the {shared['estimate_prior']} prior.", file=file)


def _short(text: str, column: str, *, is_float: bool) -> str:
    """Four digits, with the end of a range rounded away from the range."""
    if text in ("", "inf"):
        return text
    rounding = {"lower": decimal.ROUND_FLOOR, "upper": decimal.ROUND_CEILING, "conservative": decimal.ROUND_CEILING}
    number = _context(_TRUSTED_FLOAT_DIGITS, None).plus(Decimal(text)) if is_float else Decimal(text)
    number = _context(_DIGITS, rounding.get(column.rpartition("_")[2])).plus(number)
    mantissa, _, exponent = f"{number:.{_DIGITS - 1}e}".partition("e")
    return f"{mantissa}e{int(exponent):+03}" if number else "0"


def _context(digits: int, rounding: str | None) -> decimal.Context:
    return decimal.Context(digits, rounding or decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX)


@dataclass(frozen=True)
class _Spooled:
    """Some columns of the rows in a temporary file, which can be gone through more than once."""

    file: IO[str]
    columns: list[int]

    def __iter__(self) -> Iterator[list[str]]:
        self.file.seek(0)
        for cells in map(json.loads, self.file):
            yield [cells[column] for column in self.columns]
