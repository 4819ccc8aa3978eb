"""The results of a run, what they add up to, and the defects that they point to."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from priorbound.audit.conform.grading import Grade, Outcome, Reply, grade
from priorbound.tables.vectors import FIRST_KINDS, Defect, Vector, load_defects

WAIVED, STALE_WAIVER = "waived", "stale waiver"


@dataclass(frozen=True)
class Result:
    """One vector's reply and grade, and the reason of its waiver if it has one."""

    vector: Vector
    reply: Reply
    grade: Grade
    waiver: str | None = None

    @property
    def standing(self) -> str:
        """The outcome, unless a waiver changes it."""
        if self.waiver and self.grade.outcome is Outcome.PASS:
            return STALE_WAIVER
        return WAIVED if self.waiver and self.grade.outcome.is_failure else self.grade.outcome.value

    @property
    def failed(self) -> bool:
        return self.standing == STALE_WAIVER or (self.grade.outcome.is_failure and not self.waiver)

    @property
    def reason(self) -> str:
        if self.standing == STALE_WAIVER:
            return f"passes now, so remove its waiver ({self.waiver})"
        return f"{self.grade.reason}; waived: {self.waiver}" if self.standing == WAIVED else self.grade.reason


@dataclass(frozen=True)
class Finding:
    """How the vectors of one defect fared. Waived vectors are neither ``judged`` nor ``caught``."""

    defect: Defect
    results: tuple[Result, ...]

    @property
    def judged(self) -> list[Result]:
        return [result for result in self.results if result.failed or result.standing == Outcome.PASS]

    @property
    def caught(self) -> list[Result]:
        """The failures, with wrong numbers first: the unsafe ones, and among them the largest errors."""
        failures = [result for result in self.results if result.failed and result.standing != STALE_WAIVER]
        return sorted(failures, key=_severity, reverse=True)

    @property
    def share(self) -> float:
        return len(self.caught) / len(self.judged)


def _severity(result: Result) -> tuple[int, float]:
    return -list(Outcome).index(result.grade.outcome), result.grade.error or 0


def judge(
    vectors: Sequence[Vector], replies: Mapping[str, Reply], tolerance: Decimal, waivers: Mapping[str, str]
) -> list[Result]:
    """Grade the reply to each vector."""
    graded = {**replies, **_unknown_to_the_program(vectors, replies)}
    return [
        Result(vector, replies[vector.id], grade(vector.expected, graded[vector.id], tolerance), waivers.get(vector.id))
        for vector in vectors
    ]


def _unknown_to_the_program(vectors: Sequence[Vector], replies: Mapping[str, Reply]) -> dict[str, Grade]:
    """A program must call a kind or a key that it does not know invalid, so one written for the first edition does.

    If it says so of every problem with a later kind or key, those are unsupported and not failures.
    """
    groups = defaultdict(list)
    for vector in vectors:
        kind, has_mode = vector.problem["kind"], "mode" in vector.problem.get("prior", ())
        if has_mode or kind not in FIRST_KINDS:
            groups[kind + " with a mode" * has_mode].append(vector.id)
    return {
        name: Grade(Outcome.UNSUPPORTED, f"the program refuses every {feature}, which the first edition did not have")
        for feature, names in groups.items()
        if all(_is_refusal(replies[name]) for name in names)
        for name in names
    }


def _is_refusal(reply: Reply) -> bool:
    return isinstance(reply, Mapping) and reply.get("status") == "invalid"


def tally(results: Iterable[Result]) -> dict[str, int]:
    """How many results have each standing."""
    counts = Counter(result.standing for result in results)
    return {standing: counts[standing] for standing in (*map(str, Outcome), WAIVED, STALE_WAIVER)}


def findings(results: Sequence[Result]) -> list[Finding]:
    """A finding for each defect that was tried, the most basic first."""
    found = (
        Finding(defect, tuple(result for result in results if result.vector.defect == defect.id))
        for defect in load_defects().values()
    )
    return [finding for finding in found if finding.results]


def suspects(results: Sequence[Result]) -> list[Finding]:
    """The defects whose vectors failed, the likeliest first.

    A basic defect spoils the vectors of subtler ones too, so among equal shares of failures the most basic leads.
    """
    failing = [finding for finding in findings(results) if finding.caught]
    return sorted(failing, key=lambda finding: -finding.share)


def speaks_protocol(results: Sequence[Result]) -> bool:
    """Whether any answer was well formed. If none was, the failures say nothing about the numerical defects."""
    lost = (Outcome.MALFORMED, Outcome.CRASH, Outcome.TIME_OUT, Outcome.NOT_RUN)
    return any(result.grade.outcome not in lost for result in results)


def verdict(results: Sequence[Result]) -> str:
    """One of "fails", "conforms" and "not judged"."""
    if any(result.failed for result in results):
        return "fails"
    return "conforms" if any(result.standing == Outcome.PASS for result in results) else "not judged"


def conclusion(results: Sequence[Result]) -> str:
    """The verdict in a sentence, which says how much was left out."""
    counts, total = tally(results), len(results)
    others = ", ".join(f"{count} {standing}" for standing, count in counts.items() if count and standing != "pass")
    match verdict(results):
        case "fails" if not speaks_protocol(results):
            return f"Does not conform: no answer is well formed ({others}). Check the protocol first."
        case "fails":
            return f"Does not conform: {sum(result.failed for result in results)} of {total} problems fail ({others})."
        case "conforms" if others:
            return f"Conforms in part: {counts['pass']} of {total} problems pass, and none fails ({others})."
        case "conforms":
            return f"Conforms: all {total} problems pass."
        case _:
            return f"Nothing was judged ({others})."
