"""Where things go in the plots. The templates draw them, so every label passes through their escaping."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any

_LEFT, _RIGHT = 20.0, 80.0
"""The per cent of a plot's width between which its finite values lie. The margins hold labels, 0 and infinity."""

_OFF_SCALE = 8.0
_WIDEST_LINEAR_RATIO = 30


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


@dataclass(frozen=True)
class Axis:
    """A horizontal scale from ``low`` to ``high``."""

    low: float
    high: float
    logarithmic: bool

    @classmethod
    def through(cls, numbers: Iterable[object]) -> "Axis":
        """The scale that spans the finite numbers. It is logarithmic if the positive ones are far apart."""
        finite = [value for value in map(_plottable, numbers) if math.isfinite(value)] or [0.0]
        positive = [value for value in finite if value > 0]
        if positive and max(positive) > _WIDEST_LINEAR_RATIO * min(positive):
            return cls(min(positive), max(positive), logarithmic=True)
        return cls(min(finite), max(finite), logarithmic=False)

    def position(self, number: object) -> float:
        """The per cent of the width at which a number lies."""
        value, scale = _plottable(number), math.log if self.logarithmic else float
        if not self.low <= value <= self.high:
            return _RIGHT + _OFF_SCALE if value > self.high else _LEFT - _OFF_SCALE
        span = scale(self.high) - scale(self.low)
        return round(_LEFT + (_RIGHT - _LEFT) * ((scale(value) - scale(self.low)) / span if span else 0.5), 2)


def _plottable(number: object) -> float:
    try:
        return float(str(number).replace("∞", "inf"))
    except ValueError:
        return math.nan


def range_plot(lower: str, upper: str, marks: Iterable[tuple[str, object]]) -> dict[str, Any]:
    """A range, with marks (style, number) inside or outside it. A mark without a number is left out."""
    numbered = [(style, number) for style, number in marks if not math.isnan(_plottable(number))]
    axis = Axis.through([lower, upper, *(number for _, number in numbered)])
    return {
        "start": axis.position(lower),
        "end": axis.position(upper),
        "logarithmic": axis.logarithmic,
        "marks": [{"style": style, "number": number, "x": axis.position(number)} for style, number in numbered],
    }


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


def prior_plot(prior: Mapping[str, Any]) -> dict[str, Any]:
    """A step prior's atoms as stems, whose ``height`` is the share of the heaviest one's mass."""
    atoms = shown_atoms(prior, 6)
    axis, heaviest = Axis.through(atom["at"] for atom in atoms), max(float(atom["mass"]) for atom in atoms)
    stems = [atom | {"x": axis.position(atom["at"]), "height": float(atom["mass"]) / heaviest} for atom in atoms]
    return {"stems": stems, "logarithmic": axis.logarithmic}
