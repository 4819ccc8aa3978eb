"""What the columns of one file mean, where their headers alone do not settle it, and advice on those left unused."""

import re
from collections.abc import Collection, Mapping, Sequence

from priorbound.audit.components.cells import FAMILIES, family_key
from priorbound.audit.components.headers import (
    COUNTS,
    EITHER_SIZE,
    Meaning,
    is_of_prior,
    meaning_of,
    resemblance,
    role_of,
    takes,
    takes_unit,
)
from priorbound.audit.components.unit_mentions import has_scale, is_like_a_unit, units_of_header, without
from priorbound.audit.components.units import read_unit, ways_to_split
from priorbound.audit.display.terminal import warn
from priorbound.audit.files import Table, header_key
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted

_FAMILY_HEADERS = ("prior", "family", "prior_family", "prior_type")
_PRIOR_GROUP = re.compile(r"\b(?:prior|generic)\b", re.IGNORECASE)
_PART_OF_PRIOR = re.compile(r"centile|quantile|param|uncertain|distrib|bound|moment|spread|shape", re.IGNORECASE)
_NUMBER_START = re.compile(r"[.,]?\d")


def meanings_of(table: Table, samples: Sequence[Sequence[str]], *, is_tree: bool) -> dict[int, Meaning]:
    """What the headers say. For those that plants also use for other things, the first filled cells decide."""
    headers = table.headers
    keys = list(map(header_key, headers))
    found = {at: meaning for at, header in enumerate(headers) if (meaning := meaning_of(header))}
    roles = {meaning.role for meaning in found.values()}
    for at, (key, cells) in enumerate(zip(keys, samples, strict=True)):
        role = found[at].role if at in found else None
        if key.partition("_(")[0] == "rate" and "shape" in keys:
            found[at] = Meaning("beta", unit_in(headers[at], "beta", table.name))
        elif key in _FAMILY_HEADERS and not (is_tree and role) and "distribution" not in roles and _are_families(cells):
            found[at] = Meaning("distribution")
        elif not key and found.get(at - 1) == Meaning(EITHER_SIZE) and any(map(read_unit, cells)):
            found[at] = Meaning("exposure_unit" if "unit" in roles else "unit")
        elif (
            (role == "unit" and cells and not _may_be_units(cells))
            or (role == "mode" and cells and not any(map(_NUMBER_START.match, cells)))
            or (role == "scale" and ("alpha" not in roles or "beta" in roles or "rate" in keys))
        ):
            del found[at]
    others = _beside_the_prior(table, found)
    return {at: meaning for at, meaning in found.items() if at not in others}


def unit_in(header: str, role: str, file: str) -> str:
    """The unit that a header of any words states for a role, or nothing. One that cannot be read is reported."""
    found = units_of_header(header.replace("_", " "))
    at_end = [unit for _, unit in ways_to_split(f"the {header}") if takes(role, unit)]
    fitting = at_end[:1] or [unit for unit in found if takes(role, unit)]
    text = fitting[0] if len(set(map(read_unit, fitting))) == 1 else ""
    unit, rest = read_unit(text), without(header, found)
    unknown = f"{file}: the unit of {quoted(header)} is not known"
    if has_scale(header) and not (unit and unit.is_multiple):
        example = "exposure (1000 hours)" if role in COUNTS else "mean (per 10^6 hours)"
        raise InvalidInputError(f'{unknown}; state it, as in --column "{example}=HEADER"')
    if any(read_unit(other) != unit for other in found if role != "demands") or (not unit and is_like_a_unit(rest)):
        warn(f"{unknown}, so its numbers are taken " + (f"as {quoted(text)}" if unit else "as they stand"))
    return text


def chosen_meaning(meaning: Meaning, header: str, file: str) -> Meaning:
    """A column that the user gives a role keeps the unit of its header, unless the role comes with one."""
    if meaning.unit or not takes_unit(meaning.role):
        return meaning
    return Meaning(meaning.role, unit_in(header, meaning.role, file))


def advice_on(header: str, cells: Sequence[str], roles: Collection[str]) -> str | None:
    """Why a column that is not used may have been meant to be."""
    role = role_of(header)
    if role == "mode":
        return "add --unimodal to use it" if any(map(_NUMBER_START.match, cells)) else None
    if role == "scale":
        return "a scale is read only beside a shape and no rate"
    if role and (role in COUNTS or is_of_prior(role)):
        otherwise = "it seems to be of something else; to use it, name it with --column ROLE=HEADER"
        return f"another column is the {role}" if role in roles else otherwise
    if _are_families(cells) and "distribution" not in roles:
        return "if it names the prior, add --column distribution=HEADER"
    if cells and all(len(cell) > 1 and read_unit(cell) for cell in cells) and "unit" not in roles:
        is_unit = any(cell.lower().rstrip("s") not in ("test", "start", "operation", "demand") for cell in cells)
        return "if it gives the unit, add --column unit=HEADER" if is_unit else None
    return resemblance(header) if role in (None, "prior") else None


def _may_be_units(cells: Collection[str]) -> bool:
    """A formula without a value, or an error, may stand for a unit. Among a plant's units A to D, D does not."""
    alike = {cell for cell in cells if is_like_a_unit(cell) or re.match(r"=|#[A-Z]", cell)}
    return any(len(cell) > 1 for cell in alike) or 2 * len(alike) >= len(set(cells))


def _beside_the_prior(table: Table, found: Mapping[int, Meaning]) -> list[int]:
    """The columns with a prior's headers that stand under another group than the one which is called the prior."""
    of_prior = [at for at, meaning in found.items() if is_of_prior(meaning.role)]
    groups = [group for title in table.titles[-1:] for group in table.groups(title)]
    if not any(_PRIOR_GROUP.search(name) and set(columns) & set(of_prior) for name, columns in groups):
        return []
    others = [columns for name, columns in groups if not (_PRIOR_GROUP.search(name) or _PART_OF_PRIOR.search(name))]
    return [at for at in of_prior if any(at in columns for columns in others)]


def _are_families(cells: Collection[str]) -> bool:
    return bool(cells) and all(family_key(cell) in FAMILIES for cell in cells)
