"""The robust-bayes paper's printed ranges beside the true ones, proved as the report is written."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from priorbound import tables
from priorbound.audit.running.solving import Solver
from priorbound.reference.proof import check_answer


def published_ranges() -> list[dict[str, Any]]:
    """A record for each row of Table 3 and each column of Table 4."""
    third, fourth = (tables.load_table("robust-bayes", number) for number in (3, 4))
    return [
        *(_compared(f"Table 3, s = {row['failures']}", {**third.stated, **row}) for row in third.rows),
        *(_compared(f"Table 4, σ² = {Decimal(row['variance']):.0e}", {**fourth.stated, **row}) for row in fourth.rows),
    ]


def _compared(case: str, printed: Mapping[str, str]) -> dict[str, Any]:
    problem = {
        "id": case,
        "kind": "posterior_mean",
        "data": {key: printed[key] for key in ("failures", "demands")},
        "prior": {key: printed[key] for key in ("mean", "variance")},
    }
    answer = Solver("reference", certify=True)(problem)
    checked = check_answer(answer)
    return {
        "case": case,
        "lower": printed["lower"],
        "estimate": printed["beta"],
        "upper": printed["upper"],
        "factor": f"{answer.upper / Decimal(printed['upper']):.3f}" if checked.proved else None,
        "proved": checked.proved,
        "message": answer.get("message", checked.message),
        "answer": answer,
    }
