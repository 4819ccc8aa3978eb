"""The files and the settings that fix the problems of a fault-tree study. A report records them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from priorbound.audit.components import Settings
from priorbound.audit.files import Source
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted, read_digits
from priorbound.reading.fields import read_list, read_object

_KEYS = ("models", "included", "table", "events", "tops", "mission_time", "independent", "digits")


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """``reading`` says how to read the table. ``included`` is None until the models' includes are known."""

    models: tuple[Source, ...]
    included: tuple[Source, ...] | None = None
    table: Source | None = None
    priors: Source | None = None
    events: Source | None = None
    tops: tuple[str, ...] = ()
    mission_time: str | None = None
    independent: bool = False
    digits: int = 30
    reading: Settings = field(default_factory=Settings)

    def files(self) -> dict[str, Source]:
        """Every file, by its role."""
        numbered = {"model": self.models, "included": self.included or ()}
        roles = {f"{role}-{n}": each for role, sources in numbered.items() for n, each in enumerate(sources, 1)}
        tables = {"table": self.table, "priors": self.priors, "events": self.events}
        return roles | {role: source for role, source in tables.items() if source}

    def to_json(self) -> dict[str, Any]:
        return {
            "models": [source.name for source in self.models],
            "included": [source.name for source in self.included or ()],
            "table": self.table and self.table.name,
            "events": self.events and self.events.name,
            "tops": list(self.tops),
            "mission_time": self.mission_time,
            "independent": self.independent,
            "digits": self.digits,
        } | replace(self.reading, priors=self.priors.name if self.priors else None).to_json()

    @classmethod
    def from_json(cls, value: Mapping[str, Any], find: Callable[[str, str], Source]) -> "Inputs":
        """Read the JSON form. ``find(role, name)`` gives each file."""
        given = read_object({key: value[key] for key in _KEYS if key in value}, "settings", _KEYS)
        reading = Settings.from_json({key: entry for key, entry in value.items() if key not in _KEYS})
        if not isinstance(given["independent"], bool):
            raise InvalidInputError(
                f"settings.independent: expected true or false, found {quoted(given['independent'])}"
            )

        def texts(key: str) -> list[str]:
            return [str(each) for each in read_list(given[key], f"settings.{key}")]

        def table(role: str, name: object) -> Source | None:
            return None if name is None else find(role, str(name))

        return cls(
            models=tuple(find(f"model-{n}", name) for n, name in enumerate(texts("models"), 1)),
            included=tuple(find(f"included-{n}", name) for n, name in enumerate(texts("included"), 1)),
            table=table("table", given["table"]),
            priors=table("priors", reading.priors),
            events=table("events", given["events"]),
            tops=tuple(texts("tops")),
            mission_time=given["mission_time"],
            independent=given["independent"],
            digits=read_digits(given["digits"]),
            reading=reading,
        )
