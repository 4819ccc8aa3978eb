"""From the files of an Open-PSA model to a ``Model``."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations

from priorbound.audit.components.units import Unit
from priorbound.audit.fault_tree.model import Chance, Model, Obstacle, Source
from priorbound.audit.fault_tree.open_psa import common_cause, leftovers, units
from priorbound.audit.fault_tree.open_psa.arithmetic import Arithmetic, Uncertain
from priorbound.audit.fault_tree.open_psa.definitions import Definition, Definitions, collect
from priorbound.audit.fault_tree.open_psa.elements import Element
from priorbound.audit.fault_tree.open_psa.expressions import Expressions
from priorbound.audit.fault_tree.open_psa.logic import Logic
from priorbound.audit.fault_tree.table_rows import TableRow
from priorbound.errors import InvalidInputError, PriorboundError, UnsupportedError
from priorbound.reading.exact import quoted


def read_model(roots: Sequence[Element], rows: Mapping[str, TableRow], mission_time: Fraction, digits: int) -> Model:
    """``rows`` replace the parameters of their names. An irrational value is rounded to ``digits`` digits."""
    for root in roots:
        if root.tag != "opsa-mef":
            root.refuse(f"an Open-PSA model begins with <opsa-mef>, not <{root.tag}>")
    found, model = collect(roots), Model()
    logic = Logic(found.events, model)
    logic.add_all()
    model.parameters = dict.fromkeys(rows)  # no deviate may take a row's name
    stated = units.parameter_units(found) if rows else {}
    matches = {
        each: row for each in found.parameters.by_name.values() if (row := rows.get(each.name) or rows.get(each.path))
    }
    replaced = {each: _replacing(each, stated.get(each), row, model.warnings) for each, row in matches.items()}
    expressions = Expressions(found, replaced, mission_time, Arithmetic(digits), model)
    owners = _add_sources(found, logic, expressions)
    model.tops, model.replaced = model.roots(), {value.parameter for value in replaced.values()}
    model.paths = {path: each.name for path, each in found.events.by_path.items()}
    model.labels = {name: each.label for name, each in found.events.by_name.items() if each.label}
    model.written = {name: each.element.need("name") for name, each in found.events.by_name.items()}
    per_hour = {each for each, row in matches.items() if each not in stated and row.is_rate}
    model.obstacles += leftovers.obstacles(found, owners)
    model.warnings += leftovers.unused(roots, found, owners)
    model.warnings += filter(None, (units.unit_clash(owner, found, per_hour) for owner in owners))
    return model


def _replacing(parameter: Definition, unit: Unit | None, row: TableRow, warnings: list[str]) -> Uncertain:
    """A row as a value in the unit of the parameter that it replaces. A problem's rates are per hour."""
    if unit is None:
        return Uncertain(row.name)
    theirs = f"{parameter.element.place} has {quoted(parameter.name)} {unit.name}"
    if unit.is_time != row.is_rate:
        raise InvalidInputError(f"{row.place}: {'is a rate' if row.is_rate else 'counts demands'}, but {theirs}")
    if row.hours is None and unit.size != 1:
        warnings.append(f"{row.place}: states no unit, and is taken in the model's: {theirs}")
    return Uncertain(row.name, unit.size if row.hours else Fraction(1))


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
        is_timed = expression.tag == "exponential" and len(expression.content) == 2
        if is_timed and (hours := units.hours_in_time(expression, owner, expressions.found)):
            with contextlib.suppress(PriorboundError):  # the chance has that error too
                time = hours * expressions.constant(expression.content[1], owner)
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
