"""The folder of ``fault-tree --report``: its problems are made again from its inputs, its verdict from its proofs."""

from collections.abc import Iterator, Mapping
from typing import Any

from priorbound.audit.claims.proofs import Proofs
from priorbound.audit.display.numbers import scientific
from priorbound.audit.evidence.folder import Finding, Folder, Outcome
from priorbound.audit.fault_tree.findings import Claim, answer_top
from priorbound.audit.fault_tree.inputs import Inputs
from priorbound.audit.fault_tree.study import prepare
from priorbound.audit.files import Source
from priorbound.audit.report.fault_tree import report_data
from priorbound.errors import PriorboundError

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
    yield from findings
    for role in folder.given.files.keys() - inputs.files().keys():
        yield Finding(Outcome.DIFFERS, folder.given.files[role], f"the report was made with no {role}")

    certificates = folder.answers()
    proofs = Proofs(certificates)
    answers = [
        answer_top(top, lambda problem: proofs.answer(problem, inputs.digits), "reference") for top in study.tops
    ]
    data = report_data(study, answers, claim)
    data.update({key: folder.data.get(key) for key in _OF_THE_RUN})
    for top in data["tops"]:
        yield _finding(top, next((each.message for each in proofs.taken if each.name == top["id"]), ""))
    for spare in (each for each in certificates if each not in proofs.taken):
        yield Finding(Outcome.DIFFERS, folder.certificates.name, f"has an answer for no top event: {spare.name}")
    if not proofs.doubts:  # without a proof there is nothing to compare with
        yield from (Finding(Outcome.DIFFERS, folder.name, text) for text in folder.json_differences(folder.data, data))
        for place, text in folder.page_differences(data).items():
            yield Finding(Outcome.DIFFERS, place or folder.name, text)


def _finding(top: Mapping[str, Any], proved: str) -> Finding:
    if top.get("label") != "proved":
        return Finding(Outcome.NOT_PROVED, top["id"], top["message"])
    if "verdict" not in top:
        return Finding(Outcome.PROVED, top["id"], proved)
    outcome = Outcome.UNDECIDED if top["verdict"] == "undecided" else Outcome.PROVED
    claimed = scientific(top["claimed"], None)
    return Finding(outcome, top["id"], f"the claim of {claimed} is {top['verdict']}; {proved}")
