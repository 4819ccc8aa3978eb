"""The folder of an audit. Its report is made again from the table and the certificates, and compared with its files."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from priorbound import limits
from priorbound.audit.claims.rows import Auditor
from priorbound.audit.claims.settings import AuditSettings
from priorbound.audit.claims.verdicts import TIE, Verdict
from priorbound.audit.components import Component
from priorbound.audit.evidence.folder import Finding, Folder, Outcome, settings_note
from priorbound.audit.files import Source
from priorbound.audit.report.audit import report_data
from priorbound.audit.running.proofs import Checked, Proofs
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted
from priorbound.reading.fields import read_list

_OF_THE_RUN = ("created", "platform", "versions", "copies", "inputs")
"""What only the writer could know. The inputs' hashes are compared on their own."""

_EARLIER_REPORT = ("report", "passed", "conclusion", "evidence", "counts", "worst_row")
_EARLIER_CLAIM = (
    *("row", "name", "claimed", "verdict", "factor", "least_factor", "rounding_decides", "finding", "note"),
    *("prior_class", "estimate", "lower", "upper", "upper_prior", "label", "data", "answer"),
)
_MOST_DIFFERENCES = 3


def check(folder: Folder) -> Iterator[Finding]:
    """A finding for each row, and for whatever else differs."""
    settings = AuditSettings.from_json(folder.recorded("settings"), f"{folder.json}: settings")
    if not settings.solver.certify:
        yield Finding(Outcome.NOT_PROVED, folder.json.name, "the fast engine made this audit, so nothing is proved")
        return
    if unused := folder.given.files.keys() - settings.inputs.keys():
        raise InvalidInputError(f"--{min(unused)}: the audit in {folder.directory} was made without one")
    sources: dict[str, Source] = {}
    findings: list[Finding] = []
    for role, name in settings.inputs.items():
        sources[role], of_source = folder.source(role, name)
        findings += of_source
    yield from findings
    yield settings_note(settings.to_json())
    try:
        auditor, rows, warnings = replace(settings, reading=replace(settings.reading, **folder.given.reading)).open(
            sources
        )
    except InvalidInputError as error:
        yield Finding(Outcome.DIFFERS, "", f"no audit can be made from this table: {error}")
        return
    answers, recorded = folder.answers(), _recorded_claims(folder)
    proofs, claims, by_place = Proofs(answers), [], {}
    for component in rows:
        claim, by_place[f"row {component.row.number}"] = _row(component, recorded, auditor, proofs, folder)
        claims.append(claim)
    data = _as_recorded(report_data(claims, auditor, settings, sources, warnings), folder)
    page = folder.page_differences(data)
    for place, finding in by_place.items():
        is_edited = place in page and finding.outcome not in (Outcome.DIFFERS, Outcome.NOT_PROVED)
        by_place[place] = Finding(Outcome.DIFFERS, finding.place, page[place]) if is_edited else finding
    yield from by_place.values()
    for number in sorted(recorded.keys() - {claim["row"] for claim in claims}):
        yield Finding(Outcome.DIFFERS, _place(recorded[number]), f"is in {folder.json.name}, but not in the table")
    yield from _spare_certificates(answers, proofs, folder)
    if not any(finding.outcome in (Outcome.DIFFERS, Outcome.NOT_PROVED) for finding in by_place.values()):
        yield from _summary_differences(data, page, folder)  # a row that differs would change them all
    yield Finding(Outcome.NOTE, "the audit's conclusion, from the table and the proofs", data["conclusion"])


def _recorded_claims(folder: Folder) -> dict[int, Mapping[str, Any]]:
    claims = read_list(folder.data.get("claims"), f"{folder.json}: claims")
    return {claim["row"]: claim for claim in claims if isinstance(claim, Mapping) and isinstance(claim.get("row"), int)}


