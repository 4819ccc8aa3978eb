"""What the papers get wrong."""

from dataclasses import dataclass

from priorbound.tables.storage import load_documents


@dataclass(frozen=True)
class Erratum:
    """One error in a paper. ``check`` names the ``verify`` check that shows it, or is None for a slip of the pen."""

    paper: str
    id: str
    place: str
    printed: str
    correct: str
    effect: str
    check: str | None


def load_errata() -> tuple[Erratum, ...]:
    """The errata of every paper."""
    return tuple(
        Erratum(paper=document["paper"], **entry)
        for document in load_documents("errata").values()
        for entry in document["errata"]
    )
