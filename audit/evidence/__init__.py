"""Checking a folder that ``--report`` wrote, without a solver."""

import importlib
from collections.abc import Iterator
from pathlib import Path

from priorbound.audit.evidence.folder import Finding, Folder, Given, Outcome
from priorbound.errors import InvalidInputError

__all__ = ["Finding", "Given", "Outcome", "check_folder"]

CHECKERS = {"fault-tree": "fault_tree", "audit": "audit", "verification": "records", "conformance": "records"}
"""For each kind of report, the module here whose ``check(folder)`` gives the findings."""


def check_folder(directory: Path, given: Given) -> Iterator[Finding]:
    """The findings on every report of which the folder holds any part."""
    folders = [folder for name in CHECKERS if (folder := Folder(directory, name, given)).exists()]
    if not folders:
        raise InvalidInputError(f"{directory}: holds no report; give a folder that --report wrote")
    if given.files and all(CHECKERS[folder.name] == "records" for folder in folders):
        raise InvalidInputError(f"--{min(given.files)}: the report in {directory} was not made from a table")
    for folder in folders:
        if not folder.json.is_file():
            yield Finding(Outcome.DIFFERS, folder.json.name, "is missing")
            continue
        yield from importlib.import_module(f"{__name__}.{CHECKERS[folder.name]}").check(folder)
