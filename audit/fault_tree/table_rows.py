"""The rows of a component table as parameters of a fault tree. A row is worked out only if the model uses it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from priorbound.audit.components import Component, ComponentTable, Statement, state
from priorbound.distributions import Beta, Gamma, Lognormal
from priorbound.errors import InvalidInputError, PriorboundError
from priorbound.reading.exact import exact_text, quoted


@dataclass(frozen=True)
class TableRow:
    """``twin`` is the number of a second row with the same name."""

    component: Component
    place: str
    digits: int
    twin: int | None = None

    @property
    def name(self) -> str:
        return self.component.name

    @cached_property
    def statement(self) -> Statement:
        if self.twin is not None:
            raise InvalidInputError(f"{self.place}: row {self.twin} is named {quoted(self.name)} too")
        try:
            return state(self.component, self.digits)
        except PriorboundError as error:
            raise type(error)(f"{self.place}: {error}") from None

    @property
    def is_rate(self) -> bool:
        return "exposure" in self.statement.data

    @property
    def hours(self) -> Fraction | None:
        """The hours in the unit of a rate, if the table states one."""
        return self.statement.unit.hours if self.statement.unit else None

    def to_json(self) -> dict[str, Any]:
        """The parameter in a problem's JSON form: the row's data, with its class and its ordinary prior."""
        stated = self.statement
        parts = {"data": stated.data, "prior": stated.prior, "distribution": _distribution(stated.ordinary_prior)}
        return {key: part for key, part in parts.items() if part is not None}


def table_rows(components: ComponentTable, digits: int) -> dict[str, TableRow]:
    """The rows by name."""
    rows: dict[str, TableRow] = {}
    for component in components:
        twin = rows[component.name].component.row.number if component.name in rows else None
        place = f"{components.table.name}, {components.table.place(component.row)}"
        rows[component.name] = TableRow(component, place, digits, twin)
    return rows


def _distribution(prior: Beta[Fraction] | Gamma[Fraction] | Lognormal[Fraction] | None) -> dict[str, Any] | None:
    if prior is None:
        return None
    numbers = {name: exact_text(number) for name, number in vars(prior).items() if number is not None}
    return {type(prior).__name__.lower(): numbers if isinstance(prior, Lognormal) else list(numbers.values())}