def _row(
    component: Component, claims: Mapping[int, Mapping[str, Any]], auditor: Auditor, proofs: Proofs, folder: Folder
) -> tuple[dict[str, Any], Finding]:
    """A row's record as it should stand in the JSON, and how the JSON and the certificates bear it out."""
    recorded, digits = claims.get(component.row.number, {}), auditor.request.solver.digits
    if isinstance(recorded.get("digits"), int):  # a claim that is close to a bound was given more
        digits = min(max(digits, recorded["digits"]), limits.DIGITS.most)
    earlier_doubts, earlier_taken = len(proofs.doubts), len(proofs.taken)
    derived = auditor.proved(component, proofs, digits)
    doubts, taken = proofs.doubts[earlier_doubts:], proofs.taken[earlier_taken:]
    claim = _as_written_earlier(derived, recorded) if folder.is_of_first_release else derived
    if doubts:  # why a solver failed cannot be derived
        claim = claim | {"note": recorded.get("note")}
    place, differences = _place(derived), folder.json_differences(recorded, claim)
    if not recorded:
        return claim, Finding(Outcome.DIFFERS, place, f"is in the table, but not in {folder.json.name}")
    if doubts:
        return claim, Finding(Outcome.NOT_PROVED if differences else Outcome.UNDECIDED, place, "; ".join(doubts))
    if differences:
        return claim, Finding(Outcome.DIFFERS, place, "; ".join(differences[:_MOST_DIFFERENCES]))
    tie = [note for note in (derived["note"] or "").split("; ") if note.startswith(TIE)]
    verdict = ", ".join(filter(None, [f"{derived['claimed']} is {derived['verdict']}", derived["finding"], *tie]))
    if not taken or derived["verdict"] == Verdict.BAD_ROW:
        return claim, Finding(Outcome.NOTE, place, f"{derived['verdict']}, as the report says: {derived['note']}")
    if derived["verdict"] == Verdict.UNDECIDED:
        return claim, Finding(Outcome.UNDECIDED, place, derived["note"])
    if not folder.is_of_first_release and (needed := auditor.digits_needed(component, derived)) > digits:
        return claim, Finding(Outcome.NOT_PROVED, place, f"a claim so close to a bound needs {needed} digits")
    if derived["verdict"] == Verdict.EMPTY_CLASS:
        verdict = derived["verdict"]
    return claim, Finding(Outcome.PROVED, place, " | ".join([verdict, *(answer.message for answer in taken)]))


def _as_written_earlier(derived: Mapping[str, Any], recorded: Mapping[str, Any]) -> dict[str, Any]:
    """A record with the keys of release 0.1.0, and with its wording where that decides nothing."""
    claim = {key: derived[key] for key in _EARLIER_CLAIM}
    if claim["verdict"] in (Verdict.BAD_ROW, Verdict.UNDECIDED):
        claim["note"] = recorded.get("note")
    if claim["answer"] is None:  # it showed such a row as far as it had read it, and an answer that is no result
        claim |= {key: recorded.get(key) for key in ("data", "prior_class", "estimate")}
        answer = recorded.get("answer")
        return claim | {"answer": answer if isinstance(answer, Mapping) and "certificate" not in answer else None}
    if claim["verdict"] == Verdict.EMPTY_CLASS:
        claim["note"] = claim["answer"].get("message")
    # A prior that the proof does not cover was shown too. The row's finding names it as not covered.
    return claim | {"upper_prior": claim["answer"].get("upper_prior")}


def _as_recorded(data: Mapping[str, Any], folder: Folder) -> dict[str, Any]:
    """The report as its JSON should be."""
    if not folder.is_of_first_release:
        return {**data, **{key: folder.data[key] for key in _OF_THE_RUN if key in folder.data}}
    counts = {
        verdict: count for verdict, count in data["counts"].items() if count or verdict in folder.recorded("counts")
    }
    return {**folder.data, **{key: data[key] for key in (*_EARLIER_REPORT, "claims")}, "counts": counts}


def _spare_certificates(answers: Sequence[Checked], proofs: Proofs, folder: Folder) -> Iterator[Finding]:
    """Those that no row needs, and those that stand out of the rows' order."""
    lines = {answer: line for line, answer in enumerate(answers, 1)}
    taken = [lines[answer] for answer in proofs.taken]
    misplaced = {line for line, due in zip(taken, sorted(taken), strict=True) if line != due}
    spare = set(lines.values()) - set(taken)
    for line in sorted(spare | misplaced):
        fault = "is one more than the table's rows need" if line in spare else "is out of the table's order"
        name = quoted(answers[line - 1].name)
        yield Finding(Outcome.DIFFERS, folder.certificates.name, f"certificate {line}, for {name}, {fault}")


def _summary_differences(data: Mapping[str, Any], page: Mapping[str, str], folder: Folder) -> Iterator[Finding]:
    for difference in folder.json_differences(folder.data, data):
        yield Finding(Outcome.DIFFERS, "", difference)
    if "" in page:
        yield Finding(Outcome.DIFFERS, "", page[""])


def _place(claim: Mapping[str, Any]) -> str:
    place = f"row {claim['row']}"
    return place if claim.get("name") in (place, "", None) else f"{place} ({claim['name']})"
