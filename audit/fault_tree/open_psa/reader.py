"""From the files of an Open-PSA model to a ``Model``."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations

from priorbound.audit.fault_tree.model import Chance, Model, Obstacle, Source
from priorbound.audit.fault_tree.open_psa import common_cause, leftovers
from priorbound.audit.fault_tree.open_psa.arithmetic import Arithmetic, Uncertain
from priorbound.audit.fault_tree.open_psa.definitions import Definition, Definitions, collect
from priorbound.audit.fault_tree.open_psa.elements import Element
from priorbound.audit.fault_tree.open_psa.expressions import Expressions
from priorbound.audit.fault_tree.open_psa.logic import Logic
from priorbound.audit.fault_tree.table_rows import TableRow
from priorbound.errors import InvalidInputError, PriorboundError, UnsupportedError
from priorbound.reading.exact import quoted

_HOURS_IN_UNIT = {"years-1": Fraction(8760), "fit": Fraction(10**9)}


def read_model(roots: Sequence[Element], rows: Mapping[str, TableRow], mission_time: Fraction, digits: int) -> Model:
    """``rows`` replace the parameters of their names. An irrational value is rounded to ``digits`` digits."""
    for root in roots:
        if root.tag != "opsa-mef":
            root.refuse(f"an Open-PSA model begins with <opsa-mef>, not <{root.tag}>")
    found, model = collect(roots), Model()
    logic = Logic(found.events, model)
    logic.add_all()
    model.parameters = dict.fromkeys(rows)  # no deviate may take a row's name
    replaced = _replaced(found, rows)
    expressions = Expressions(found.parameters, replaced, mission_time, Arithmetic(digits), model)
    owners = _add_sources(found, logic, expressions)
    model.tops, model.replaced = model.roots(), {value.parameter for value in replaced.values()}
    model.paths = {path: each.name for path, each in found.events.by_path.items()}
    model.labels = {name: each.label for name, each in found.events.by_name.items() if each.label}
    model.obstacles += leftovers.obstacles(found, owners)
    model.warnings += leftovers.unused(roots, found, owners)
    model.warnings += filter(None, (leftovers.unit_clash(owner, found) for owner in owners))
    return model


def _replaced(found: Definitions, rows: Mapping[str, TableRow]) -> dict[Definition, Uncertain]:
    """Each row as a value in the unit of the parameter that it replaces. A problem's rates are per hour."""
    replaced = {}
    for parameter in found.parameters.by_name.values():
        if row := rows.get(parameter.name) or rows.get(parameter.path):
            hours = _HOURS_IN_UNIT.get(parameter.element.attributes.get("unit", ""))
            replaced[parameter] = Uncertain(row.name, hours if hours and row.hours else Fraction(1))
    return replaced


def _add_sources(found: Definitions, logic: Logic, expressions: Expressions) -> dict[Definition, list[str]]:
    """Add the basic events and the groups to the model. Each comes back with the names by which gates know it."""
    model, groups = logic.model, dict[Definition, Definition]()
    for group, members in found.groups.items():
        for member in members:
            if member in groups:
                group.element.refuse(f"{quoted(member.name)} is already a member of {quoted(groups[member].name)}")
            if member.element.content:
                model.warnings.append(f"{member.element.place}: {quoted(member.name)} takes its group's probability")
            groups[member] = group
        model.sources.append(_group_source(group, [member.name for member in members], logic, expressions))
    alone = [event for event in found.events.of_kind("basic-event") if event not in groups]
    for event in alone:
        model.sources.append(_source(event, event.element.arguments(0, 1), {event.name: Fraction(1)}, expressions))
    grouped = {group: [member.name for member in members] for group, members in found.groups.items()}
    return grouped | {event: [event.name] for event in alone}


def _source(
    owner: Definition,
    content: Sequence[Element],
    shares: Mapping[str, Fraction],
    expressions: Expressions,
    members: Sequence[str] = (),
) -> Source:
    chance: Chance | PriorboundError = InvalidInputError(
        f"{owner.element.place}: {quoted(owner.name)} has no probability, and no table gives it one"
    )
    time = None
    for expression in content:
        try:
            chance = expressions.chance(expression, owner)
        except PriorboundError as error:
            chance = error
        if expression.tag == "exponential" and len(expression.content) == 2:
            with contextlib.suppress(PriorboundError):  # the chance has that error too
                time = expressions.constant(expression.content[1], owner)
    return Source(owner.name, owner.element.place, chance, shares, tuple(members), time)


def _group_source(group: Definition, members: list[str], logic: Logic, expressions: Expressions) -> Source:
    """Each member becomes a gate: it fails if any event that holds it does."""
    model, element = logic.model, group.element
    common_cause.part(element, "members")
    try:
        by_size = common_cause.shares_by_size(
            element, len(members), lambda factor: expressions.constant(factor, group), model.warnings
        )
    except UnsupportedError as error:
        model.obstacles.append(Obstacle(str(error), frozenset(members)))
        by_size = {1: Fraction(1)}
    model.gates |= {member: {"type": "or", "of": []} for member in members}
    shares = {}
    for subset in _subsets(members, by_size):
        name = logic.new_name(f"[{' '.join(subset)}]")
        shares[name] = expressions.arithmetic.shortened(by_size[len(subset)])
        for member in subset:
            model.gates[member]["of"].append(name)
    return _source(group, common_cause.part(element, "distribution").arguments(1, 1), shares, expressions, members)


def _subsets(members: Sequence[str], sizes: Mapping[int, object]) -> Iterator[tuple[str, ...]]:
    for size in sizes:
        yield from combinations(members, size)
