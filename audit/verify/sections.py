"""What one section of ``priorbound verify`` reports, whether to a terminal or to a page."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """One claim that was tested. ``id`` is permanent: requirements and errata refer to it."""

    id: str
    claim: str
    passed: bool
    detail: str = ""


@dataclass(frozen=True)
class Exhibit:
    """A table of evidence, with its cells already written as text."""

    id: str
    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Section:
    """The checks on one subject, their evidence, and what they show in a sentence or two."""

    title: str
    summary: str
    checks: tuple[Check, ...]
    exhibits: tuple[Exhibit, ...] = ()

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)
