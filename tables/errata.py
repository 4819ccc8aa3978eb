"""Where our copies of the papers are wrong, and where their results stop."""

from dataclasses import dataclass

from priorbound.tables.storage import load_documents

ERRATUM_KINDS = {
    "error": "a statement or a figure is wrong",
    "misprint": "a slip in the writing, where the meaning is plain",
    "perhaps our scan": "wrong in our one scan of the paper, and perhaps right in print",
    "limit of scope": "the paper is right, but does not cover a case that users meet",
}


@dataclass(frozen=True)
class Erratum:
    """One correction, of one of ``ERRATUM_KINDS``. ``check`` names the ``verify`` check that shows it, if any."""

    paper: str
    id: str
    place: str
    printed: str
    correct: str
    effect: str
    check: str | None
    kind: str = "error"


def load_errata() -> tuple[Erratum, ...]:
    """The errata of every paper."""
    return tuple(
        Erratum(paper=document["paper"], **entry)
        for document in load_documents("errata").values()
        for entry in document["errata"]
    )
