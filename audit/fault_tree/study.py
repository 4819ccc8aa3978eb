"""From a user's files and settings to the problem of each top event. No solver is loaded."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from priorbound.audit.components import ComponentTable, open_components
from priorbound.audit.fault_tree import event_table, top_events
from priorbound.audit.fault_tree.inputs import Inputs
from priorbound.audit.fault_tree.joining import join
from priorbound.audit.fault_tree.json_model import read_json_model
from priorbound.audit.fault_tree.model import Chance, Model
from priorbound.audit.fault_tree.open_psa.elements import Files
from priorbound.audit.fault_tree.open_psa.reader import read_model
from priorbound.audit.fault_tree.table_rows import TableRow, table_rows
from priorbound.audit.files import read_documents, read_table
from priorbound.audit.files.source import Source, decoded, open_bytes
from priorbound.errors import InvalidInputError, PriorboundError
from priorbound.reading.exact import exact_text, read_nonnegative

USUAL_MISSION_TIME = Fraction(8760)
_GUARD_DIGITS = 20
_INDEPENDENT = "Each event has a copy of its parameter to itself: these figures leave out their correlation."


@dataclass(frozen=True)
class TopEvent:
    """``problem`` is in its JSON form, or is the error that says why there is none."""

    id: str
    top: str
    problem: dict[str, Any] | PriorboundError
    model: Model


@dataclass(frozen=True)
class Study:
    """``inputs`` has the included files too."""

    inputs: Inputs
    tops: list[TopEvent]
    components: ComponentTable | None

    @property
    def reading(self) -> list[str]:
        """How the files were taken, a sentence a line."""
        times = dict.fromkeys(top.model.mission_time for top in self.tops)
        mission = [f"The mission time is {exact_text(time)} hours." for time in times if time is not None]
        return [
            *(self.components.reading if self.components else ()),
            *mission,
            *[_INDEPENDENT] * self.inputs.independent,
        ]

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(warning for top in self.tops for warning in top.model.warnings))


def prepare(inputs: Inputs) -> Study:
    """Read every file. A fault that concerns only some top events is kept for those."""
    components = open_components(inputs.table, replace(inputs.reading, priors=inputs.priors)) if inputs.table else None
    rows = table_rows(components, inputs.digits) if components else {}
    hours = None if inputs.mission_time is None else read_nonnegative(inputs.mission_time, "--mission-time")
    warnings: list[str] = []
    assignments = _assignments(inputs, warnings)
    copies = None if inputs.included is None else {source.name: source for source in inputs.included}
    files, tops = Files(inputs.reading.encoding, copies), list[TopEvent]()
    for name, model in _models(inputs, files, rows, USUAL_MISSION_TIME if hours is None else hours):
        join(model, rows, assignments, hours)
        chosen = top_events.chosen_tops(model, inputs.tops)
        for top in chosen:
            label = top if name is None else name if len(chosen) == 1 else f"{name} {top}"
            tops.append(TopEvent(label, top, _problem(model, top, label, rows, inputs.independent), model))
        if hours is not None and model.mission_time is None:
            model.warnings.append("--mission-time has no effect, since nothing in the model uses it")
        model.warnings += [*warnings, *top_events.left_out(model, chosen), *_row_warnings(model, chosen, rows)]
    return Study(replace(inputs, included=tuple(files.included.values())), tops, components)


def _assignments(inputs: Inputs, warnings: list[str]) -> list[event_table.Assignment]:
    if inputs.events is None:
        return []
    headers = [header for names in event_table.HEADERS.values() for header in names]
    table = read_table(
        inputs.events, expected=headers, encoding=inputs.reading.encoding, decimal=inputs.reading.decimal
    )
    return event_table.read_assignments(table, warnings)


def _models(
    inputs: Inputs, files: Files, rows: Mapping[str, TableRow], hours: Fraction
) -> Iterator[tuple[str | None, Model]]:
    """XML files make one model together. Each JSON problem is a model of its own, and may have an id."""
    roots = []
    for source in inputs.models:
        if _is_xml(source):
            roots.append(files.root(source))
            continue
        documents = list(read_documents(source, encoding=inputs.reading.encoding))
        if not documents:
            raise InvalidInputError(f"{source.name}: is empty")
        for document in documents:
            if document.error:
                raise InvalidInputError(f"{document.error}; a model is Open-PSA XML, or a fault_tree problem in JSON")
            try:
                model = read_json_model(document.value, document.place, rows)
            except PriorboundError as error:
                raise type(error)(f"{document.place}: {error}") from None
            yield None if document.value.get("id") is None else str(document.value["id"]), model
    if roots:
        yield None, read_model(roots, rows, hours, inputs.digits + _GUARD_DIGITS)


def _is_xml(source: Source) -> bool:
    with open_bytes(source) as file, decoded(file, source.name, None) as text:
        return text.read(4096).lstrip("\ufeff \t\r\n").startswith("<")


def _problem(
    model: Model, top: str, label: str, rows: Mapping[str, TableRow], independent: bool
) -> dict[str, Any] | PriorboundError:
    try:
        return {"id": label} | top_events.problem_of(model, top, rows, independent=independent)
    except PriorboundError as error:
        return error


def _row_warnings(model: Model, tops: Sequence[str], rows: Mapping[str, TableRow]) -> Iterator[str]:
    """What is doubtful in the rows that the top events use."""
    reached = model.reached(tops)
    chances = [source.chance for source in model.sources if not reached.isdisjoint(source.shares)]
    used = {chance.parameter for chance in chances if isinstance(chance, Chance)}
    for row in (row for name, row in rows.items() if name in used):
        try:
            stated = row.statement
        except PriorboundError:  # each top event that needs the row has this error
            continue
        yield from (f"{row.place}: {warning}" for warning in stated.warnings)
        if row.is_rate and Chance(Fraction(1), row.name) in chances:
            yield f"{row.place}: is a rate, but an event takes it as a probability, with no time"
        if stated.prior is None:
            yield f"{row.place}: an improper prior gives no class, so the bounds allow for no other prior here"
