"""Giving a model's basic events the parameters of a component table."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from priorbound.audit.fault_tree.event_table import Assignment
from priorbound.audit.fault_tree.model import Chance, Model, Source, some_of
from priorbound.audit.fault_tree.table_rows import TableRow
from priorbound.errors import InvalidInputError, PriorboundError
from priorbound.reading.exact import quoted


def join(
    model: Model, rows: Mapping[str, TableRow], assignments: Sequence[Assignment], mission_time: Fraction | None
) -> None:
    """Replace each source that a row or a pattern names, and warn of the rows and patterns that name nothing.

    A rate that is given no time takes its event's own from the model, or else ``mission_time``.
    """
    for assignment in assignments:
        if assignment.parameter not in rows:
            nearest = difflib.get_close_matches(assignment.parameter[:100], rows, n=1)
            hint = f"; did you mean {quoted(nearest[0])}?" if nearest else ""
            raise InvalidInputError(f"{assignment.place}: the table has no row {quoted(assignment.parameter)}{hint}")
    own = [Assignment(name, name, row.place) for name, row in rows.items() if name not in model.replaced]
    matcher = _Matcher(model, assignments, own)
    for index, source in enumerate(model.sources):
        try:
            if given := matcher.for_source(source):
                source = replace(source, chance=_chance(given, rows[given.parameter], source, mission_time, model))
        except PriorboundError as error:
            source = replace(source, chance=error)
        model.sources[index] = source
        is_other = isinstance(source.chance, Chance) and source.chance.parameter != source.name
        if is_other and source.name in model.replaced and source.name in rows:
            model.warnings.append(f"{rows[source.name].place}: replaces the parameter of its name, and not the event")
    if idle := [each for each in assignments if each not in matcher.fitted]:
        patterns = some_of(quoted(each.pattern) for each in idle)
        model.warnings.append(f"{idle[0].place}: no basic event of the model matches {patterns}")
    if unused := [row for name, row in rows.items() if name not in matcher.parameters | model.replaced]:
        names = some_of(quoted(row.name) for row in unused)
        model.warnings.append(f"{unused[0].place}: no parameter or basic event of the model takes the row {names}")


class _Matcher:
    """Finds an event's assignment: a line that names it, else the row of its ``own`` name, else the first pattern."""

    def __init__(self, model: Model, assignments: Sequence[Assignment], own: Sequence[Assignment]) -> None:
        self.model = model
        self.patterns = [each for each in assignments if "*" in each.pattern]
        self.own = {model.paths.get(each.pattern, each.pattern): each for each in own}
        self.by_name: dict[str, list[Assignment]] = {}
        for each in assignments:
            self.by_name.setdefault(model.paths.get(each.pattern, each.pattern), []).append(each)
        self.fitted: set[Assignment] = set()
        self.parameters: set[str] = set()

    def for_source(self, source: Source) -> Assignment | None:
        """The members of a common-cause group have one probability, so they must all be given the same."""
        found = [self._for_name(name) for name in source.members or [source.name]]
        if source.members and not any(found):
            found = [self._for_name(source.name, patterns=False)]
        if (first := next(filter(None, found), None)) is None:
            return None
        self.parameters |= {each.parameter for each in found if each}
        if not all(each and each.means_as(first) for each in found):
            raise InvalidInputError(
                f"{first.place}: the members of the common-cause group {quoted(source.name)} share one probability; "
                "give them all the same parameter, time and factor, or name a row after the group"
            )
        return first

    def _for_name(self, name: str, *, patterns: bool = True) -> Assignment | None:
        names = {name, self.model.written.get(name, name)}
        fitting = [each for each in self.patterns if patterns and any(map(each.fits, names))]
        self.fitted.update(named := self.by_name.get(name, []), fitting)
        candidates = named or fitting
        if own := self.own.get(name):  # a line that gives it this same row only adds a time or a factor
            same = [each for each in candidates if each.parameter == own.parameter]
            candidates = list(dict.fromkeys([*named, *(same or [own]), *candidates]))
        if not candidates:
            return None
        first, *others = candidates
        for other in others:
            if not other.means_as(first):
                self.model.warnings.append(f"{other.place}: also matches {quoted(name)}, but {first.place} comes first")
        return first


def _chance(assignment: Assignment, row: TableRow, source: Source, hours: Fraction | None, model: Model) -> Chance:
    time = source.time if assignment.time is None and row.is_rate else assignment.time
    if row.is_rate and time is None:
        if hours is None:
            raise InvalidInputError(
                f"{assignment.place}: {quoted(row.name)} is a rate, so the event {quoted(source.name)} needs a time; "
                "give it a mission_time in --events, or give --mission-time"
            )
        time = model.mission_time = hours
    return Chance(assignment.factor, row.name, time)
