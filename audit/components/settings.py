"""How a component table is to be read. With the table and its data book, these settings fix every row's problem."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from priorbound.audit.components.headers import Meaning, meaning_of
from priorbound.audit.components.plans import read_keep
from priorbound.audit.files.source import PathLike, source_name
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted
from priorbound.reading.fields import read_list, read_object


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The flags that every command on a component table takes."""

    priors: PathLike | None = None
    """The path of the data book."""
    priors_sheet: str | None = None
    columns: tuple[str, ...] = ()
    """Each is ``ROLE=HEADER``."""
    defaults: tuple[str, ...] = ()
    """Each is ``ROLE=VALUE``."""
    keep: tuple[str, ...] | None = None
    as_printed: bool = False
    unimodal: bool = False
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    @property
    def chosen_columns(self) -> list[tuple[Meaning, str]]:
        """Each role of ``columns``, with its header."""
        return _assignments(self.columns, "--column", "HEADER")

    @property
    def default_values(self) -> dict[str, tuple[str, str]]:
        """The value of each role of ``defaults``, and any unit that the role was written with."""
        return {role: (value, unit) for (role, unit), value in _assignments(self.defaults, "--set", "VALUE")}

    def to_json(self) -> dict[str, Any]:
        """The JSON form."""
        values = vars(self) | {"priors": self.priors and source_name(self.priors)}
        return {key: list(value) if isinstance(value, tuple) else value for key, value in values.items()}

    @classmethod
    def from_json(cls, value: object, place: str = "settings") -> "Settings":
        """Read the JSON form, in which any key may be left out. ``keep`` may be the text of its flag."""
        given = read_object(value, place, [], [field.name for field in fields(cls)])
        read: dict[str, Any] = {}
        for key, entry in given.items():
            where = f"{place}.{key}"
            if entry is None:
                continue
            if key in ("columns", "defaults") or (key == "keep" and not isinstance(entry, str)):
                read[key] = tuple(_of_type(text, str, where) for text in read_list(entry, where))
            else:
                read[key] = _of_type(entry, bool if key in ("as_printed", "unimodal") else str, where)
        read["keep"] = read_keep(read.get("keep"))
        return cls(**read)


def data_book_path(name: PathLike) -> PathLike:
    """The file of this name, or else the example that comes with the package."""
    if not isinstance(name, str) or name == "-" or Path(name).exists():
        return name
    from priorbound.tables import example_names, example_path

    return str(example_path(name)) if f"{name}.csv" in example_names() else name


def _of_type(value: object, expected: type, place: str) -> Any:
    if not isinstance(value, expected):
        wanted = "true or false" if expected is bool else "text"
        raise InvalidInputError(f"{place}: expected {wanted}, found {quoted(value)}")
    return value


def _assignments(texts: tuple[str, ...], flag: str, right_side: str) -> list[tuple[Meaning, str]]:
    found: dict[str, tuple[Meaning, str]] = {}
    for text in texts:
        role, _, value = (part.strip() for part in text.partition("="))
        if not value:
            raise InvalidInputError(f"{flag}: expected ROLE={right_side}, found {quoted(text)}")
        if (meaning := meaning_of(role)) is None:
            examples = "name, type, failures, demands, hours, unit, distribution, mean, sd, p95 or alpha"
            raise InvalidInputError(f"{flag}: {quoted(role)} is no role; a role is a known header, such as {examples}")
        if meaning.role in found:
            raise InvalidInputError(f"{flag}: {meaning.role} is given twice")
        found[meaning.role] = meaning, value
    return list(found.values())
