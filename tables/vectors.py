"""The frozen test vectors: problems with their right answers, each aimed at one defect."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from priorbound.tables.storage import DATA, load_documents
from priorbound.version import FORMAT_VERSION

VECTORS = DATA / "vectors"
FIRST_KINDS = ("posterior_mean", "exceedance", "credible_interval", "bayes_risk", "point_estimates", "system", "belief")
"""The kinds in the first edition of the suite, where no class had a mode."""


@dataclass(frozen=True)
class Defect:
    """A mistake that implementations make: its name in words, what goes wrong, and what to do about it.

    ``missed_by`` names those of its vectors that the wrong method in the project's tests happens to get right.
    """

    id: str
    title: str
    explanation: str
    remedy: str
    missed_by: Sequence[str] = ()


@dataclass(frozen=True)
class Vector:
    """A problem in its JSON form, and the status and numbers of its answer.

    It is ``proved`` only where the checker accepted a certificate for the expected answer. Its ``edition`` is that of
    the suite which added it: release 1 had the first.
    """

    id: str
    defect: str
    proved: bool
    problem: Mapping[str, Any]
    expected: Mapping[str, str]
    edition: int = 1

    def to_json(self) -> dict[str, Any]:
        fields = {key: value for key, value in vars(self).items() if (key, value) != ("edition", 1)}
        return {"format_version": FORMAT_VERSION, **fields}


def load_defects() -> dict[str, Defect]:
    """Every defect by its id, the most basic first."""
    return {entry["id"]: Defect(**entry) for entry in load_documents("vectors")["defects"]["defects"]}


def load_vectors() -> list[Vector]:
    """Every vector, in the order of the defects and then of the ids."""
    lines = [line for path in VECTORS.glob("*.jsonl") for line in path.read_bytes().splitlines()]
    vectors = [
        Vector(**{key: value for key, value in record.items() if key != "format_version"})
        for record in map(json.loads, lines)
    ]
    rank = {defect: index for index, defect in enumerate(load_defects())}
    return sorted(vectors, key=lambda vector: (rank[vector.defect], vector.id))


def load_schema(name: str) -> dict[str, Any]:
    """The JSON Schema of a "problem", an "answer" or a "vector"."""
    return dict(json.loads((DATA / "schema" / f"{name}.schema.json").read_bytes()))
