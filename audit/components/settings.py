"""How a component table is to be read. With the table and its data book, these settings fix every row's problem."""

from dataclasses import asdict, dataclass, fields
from typing import Any

from priorbound.audit.components.plans import read_keep
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted
from priorbound.reading.fields import read_list, read_object


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The flags that every command on a component table takes."""

    priors: str | None = None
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

    def to_json(self) -> dict[str, Any]:
        """The JSON form."""
        return {key: list(value) if isinstance(value, tuple) else value for key, value in asdict(self).items()}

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
        return cls(**read | {"keep": read_keep(read.get("keep"))})


def _of_type(value: object, expected: type, place: str) -> Any:
    if not isinstance(value, expected):
        wanted = "true or false" if expected is bool else "text"
        raise InvalidInputError(f"{place}: expected {wanted}, found {quoted(value)}")
    return value
