"""The true bounds of the robust-bayes paper's Tables 3 and 4, proved; and forgeries that the checker must refuse."""

from collections.abc import Mapping, Sequence
from typing import Any

from priorbound.audit.verify.sections import Check, Exhibit, Section
from priorbound.reference.certify import certified_answer
from priorbound.reference.proof import check_answer
from priorbound.tables import load_table
from priorbound.tables.forgeries import Forgery, load_forgeries, load_genuine_answers

_DIGITS = 30
_COLUMNS = ("row", "printed lower", "proved lower", "printed upper", "proved upper", "verdict")


def run() -> list[Section]:
    (third, third_exhibit), (fourth, fourth_exhibit) = _table(3, "failures"), _table(4, "variance")
    summary = (
        f"Each true bound of Tables 3 and 4 is proved to {_DIGITS} digits by a checker that loads no solver: no prior "
        "of the class goes beyond it, and one that is exactly in the class comes that close."
    )
    return [
        Section("Proofs of the true bounds", summary, (third, fourth), (third_exhibit, fourth_exhibit)),
        forgeries(),
    ]


def _table(number: int, varied: str) -> tuple[Check, Exhibit]:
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
    return check, Exhibit(name, f"Table {number}: the proved bounds, rounded outward", _COLUMNS, tuple(rows))


def _problem(given: Mapping[str, str]) -> dict[str, Any]:
    data, prior = ({key: given[key] for key in keys} for keys in (("failures", "demands"), ("mean", "variance")))
    return {"kind": "posterior_mean", "data": data, "prior": prior}


def forgeries() -> Section:
    """The checker against the forged and the genuine answers that ship with priorbound."""

    outcomes = [(forgery, _outcome(forgery)) for forgery in load_forgeries()]
    checks = [_all_stopped("proofs.forgeries", "The checker stops every forged answer", outcomes)]
    for group in dict.fromkeys(forgery.group for forgery, _ in outcomes):
        own = [each for each in outcomes if each[0].group == group]
        checks.append(_all_stopped(f"proofs.forgeries-{group}", f"It stops the forgeries of the group {group}", own))
    rows = tuple((each.id, each.condition, each.fault, outcome or "ACCEPTED") for each, outcome in outcomes)
    exhibit = Exhibit("proofs.forgeries", "Forged answers", ("forgery", "condition", "fault", "verdict"), rows)
    summary = "Each forged answer meets every condition of a proof but one, so a checker that lost that one accepts it."
    return Section("Forged and genuine certificates", summary, (*checks, _genuine()), (exhibit,))


def _outcome(forgery: Forgery) -> str | None:
    """How the checker stopped a forgery; None if it did not."""
    verdict = check_answer(forgery.answer)
    if not verdict.proved:
        return verdict.message
    return f"not covered: {forgery.uncovered}" if forgery.uncovered in verdict.not_covered else None


def _all_stopped(name: str, claim: str, outcomes: Sequence[tuple[Forgery, str | None]]) -> Check:
    accepted = [forgery.id for forgery, outcome in outcomes if outcome is None]
    detail = f"accepted: {', '.join(accepted)}" if accepted else f"{len(outcomes)} forgeries"
    return Check(name, claim, bool(outcomes) and not accepted, detail)


def _genuine() -> Check:
    answers = load_genuine_answers()
    refused = [answer["id"] for answer in answers if not check_answer(answer).proved]
    detail = f"refused: {', '.join(refused)}" if refused else f"{len(answers)} answers"
    return Check(
        "proofs.genuine", "It passes stored right answers of every kind", bool(answers) and not refused, detail
    )
