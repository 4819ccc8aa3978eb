"""What priorbound must do, with the code that does it and the evidence that it does."""

from dataclasses import dataclass

from priorbound.tables.storage import load_documents


@dataclass(frozen=True)
class Requirement:
    """One row of the traceability matrix.

    ``source`` is the paper and equation, ``code`` holds dotted names, ``checks`` the ids of ``verify`` checks, and
    ``tests`` pytest node ids.
    """

    subject: str
    id: str
    text: str
    source: str
    code: tuple[str, ...]
    checks: tuple[str, ...]
    tests: tuple[str, ...]


def load_requirements() -> tuple[Requirement, ...]:
    """The requirements on every subject."""
    return tuple(
        Requirement(
            subject,
            entry["id"],
            entry["text"],
            entry["source"],
            tuple(entry["code"]),
            tuple(entry["checks"]),
            tuple(entry["tests"]),
        )
        for subject, document in load_documents("requirements").items()
        for entry in document["requirements"]
    )


def load_known_limits() -> dict[str, tuple[str, ...]]:
    """What priorbound does not do, or does not guarantee, by subject."""
    return {
        subject: tuple(document.get("known_limits", ())) for subject, document in load_documents("requirements").items()
    }
