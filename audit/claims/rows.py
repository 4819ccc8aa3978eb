"""Auditing one row of a component table: its claim is read, its bounds are checked, and the two are compared."""

from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import Any

from priorbound import limits
from priorbound.audit.claims.verdicts import Bounds, Verdict, digits_for_tie, factor_in_words, in_unit, judge_claim
from priorbound.audit.components import Claim, Component, ComponentTable, Request, Result, answer_row, state
from priorbound.audit.components.answering import answer_batches, answer_components
from priorbound.audit.components.headers import COUNTS
from priorbound.audit.components.request import WITHOUT_MODE
from priorbound.audit.display.numbers import drawable, short
from priorbound.audit.running.journal import Journal
from priorbound.audit.running.parallel import Spread
from priorbound.audit.running.proofs import Proofs, proofs_in
from priorbound.audit.running.solving import DEFAULT_DIGITS
from priorbound.errors import InvalidInputError

COLUMNS = (
    *("row", "name", "claimed", "verdict", "factor", "least_factor", "rounding_decides", "note"),
    *("prior_class", "estimate", "lower", "upper", "upper_prior", "label"),
    *("prior_unit", "converted_claim", "warnings"),
)
_JUDGED_WITHOUT_MODE = ("verdict_without_mode", "factor_without_mode")
_FAST_ACCURACY = Decimal("1e-9")
_SPARE_DIGITS = 10


@dataclass(frozen=True)
class Auditor:
    """Gives each row's record: its claim, its bounds, their answers with their certificates, and the verdict."""

    components: ComponentTable
    request: Request
    tolerance: Decimal | None

    @property
    def further_columns(self) -> list[str]:
        """Those that the options add to ``COLUMNS``."""
        asked = [column for column in self.request.number_columns if column not in COLUMNS]
        return [*(*_JUDGED_WITHOUT_MODE, *WITHOUT_MODE.values()) * self.request.without_mode, *asked]

    def results(self, rows: Sequence[Component], spread: Spread, journal: Journal) -> Generator[Result, None, None]:
        """What a solver says of each row. Unless it needs a second class, the fast engine takes them as arrays."""
        if self.request.solver.certify or self.request.without_mode:
            yield from answer_components(rows, self.request, spread, journal)
            return
        counts = {role: at for role, at in self.components.roles.items() if role in COUNTS}
        batches = (batch.fields for batch in answer_batches(self.components, self.request))
        cells = (zip(fields, row, strict=True) for fields in batches for row in zip(*fields.values(), strict=True))
        for component, pairs in zip(rows, cells, strict=True):
            data = {role: cell for role, at in counts.items() if (cell := component.row.cells[at])}
            yield Result(component, {key: value for key, value in pairs if value} | {"data": data})

    def audited(self, result: Result) -> dict[str, Any]:
        """The record of a row that a solver has answered. A claim that is close to a bound gets more digits."""
        component, fields = result
        if not self.request.solver.certify:
            return self._record(component, fields, None)
        digits = self.request.solver.digits
        record = self.proved(component, proofs_in(fields), digits)
        if (needed := self.digits_needed(component, record)) > digits:
            record = self.proved(component, proofs_in(answer_row(component, self._request(needed))), needed)
        return record

    def proved(self, component: Component, proofs: Proofs, digits: int) -> dict[str, Any]:
        """The record that follows from the row and the proved answers to its own problems, and from nothing else."""
        earlier = len(proofs.taken)
        fields = answer_row(component, self._request(digits), solve=partial(proofs.answer, digits=digits))
        answers = [dict(each.answer) for each in proofs.taken[earlier:] if each.proved]
        own = answers.pop(0) if "upper" in fields or fields["status"] == "infeasible" else None
        return self._record(component, fields, digits) | {"answer": own, "further_answers": answers}

    def _request(self, digits: int) -> Request:
        return replace(self.request, solver=replace(self.request.solver, digits=digits))

    def digits_needed(self, component: Component, record: Mapping[str, Any]) -> int:
        """Those to which a row must be proved if its claim is close to a bound, and otherwise 0."""
        if record["upper"] is None or record["claimed"] is None:
            return 0
        written, scale = self.components.claim(component)
        if not _bounds(record, "", record["digits"]).is_close(in_unit(written, scale), self.tolerance):
            return 0
        return min(max(DEFAULT_DIGITS, digits_for_tie(written, self.tolerance) + _SPARE_DIGITS), limits.DIGITS.most)

    def _record(self, component: Component, fields: Mapping[str, Any], digits: int | None) -> dict[str, Any]:
        row, status = component.row, fields["status"]
        record: dict[str, Any] = {key: fields.get(key) for key in (*COLUMNS, *self.further_columns)}
        record |= {"row": row.number, "name": component.name, "warnings": list(fields.get("warnings", ()))}
        record |= {"data": fields.get("data", {}), "digits": digits, "status": status, "finding": ""}
        record |= {"answer": None, "further_answers": []}
        is_stepped = "pieces" in (record["upper_prior"] or ())
        record["ordinary_prior"] = drawable(state(component).ordinary_prior) if is_stepped else None
        faults = [f"{self.components.table.place(row)}: {fields['message']}"] if status == "invalid" else []
        claim = None
        try:
            claim = None if row.fault else self.components.claim(component)
        except InvalidInputError as error:
            faults.append(str(error))
        if claim:
            record["claimed"] = f"{claim.written:g}"
            record["converted_claim"] = short(in_unit(*claim), 12) if claim.scale != 1 else None
        if faults or claim is None:
            return record | {"verdict": Verdict.BAD_ROW.value, "note": "; ".join(faults)}
        if record["upper"] is None:
            verdict = Verdict.EMPTY_CLASS if status == "infeasible" else Verdict.UNDECIDED
            record |= {"verdict": verdict.value, "note": fields["message"]}
        else:
            record |= self._judged(claim, _bounds(record, "", digits))
            record["note"] = "; ".join(filter(None, [record["note"], fields.get("message")]))
            record["finding"] = factor_in_words(record)
        if record.get("upper_without_mode"):
            judged = self._judged(claim, _bounds(record, "_without_mode", digits))
            record |= {key: judged[key.removesuffix("_without_mode")] for key in _JUDGED_WITHOUT_MODE}
        return record

    def _judged(self, claim: Claim, bounds: Bounds) -> dict[str, Any]:
        return judge_claim(claim.written, bounds, tolerance=self.tolerance, scale=claim.scale)


def _bounds(record: Mapping[str, Any], suffix: str, digits: int | None) -> Bounds:
    lower, upper = Decimal(record[f"lower{suffix}"]), Decimal(record[f"upper{suffix}"])
    return Bounds.proved(lower, upper, digits) if digits else Bounds(lower, upper, _FAST_ACCURACY)
