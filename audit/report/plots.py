"""Where things go in the plots. The templates draw them, so every label passes through their escaping."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from priorbound.audit.display.numbers import short, shown_atoms

_LEFT, _RIGHT = 20.0, 80.0
"""The per cent of a plot's width between which its finite values lie. The margins hold labels, 0 and infinity."""

_OFF_SCALE = 8.0
_WIDEST_LINEAR_RATIO = 30
_FULL = 92.0
"""The per cent at which a scale of factors ends. An infinite factor goes on to the edge."""
_FACTOR_TICKS = (
    (1, 1.02, 1.04, 1.06, 1.08, 1.1),
    (1, 1.1, 1.2, 1.3, 1.4, 1.5),
    (1, 1.25, 1.5, 1.75, 2),
    (1, 1.5, 2, 2.5, 3),
    (1, 2, 3, 4, 5),
    (1, 2, 3, 5, 10),
    (1, 3, 10, 30),
    (1, 3, 10, 30, 100),
)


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


def prior_plot(prior: Mapping[str, Any]) -> dict[str, Any]:
    """A step prior's atoms as stems, whose ``height`` is the share of the heaviest one's mass."""
    atoms = shown_atoms(prior, 6)
    axis, heaviest = Axis.through(atom["at"] for atom in atoms), max(float(atom["mass"]) for atom in atoms)
    stems = [atom | {"x": axis.position(atom["at"]), "height": float(atom["mass"]) / heaviest} for atom in atoms]
    return {"stems": stems, "logarithmic": axis.logarithmic}


def factor_plot(factors: Iterable[object]) -> dict[str, Any]:
    """One logarithmic scale from 1 for all the factors: its ticks, and ``x``, the per cent at which a factor lies."""
    largest = max((value for value in map(_plottable, factors) if math.isfinite(value)), default=1.0)
    decades = math.ceil(math.log10(min(max(largest, 10), 1e300)))
    stride = math.ceil(decades / 5)
    by_decades = [10.0**power for power in range(0, decades + stride, stride)]
    ticks = next((ticks for ticks in _FACTOR_TICKS if largest <= ticks[-1]), by_decades)

    def position(factor: object) -> float:
        return round(min(_FULL * math.log(_plottable(factor)) / math.log(ticks[-1]), 100), 2)

    return {"x": position, "ticks": [{"x": position(tick), "label": short(tick)} for tick in ticks]}
