"""The data of the conformance report."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from priorbound.audit.conform.grading import Grade
from priorbound.audit.conform.scorecard import (
    Finding,
    Result,
    conclusion,
    findings,
    speaks_protocol,
    suspects,
    tally,
    verdict,
)
from priorbound.audit.report.provenance import file_hashes, heading, packaged_hashes
from priorbound.audit.running.solving import Solver

_SUSPECTS_EXPLAINED = 3
_LONGEST_VALUE = 100


def report_data(
    results: Sequence[Result], shrunk: Sequence[Result], settings: Mapping[str, Any], words: Iterable[str | None]
) -> dict[str, Any]:
    """Everything about a run. Those of ``words`` that name files are hashed: the program's script, for one."""
    inputs = file_hashes(words) + packaged_hashes("vectors")
    suspected = suspects(results) if speaks_protocol(results) else []
    leading = [finding for finding in suspected if finding.share == suspected[0].share]
    return heading("conformance", verdict(results) == "conforms", conclusion(results), inputs) | {
        "verdict": verdict(results),
        "settings": dict(settings),
        "counts": tally(results),
        "suspects": [finding.defect.id for finding in suspected],
        "examples": [_explained(finding.caught[0]) for finding in leading[:_SUSPECTS_EXPLAINED]],
        "defects": {finding.defect.id: _finding(finding) for finding in findings(results)},
        "shrunk": [_result(result) for result in shrunk],
        "results": [_result(result) for result in results],
    }


def _finding(finding: Finding) -> dict[str, Any]:
    return asdict(finding.defect) | {
        "judged": len(finding.judged),
        "failed": len(finding.caught),
        "counts": tally(finding.results),
    }


def _result(result: Result) -> dict[str, Any]:
    vector, reply, error = result.vector, result.reply, result.grade.error
    given = {} if isinstance(reply, Grade) else {key: reply[key] for key in vector.expected if key in reply}
    return {
        "id": vector.id,
        "defect": vector.defect,
        "outcome": result.standing,
        "failed": result.failed,
        "reason": result.reason,
        "relative_error": None if error is None else f"{error:.3g}",
        "problem": vector.problem,
        "proved": vector.proved,
        "expected": vector.expected,
        "answer": {key: str(value)[:_LONGEST_VALUE] for key, value in given.items()},
    }


def _explained(failure: Result) -> dict[str, Any]:
    """A failure with the reference's whole answer: the priors that the program missed, and the certificate."""
    solver = Solver("reference", certify=failure.vector.proved)
    return _result(failure) | {"reference": solver(failure.vector.problem)}
