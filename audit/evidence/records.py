"""The folders of ``verify`` and ``conform``. They record runs, which cannot be repeated without a solver."""

from collections.abc import Iterator, Mapping
from typing import Any

from priorbound.audit.evidence.folder import Finding, Folder, Outcome
from priorbound.audit.running.proofs import checked
from priorbound.version import VERSION

_COMMANDS = {"verification": "verify", "conformance": "conform"}


def check(folder: Folder) -> Iterator[Finding]:
    """Prove the certificates that the JSON holds, and compare the page and the file of certificates with it."""
    answers = list(_certified(folder.data))
    for answer in map(checked, answers):
        yield Finding(Outcome.PROVED if answer.proved else Outcome.NOT_PROVED, answer.name, answer.message)
    if folder.name == "verification" and folder.certified() != answers:
        yield Finding(Outcome.DIFFERS, folder.certificates.name, f"does not hold the answers of {folder.json.name}")
    if folder.recorded("versions").get("priorbound") == VERSION:
        for text in folder.page_differences(folder.data).values():
            yield Finding(Outcome.DIFFERS, folder.name, text)
    else:
        yield Finding(Outcome.NOTE, folder.page.name, "is not compared, because another release wrote it")
    rest = f"its outcomes are a record, and are not proved; run `priorbound {_COMMANDS[folder.name]}` to repeat them"
    yield Finding(Outcome.NOTE, folder.json.name, rest)


def _certified(value: Any) -> Iterator[Mapping[str, Any]]:
    if isinstance(value, Mapping) and "certificate" in value:
        yield value
    elif isinstance(value, Mapping | list):
        for part in value.values() if isinstance(value, Mapping) else value:
            yield from _certified(part)
