"""Answering problems with a chosen engine, so that one problem never costs the others their answers."""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from priorbound.answers import Answer, refusal
from priorbound.errors import InvalidInputError, PriorboundError, as_refusal
from priorbound.reading.exact import read_digits
from priorbound.reading.fields import read_choice

DEFAULT_DIGITS = 30


@dataclass(frozen=True)
class Solver:
    """A function from a problem's JSON form to its answer. It raises nothing, and can be sent to another process."""

    engine: str = "fast"
    digits: int = DEFAULT_DIGITS
    certify: bool = False

    @classmethod
    def choose(cls, engine: str | None, digits: int | None, certify: bool) -> "Solver":
        """The solver that a user asks for. Digits or a certificate select the reference."""
        needs_reference = digits is not None or certify
        engine = read_choice(engine or ("reference" if needs_reference else "fast"), "engine", ["fast", "reference"])
        if engine == "fast" and needs_reference:
            raise InvalidInputError(f"{'certify' if certify else 'digits'}: needs the reference engine, not fast")
        return cls(engine, DEFAULT_DIGITS if digits is None else read_digits(digits), certify)

    def __call__(self, problem: Any) -> Answer:
        options = {"digits": self.digits, "certify": self.certify} if self.engine == "reference" else {}
        try:
            answer: Answer = importlib.import_module(f"priorbound.{self.engine}").solve(problem, **options)
        except Exception as error:
            return refusal(problem, self.engine, as_refusal(error))
        return answer


def solve(
    problem: Mapping[str, Any], *, engine: str | None = None, digits: int | None = None, certify: bool = False
) -> Answer:
    """``priorbound solve`` for one problem. Unlike an engine's ``solve``, it reads a table of samples from its path."""
    solver = Solver.choose(engine, digits, certify)
    try:
        return solver(with_samples(problem, Path()))
    except PriorboundError as error:
        return refusal(problem, solver.engine, error)


def with_samples(problem: Any, folder: Path) -> Any:
    """``problem`` with the records in place of the path of a table of samples, which is relative to ``folder``."""
    if not (isinstance(problem, Mapping) and isinstance(problem.get("samples"), str)):
        return problem
    from priorbound.audit.files.samples import inline_samples

    return inline_samples(problem, folder)
