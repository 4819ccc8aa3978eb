"""The answer to a ``fault_tree`` problem. Nothing here is compiled: only a prior class needs the solver."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from priorbound.fast.arrays.results import text
from priorbound.fast.fault_tree.laws import Law, chances_at, under_distribution
from priorbound.fast.fault_tree.ranges import Ranges
from priorbound.fast.fault_tree.search import End, find_ends
from priorbound.fast.fault_tree.sweep import Sweep, Tree
from priorbound.fault_tree.answers import CAP_SHARE, FaultTreeBounds, Importance, read_tree, warnings_for
from priorbound.fault_tree.diagrams import Structure, structure_of
from priorbound.fault_tree.problem import FaultTreeProblem


def fault_tree_bounds(problem: Mapping[str, Any]) -> FaultTreeBounds[float]:
    """The range of the top event's posterior mean probability, for a problem in its JSON form."""
    return _solved(read_tree(problem))


def answer(problem: FaultTreeProblem) -> dict[str, Any]:
    """The fields of a problem's answer."""
    return _solved(problem).to_json(text)


@np.errstate(all="ignore")
def _solved(problem: FaultTreeProblem) -> FaultTreeBounds[float]:
    structure = structure_of(problem)
    tree, ranges, (ordinary, capped) = Tree(structure), Ranges(structure), _ordinary_laws(structure)
    usual = Sweep(tree, ordinary) if len(ordinary) == len(problem.parameters) else None
    if usual and not ranges.series:
        ends = [End(sense, usual.probability, {}, usual) for sense in (-1, 1)]
    else:
        ends = find_ends(tree, ranges, {name: law for name, law in ordinary.items() if name not in ranges.series})
    (lower, lower_reached), (upper, upper_reached) = (end.numbers for end in ends)
    lower_priors, upper_priors = (
        {name: ranges.extreme(name, *choice).prior for name, choice in end.choices.items()} for end in ends
    )
    return FaultTreeBounds(
        top=problem.top,
        lower=lower,
        upper=upper,
        lower_reached=lower_reached,
        upper_reached=upper_reached,
        estimate=usual.probability if usual else None,
        lower_priors=lower_priors,
        upper_priors=upper_priors,
        importance=_importance(ends[0].sweep, ends[1].sweep, usual or ends[1].sweep),
        warnings=warnings_for(problem, capped),
    )


def _ordinary_laws(structure: Structure) -> tuple[dict[str, Law], list[int]]:
    """The law under each single distribution, and the events whose cap at 1 matters there."""
    laws, capped = {}, []
    for name, parameter in structure.problem.parameters.items():
        if parameter.distribution is not None:
            events = structure.fed[name]
            points = under_distribution(events.values(), parameter.distribution, parameter.data)
            laws[name] = law = Law.of(events, points)
            for number, event in events.items():
                if law.weights @ (chances_at(event, points, capped=False)[0] > 1) > CAP_SHARE * law.mean(number)[0]:
                    capped.append(number)
    return laws, capped


def _importance(lower: Sweep, upper: Sweep, usual: Sweep) -> list[Importance[float]]:
    """A parameter's share is its part of the swings: how far each end moves if it alone takes the other end's prior."""
    structure = usual.tree.structure
    swings = dict.fromkeys(structure.fed, 0.0)
    for name in structure.classes:
        swings[name] = abs(lower.change(name, upper.laws[name])) + abs(upper.change(name, lower.laws[name]))
    total, rows = sum(swings.values()) or 1.0, []
    for name, events in structure.fed.items():
        fussell_vesely = worth = None
        if usual.probability:
            fussell_vesely = 0.0 - usual.change(name, Law.at(events, 0.0)) / usual.probability
            worth = max(0.0, 1 + usual.change(name, Law.at(events, 1.0)) / usual.probability)
        rows.append(Importance(name, swings[name] / total, fussell_vesely, worth))
    return sorted(rows, key=lambda row: (-row.share, -(row.fussell_vesely or 0)))
