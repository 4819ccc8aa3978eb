"""Shrinking a problem that a program gets wrong to a small one that it gets wrong in the same way."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from priorbound.audit.conform.grading import Outcome, Reply, grade
from priorbound.audit.conform.recipes.draws import Json, rounded
from priorbound.audit.conform.scorecard import Result
from priorbound.audit.conform.suite import Drawn, solved_vector
from priorbound.errors import PriorboundError
from priorbound.problems import ENVELOPE, read_problem

_MOST_SOLVED = 80
"""The reference solves at most this many candidates for one failure."""


def shrink(failure: Result, ask: Callable[[Sequence[Json]], Mapping[str, Reply]], tolerance: Decimal) -> Result:
    """Take the simplest step that keeps the right status and the wrong outcome, until no step does."""
    budget, tried = _MOST_SOLVED, set[str]()
    name = f"{failure.vector.id}-shrunk"
    while budget:
        bodies = [body for body in _candidates(failure.vector.problem) if json.dumps(body) not in tried][:budget]
        problems = [{"id": f"{name}-{index}", **body} for index, body in enumerate(bodies)]
        replies = ask(problems)
        for body, problem in zip(bodies, problems, strict=True):
            tried.add(json.dumps(body))
            budget -= 1
            vector = solved_vector(Drawn(failure.vector.defect, {"id": name, **body}, failure.vector.edition))
            if vector.expected["status"] != failure.vector.expected["status"]:
                continue
            reply = replies[problem["id"]]
            if (graded := grade(vector.expected, reply, tolerance)).outcome is failure.grade.outcome:
                failure = replace(failure, vector=vector, reply=reply, grade=graded)
                break
        else:
            break
    return failure


def worth_shrinking(results: Sequence[Result]) -> list[Result]:
    """The first failure of each outcome. A time-out is left as it is, since each try would cost the whole wait."""
    first: dict[Outcome, Result] = {}
    for result in results:
        if result.failed and result.grade.outcome not in (Outcome.PASS, Outcome.TIME_OUT):
            first.setdefault(result.grade.outcome, result)
    return list(first.values())


def _candidates(problem: Mapping[str, Any]) -> list[Json]:
    """The well-formed problems that are one step simpler, the shortest first."""
    body = {key: value for key, value in problem.items() if key not in ENVELOPE}
    simpler = ({"kind": problem["kind"], **candidate} for candidate in _simpler(body))
    return sorted(filter(_is_well_formed, simpler), key=lambda candidate: len(json.dumps(candidate)))


def _is_well_formed(problem: Json) -> bool:
    try:
        read_problem(problem)
    except PriorboundError:
        return False
    return True


def _simpler(value: Any) -> Iterator[Any]:
    """``value`` with a part left out, or with a number that is smaller or has fewer digits."""
    if isinstance(value, dict):
        for key in value:
            yield {other: entry for other, entry in value.items() if other != key}
            yield from (value | {key: entry} for entry in _simpler(value[key]))
    elif isinstance(value, list):
        if len(value) > 3:
            yield from (value[: len(value) // 2], value[len(value) // 2 :])
        for index, entry in enumerate(value):
            yield value[:index] + value[index + 1 :]
            yield from ([*value[:index], simpler, *value[index + 1 :]] for simpler in _simpler(entry))
    elif isinstance(value, int) and value > 0:
        yield from sorted({0, 1, 10 ** (len(str(value)) - 1), value // 10} - {value})
    elif isinstance(value, float) and value:
        yield from sorted({rounded(value, 1)} - {value})
