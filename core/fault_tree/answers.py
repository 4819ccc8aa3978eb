"""What both engines report about a fault tree. The numbers are an engine's own."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from priorbound.distributions import StepDensity, StepPrior
from priorbound.errors import InvalidInputError
from priorbound.fault_tree.problem import FaultTreeProblem
from priorbound.problems import read_problem
from priorbound.reading.exact import quoted
from priorbound.reading.fields import read_mapping

T_co = TypeVar("T_co", covariant=True)

ENDS = {"lower": -1, "upper": 1}

CAP_SHARE = 1e-9
"""A cap at 1 gets a warning if the chance that it applies is more than this share of the event's probability."""

_MOST_NAMES = 10


@dataclass(frozen=True)
class Importance(Generic[T_co]):
    """A parameter's ``share`` of the top event's range, and the effect of making its events impossible or certain.

    The last two are ratios to the top event's probability, and are None where that is 0.
    """

    parameter: str
    share: T_co
    fussell_vesely: T_co | None
    risk_achievement_worth: T_co | None


@dataclass(frozen=True, kw_only=True)
class FaultTreeBounds(Generic[T_co]):
    """No choice of priors goes beyond ``lower`` and ``upper``. The priors shown, by parameter, reach the other two."""

    top: str
    lower: T_co
    upper: T_co
    lower_reached: T_co
    upper_reached: T_co
    estimate: T_co | None
    lower_priors: Mapping[str, StepPrior[T_co] | StepDensity[T_co]]
    upper_priors: Mapping[str, StepPrior[T_co] | StepDensity[T_co]]
    importance: Sequence[Importance[T_co]]
    warnings: Sequence[str]

    @property
    def sharp(self) -> bool:
        """Whether both bounds are reached."""
        return (self.lower, self.upper) == (self.lower_reached, self.upper_reached)

    def to_json(self, text: Callable[[Any], str]) -> dict[str, Any]:
        """The answer's own fields, with ``text`` writing each number."""

        def written(source: object, *keys: str) -> dict[str, str]:
            return {key: text(number) for key in keys if (number := getattr(source, key)) is not None}

        return {
            "label": "numerical",
            "top": self.top,
            **written(self, "lower", "upper", "lower_reached", "upper_reached", "estimate"),
            "sharp": self.sharp,
            "lower_priors": {name: prior.to_json(text) for name, prior in self.lower_priors.items()},
            "upper_priors": {name: prior.to_json(text) for name, prior in self.upper_priors.items()},
            "importance": [
                {"parameter": row.parameter, **written(row, "share", "fussell_vesely", "risk_achievement_worth")}
                for row in self.importance
            ],
            "importance_at": "upper_reached" if self.estimate is None else "estimate",
            "warnings": list(self.warnings),
        }


def read_tree(value: object) -> FaultTreeProblem:
    """A caller's problem in its JSON form, in which ``kind`` may be left out."""
    problem = read_problem({"kind": "fault_tree", **read_mapping(value, "")})
    if not isinstance(problem, FaultTreeProblem):
        raise InvalidInputError("kind: expected 'fault_tree'")
    return problem


def warnings_for(problem: FaultTreeProblem, capped: Sequence[int]) -> list[str]:
    """What the answer leaves out, and the events, by number, whose cap at 1 changes their probability."""
    found = [
        f"the top event does not reach these {key}, so they are left out: {_listed(names)}"
        for key, names in problem.unused.items()
        if names
    ]
    if capped:
        events = list(problem.events)
        listed = _listed([events[number] for number in sorted(capped)])
        found.append(f"the probability of these events can pass 1, and is taken as 1 there: {listed}")
    return found


def _listed(names: Sequence[str]) -> str:
    rest = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(map(quoted, names[:_MOST_NAMES])) + rest
