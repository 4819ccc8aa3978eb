"""The ``fault_tree`` kind of problem: gates over basic events, whose probabilities come from uncertain parameters.

A tree is held flat and read without recursion, so its depth costs nothing.
"""

import difflib
import itertools
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from priorbound import limits
from priorbound.data import Binomial
from priorbound.errors import InvalidInputError, UnsupportedError
from priorbound.fault_tree.parameters import Parameter, read_parameter
from priorbound.reading.exact import exact_text, quoted, read_count, read_nonnegative, read_probability
from priorbound.reading.fields import read_choice, read_list, read_mapping, read_object

GATE_TYPES = ("and", "or", "not", "xor", "atleast")


@dataclass(frozen=True, slots=True)
class Gate:
    """``xor`` is parity. An argument that is repeated counts as often as it stands."""

    type: str
    of: tuple[str, ...]
    k: int = 0


@dataclass(frozen=True, slots=True)
class Event:
    """Its probability is ``factor`` times θ, or times 1 − exp(−θ ``time``), but at most 1.

    With no ``parameter`` it is the ``factor`` itself.
    """

    parameter: str | None
    factor: Fraction
    time: Fraction | None = None


@dataclass(frozen=True)
class FaultTreeProblem:
    """The range of the posterior mean of the ``top`` event's probability.

    It holds what the top event reaches, with each gate after its arguments. ``unused`` names the rest, by key.
    """

    top: str
    gates: Mapping[str, Gate]
    events: Mapping[str, Event]
    parameters: Mapping[str, Parameter]
    unused: Mapping[str, tuple[str, ...]]


def read_fault_tree_problem(body: Mapping[str, Any]) -> FaultTreeProblem:
    """Read the keys of a ``fault_tree`` problem."""
    fields = read_object(body, "", ["top", "events"], ["gates", "parameters"])
    given = {key: _read_named(fields.get(key, {}), key) for key in ("gates", "events", "parameters")}
    parameters = {
        name: read_parameter(entry, place_of("parameters", name)) for name, entry in given["parameters"].items()
    }
    events = {name: _read_event(entry, place_of("events", name), parameters) for name, entry in given["events"].items()}
    if both := next((name for name in given["gates"] if name in events), None):
        raise InvalidInputError(f"{place_of('gates', both)}: an event has this name too")
    names = {**given["gates"], **events}
    gates = {name: _read_gate(entry, place_of("gates", name), names) for name, entry in given["gates"].items()}
    top = _read_reference(fields["top"], "top", names, "gate or event")

    reached = _arguments_first([top], gates)
    if len(reached) < len(names):
        _arguments_first(gates, gates)  # a cycle is a fault wherever it is
    used = {events[name].parameter for name in reached if name in events}
    kept: dict[str, Any] = {
        "gates": {name: gates[name] for name in reached if name in gates},
        "events": {name: events[name] for name in reached if name in events},
        "parameters": {name: parameter for name, parameter in parameters.items() if name in used},
    }
    unused = {key: tuple(name for name in given[key] if name not in kept[key]) for key in given}
    problem = FaultTreeProblem(top, unused=unused, **kept)
    _check_classes_apply(problem)
    return problem


def place_of(key: str, name: str) -> str:
    """Where a gate, an event or a parameter stands in a problem."""
    return f"{key}[{quoted(name)}]"


def _read_named(value: object, place: str) -> Mapping[str, Any]:
    entries = read_mapping(value, place)
    limits.TREE_NODES.check(len(entries), place)
    for name in entries:
        if not isinstance(name, str) or not name:
            raise InvalidInputError(f"{place}: expected a name, found {quoted(name)}")
    return entries


def _read_reference(value: object, place: str, names: Collection[str], kind: str) -> str:
    if not isinstance(value, str):
        raise InvalidInputError(f"{place}: expected a name, found {quoted(value)}")
    if value not in names:
        nearest = difflib.get_close_matches(value[:100], list(itertools.islice(names, 10_000)), n=1)
        hint = f"; did you mean {quoted(nearest[0])}?" if nearest else ""
        raise InvalidInputError(f"{place}: no {kind} is named {quoted(value)}{hint}")
    return value


