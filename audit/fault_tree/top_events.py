"""The problem of each top event of a model, and what the top events leave unused."""

import difflib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from priorbound.audit.fault_tree.model import Chance, Model, Source, some_of
from priorbound.audit.fault_tree.table_rows import TableRow
from priorbound.errors import InvalidInputError, PriorboundError, UnsupportedError
from priorbound.reading.exact import exact_text, quoted


def chosen_tops(model: Model, wanted: Sequence[str]) -> list[str]:
    """The gates that are ``wanted``, by name or by path, or else the model's own top events."""
    tops = [model.paths.get(name, name) if name not in model.gates else name for name in wanted]
    for top in tops:
        if top not in model.gates:
            private = [name for name in model.own_gates if name.endswith(f".{top}")]
            nearest = private or difflib.get_close_matches(top[:100], model.own_gates, n=1) or model.tops
            raise InvalidInputError(f"--top: no gate is named {quoted(top)}; try {some_of(map(quoted, nearest))}")
    if not (tops or model.tops):
        raise InvalidInputError("the model defines no gate")
    return list(dict.fromkeys(tops)) or model.tops


def problem_of(model: Model, top: str, rows: Mapping[str, TableRow], *, independent: bool) -> dict[str, Any]:
    """The JSON form of the problem, with only what ``top`` reaches. Raises if something there could not be read."""
    reached = model.reached([top])
    for obstacle in model.obstacles:
        if not obstacle.names.isdisjoint(reached):
            raise UnsupportedError(f"{obstacle.message}, and it bears on {quoted(top)}")
    events: dict[str, Any] = {
        name: {"probability": str(int(value))} for name, value in model.constants.items() if name in reached
    }
    parameters = {}
    for source in (each for each in model.sources if not reached.isdisjoint(each.shares)):
        chance = _in_table_units(source, rows)
        for name in (each for each in source.shares if each in reached):
            event = replace(chance, factor=chance.factor * source.shares[name])
            if (shared := event.parameter) is not None:
                event = replace(event, parameter=f"{shared} ({name})" if independent else shared)
                parameters[event.parameter] = rows[shared].to_json() if shared in rows else model.parameters[shared]
            events[name] = _event_json(event)
    gates = {name: gate for name, gate in model.gates.items() if name in reached}
    return {"kind": "fault_tree", "top": top, "gates": gates, "events": events, "parameters": parameters}


def _in_table_units(source: Source, rows: Mapping[str, TableRow]) -> Chance:
    """A model's rates are per hour, but a row's parameter stays in the unit of its prior."""
    if isinstance(chance := source.chance, PriorboundError):
        raise chance
    if (row := rows.get(chance.parameter or "")) is None:
        return chance
    if chance.time is not None and not row.is_rate:
        raise InvalidInputError(
            f"{row.place}: {quoted(row.name)} counts demands, but {quoted(source.name)} takes it as a rate over a time"
        )
    hours = row.hours or 1
    if chance.time is None:
        return replace(chance, factor=chance.factor / hours)
    return replace(chance, time=chance.time / hours)


def _event_json(chance: Chance) -> dict[str, str]:
    if chance.parameter is None:
        return {"probability": exact_text(chance.factor)}
    event = {"parameter": chance.parameter} | ({} if chance.time is None else {"time": exact_text(chance.time)})
    return event | ({} if chance.factor == 1 else {"factor": exact_text(chance.factor)})


def left_out(model: Model, tops: Sequence[str]) -> Iterator[str]:
    """Warnings of what the model holds beside these top events."""
    if len(roots := model.roots()) > 1:
        chosen = "each is answered; choose with --top" if list(tops) == roots else "not all are answered"
        yield f"the model has several roots, {len(roots)} gates that no other gate uses ({some_of(roots)}); {chosen}"
    reached = model.reached(tops)
    if gates := [name for name in model.own_gates if name not in reached]:
        yield f"unreached gates, which the top events do not use: {some_of(gates)}"
    for tree, own in model.trees.items() if len(tops) > 1 else ():
        below_first = model.reached(own[:1])
        if sum(name in roots for name in own) > 1:
            gates = [name for name in own if name not in below_first]
            yield f"{quoted(tree)} has gates unreached from its first gate, {quoted(own[0])}: {some_of(gates)}"
    idle = [source for source in model.sources if reached.isdisjoint(source.shares)]
    if idle:
        yield f"basic events that the top events do not use: {some_of(source.name for source in idle)}"
    unread = [str(source.chance) for source in idle if isinstance(source.chance, PriorboundError)]
    unread += [obstacle.message for obstacle in model.obstacles if obstacle.names.isdisjoint(reached)]
    yield from (f"{message}; this does not bear on the top events" for message in dict.fromkeys(unread))
