"""The frozen test vectors: problems with their right answers, each aimed at one defect."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from priorbound.tables.storage import DATA, load_documents
from priorbound.version import FORMAT_VERSION

VECTORS = DATA / "vectors"


@dataclass(frozen=True)
class Defect:
    """A mistake that implementations make: its name in words, what goes wrong, and what to do about it."""

    id: str
    title: str
    explanation: str
    remedy: str


@dataclass(frozen=True)
class Vector:
    """A problem in its JSON form, and the status and numbers of its answer.

    It is ``proved`` only where the checker accepted a certificate for the expected answer.
    """

    id: str
    defect: str
    proved: bool
    problem: Mapping[str, Any]
    expected: Mapping[str, str]

    def to_json(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **vars(self)}


def load_defects() -> dict[str, Defect]:
    """Every defect by its id, the most basic first."""
    return {entry["id"]: Defect(**entry) for entry in load_documents("vectors")["defects"]["defects"]}


def load_vectors() -> list[Vector]:
    """Every vector, in the order of the defects and then of the ids."""
    lines = [line for path in VECTORS.glob("*.jsonl") for line in path.read_bytes().splitlines()]
    vectors = [
        Vector(record["id"], record["defect"], record["proved"], record["problem"], record["expected"])
        for record in map(json.loads, lines)
    ]
    rank = {defect: index for index, defect in enumerate(load_defects())}
    return sorted(vectors, key=lambda vector: (rank[vector.defect], vector.id))


def load_schema(name: str) -> dict[str, Any]:
    """The JSON Schema of a "problem", an "answer" or a "vector"."""
    return dict(json.loads((DATA / "schema" / f"{name}.schema.json").read_bytes()))
