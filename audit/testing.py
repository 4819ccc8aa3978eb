"""For testing a Python implementation with pytest: problems, and an assertion that their answers are right.

``problems`` needs the ``hypothesis`` extra. The rest does not.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from typing import TYPE_CHECKING, Any

from priorbound.audit.conform import suite
from priorbound.audit.conform.grading import DEFAULT_TOLERANCE, Grade, Outcome, grade, read_tolerance
from priorbound.errors import ConvergenceError
from priorbound.problems import KINDS
from priorbound.reading.exact import Number, quoted
from priorbound.reading.fields import read_choice
from priorbound.tables.vectors import Vector, load_defects, load_vectors

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = ["Vector", "assert_conforms", "problems", "vectors"]


def vectors(*kinds: str) -> list[Vector]:
    """The frozen vectors of these kinds, or of every kind."""
    chosen = _read_kinds(kinds)
    return [vector for vector in load_vectors() if vector.problem["kind"] in chosen]


def problems(*kinds: str) -> "SearchStrategy[dict[str, Any]]":
    """A Hypothesis strategy for well-formed problems of these kinds, or of every kind, in their JSON form."""
    from hypothesis import strategies

    from priorbound.audit.conform.random_problems.strategies import belief_problems, class_problems, system_problems

    others = {"system": system_problems(), "belief": belief_problems()}
    return strategies.one_of(
        [others[kind] if kind in others else class_problems(kinds=[kind]) for kind in _read_kinds(kinds)]
    )


def assert_conforms(
    solve: Callable[[dict[str, Any]], Mapping[str, Any]],
    case: Vector | Mapping[str, Any],
    *,
    tolerance: Number = DEFAULT_TOLERANCE,
    allow_unsupported: bool = False,
) -> None:
    """Raise ``AssertionError`` unless ``solve(problem)`` returns the right answer, in its JSON form.

    ``case`` is a vector, or a problem for the reference to solve. The answer needs no ``id``.
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    limit = read_tolerance(tolerance, "tolerance")
    vector = case if isinstance(case, Vector) else suite.solved_vector(("", {"id": "problem", **case}))
    shown = json.dumps(vector.problem, default=str)
    if not suite.is_answered(vector):
        raise ConvergenceError(f"the reference does not solve this problem, so it cannot be judged: {shown}")
    answer: object = solve(deepcopy(dict(vector.problem)))
    reply = answer if isinstance(answer, Mapping) else Grade(Outcome.MALFORMED, f"{quoted(answer)} is no mapping")
    graded = grade(vector.expected, reply, limit)
    if graded.outcome is Outcome.PASS or (allow_unsupported and graded.outcome is Outcome.UNSUPPORTED):
        return
    lines = [f"{graded.outcome}: {graded.reason}", f"problem: {shown}"]
    if defect := load_defects().get(vector.defect):
        lines.append(f"built to catch: {defect.title}. {defect.explanation} {defect.remedy}")
    raise AssertionError("\n".join(lines))


def _read_kinds(kinds: Sequence[str]) -> Sequence[str]:
    return [read_choice(kind, "kind", KINDS) for kind in kinds] or KINDS