def _read_gate(value: object, place: str, names: Collection[str]) -> Gate:
    fields = read_object(value, place, ["type", "of"], ["k"])
    kind, where = read_choice(fields["type"], f"{place}.type", GATE_TYPES), f"{place}.of"
    entries = read_list(fields["of"], where, 1 if kind == "not" else None)
    if not (of := tuple(_read_reference(entry, where, names, "gate or event") for entry in entries)):
        raise InvalidInputError(f"{where}: a gate needs an argument")
    if ("k" in fields) != (kind == "atleast"):
        raise InvalidInputError(f"{place}.k: " + ("only an atleast gate has one" if "k" in fields else "missing"))
    if kind != "atleast":
        return Gate(kind, of)
    if not 1 <= (k := read_count(fields["k"], f"{place}.k")) <= len(of):
        raise InvalidInputError(f"{place}.k: must be from 1 to {len(of)}, the number of arguments")
    return Gate(kind, of, k)


def _read_event(value: object, place: str, parameters: Collection[str]) -> Event:
    fields = read_object(value, place, [], ["probability", "parameter", "time", "factor"])
    if fields.keys() == {"probability"}:
        return Event(None, read_probability(fields["probability"], f"{place}.probability"))
    if "probability" in fields or "parameter" not in fields:
        raise InvalidInputError(f"{place}: give a probability alone, or a parameter with any time and factor")
    return Event(
        _read_reference(fields["parameter"], f"{place}.parameter", parameters, "parameter"),
        read_nonnegative(fields.get("factor", 1), f"{place}.factor"),
        read_nonnegative(fields["time"], f"{place}.time") if "time" in fields else None,
    )


def _arguments_first(starts: Iterable[str], gates: Mapping[str, Gate]) -> dict[str, None]:
    """The gates and events that ``starts`` reach, each after its arguments. Raises at a cycle."""
    done: dict[str, None] = {}
    path: dict[str, None] = {}
    waiting = [iter(starts)]
    while waiting:
        name = next((name for name in waiting[-1] if name not in done), None)
        if name is None:
            waiting.pop()
            if path:
                done[path.popitem()[0]] = None
        elif name in path:
            circle = [*map(quoted, itertools.dropwhile(name.__ne__, path)), quoted(name)]
            shown = circle if len(circle) <= 12 else [*circle[:6], "...", *circle[-5:]]
            raise InvalidInputError(f"{place_of('gates', name)}: is its own argument, by the cycle {' → '.join(shown)}")
        elif name in gates:
            path[name] = None
            waiting.append(iter(gates[name].of))
        else:
            done[name] = None
    return done


def _check_classes_apply(problem: FaultTreeProblem) -> None:
    """Over a class, each event's probability must be a power series in one variable, and so never be cut off at 1."""
    is_timed: dict[str, bool] = {}
    for name, event in problem.events.items():
        if event.parameter is None or (prior := problem.parameters[event.parameter].prior) is None:
            continue
        parameter, timed = quoted(event.parameter), event.time is not None
        if timed and isinstance(problem.parameters[event.parameter].data, Binomial):
            cause = f"it has a time, but the data of {parameter} count demands, so that is no rate"
        elif timed and event.factor > 1:
            cause = (
                f"with the factor {exact_text(event.factor)} and the class of {parameter}, its probability can pass 1"
            )
        elif not timed and event.factor and prior.high > 1 / event.factor:
            cause = (
                f"its probability can pass 1 under the class of {parameter}; give the event a time if that is a rate, "
                f"or end the class's support at {exact_text(1 / event.factor)} or below"
            )
        elif is_timed.setdefault(event.parameter, timed) != timed:
            cause = f"the events of {parameter}, which has a prior class, must all have a time or all have none"
        else:
            continue
        raise UnsupportedError(f"{place_of('events', name)}: {cause}")
