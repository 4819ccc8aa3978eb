"""Numbers and step priors with few digits, for the eye."""

import math
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from typing import Any


def short(number: object, digits: int = 4) -> str:
    """A number with few digits, for the eye. What is not a number comes back as it is."""
    try:
        value = Decimal(str(number))
    except InvalidOperation:
        return str(number)
    if not value.is_finite():
        return str(value).replace("Infinity", "∞")
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    if not value or -4 < int(exponent) < 6:
        return f"{Decimal(f'{mantissa}e{exponent}').normalize():f}"
    return f"{mantissa.rstrip('0').rstrip('.') if '.' in mantissa else mantissa}e{int(exponent)}"


def shown_atoms(prior: Mapping[str, Any], digits: int) -> list[dict[str, Any]]:
    """A step prior's atoms to a few digits, without the extra ones by which a certificate makes it exactly feasible.

    Atoms that look alike are one. A vanishing mass at a finite point counts only if the data rule out all the rest.
    """
    has_inner_mass = any(
        Decimal(atom["mass"]) and Decimal(atom["at"]) not in (0, 1, math.inf) for atom in prior["atoms"]
    )
    masses: dict[tuple[str, str | None], Decimal] = {}
    for atom in prior["atoms"]:
        if has_inner_mass and not Decimal(atom["mass"]) and atom["at"] != "inf":
            continue
        place = short(atom["at"], digits), atom.get("side")
        masses[place] = masses.get(place, 0) + Decimal(atom["mass"])
    return [{"at": at, "side": side, "mass": short(mass, digits)} for (at, side), mass in masses.items()]
