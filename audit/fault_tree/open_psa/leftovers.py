"""What a model states that the answer does not use. Each such thing is named with its place."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from priorbound.audit.fault_tree.model import Obstacle, some_of
from priorbound.audit.fault_tree.open_psa.definitions import MISSION_TIME, Definition, Definitions
from priorbound.audit.fault_tree.open_psa.elements import Element
from priorbound.audit.fault_tree.open_psa.writer import VERSION_ATTRIBUTE
from priorbound.reading.exact import quoted

_OF_EVENT_TREES = (
    *("define-event-tree", "define-initiating-event", "define-initiating-event-group", "define-rule"),
    *("define-consequence", "define-consequence-group"),
)
_ATTRIBUTES = {
    **dict.fromkeys(["float", "int", "bool", "constant"], ("value",)),
    **dict.fromkeys(["parameter", "define-parameter", *MISSION_TIME], ("unit",)),
    **{"event": ("type",), "atleast": ("min",), "cardinality": ("min", "max")},
    **{"define-CCF-group": ("model",), "factor": ("level",)},
}


def obstacles(found: Definitions, owners: Mapping[Definition, Sequence[str]]) -> Iterator[Obstacle]:
    """Substitutions, phases and unknown elements. ``owners`` has the events whose probability each definition gives."""
    for element, scope in found.others:
        if element.tag not in _OF_EVENT_TREES:
            mentions = [each.attributes.get("name", "") for each in element.walk()]
            names = {event.name for name in mentions if (event := found.events.find(name, scope))}
            parameters = {parameter for name in mentions if (parameter := found.parameters.find(name, scope))}
            has_phases = element.tag in ("define-alignment", "define-mission")  # each has its share of the time
            for owner, events in owners.items() if parameters or has_phases else ():
                used, elements = found.uses(owner)
                if parameters & used or (has_phases and any(each.tag in MISSION_TIME for each in elements)):
                    names.update(events)
            yield Obstacle(f"{element.place}: priorbound does not apply <{element.tag}>", frozenset(names))


def unused(roots: Sequence[Element], found: Definitions, owners: Iterable[Definition]) -> Iterator[str]:
    """Event trees, idle parameters, and attributes and text that mean nothing here: each sort once."""
    used = {parameter for owner in owners for parameter in found.uses(owner)[0]}
    if idle := [each for each in found.parameters.by_name.values() if each not in used]:
        names = some_of(quoted(each.name) for each in idle)
        yield f"{idle[0].element.place}: no basic event uses the parameter {names}"
    if trees := [element for element, _ in found.others if element.tag in _OF_EVENT_TREES]:
        yield f"{trees[0].place}: event trees and their sequences are left out; only the fault trees are answered"
    passed_over = {each for element, _ in found.others for each in element.walk()}
    places = defaultdict(list)
    for element in (each for root in roots for each in root.walk() if each not in passed_over):
        if element.tag == "attribute":
            if (name := element.attributes.get("name")) != VERSION_ATTRIBUTE:
                places[f"the <attribute> {quoted(name)}"].append(element)
            continue
        for key in element.attributes:
            if key not in ("name", "role", *_ATTRIBUTES.get(element.tag, ())) and " " not in key:  # not a namespace's
                places[f"the attribute {quoted(key)} of <{element.tag}>"].append(element)
        if element.text and element.tag != "label":
            places[f"text inside <{element.tag}>"].append(element)
    for what, (first, *others) in places.items():
        yield f"{first.place}: {what} is not used" + (f", here or in {len(others):,} more places" if others else "")
