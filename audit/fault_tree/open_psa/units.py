"""The units that a model states. The format converts none, but a table's row must meet the model in the right one."""

from collections.abc import Collection, Iterable
from fractions import Fraction

from priorbound.audit.components.units import Unit, read_unit
from priorbound.audit.fault_tree.open_psa.definitions import MISSION_TIME, Definition, Definitions
from priorbound.audit.fault_tree.open_psa.elements import Element
from priorbound.reading.exact import quoted

_OF_NO_TIME = ("", "bool", "int", "float", "demands")
_IN_WORDS = {"hours-1": "hours", "years-1": "years", "fit": "FIT"}


def parameter_units(found: Definitions) -> dict[Definition, Unit]:
    """Each parameter's own unit, or else that of a reference to it, or else that of the time beside it."""
    stated, implied = {}, {}
    for owner in (*found.parameters.by_name.values(), *found.events.of_kind("basic-event"), *found.groups):
        for element in owner.element.walk():
            parameter = owner if element.tag == "define-parameter" else found.parameter_of(element, owner)
            if parameter and (unit := read_unit(_stated(element, owner, found))):
                stated[parameter] = unit
            if element.tag == "exponential" and len(element.content) == 2:
                rate, time = element.content
                if (parameter := found.parameter_of(rate, owner)) and (unit := read_unit(_stated(time, owner, found))):
                    implied[parameter] = unit
    return {parameter: unit for parameter, unit in implied.items() if unit.is_time} | stated


def hours_in_time(exponential: Element, owner: Definition, found: Definitions) -> Fraction | None:
    """The hours in the unit of an exponential's time, unless the model leaves that in doubt."""
    rate, time = exponential.content
    stated = _stated(time, owner, found) or (time.tag in ("float", "int") and _stated(rate, owner, found))
    if unit := read_unit(stated or ""):
        return unit.hours
    return Fraction(1) if _times_in(found.uses(owner)[1]) <= {"hours"} else None


def unit_clash(definition: Definition, found: Definitions, per_hour: Collection[Definition]) -> str | None:
    """A warning, if an event's expression mixes units of time. The mission time is in hours, as are ``per_hour``."""
    parameters, elements = found.uses(definition)
    if len(units := _times_in(elements) | ({"hours"} if not parameters.isdisjoint(per_hour) else set())) < 2:
        return None
    mixed = " and ".join(sorted(units))
    return f"{definition.element.place}: {quoted(definition.name)} mixes {mixed}, and Open-PSA converts no units"


def _stated(element: Element, owner: Definition, found: Definitions) -> str:
    """The unit of a parameter or of the mission time."""
    if element.tag in MISSION_TIME:
        return "hours"
    parameter = found.parameter_of(element, owner)
    return (parameter.element.attributes.get("unit") if parameter else "") or element.attributes.get("unit", "")


def _times_in(elements: Iterable[Element]) -> set[str]:
    stated = ((each.attributes.get("unit", ""), "hours" * (each.tag in MISSION_TIME)) for each in elements)
    return {_IN_WORDS.get(unit, unit) for units in stated for unit in units if unit not in _OF_NO_TIME}
