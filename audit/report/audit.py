"""The data of the audit report."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from priorbound.audit.claims.rows import Auditor
from priorbound.audit.claims.settings import AuditSettings
from priorbound.audit.claims.verdicts import conclusion, tally
from priorbound.audit.files import Source
from priorbound.audit.report.provenance import heading, source_hash


def report_data(
    claims: Sequence[Mapping[str, Any]],
    auditor: Auditor,
    settings: AuditSettings,
    sources: Mapping[str, Source],
    warnings: Sequence[str],
) -> dict[str, Any]:
    """Everything about an audit. ``warnings`` are those about its tables as a whole."""
    passed = all(claim["verdict"] in settings.accepted for claim in claims)
    evidence = "The bounds are numerical, and not proved."
    if settings.solver.certify:
        evidence = f"The verdicts rest on bounds proved to {settings.solver.digits} digits."
    if settings.tolerance:
        evidence += f" A claim is within tolerance if it is at most {settings.tolerance} times too low."
    ranking = [claim["row"] for claim in sorted(claims, key=_shortfall, reverse=True) if any(_shortfall(claim))]
    worst = max((claim for claim in claims if claim["factor"]), key=_shortfall, default=None)
    return heading("audit", passed, conclusion(claims, settings.accepted), map(source_hash, sources.values())) | {
        "evidence": evidence,
        "settings": settings.to_json(),
        "counts": tally(claims),
        "worst_row": worst and worst["row"],
        "ranking": ranking,
        "warnings": list(warnings),
        "titles": auditor.components.table.title_lines,
        "reading": auditor.components.reading,
        "columns": [use._asdict() for use in auditor.components.uses],
        "further_columns": auditor.further_columns,
        "claims": list(claims),
    }


def certified_answers(claims: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """The answers behind the verdicts, in the order of the file of certificates."""
    return [answer for claim in claims for answer in (claim["answer"], *claim["further_answers"]) if answer]


def _shortfall(claim: Mapping[str, Any]) -> tuple[Decimal, Decimal]:
    return Decimal(claim["factor"] or 0), Decimal(claim.get("factor_without_mode") or 0)
