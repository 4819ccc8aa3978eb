"""Recipes for fault trees whose bounds are sharp, and so are the same by any right method. Change no draw."""

from collections.abc import Iterable, Mapping
from random import Random

from priorbound.audit.conform.recipes.classes import data_book_row
from priorbound.audit.conform.recipes.draws import Json, Recipe, between, demands, exposure, rounded


def parameter(random: Random, *, timed: bool = False) -> Json:
    """A data book's row and sparse data: a rate if ``timed``, or else a probability on demand."""
    median = between(random, 1e-5, 1e-3) if timed else between(random, 1e-3, 0.01)
    data = (exposure if timed else demands)(random.randint(0, 2), between(random, 0.5, 2) / median)
    return {"data": data, "prior": data_book_row(random, median)}


def event(random: Random, name: str, parameters: Mapping[str, Json]) -> Json:
    """An event of the parameter ``name``. That of a rate has a mission in which a failure is not rare."""
    if "demands" in parameters[name]["data"]:
        return {"parameter": name}
    return {"parameter": name, "time": rounded(between(random, 0.01, 0.3) / parameters[name]["prior"]["mean"], 2)}


def _gate(kind: str, *of: str) -> Json:
    return {"type": kind, "of": list(of)}


def _tree(gates: Json, events: Json, parameters: Json) -> Json:
    return {"kind": "fault_tree", "top": "top", "gates": gates, "events": events, "parameters": parameters}


def _unshared(random: Random, gates: Json, timed: Iterable[str] = ()) -> Json:
    """A tree with a parameter for each event."""
    names = dict.fromkeys(name for gate in gates.values() for name in gate["of"] if name not in gates)
    parameters = {name: parameter(random, timed=name in timed) for name in names}
    return _tree(gates, {name: event(random, name, parameters) for name in names}, parameters)


def _rare_event_sum(random: Random, number: int) -> Json:
    gates = {"top": _gate("or", "a", "b", "both"), "both": _gate("and", "c", "d")}
    return _unshared(random, gates if number % 2 else {"top": _gate("or", "a", "b", "c")})


def _repeated_event(random: Random, number: int) -> Json:
    trains = {name: _gate("or", f"pump {name}", "power") for name in "ABC"[: 2 + number % 2]}
    return _unshared(random, {"top": _gate("atleast", *trains) | {"k": 2}, **trains})


def _linear_in_time(random: Random, number: int) -> Json:
    return _unshared(random, {"top": _gate("and", *"abc"[: 1 + number % 3])}, timed="ab")


def _negation_as_monotone(random: Random, number: int) -> Json:
    return _unshared(random, {"top": _gate("and", "a", "works"), "works": _gate("not", "b")})


def _shared_parameter(random: Random, number: int) -> Json:
    parameters = {"pump": parameter(random, timed=number % 3 == 2)}
    events = dict.fromkeys("abcd"[: 2 + number % 3], event(random, "pump", parameters))
    return _tree({"top": _gate("atleast", *events) | {"k": 2}}, events, parameters)


RECIPES = {
    "rare-event-sum": Recipe(6, _rare_event_sum),
    "repeated-event": Recipe(6, _repeated_event),
    "linear-in-time": Recipe(6, _linear_in_time),
    "negation-as-monotone": Recipe(4, _negation_as_monotone),
    "shared-parameter": Recipe(9, _shared_parameter),
}
