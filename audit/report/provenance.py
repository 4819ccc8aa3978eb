"""What a report was made from, and with what: enough to repeat it, or to see that an input has changed."""

import hashlib
import os
import platform
from collections.abc import Iterable
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from priorbound.audit.files import Source
from priorbound.tables.storage import DATA
from priorbound.version import FORMAT_VERSION, VERSION

_LIBRARIES = ("mpmath", "python-flint", "numpy", "scipy", "numba")


def _hashed(name: str, path: Path) -> dict[str, str]:
    with path.open("rb") as file:
        return {"name": name, "sha256": hashlib.file_digest(file, "sha256").hexdigest()}


def file_hashes(names: Iterable[str | None]) -> list[dict[str, str]]:
    """The SHA-256 of each name that is that of a readable file. A pipe cannot be read twice, and has none."""
    return [_hashed(name, Path(name)) for name in names if name and os.access(name, os.R_OK) and Path(name).is_file()]


def source_hash(source: Source) -> dict[str, str]:
    """The SHA-256 of an input, even of one that came through a pipe."""
    return _hashed(source.name, source.path)


def packaged_hashes(*folders: str) -> list[dict[str, str]]:
    """The SHA-256 of the data that ships with priorbound, in these folders."""
    paths = (path for folder in folders for path in sorted((DATA / folder).iterdir()))
    return [_hashed(f"priorbound: {path.relative_to(DATA).as_posix()}", path) for path in paths]


def heading(report: str, passed: bool, conclusion: str, inputs: Iterable[dict[str, str]]) -> dict[str, Any]:
    """The keys that every report has."""
    versions = {"priorbound": VERSION, "Python": platform.python_version()}
    return {
        "format_version": FORMAT_VERSION,
        "report": report,
        "passed": passed,
        "conclusion": conclusion,
        "created": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        "platform": platform.platform(),
        "versions": versions | {library: metadata.version(library) for library in _LIBRARIES},
        "inputs": list(inputs),
    }
