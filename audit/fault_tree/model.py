"""A fault-tree model, whichever format it was read from: its logic, and where each probability comes from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from priorbound.errors import PriorboundError

_MOST_NAMED = 5


@dataclass(frozen=True)
class Chance:
    """A probability: ``factor`` alone, or times a parameter θ, or times 1 − exp(−θ ``time``)."""

    factor: Fraction
    parameter: str | None = None
    time: Fraction | None = None


@dataclass(frozen=True)
class Source:
    """A basic event, or a common-cause group. Each event of ``shares`` has that share of its ``chance``.

    A chance that could not be read is kept as its error, which counts only if a top event needs it and no table
    replaces it. ``time`` is the mission in hours that the model gives the event, for a rate that takes its place.
    """

    name: str
    place: str
    chance: Chance | PriorboundError
    shares: Mapping[str, Fraction]
    members: tuple[str, ...] = ()
    time: Fraction | None = None


@dataclass(frozen=True)
class Obstacle:
    """Something that is not understood. It bears on every top event that reaches one of ``names``."""

    message: str
    names: frozenset[str]


@dataclass
class Model:
    """``gates`` and ``parameters`` are in a problem's JSON form. ``constants`` are events that are true or false.

    ``own_gates`` are those that the user named, and ``trees`` has them by fault tree; the other gates spell out
    nested formulas and common causes. ``paths`` gives the name that each whole path means, and ``written`` each name
    without its path. ``replaced`` names the rows of a table that take the place of parameters.
    ``mission_time`` is set once something uses it.
    """

    tops: list[str] = field(default_factory=list)
    gates: dict[str, dict[str, Any]] = field(default_factory=dict)
    own_gates: list[str] = field(default_factory=list)
    trees: dict[str, list[str]] = field(default_factory=dict)
    constants: dict[str, bool] = field(default_factory=dict)
    sources: list[Source] = field(default_factory=list)
    parameters: dict[str, Any] = field(default_factory=dict)
    replaced: set[str] = field(default_factory=set)
    mission_time: Fraction | None = None
    labels: dict[str, str] = field(default_factory=dict)
    paths: dict[str, str] = field(default_factory=dict)
    written: dict[str, str] = field(default_factory=dict)
    obstacles: list[Obstacle] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def roots(self) -> list[str]:
        """The user's gates that no other gate uses."""
        used = {name for gate in self.gates.values() for name in gate["of"]}
        return [name for name in self.own_gates if name not in used]

    def reached(self, tops: Iterable[str]) -> set[str]:
        """These gates, with every gate and event below them."""
        found, waiting = set(), list(tops)
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += self.gates[name]["of"] if name in self.gates else ()
        return found


def some_of(names: Iterable[str]) -> str:
    """The first few names, and how many more there are."""
    names = list(names)
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
