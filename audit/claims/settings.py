"""Everything beside its files that fixes an audit. A report records it, and ``priorbound check`` reads it back."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from typing import Any

from priorbound.audit.claims.rows import Auditor
from priorbound.audit.claims.verdicts import Verdict, accepted_verdicts, read_tolerance
from priorbound.audit.components import Component, Settings, open_components, read_request
from priorbound.audit.display.terminal import recording_warnings
from priorbound.audit.files import Source
from priorbound.audit.running.solving import Solver
from priorbound.errors import InvalidInputError
from priorbound.reading.fields import read_object

_LEAST_DIGITS = 12
_READING = [field.name for field in fields(Settings)]
_FORESIGHT = ("predict", "plan", "level", "moment")


@dataclass(frozen=True, kw_only=True)
class AuditSettings:
    """``table`` and ``reading.priors`` are what the inputs are called."""

    table: str
    reading: Settings
    solver: Solver
    accept_in_range: bool
    tolerance: Decimal | None
    foresight: Mapping[str, Any]
    """The further questions, as their flags give them."""

    def __post_init__(self) -> None:
        if self.solver.digits < _LEAST_DIGITS:
            raise InvalidInputError(f"--digits: a verdict needs at least {_LEAST_DIGITS}")

    @property
    def accepted(self) -> tuple[Verdict, ...]:
        return accepted_verdicts(self.accept_in_range, self.tolerance)

    @property
    def inputs(self) -> dict[str, str]:
        """The name of each input, by its role."""
        book = self.reading.priors
        return {"table": self.table} | ({} if book is None else {"priors": str(book)})

    def to_json(self) -> dict[str, Any]:
        """The JSON form."""
        return {
            "table": self.table,
            **self.reading.to_json(),
            **{key: self.foresight.get(key) for key in _FORESIGHT},
            "engine": self.solver.engine,
            "digits": self.solver.digits if self.solver.certify else None,
            "tolerance": self.tolerance and str(self.tolerance),
            "accepted": ", ".join(self.accepted),
        }

    @classmethod
    def from_json(cls, value: object, place: str) -> "AuditSettings":
        """Read the JSON form of any release."""
        given = read_object(
            value, place, ["table", "engine", "digits", "accepted"], [*_READING, *_FORESIGHT, "tolerance"]
        )
        return cls(
            table=str(given["table"]),
            reading=Settings.from_json({key: given.get(key) for key in _READING}, place),
            solver=Solver.choose(given["engine"], given["digits"], certify=given["engine"] == "reference"),
            accept_in_range=Verdict.IN_RANGE in str(given["accepted"]).split(", "),
            tolerance=read_tolerance(given.get("tolerance"), f"{place}.tolerance"),
            foresight={key: given.get(key) for key in _FORESIGHT},
        )

    def open(self, sources: Mapping[str, Source]) -> tuple[Auditor, list[Component], list[str]]:
        """The auditor of the table, its rows, and the warnings that reading it draws."""
        request = read_request(
            self.solver, **self.foresight, answers=self.solver.certify, priors=True, without_mode=self.reading.unimodal
        )
        with recording_warnings() as warnings:
            reading = replace(self.reading, priors=sources.get("priors"))
            components = open_components(sources["table"], reading, claims=True, asked=request.asked)
            rows = list(components)
        return Auditor(components, request, self.tolerance), rows, warnings
