"""The data of the audit report."""

from collections.abc import Mapping, Sequence
from typing import Any

from priorbound.audit.claims import accepted_verdicts, conclusion, factor_in_words, tally
from priorbound.audit.report.provenance import file_hashes, heading


def report_data(
    claims: Sequence[Mapping[str, Any]], accept_in_range: bool, settings: Mapping[str, Any], table: str
) -> dict[str, Any]:
    """Everything about an audit of the file ``table``."""
    passed = all(claim["verdict"] in accepted_verdicts(accept_in_range) for claim in claims)
    proved = f"Each verdict rests on bounds proved to {settings['digits']} digits."
    worst = max((claim for claim in claims if claim["factor"]), key=lambda claim: float(claim["factor"]), default=None)
    return heading("audit", passed, conclusion(claims, accept_in_range), file_hashes([table])) | {
        "evidence": proved if settings["digits"] else "The bounds are numerical, and not proved.",
        "settings": dict(settings),
        "counts": tally(claims),
        "worst_row": worst and worst["row"],
        "claims": [{**claim, "finding": factor_in_words(claim)} for claim in claims],
    }
