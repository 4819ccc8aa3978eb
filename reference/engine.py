"""One problem in, one answer out, for every kind."""

import importlib
from collections.abc import Mapping
from typing import Any

from priorbound.answers import Answer, answer_with
from priorbound.exact import read_digits
from priorbound.problems import MODULES, Problem
from priorbound.reference.precision import DEFAULT_DIGITS


def solve(problem: Mapping[str, Any], *, digits: int = DEFAULT_DIGITS, certify: bool = False) -> Answer:
    """Answer a problem given in its JSON form. A bad problem gets an answer that says why, not an exception.

    With ``certify`` the bounds are rounded outward, and the answer holds the problem and a certificate.
    """
    digits = read_digits(digits)
    if certify:
        from priorbound.reference.certify import certified_answer

        return certified_answer(problem, digits)

    def solver(read: Problem) -> Any:
        return importlib.import_module(f"priorbound.reference.{MODULES[type(read)]}").answer(read, digits)

    return answer_with(solver, problem, "reference")
