"""Where things go in the plot of a step density, over the density of the ordinary prior."""

import itertools
import math
from collections.abc import Callable, Mapping
from typing import Any

from priorbound.audit.display.numbers import scientific, shown_pieces

_CURVE_POINTS = 120
_WIDEST_LINEAR_RATIO = 30
_DECADES_OF_DENSITY = 8
_ROOM = 4.0
"""A logarithmic axis goes on by this factor beyond the steps."""


def step_plot(prior: Mapping[str, Any], ordinary: Mapping[str, Any] | None) -> dict[str, Any]:
    """Outlines in a box of 100 by 100, with 0 at the top. An axis is logarithmic if its numbers are far apart."""
    pieces = shown_pieces(prior, 6)
    spans = [(_float(piece["from"]), _float(piece["to"]), _float(piece["mass"])) for piece in pieces]
    edges = sorted({end for low, high, _ in spans for end in (low, high) if end < math.inf})
    steps = [
        (left, right, sum(mass / (high - low) for low, high, mass in spans if low <= left and right <= high))
        for left, right in itertools.pairwise(edges)
    ]
    positive = [edge for edge in edges if edge > 0] or [1.0]
    log_x = positive[-1] > _WIDEST_LINEAR_RATIO * positive[0]
    first, last = (positive[0] / _ROOM, positive[-1] * _ROOM) if log_x else (0.0, positive[-1] * 1.25)
    shares = [(index + 0.5) / _CURVE_POINTS for index in range(_CURVE_POINTS)]
    places = [first ** (1 - share) * last**share if log_x else last * share for share in shares]
    curve = [(place, _density(ordinary, place)) for place in places] if ordinary else []
    heights = [height for *_, height in steps if 0 < height < math.inf] or [1 / last]
    top = max(heights + sorted(height for _, height in curve)[-_CURVE_POINTS // 20 :][:1])  # a pole leaves the plot
    log_y = top > _WIDEST_LINEAR_RATIO * min(heights)
    floor = max(min(heights) / _ROOM, top / 10**_DECADES_OF_DENSITY) if log_y else 0.0
    x, height_of = _scale(first, last, log_x), _scale(floor, top * (2 if log_y else 1.1), log_y)

    def outline(points: list[tuple[float, float]]) -> str:
        return " ".join(f"{x(place):.1f},{100 - height_of(height):.1f}" for place, height in points)

    corners = [(edge, height) for left, right, height in steps for edge in (left, right)]
    ticks: list[dict[str, Any]] = []
    for edge in edges if not log_x else positive:
        if not ticks or x(edge) - ticks[-1]["x"] > 16:
            ticks.append({"x": round(x(edge), 1), "label": scientific(edge, 2)})
    return {
        "pieces": pieces,
        "steps": outline([(edges[0], 0.0), *corners, (edges[-1], 0.0)]) if steps else "",
        "curve": outline(curve),
        "stems": [{"x": round(x(low), 1), "mass": mass} for low, high, mass in spans if low == high and mass],
        "ticks": ticks,
        "scales": {(True, True): "log θ, log density", (True, False): "log θ", (False, True): "log density"}.get(
            (log_x, log_y), ""
        ),
    }


def _float(text: str) -> float:
    return float(text.replace("∞", "inf"))


def _scale(low: float, high: float, logarithmic: bool) -> Callable[[float], float]:
    """From a number to its per cent of the way from ``low`` to ``high``, within the plot."""
    spread: Callable[[float], float] = math.log if logarithmic else float
    return lambda number: 100 * (spread(min(max(number, low), high)) - spread(low)) / (spread(high) - spread(low))


def _density(ordinary: Mapping[str, Any], place: float) -> float:
    """The ordinary prior's density, to the accuracy of a picture."""
    first, second = map(float, ordinary["parameters"])
    try:
        if ordinary["family"] == "gamma":
            logarithm = first * math.log(second * place) - second * place - math.lgamma(first)
        elif ordinary["family"] == "beta":
            logarithm = first * math.log(place) + (second - 1) * math.log1p(-place)
            logarithm += math.lgamma(first + second) - math.lgamma(first) - math.lgamma(second)
        else:
            logarithm = -(((math.log(place) - first) / second) ** 2) / 2 - math.log(second * math.sqrt(math.tau))
        return math.exp(logarithm) / place
    except (ValueError, ArithmeticError):  # outside its support, or beyond a float
        return 0.0
