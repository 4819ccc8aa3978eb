"""Results as a table for a person to read."""

import json
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import IO, TextIO

from priorbound.audit.components.answering import Batch
from priorbound.audit.components.output_columns import Layout
from priorbound.audit.components.units import read_unit
from priorbound.audit.display import terminal
from priorbound.audit.display.numbers import outward

_IN_MEMORY_BYTES = 2**22
_COUNTS = ("failures", "successes", "demands", "exposure", "demands_or_hours")
_SHARED = ("prior_unit", "estimate_prior", "label", "status", "warnings")
_MEANINGS = {
    "moment_lower": "moment_lower, moment_upper: the range of the posterior mean of θ^{moment}.",
    "prediction_lower": "prediction_lower, prediction_upper: the range of the probability of a failure in the mission.",
    "needed": "needed: the further failure-free demands or exposure that meet the goal under every prior.\n"
    "classical: the same for a confidence limit, with no prior.",
}


def write_table(
    batches: Iterable[Batch], layout: Layout, file: TextIO, *, reading: Sequence[str], all_digits: bool = False
) -> None:
    """Aligned columns. The prior's columns give way to ``prior_class``, and a note that all rows share to a footer."""
    request = layout.request
    hidden = {column for role, column in layout.roles.items() if role not in ("name", "type", *_COUNTS)}
    inputs = [column for column in range(len(layout.inputs)) if column not in hidden]
    headers = [*(layout.inputs[column] for column in inputs), *request.number_columns, "prior_class", *_SHARED]
    seen: dict[str, set[str]] = {note: set() for note in _SHARED}
    shown = (lambda text, _: text) if all_digits else partial(outward, is_float=request.solver.engine == "fast")
    with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES, "w+") as spool:
        for _, _, cells, fields in batches:
            notes = {note: fields[note] for note in _SHARED}
            notes["warnings"] = [str(len(warnings) or "") for warnings in fields["warnings"]]
            columns = [[cell.strip() for cell in cells[column]] for column in inputs]
            columns += [[shown(text, column) for text in fields[column]] for column in request.number_columns]
            rows = zip(*columns, fields["prior_class"], *notes.values(), strict=True)
            spool.writelines(json.dumps(row) + "\n" for row in rows)
            for note, values in seen.items():
                values.update(filter(None, notes[note]))
            seen["prior_unit"].update(
                unit for unit, lower in zip(notes["prior_unit"], fields["lower"], strict=True) if lower
            )
        shared = {note: min(values, default="") for note, values in seen.items() if len(values) < 2}
        shared = {
            note: text for note, text in shared.items() if note not in ("status", "warnings") or text in ("", "ok")
        }
        kept = [index for index, header in enumerate(headers) if header not in shared]
        numeric = {*_COUNTS, *request.number_columns}
        right = [place for place, index in enumerate(kept) if headers[index] in numeric]
        terminal.print_table([headers[index] for index in kept], _Spooled(spool, kept), right=right, file=file)
    print("", *_footer(layout, seen, shared, all_digits), *map(terminal.safe_text, reading), sep="\n", file=file)


def _footer(layout: Layout, seen: dict[str, set[str]], shared: dict[str, str], all_digits: bool) -> Iterator[str]:
    if seen["label"]:
        label, rounding = " or ".join(sorted(seen["label"])), "" if all_digits else ", rounded outward"
        yield f"lower, upper: the range of the posterior mean over the class ({label}{rounding})."
    if shared.get("estimate_prior"):
        yield f"estimate: the posterior mean under the {shared['estimate_prior']} prior."
    for column in filter(_MEANINGS.__contains__, layout.request.columns):
        yield _MEANINGS[column].format(moment=layout.request.moment)
    if seen["warnings"]:
        yield "warnings: how many the row drew. They are on standard error, and in every other format."
    if (unit := shared.get("prior_unit")) and (read := read_unit(unit)):
        yield f"Results are {unit}" + (f", and exposures in {read.amount}." if read.is_time else ".")


@dataclass(frozen=True)
class _Spooled:
    """Some columns of the rows in a temporary file, which can be gone through more than once."""

    file: IO[str]
    columns: list[int]

    def __iter__(self) -> Iterator[list[str]]:
        self.file.seek(0)
        for cells in map(json.loads, self.file):
            yield [cells[column] for column in self.columns]
