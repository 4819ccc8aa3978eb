"""The files of one report, and the comparisons that every kind of report needs. Nothing in them is trusted."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from priorbound.audit.evidence import differences
from priorbound.audit.files import Source, read_documents
from priorbound.audit.report import pages
from priorbound.audit.report.provenance import source_hash
from priorbound.audit.running.parallel import Spread, ordered_map
from priorbound.audit.running.proofs import Checked, checked
from priorbound.errors import InvalidInputError, LimitError
from priorbound.problems import check_format_version
from priorbound.reading.exact import quoted
from priorbound.reading.fields import read_list, read_mapping


class Outcome(StrEnum):
    """What a check of one thing comes to. It starts the line, where no name can imitate it."""

    PROVED = "proved"
    NOTE = "note"
    UNDECIDED = "UNDECIDED"
    NOT_PROVED = "NOT PROVED"
    DIFFERS = "DIFFERS"


class DamagedError(InvalidInputError):
    """A file of the folder is not what ``--report`` writes, so that the check cannot go on."""


class Finding(NamedTuple):
    """``place`` is a row, or a file."""

    outcome: Outcome
    place: str
    text: str


def settings_note(settings: Mapping[str, Any]) -> Finding:
    """The settings that are in use. They change the question, so a reader must see them."""
    stated = {key: ", ".join(value) if isinstance(value, list) else value for key, value in settings.items() if value}
    return Finding(Outcome.NOTE, "settings", "; ".join(f"{key} {value}" for key, value in stated.items()))


@dataclass(frozen=True)
class Given:
    """What the user brings: ``files`` that the report should be about, by role, and how tables are to be read."""

    files: Mapping[str, str] = field(default_factory=dict)
    reading: Mapping[str, Any] = field(default_factory=dict)
    spread: Spread | None = None


@dataclass(frozen=True)
class Folder:
    """The report called ``name`` in a directory."""

    directory: Path
    name: str
    given: Given

    @property
    def json(self) -> Path:
        return self.directory / f"{self.name}.json"

    @property
    def page(self) -> Path:
        return self.directory / f"{self.name}.html"

    @property
    def certificates(self) -> Path:
        return self.directory / f"{self.name}-certificates.jsonl"

    def exists(self) -> bool:
        return any(path.exists() for path in (self.json, self.page, self.certificates))

    @cached_property
    def data(self) -> Mapping[str, Any]:
        """The report's JSON, as it is recorded."""
        documents = list(read_documents(self.json))
        for document in documents:
            if document.error:
                raise document.error if isinstance(document.error, LimitError) else DamagedError(str(document.error))
        if len(documents) != 1:
            raise DamagedError(f"{self.json}: expected one JSON object")
        check_format_version(data := read_mapping(documents[0].value, str(self.json)))
        return data

    def recorded(self, key: str) -> Mapping[str, Any]:
        """An object of the JSON, which is empty if there is none."""
        return read_mapping(self.data.get(key, {}), f"{self.json}: {key}")

    @property
    def earlier_release(self) -> str:
        """The release that wrote the report, if its templates were kept because its pages look different."""
        version = self.recorded("versions").get("priorbound")
        return next((kept.name for kept in pages.TEMPLATES.iterdir() if kept.is_dir() and kept.name == version), "")

    @property
    def is_of_first_release(self) -> bool:
        """Whether release 0.1.0 wrote the report. It kept no copies, and its records have fewer keys."""
        return self.earlier_release == "0.1.0"

    def certified(self) -> list[Any]:
        """Every line of the certificates. One that cannot be read is None."""
        documents = read_documents(self.certificates) if self.certificates.is_file() else iter(())
        return [None if document.error else document.value for document in documents]

    def answers(self) -> list[Checked]:
        """Those lines, with the checker's verdicts."""
        return list(ordered_map(checked, self.certified(), self.given.spread))

    def source(self, role: str, name: str) -> tuple[Source, list[Finding]]:
        """The input that the report calls ``name``: the user's file, or else the copy. Each must have the hash."""
        paths = [Path(self.directory, copy) for copy in self._copy(role)]
        findings = [Finding(Outcome.DIFFERS, str(path), "is missing") for path in paths if not path.is_file()]
        files = [str(path) for path in paths if path.is_file()]
        files += [self.given.files[role]] if role in self.given.files else []
        if paths and not files:
            raise DamagedError(f"{paths[0]}: is missing")
        if not files:
            raise InvalidInputError(f"{self.directory}: holds no copy of {quoted(name)}; give it with --{role} FILE")
        inputs = read_list(self.data.get("inputs"), f"{self.json}: inputs")
        hashes = [entry.get("sha256") for entry in inputs if isinstance(entry, Mapping) and entry.get("name") == name]
        for file in files:
            source = Source(file, name=name, frozen=True)
            if (found := source_hash(source)["sha256"]) in hashes and hashes.count(found) == len(hashes):
                findings.append(Finding(Outcome.NOTE, file, f"is the report's {role}, with the SHA-256 {found}"))
            elif hashes or paths or not self.is_of_first_release:
                findings.append(Finding(Outcome.DIFFERS, file, f"is not the report's {role}: its SHA-256 is another"))
        return source, findings

    def _copy(self, role: str) -> list[str]:
        copy = self.recorded("copies").get(role)
        if copy is not None and not re.fullmatch(rf"{self.name}-inputs/{re.escape(role)}(?:\.\w+)?", str(copy)):
            raise DamagedError(f"{self.json}: copies: {quoted(copy)} is no copy of the {role} in this folder")
        return [] if copy is None else [copy]

    def page_differences(self, data: Mapping[str, Any]) -> dict[str, str]:
        """How the page differs from the one that ``data`` gives, by the place that its template names."""
        if not self.page.is_file():
            return {"": f"{self.page.name} is missing"}
        try:
            expected = pages.render(self.name, data, release=self.earlier_release, place=differences.marked)
        except Exception as error:  # a template can raise nearly anything on edited data
            return {"": f"no page can be drawn from {self.json.name} ({quoted(str(error))})"}
        recorded = self.page.read_bytes().decode(errors="replace")
        found = differences.of_pages(recorded, expected.encode(errors="backslashreplace").decode())
        return {place: f"{self.page.name} {text}" for place, text in found.items()}

    def json_differences(self, recorded: Mapping[str, Any], derived: Mapping[str, Any]) -> list[str]:
        """The first difference under each key of an object of the JSON."""
        pairs = {
            key: [each.get(key, differences.ABSENT) for each in (recorded, derived)] for key in {**derived, **recorded}
        }
        found = (next(differences.of_values(one, other, key), None) for key, (one, other) in pairs.items())
        return [f"{self.json.name} {text}" for text in found if text]
