"""Auditing one row of a component table: its claim is read, its bounds are checked, and the two are compared."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from priorbound.audit.claims.verdicts import Bounds, Verdict, judge_claim
from priorbound.audit.components import Result
from priorbound.audit.display import terminal
from priorbound.audit.files import Row, Table
from priorbound.audit.running.solving import Solver
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import read_nonnegative

COLUMNS = (
    *("row", "name", "claimed", "verdict", "factor", "least_factor", "rounding_decides", "note"),
    *("prior_class", "estimate", "lower", "upper", "upper_prior", "label"),
)
_FAST_ACCURACY = Decimal("1e-9")


def claimed_column(table: Table) -> int:
    if (column := table.find("claimed", "claim", "claimed_estimate")) is None:
        raise InvalidInputError(f"{table.name}: has no column 'claimed', for the estimates that were submitted")
    return column


def _read_claim(table: Table, row: Row, column: int) -> Decimal:
    """The claim with the digits that it was written with."""
    if (text := table.number(row, column)) is None:
        raise InvalidInputError(f"{table.place(row, column)}: is empty")
    read_nonnegative(text, table.place(row, column))
    return Decimal(text).copy_abs()


def audited(result: Result, table: Table, column: int, solver: Solver) -> dict[str, Any]:
    """Everything about one row: its claim, its bounds, their answer with its certificate, and the verdict."""
    row, fields = result.component.row, result.fields
    claim: dict[str, Any] = {key: fields.get(key) for key in COLUMNS} | {
        "row": row.number,
        "name": result.component.name,
    }
    stated = result.component.values
    claim["data"] = {key: stated[key] for key in ("failures", "demands", "exposure") if key in stated}
    claim["answer"] = next(iter(fields.get("answers", [])), None)
    faults = [f"{table.place(row)}: {fields['message']}"] if fields["status"] == "invalid" else []
    try:
        claim["claimed"] = None if row.fault else f"{_read_claim(table, row, column):g}"
    except InvalidInputError as error:
        faults.append(str(error))
    if faults:
        terminal.print_error("\n".join(f"{table.name}, {fault}" for fault in faults))
        return claim | {"verdict": Verdict.BAD_ROW.value, "note": "; ".join(faults)}
    if fields["status"] not in ("ok", "infeasible"):
        return claim | {"verdict": Verdict.UNDECIDED.value, "note": fields["message"]}
    if solver.certify and (doubt := _doubt(claim["answer"])):
        return claim | {"verdict": Verdict.UNDECIDED.value, "label": "numerical", "note": f"not proved: {doubt}"}
    if fields["status"] == "infeasible":
        return claim | {"verdict": Verdict.EMPTY_CLASS.value, "note": fields["message"]}
    accuracy = Decimal(f"2e{1 - solver.digits}") if solver.certify else _FAST_ACCURACY
    bounds = Bounds(Decimal(fields["lower"]), Decimal(fields["upper"]), accuracy)
    return claim | judge_claim(Decimal(str(claim["claimed"])), bounds)


def _doubt(answer: Mapping[str, Any] | None) -> str | None:
    """Why the checker does not accept an answer, if it does not. An answer from a journal is checked like any other."""
    from priorbound.reference.proof import check_answer

    checked = check_answer(answer)
    return None if checked.proved else checked.message
