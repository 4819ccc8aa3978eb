"""The answer to a ``fault_tree`` problem."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from priorbound.fault_tree.answers import CAP_SHARE, FaultTreeBounds, read_tree, warnings_for
from priorbound.fault_tree.diagrams import structure_of
from priorbound.fault_tree.problem import FaultTreeProblem
from priorbound.reading.exact import read_digits
from priorbound.reference.fault_tree.importance import ranked
from priorbound.reference.fault_tree.laws import GUARD_DIGITS, Events, Law
from priorbound.reference.fault_tree.ranges import Ranges
from priorbound.reference.fault_tree.search import End, Search, form_of
from priorbound.reference.fault_tree.sweep import Sweep, mean_chance
from priorbound.reference.precision import DEFAULT_DIGITS, Context, Real, context, result, text
from priorbound.reference.proof.balls import working_precision

SOLVER_DIGITS = 5
"""How many more digits the solver finds than the answer has."""


def fault_tree_bounds(problem: Mapping[str, Any], *, digits: int = DEFAULT_DIGITS) -> FaultTreeBounds[Real]:
    """The range of the top event's posterior mean probability, for a problem in its JSON form."""
    return _solved(read_tree(problem), read_digits(digits))


def answer(problem: FaultTreeProblem, digits: int) -> dict[str, Any]:
    """The answer's own fields."""
    return _solved(problem, digits).to_json(partial(text, digits=digits))


def _solved(problem: FaultTreeProblem, digits: int) -> FaultTreeBounds[Real]:
    return bounds_from(Ranges(structure_of(problem), digits + SOLVER_DIGITS), digits)[0]


def bounds_from(ranges: Ranges, digits: int) -> tuple[FaultTreeBounds[Real], Sequence[End]]:
    """The bounds that rest on these ranges, and the two ends as they were found."""
    mp, structure = context(ranges.digits + GUARD_DIGITS), ranges.structure
    problem, tolerance = structure.problem, mp.mpf(10) ** -(digits + 1)
    ordinary = {
        name: Events(mp, structure.fed[name], parameter.data).under_distribution(parameter.distribution)
        for name, parameter in problem.parameters.items()
        if parameter.distribution is not None
    }
    usual = Sweep(mp, structure, ordinary) if len(ordinary) == len(problem.parameters) else None
    search = Search(mp, ranges, {name: law for name, law in ordinary.items() if name not in ranges.series})
    if usual and not ranges.series:
        lower, upper = (End(sense, usual.probability, {}, usual) for sense in (-1, 1))
    else:
        with working_precision(ranges.bits):
            forms = {name: form_of(law) for name, law in search.laws.items() if name in structure.uncertain}
            lower, upper = search.ends(forms, tolerance)
    shown = partial(result, digits=digits)
    bounds = FaultTreeBounds(
        top=problem.top,
        lower=shown(lower.bound),
        upper=shown(upper.bound),
        lower_reached=shown(lower.bound if lower.gap <= tolerance else lower.sweep.probability),
        upper_reached=shown(upper.bound if upper.gap <= tolerance else upper.sweep.probability),
        estimate=shown(usual.probability) if usual else None,
        lower_priors={name: search.extreme(name, choice)[1] for name, choice in lower.choices.items()},
        upper_priors={name: search.extreme(name, choice)[1] for name, choice in upper.choices.items()},
        importance=ranked(lower.sweep, upper.sweep, usual or upper.sweep, shown),
        warnings=warnings_for(problem, _capped(mp, ordinary)),
    )
    return bounds, (lower, upper)


def _capped(mp: Context, laws: Mapping[str, Law]) -> list[int]:
    return [
        number
        for law in laws.values()
        for number in law[0][1]
        if mp.fsum(weight for weight, state in law if state[number].is_capped)
        > CAP_SHARE * mean_chance(mp, law, number).true
    ]
