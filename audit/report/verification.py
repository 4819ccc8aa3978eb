"""The verification report: the checks and their evidence, the errata, the known limits and the traceability matrix."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from priorbound import tables
from priorbound.audit.report.pages import write_report
from priorbound.audit.report.provenance import heading, packaged_hashes
from priorbound.audit.report.published import published_ranges
from priorbound.audit.verify import subject_of
from priorbound.audit.verify.sections import Section


def write(sections: Sequence[Section], directory: str | Path) -> Path:
    """Write verification.html, its JSON and its certificates, and return the page's path."""
    passed = {check.id: check.passed for section in sections for check in section.checks}
    failed = [name for name, held in passed.items() if not held]
    requirements = [_traced(requirement, passed) for requirement in tables.load_requirements()]
    conclusion = f"Failed: {len(failed)} of {len(passed)} checks." if failed else f"All {len(passed)} checks pass."
    if any(None in requirement["checks"].values() for requirement in requirements):
        conclusion += " This run is partial: other checks were left out."
    inputs = packaged_hashes("papers", "errata", "requirements", "vectors")
    published = published_ranges()
    data = heading("verification", not failed, conclusion, inputs) | {
        "settings": {},
        "failed": failed,
        "published": published,
        "sections": [asdict(section) | {"passed": section.passed} for section in sections],
        "errata": [asdict(erratum) for erratum in tables.load_errata()],
        "erratum_kinds": tables.ERRATUM_KINDS,
        "known_limits": tables.load_known_limits(),
        "requirements": requirements,
    }
    return write_report("verification", data, directory, certified=[row["answer"] for row in published])


def _traced(requirement: tables.Requirement, passed: Mapping[str, bool]) -> dict[str, Any]:
    """A row of the matrix, with what this run showed. Its tests belong to the source tree, and were not run.

    The checks of a subject that stopped early have failed.
    """
    results = {name: passed.get(name, passed.get(f"{subject_of(name)}.runs")) for name in requirement.checks}
    if False in results.values():
        status = "fails"
    elif not results:
        status = "tests only"
    else:
        status = "passes" if all(results.values()) else "not run"
    return asdict(requirement) | {"checks": results, "status": status}
