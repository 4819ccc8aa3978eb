"""One problem in, one answer out, for every kind."""

import importlib
from collections.abc import Mapping
from typing import Any

from priorbound.answers import Answer, answer_with
from priorbound.problems import MODULES, Problem
from priorbound.reading.exact import read_digits
from priorbound.reference.precision import DEFAULT_DIGITS


def solve(problem: Mapping[str, Any], *, digits: int = DEFAULT_DIGITS, certify: bool = False) -> Answer:
    """Answer a problem given in its JSON form. A bad problem gets an answer that says why, not an exception.

    With ``certify`` the bounds are rounded outward, and the answer holds the problem and a certificate. A kind that
    has no certificates keeps its answer, with a warning.
    """
    digits = read_digits(digits)
    if certify:
        from priorbound.reference.certify import certified_answer, has_certificates

        if has_certificates(problem):
            return certified_answer(problem, digits)

    def solver(read: Problem) -> Any:
        return importlib.import_module(f"priorbound.reference.{MODULES[type(read)]}").answer(read, digits)

    answer = answer_with(solver, problem, "reference")
    if certify and answer["status"] in ("ok", "infeasible"):
        warning = f"there are no certificates for the kind {answer['kind']}, so `priorbound check` cannot pass this"
        answer["warnings"] = [*answer.get("warnings", []), warning]
    return answer
