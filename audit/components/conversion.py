"""From the units that a row's file states to the one unit of its results, which is the prior's."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import NamedTuple

from priorbound.audit.components.headers import has_dimension, is_beside_prior, moment_order
from priorbound.audit.components.units import DEMAND, Unit, read_unit
from priorbound.errors import InvalidInputError

_ADVICE = {
    "the prior": 'state it, as in --set "unit=per hour"',
    "the exposure": "use the header 'hours' or 'years', or --set unit=hours",
}


class StatedUnits(NamedTuple):
    """Each unit that bears on a row, as written."""

    of_roles: tuple[tuple[str, str], ...] = ()
    """From a header, a row of units, or the cell itself."""
    cell: str = ""
    """From the table's ``unit`` column. It may be the exposure's or the prior's."""
    book_cell: str = ""
    default: str = ""
    """From ``--set unit=``."""
    titles: tuple[str, ...] = ()
    """Of the file that the prior is from."""
    is_joined: bool = False
    other_titles: tuple[str, ...] = ()
    """Of the table of counts, if the prior is from a data book."""


class Conversion(NamedTuple):
    unit: Unit | None
    """Of the results. None for a rate whose unit nothing states."""
    of_claims: Unit | None
    """Of a claim that states none: the prior's as it was written, such as per cent, or that of its own file's title."""
    scales: Mapping[str, Fraction]
    """What each role's numbers are multiplied by, where that is not 1."""
    notes: tuple[str, ...]

    def scale_of(self, role: str, text: str) -> Fraction:
        """What turns a further number of the row, such as a threshold, from the unit in ``text`` to the results'."""
        own = read_unit(text)
        if self.unit is None and own is not None:
            raise InvalidInputError(f"{role}: is in {own.amount}, but nothing gives the prior's unit; add --set unit=")
        if self.unit is None:
            return Fraction(1)
        if own is not None and own.is_time != self.unit.is_time:
            theirs = f"in {own.amount}" if role == "mission" else own.name
            raise InvalidInputError(f"{role}: is {theirs}, which does not go with a prior {self.unit.name}")
        if role == "mission":
            return (own or self.unit).size / self.unit.size
        return self.unit.size / (own or self.unit).size

    def scale_of_claim(self, text: str, has_sign: bool) -> Fraction:
        """The same for a claim. If it ``has_sign``, a ``%``, it has been divided by 100 already."""
        if (unit := read_unit(text) or self.of_claims) is None:
            return Fraction(1)
        return self.scale_of("claimed", unit.name) * (100 if has_sign and unit.is_per_cent else 1)


def convert(size: str, family: str | None, stated: Collection[str], units: StatedUnits) -> Conversion:
    """Settle a row's unit, or refuse units that do not go together or that leave a doubt."""
    own = {role: unit for role, text in units.of_roles if role in stated and (unit := read_unit(text))}
    of_prior = {role: unit for role, unit in own.items() if has_dimension(role)}
    beta_last = sorted(of_prior, key=lambda role: role == "beta")  # its unit says least about that of the results
    main = [of_prior[role] for role in beta_last if not is_beside_prior(role)]
    counted, written, notes = _counted_and_written(size, own.get(size), main, units)
    written = written or next(iter(of_prior.values()), None)
    is_unitless = not (main or units.book_cell or units.titles or units.default)
    if units.is_joined and is_unitless and written and written.is_time:
        notes += _borrowed(written, "the prior")
    counted = counted or (DEMAND if size == "demands" else None)
    if counted is not None and counted.is_time == (size == "demands"):
        raise InvalidInputError(f"column {size!r}: is in {counted.amount}; a column of both is 'demands or hours'")
    for unit in filter(None, (written, *of_prior.values())):
        if unit.is_time == (size == "demands"):
            kind = "a rate" if unit.is_time else "a probability"
            raise InvalidInputError(f"{kind} {unit.name} does not go with {counted.amount if counted else size}")
    if size == "exposure" and (counted is None) != (written is None):
        notes += _one_for_both(counted, written, units.is_joined)
    counted, written = counted or written, written or (DEMAND if size == "demands" else counted)
    if counted is None or written is None:
        return Conversion(None, None, {}, ())
    unit = written if written.is_time else DEMAND
    scales = {size: counted.size / unit.size}
    for role in filter(has_dimension, stated):
        scales[role] = _scale(role, family, of_prior, written, unit)
    of_claims = next(iter(_fitting(units.other_titles, size)), written)
    return Conversion(unit, of_claims, {role: scale for role, scale in scales.items() if scale != 1}, tuple(notes))


