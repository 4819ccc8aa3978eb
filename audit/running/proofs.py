"""Answers that the checker has seen. Only these, and only for their own problems, may stand behind a verdict."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from priorbound.answers import Answer, refusal
from priorbound.audit.running.solving import Solver
from priorbound.errors import PriorboundError, as_refusal
from priorbound.problems import Problem, read_problem

if TYPE_CHECKING:
    from priorbound.reference.proof import Verdict

_MOST_ENTRIES = 12


@dataclass(frozen=True, eq=False)
class Checked:
    """An answer, and what the checker says of it."""

    answer: Mapping[str, Any]
    verdict: "Verdict"

    @property
    def proved(self) -> bool:
        return self.verdict.proved

    @property
    def name(self) -> str:
        return _name_of(self.answer)

    @property
    def message(self) -> str:
        """What is proved, with its numbers and its problem, or else why nothing is."""
        if not self.proved:
            return self.verdict.message
        problem = {key: value for key, value in self.answer["problem"].items() if key not in ("id", "format_version")}
        numbers = {key: value for key, value in self.verdict.claims.items() if not isinstance(value, Mapping | list)}
        rest = ", ".join(self.verdict.not_covered)
        parts = [self.verdict.message, _in_words(numbers), f"{problem.pop('kind')} with {_in_words(problem)}"]
        return "; ".join(filter(None, [*parts, rest and f"not covered: {rest}"]))


def checked(answer: object) -> Checked:
    """Put an answer, whatever it is, to the checker."""
    from priorbound.reference.proof import check_answer

    return Checked(answer if isinstance(answer, Mapping) else {}, check_answer(answer))


def _name_of(document: Mapping[str, Any]) -> str:
    name = document.get("id")
    return str(name) if isinstance(name, str | int) else ""


def proofs_in(fields: object) -> "Proofs":
    """Of a row that a worker or a journal gives, only the answers are used, and only once the checker has seen them."""
    answers = fields.get("answers") if isinstance(fields, Mapping) else None
    return Proofs(map(checked, answers if isinstance(answers, list) else ()))


def _in_words(value: Any) -> str:
    def part(entry: Any) -> str:
        if not isinstance(entry, Mapping | list):
            return str(entry)
        return f"({len(entry):,} entries)" if len(entry) > _MOST_ENTRIES else f"({_in_words(entry)})"

    if isinstance(value, Mapping):
        return ", ".join(f"{key}{'' if key[:1].isalpha() else ':'} {part(entry)}" for key, entry in value.items())
    return ", ".join(map(part, value))


class Proofs:
    """Stands in for a solver. Each answer is given out once, for its own problem, if it is proved to enough digits."""

    def __init__(self, answers: Iterable[Checked]) -> None:
        self._by_name: defaultdict[str, list[Checked]] = defaultdict(list)
        for answer in answers:
            self._by_name[answer.name].append(answer)
        self.taken: list[Checked] = []
        self.doubts: list[str] = []
        """Why each problem that got no proved answer did not."""

    def answer(self, problem: Mapping[str, Any], digits: int) -> Answer:
        """The proved answer to a problem, without any prior that the proof leaves out, or else a refusal."""
        try:
            wanted = read_problem(problem)
        except PriorboundError as error:
            return refusal(problem, "reference", as_refusal(error))
        named = self._by_name[_name_of(problem)]
        own = next((each for each in named if _problem_of(each) == wanted), None)
        if own is None:
            return self._doubt(problem, _why_none(problem, named))
        named.remove(own)
        self.taken.append(own)
        if not own.proved:
            return self._doubt(problem, own.message)
        if own.verdict.digits != digits:
            return self._doubt(problem, f"the certificate is not for {digits} digits")
        unproved = [key for key in own.verdict.not_covered if key.endswith(("_prior", "_priors"))]
        answer = Answer({key: value for key, value in own.answer.items() if key not in unproved})
        return Answer(answer, label="proved") if "label" in answer else answer

    def or_else(self, solver: Solver) -> Callable[[Mapping[str, Any]], Answer]:
        """Solves only the problems that have no proved answer here."""

        def solve(problem: Mapping[str, Any]) -> Answer:
            known = len(self.doubts)
            answer = self.answer(problem, solver.digits)
            return answer if len(self.doubts) == known else solver(problem)

        return solve

    def _doubt(self, problem: Mapping[str, Any], reason: str) -> Answer:
        self.doubts.append(reason)
        return refusal(problem, "reference", PriorboundError(f"not proved: {reason}"))


def _problem_of(answer: Checked) -> Problem | None:
    try:
        return read_problem(answer.answer.get("problem"))
    except PriorboundError:
        return None


def _why_none(problem: Mapping[str, Any], named: list[Checked]) -> str:
    """``named`` are the answers with the problem's id."""
    for other in named:
        if other.answer.get("kind") == problem["kind"] and "problem" not in other.answer:
            return str(other.answer.get("message", other.message))
    for other in named:
        if other.answer.get("kind") == problem["kind"] and other.proved:
            stated = other.answer["problem"]
            keys = [key for key in problem if key in stated and stated[key] != problem[key]]
            theirs, ours = (_in_words({key: each[key] for key in keys}) for each in (stated, problem))
            return f"the certificate of this name is for another problem, with {theirs} in place of {ours}"
    return f"there is no certificate for this row's {problem['kind']}"
