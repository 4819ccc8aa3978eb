"""From a ``fault_tree`` problem in its JSON form to a ``Model``, so that a table can join it like any other."""

from collections.abc import Collection
from fractions import Fraction

from priorbound.audit.fault_tree.model import Chance, Model, Source
from priorbound.fault_tree.parameters import read_parameter
from priorbound.fault_tree.problem import place_of, read_fault_tree_problem
from priorbound.problems import ENVELOPE, check_format_version
from priorbound.reading.fields import read_choice, read_mapping


def read_json_model(value: object, place: str, rows: Collection[str]) -> Model:
    """``top`` may be left out, and so may the parameters that ``rows`` name."""
    document = read_mapping(value, "")
    check_format_version(document)
    read_choice(document.get("kind", "fault_tree"), "kind", ["fault_tree"])
    body = {key: entry for key, entry in document.items() if key not in ENVELOPE}
    gates, events, parameters = (
        dict(read_mapping(body.get(key, {}), key)) for key in ("gates", "events", "parameters")
    )
    for name, entry in parameters.items():
        read_parameter(entry, place_of("parameters", name))

    # The problem's own reader checks the logic, under a gate that reaches all of it, and with stand-in parameters.
    everything = "all" + "'" * max(map(len, [*gates, *events]), default=0)
    body["parameters"] = {name: {"distribution": {"value": 0}} for name in (*parameters, *rows)}
    if "top" in body or not events:
        read_fault_tree_problem({"top": everything} | body)
    whole = body | {"top": everything, "gates": gates | {everything: {"type": "or", "of": [*gates, *events]}}}
    sources = [
        Source(
            name,
            f"{place}: {place_of('events', name)}",
            Chance(each.factor, each.parameter, each.time),
            {name: Fraction(1)},
            time=each.time,
        )
        for name, each in read_fault_tree_problem(whole).events.items()
    ]
    model = Model(gates=gates, own_gates=list(gates), sources=sources, parameters=parameters)
    model.tops = [body["top"]] if "top" in body else model.roots()
    model.replaced = {name for name in rows if name in parameters} | {
        source.chance.parameter for source in sources if isinstance(source.chance, Chance) and source.chance.parameter
    }
    return model
