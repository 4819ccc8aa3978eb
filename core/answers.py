"""Answers: one JSON object a problem, with every number as a decimal string."""

from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any, Literal, TypeAlias

from priorbound.errors import PriorboundError, as_refusal
from priorbound.problems import KINDS, Problem, read_problem
from priorbound.version import FORMAT_VERSION

Label: TypeAlias = Literal["proved", "numerical", "approximate", "statistical"]
"""What kind of evidence stands behind an answer's numbers."""

STATUSES = ("ok", "infeasible", "invalid", "unsupported", "failed")


class Answer(dict[str, Any]):
    """An answer's JSON object. Its keys are attributes too, and give numbers: ``answer.upper`` is a ``Decimal``."""

    def __getattr__(self, key: str) -> Any:
        if key not in self:
            raise AttributeError(f"the answer has no {key!r}; its status is {self.get('status')!r}")
        value = self[key]
        if key == "id" or not isinstance(value, str):
            return value
        try:
            return Decimal(value)
        except InvalidOperation:
            return value


def _echoed(name: object) -> str | int | None:
    """A problem's id as its answer repeats it. One that Python cannot write is left out."""
    try:
        text = str(name)
    except (ValueError, RecursionError):
        return None
    return name if name is None or isinstance(name, str | int) else text


def _envelope(problem: object, engine: str, status: str) -> Answer:
    given = problem if isinstance(problem, Mapping) else {}
    answer = Answer(id=_echoed(given.get("id")), status=status)
    if isinstance(given.get("kind"), str) and given["kind"] in KINDS:
        answer["kind"] = given["kind"]
    answer.update(engine=engine, format_version=FORMAT_VERSION)
    return answer


def refusal(problem: object, engine: str, error: PriorboundError) -> Answer:
    """The answer that says why a problem was not solved."""
    return Answer(_envelope(problem, engine, error.status), message=str(error))


def answer_with(solver: Callable[[Problem], Mapping[str, Any]], problem: object, engine: str) -> Answer:
    """Read a problem's JSON form and answer it with the fields that ``solver`` returns, or with its refusal."""
    try:
        return Answer(_envelope(problem, engine, "ok"), **solver(read_problem(problem)))
    except Exception as error:
        return refusal(problem, engine, as_refusal(error))
