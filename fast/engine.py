"""One problem in, one answer out, for every kind."""

import importlib
from collections.abc import Mapping
from typing import Any

from priorbound.answers import Answer, answer_with
from priorbound.problems import MODULES, Problem


def solve(problem: Mapping[str, Any]) -> Answer:
    """Answer a problem given in its JSON form. A bad problem gets an answer that says why, not an exception."""

    def solver(read: Problem) -> Any:
        return importlib.import_module(f"priorbound.fast.{MODULES[type(read)]}").answer(read)

    return answer_with(solver, problem, "fast")
