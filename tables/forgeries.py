"""Certified answers with known verdicts: forgeries that a checker must stop, and genuine ones that it must pass."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from priorbound.problems import check_format_version
from priorbound.tables.storage import DATA

FORGERIES = DATA / "forgeries"
_GENUINE = FORGERIES / "genuine.jsonl"


@dataclass(frozen=True)
class Forgery:
    """An answer that meets every condition of a proof but one. ``id`` is permanent, and ``group`` is its file's name.

    ``refusal`` is how our checker's message starts. Where the fault is only in a shown prior there is none: the bounds
    are proved, and the key ``uncovered`` is not.
    """

    id: str
    group: str
    condition: str
    fault: str
    answer: Mapping[str, Any]
    refusal: str | None = None
    uncovered: str | None = None


def load_forgeries() -> list[Forgery]:
    """Every forgery, group by group."""
    paths = sorted(set(FORGERIES.glob("*.jsonl")) - {_GENUINE})
    return [
        Forgery(group=path.stem, **{key: value for key, value in record.items() if key != "format_version"})
        for path in paths
        for record in _records(path)
    ]


def load_genuine_answers() -> list[dict[str, Any]]:
    """Right answers that between them take every way through the checker. Each lists what is ``not_covered``."""
    return list(_records(_GENUINE))


def _records(path: Path) -> Iterator[dict[str, Any]]:
    for line in path.read_bytes().splitlines():
        record = json.loads(line)
        check_format_version(record)
        yield record
