"""The data of the audit report."""

from collections.abc import Mapping, Sequence
from typing import Any

from priorbound.audit.claims.verdicts import Verdict, conclusion, factor_in_words, tally
from priorbound.audit.report.provenance import file_hashes, heading


def report_data(
    claims: Sequence[Mapping[str, Any]], accepted: Sequence[Verdict], settings: Mapping[str, Any]
) -> dict[str, Any]:
    """Everything about an audit. Its ``settings`` name the ``table``, and the ``digits`` proved, if any."""
    passed = all(claim["verdict"] in accepted for claim in claims)
    proved = f"The verdicts rest on bounds proved to {settings['digits']} digits."
    worst = max((claim for claim in claims if claim["factor"]), key=lambda claim: float(claim["factor"]), default=None)
    return heading("audit", passed, conclusion(claims, accepted), file_hashes([settings["table"]])) | {
        "evidence": proved if settings["digits"] else "The bounds are numerical, and not proved.",
        "settings": dict(settings),
        "counts": tally(claims),
        "worst_row": worst and worst["row"],
        "claims": [{**claim, "finding": factor_in_words(claim)} for claim in claims],
    }
