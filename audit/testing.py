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


def vectors(*kinds: str, edition: int | None = None) -> list[Vector]:
    """The frozen vectors of these kinds, or of every kind; with an ``edition``, only those that it added."""
    chosen = _read_kinds(kinds)
    return [
        vector for vector in load_vectors() if vector.problem["kind"] in chosen and edition in (None, vector.edition)
    ]


def problems(*kinds: str, modes: bool = True) -> "SearchStrategy[dict[str, Any]]":
    """A Hypothesis strategy for well-formed problems of these kinds, or of every kind, in their JSON form.

    With ``modes``, some of the prior classes have one.
    """
    from hypothesis import strategies

    from priorbound.audit.conform.random_problems.strategies import problems_of_kind

    return strategies.one_of([problems_of_kind(kind, modes=modes) for kind in _read_kinds(kinds)])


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
    vector = case if isinstance(case, Vector) else suite.solved_vector(suite.Drawn("", {"id": "problem", **case}))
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