def _fitting(titles: tuple[str, ...], size: str) -> list[Unit]:
    """The units among some titles' that go with demands, or with an exposure."""
    return list(dict.fromkeys(unit for unit in map(read_unit, titles) if unit and unit.is_time == (size == "exposure")))


def _counted_and_written(
    size: str, counted: Unit | None, of_prior: list[Unit], units: StatedUnits
) -> tuple[Unit | None, Unit | None, list[str]]:
    """The units of the exposure and of the prior, where something states them."""
    cell, default = read_unit(units.cell), read_unit(units.default)
    loose = [unit] if (unit := read_unit(units.book_cell)) else []
    amount = next((unit for unit in (cell, default) if unit and not unit.is_rate), None)
    is_for_both = counted is None and size == "exposure" and amount is not None
    counted = amount if is_for_both else counted
    if cell and (cell.is_rate or cell != (counted or DEMAND)):
        loose.append(cell)
    for unit in loose:
        if unit not in (of_prior or loose[:1]):
            raise InvalidInputError(f"column 'unit': says {unit.name}, but the prior is {(of_prior or loose)[0].name}")
    titles = [unit for unit in map(read_unit, units.titles + units.other_titles) if unit]
    fitting = _fitting(units.titles, size) or _fitting(units.other_titles, size)
    if default and (default.is_rate or not (is_for_both or titles)) and not (of_prior or loose):
        return counted, default if default.is_rate or default.is_time == (size == "exposure") else None, []
    if stated := loose + of_prior:
        unused = [unit for unit in fitting if unit not in stated]
        return (
            counted,
            stated[0],
            [f"the prior is taken {stated[0].name}, not {u.name} as the title has" for u in unused],
        )
    if len(fitting) > 1:
        raise InvalidInputError(f"the titles say both {fitting[0].name} and {fitting[1].name}; choose with --set unit=")
    return counted, next(iter(fitting or titles), counted if is_for_both and not units.is_joined else None), []


def _one_for_both(counted: Unit | None, written: Unit | None, is_joined: bool) -> list[str]:
    """Only one of the exposure and the prior states a unit. It holds for the other too, unless that is in doubt."""
    unit, silent = counted or written, "the prior" if counted else "the exposure"
    assert unit is not None
    if unit.is_multiple:
        raise InvalidInputError(
            f"{silent} states no unit, and may or may not be in {unit.amount} too; {_ADVICE[silent]}"
        )
    return _borrowed(unit, silent) if is_joined else []


def _borrowed(unit: Unit, silent: str) -> list[str]:
    """The warning for a unit that is taken from the other file of a join. Hours are too usual to need one."""
    taken = f"{silent} states no unit, and is taken to be in {unit.amount} as in the other file"
    return [f"{taken}; {_ADVICE[silent]}"] * (unit.size != 1)


def _scale(role: str, family: str | None, of_prior: Mapping[str, Unit], written: Unit, unit: Unit) -> Fraction:
    if role == "beta" and family != "gamma":
        return Fraction(1)
    if role not in of_prior and len({of_prior[other] for other in of_prior if not is_beside_prior(other)}) > 1:
        raise InvalidInputError(f"column {role!r}: states no unit, and the prior's other columns state several")
    ratio = unit.size / of_prior.get(role, written).size
    if ratio != 1 and (role == "mu" or role.startswith("probability")):
        raise InvalidInputError(f"column {role!r}: cannot be converted; state it {unit.name}")
    if role.startswith("probability"):
        return Fraction(1)
    return ratio ** (-1 if role == "beta" else 1 if role == "sd" else moment_order(role) or 1)
