"""What the columns of one file mean, where their headers alone do not settle it, and advice on those left unused."""

import re
from collections.abc import Collection, Sequence

from priorbound.audit.components.cells import FAMILIES, family_key
from priorbound.audit.components.headers import (
    COUNTS,
    EITHER_SIZE,
    Meaning,
    has_dimension,
    is_of_prior,
    meaning_of,
    resemblance,
    role_of,
    takes,
)
from priorbound.audit.components.units import has_scale, read_unit, ways_to_split
from priorbound.audit.display.terminal import warn
from priorbound.audit.files import header_key
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted

_FAMILY_HEADERS = ("prior", "family", "prior_family", "prior_type")
_NUMBER_START = re.compile(r"[.,]?\d")
_PER = re.compile(r"\bper[ _]|(?:^|[(\[])1?/[a-z]", re.IGNORECASE)


def meanings_of(headers: Sequence[str], samples: Sequence[Sequence[str]], *, is_tree: bool) -> dict[int, Meaning]:
    """What the headers say. For those that plants also use for other things, the first filled cells decide."""
    keys = list(map(header_key, headers))
    found = {at: meaning for at, header in enumerate(headers) if (meaning := meaning_of(header))}
    roles = {meaning.role for meaning in found.values()}
    for at, (key, cells) in enumerate(zip(keys, samples, strict=True)):
        role = found[at].role if at in found else None
        if key.partition("_(")[0] == "rate" and "shape" in keys:
            found[at] = Meaning("beta", unit_in(headers[at], "beta"))
        elif key in _FAMILY_HEADERS and not (is_tree and role) and "distribution" not in roles and _are_families(cells):
            found[at] = Meaning("distribution")
        elif not key and found.get(at - 1) == Meaning(EITHER_SIZE) and any(map(read_unit, cells)):
            found[at] = Meaning("exposure_unit" if "unit" in roles else "unit")
        elif (
            (role == "unit" and cells and not any(map(_is_like_a_unit, cells)))
            or (role == "mode" and cells and not any(map(_NUMBER_START.match, cells)))
            or (role == "scale" and ("alpha" not in roles or "beta" in roles or "rate" in keys))
        ):
            del found[at]
    return found


def unit_in(header: str, role: str) -> str:
    """The unit that a header of any words states for a role, or nothing."""
    return next((unit for _, unit in ways_to_split(f"the {header}") if takes(role, unit)), "")


def chosen_meaning(meaning: Meaning, header: str, file: str) -> Meaning:
    """A column that the user gives a role keeps the unit of its header, unless the role comes with one."""
    role = meaning.role
    if meaning.unit or not (has_dimension(role) or role in ("demands", "exposure", "claimed", "threshold", "goal")):
        return meaning
    unit = read_unit(text := unit_in(header, role))
    unknown = f"{file}: the unit of {quoted(header)} is not known"
    if has_scale(header) and not (unit and unit.is_multiple):
        example = "exposure (1000 hours)" if role in COUNTS else "mean (per 10^6 hours)"
        raise InvalidInputError(f'{unknown}; state it, as in --column "{example}=HEADER"')
    if not unit and _PER.search(header):
        warn(f"{unknown}, so its numbers are taken as they stand")
    return Meaning(role, text)


def advice_on(header: str, cells: Sequence[str], roles: Collection[str]) -> str | None:
    """Why a column that is not used may have been meant to be."""
    role = role_of(header)
    if role == "mode":
        return "add --unimodal to use it" if any(map(_NUMBER_START.match, cells)) else None
    if role == "scale":
        return "a scale is read only beside a shape and no rate"
    if role and (role in COUNTS or is_of_prior(role)):
        return f"another column is the {role}" if role in roles else "it has no part here"
    if _are_families(cells) and "distribution" not in roles:
        return "if it names the prior, add --column distribution=HEADER"
    if cells and all(len(cell) > 1 and read_unit(cell) for cell in cells) and "unit" not in roles:
        is_unit = any(cell.lower().rstrip("s") not in ("test", "start", "operation", "demand") for cell in cells)
        return "if it gives the unit, add --column unit=HEADER" if is_unit else None
    return resemblance(header) if role in (None, "prior") else None


def _is_like_a_unit(cell: str) -> bool:
    return bool(read_unit(cell) or has_scale(f"({cell})") or _PER.search(cell))


def _are_families(cells: Collection[str]) -> bool:
    return bool(cells) and all(family_key(cell) in FAMILIES for cell in cells)
