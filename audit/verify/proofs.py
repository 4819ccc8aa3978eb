"""The true bounds of the robust-bayes paper's Tables 3 and 4, proved; and forgeries that the checker must refuse."""

import copy
from collections.abc import Iterator, Mapping
from decimal import Context, Decimal
from typing import Any

from priorbound.answers import Answer
from priorbound.audit.verify.sections import Check, Exhibit, Section
from priorbound.reference.certify import certified_answer
from priorbound.reference.proof import check_answer
from priorbound.tables import load_table

_DIGITS = 30
_COLUMNS = ("row", "printed lower", "proved lower", "printed upper", "proved upper", "verdict")


def run() -> list[Section]:
    (third, third_exhibit, answers), (fourth, fourth_exhibit, _) = _table(3, "failures"), _table(4, "variance")
    summary = (
        f"Each true bound of Tables 3 and 4 is proved to {_DIGITS} digits by a checker that loads no solver: no prior "
        "of the class goes beyond it, and one that is exactly in the class comes that close."
    )
    checks = (third, fourth, _check_forgeries(answers[4]))
    return [Section("Proofs of the true bounds", summary, checks, (third_exhibit, fourth_exhibit))]


def _table(number: int, varied: str) -> tuple[Check, Exhibit, list[Answer]]:
    table, name = load_table("robust-bayes", number), f"proofs.table-{number}"
    answers = [certified_answer(_problem({**table.stated, **row}), _DIGITS) for row in table.rows]
    rows = []
    for row, answer in zip(table.rows, answers, strict=True):
        verdict = check_answer(answer)
        cells = [cell for end in ("lower", "upper") for cell in (row[end], answer.get(end, ""))]
        rows.append((f"{varied} {row[varied]}", *cells, "proved" if verdict.proved else answer.get("message", "")))
    unproved = [row[0] for row in rows if row[-1] != "proved"]
    detail = f"not proved: {', '.join(unproved)}" if unproved else f"{2 * len(rows)} bounds"
    check = Check(name, f"The true bounds of Table {number} are proved to {_DIGITS} digits", not unproved, detail)
    return check, Exhibit(name, f"Table {number}: the proved bounds, rounded outward", _COLUMNS, tuple(rows)), answers


def _problem(given: Mapping[str, str]) -> dict[str, Any]:
    data, prior = ({key: given[key] for key in keys} for keys in (("failures", "demands"), ("mean", "variance")))
    return {"kind": "posterior_mean", "data": data, "prior": prior}


def _check_forgeries(answer: Answer) -> Check:
    verdicts = {name: check_answer(forged) for name, forged in _forgeries(answer)} if "certificate" in answer else {}
    passed = [name for name, verdict in verdicts.items() if verdict.proved]
    detail = f"accepted: {'; '.join(passed)}" if passed else "; ".join(verdicts)
    return Check("proofs.forgeries", "The checker refuses altered answers", bool(verdicts) and not passed, detail)


def _forgeries(answer: Answer) -> Iterator[tuple[str, dict[str, Any]]]:
    def altered(*changes: tuple[list[str | int], str]) -> dict[str, Any]:
        forged = copy.deepcopy(dict(answer))
        for (*path, last), value in changes:
            part: Any = forged
            for key in path:
                part = part[key]
            part[last] = value
        return forged

    inward = str(Context(prec=_DIGITS).multiply(answer.upper, Decimal("0.9999999999999999999")))
    yield "a bound moved in its 20th digit", altered((["upper"], inward), (["certificate", "upper", "bound"], inward))
    yield "other data", altered((["problem", "data", "demands"], "221"))
    yield "another class", altered((["problem", "prior", "variance"], "1.000000000000000000000001e-4"))
    yield "a multiplier left out", altered((["certificate", "upper", "dual", "multipliers", 1], "0"))
    yield "a negative weight", altered((["certificate", "lower", "witness", "atoms", 0, "weight"], "-0.5"))
