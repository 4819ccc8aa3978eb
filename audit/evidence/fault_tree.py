"""The folder of ``fault-tree --report``: its problems are made again from its inputs, its verdict from its proofs."""

from collections.abc import Iterator, Mapping
from typing import Any

from priorbound.answers import Answer
from priorbound.audit.display.numbers import scientific
from priorbound.audit.evidence.folder import Finding, Folder, Outcome, settings_note
from priorbound.audit.fault_tree.findings import Claim, answer_top
from priorbound.audit.fault_tree.inputs import Inputs
from priorbound.audit.fault_tree.study import prepare
from priorbound.audit.files import Source
from priorbound.audit.report.fault_tree import report_data
from priorbound.audit.running.proofs import Proofs
from priorbound.errors import PriorboundError
from priorbound.reading.fields import read_list

_OF_THE_RUN = ("created", "platform", "versions")


def check(folder: Folder) -> Iterator[Finding]:
    """A finding for each input and each top event, and one for each difference."""
    findings: list[Finding] = []

    def find(role: str, name: str) -> Source:
        source, found = folder.source(role, name)
        findings.extend(found)
        return source

    try:
        inputs = Inputs.from_json(folder.recorded("settings"), find)
        stated = folder.recorded("claim") if folder.data.get("claim") else {}
        claim, study = Claim.read(stated.get("claimed"), stated.get("tolerance")), prepare(inputs)
    except PriorboundError as error:
        yield from [*findings, Finding(Outcome.DIFFERS, folder.name, f"its problems cannot be made again: {error}")]
        return
    yield from [*findings, settings_note(inputs.to_json())]
    for role in folder.given.files.keys() - inputs.files().keys():
        yield Finding(Outcome.DIFFERS, folder.given.files[role], f"the report was made with no {role}")

    certificates = folder.answers()
    proofs = Proofs(certificates)
    unsolved = _unsolved(folder)

    def solve(problem: Mapping[str, Any]) -> Answer:
        answer = proofs.answer(problem, inputs.digits)
        return answer if "certificate" in answer else Answer(answer, **unsolved.get(problem["id"], {}))

    data = report_data(study, [answer_top(top, solve, "reference") for top in study.tops], claim)
    data.update({key: folder.data.get(key) for key in _OF_THE_RUN})
    messages = {each.name: each.message for each in proofs.taken if each.proved}
    findings = [_finding(top, messages.get(top["id"]), top["id"] in unsolved) for top in data["tops"]]
    yield from findings
    for spare in (each for each in certificates if each not in proofs.taken):
        yield Finding(Outcome.DIFFERS, folder.certificates.name, f"has an answer for no top event: {spare.name}")
    if all(finding.outcome is not Outcome.NOT_PROVED for finding in findings):  # else much would differ
        yield from (Finding(Outcome.DIFFERS, folder.name, text) for text in folder.json_differences(folder.data, data))
        for place, text in folder.page_differences(data).items():
            yield Finding(Outcome.DIFFERS, place or folder.name, text)


def _unsolved(folder: Folder) -> dict[str, dict[str, str]]:
    """What the report says of each top event to which it gives no result. Why a solver failed cannot be derived."""
    tops = (top for top in read_list(folder.data.get("tops"), f"{folder.json}: tops") if isinstance(top, Mapping))
    return {
        str(top.get("id")): {key: str(top.get(key)) for key in ("status", "message")}
        for top in tops
        if top.get("status") in ("failed", "unsupported", "invalid")
    }


def _finding(top: Mapping[str, Any], proved: str | None, is_said_unsolved: bool) -> Finding:
    if proved is None or top["status"] not in ("ok", "infeasible"):
        return Finding(Outcome.UNDECIDED if is_said_unsolved else Outcome.NOT_PROVED, top["id"], top["message"])
    if "verdict" not in top:
        return Finding(Outcome.PROVED, top["id"], proved)
    outcome = Outcome.UNDECIDED if top["verdict"] == "undecided" else Outcome.PROVED
    verdict = f"the claim of {scientific(top['claimed'], None)} is {top['verdict']}"
    return Finding(outcome, top["id"], "; ".join(filter(None, [verdict, top["note"], proved])))
