"""The answer for each top event, and the verdict on a claim about one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from priorbound.answers import Answer, refusal
from priorbound.audit.claims.verdicts import Bounds, Verdict, accepted_verdicts, judge_claim, read_tolerance
from priorbound.audit.fault_tree.study import TopEvent
from priorbound.errors import InvalidInputError, PriorboundError
from priorbound.reading.exact import read_probability

Solve = Callable[[Mapping[str, Any]], Answer]

_FAST_ACCURACY = Decimal("1e-9")


@dataclass(frozen=True)
class Claim:
    """A submitted probability, with the digits that it was written with."""

    value: Decimal
    tolerance: Decimal | None

    @classmethod
    def read(cls, claimed: object, tolerance: object) -> "Claim | None":
        if claimed is None:
            if tolerance is not None:
                raise InvalidInputError("--tolerance: has an effect only with --claimed")
            return None
        read_probability(claimed, "--claimed")
        if "/" in str(claimed):
            raise InvalidInputError("--claimed: write it as a decimal, with the digits that were submitted")
        return cls(Decimal(str(claimed)).copy_abs(), read_tolerance(tolerance))

    def passes(self, finding: Mapping[str, Any]) -> bool:
        return finding["verdict"] in accepted_verdicts(False, self.tolerance)


def answer_top(top: TopEvent, solve: Solve, engine: str) -> Answer:
    """The answer to a top event's problem, or the refusal that says why it has none."""
    if isinstance(top.problem, PriorboundError):
        return Answer(refusal({"id": top.id, "kind": "fault_tree"}, engine, top.problem), top=top.top)
    return solve(top.problem)


def warnings_on(answer: Mapping[str, Any]) -> list[str]:
    """The answer's own warnings, and one if its estimate lies outside its bounds."""
    warnings = list(answer.get("warnings", []))
    if "estimate" in answer:
        lower, estimate, upper = (Decimal(answer[key]) for key in ("lower", "estimate", "upper"))
        if not lower * (1 - _FAST_ACCURACY) <= estimate <= upper * (1 + _FAST_ACCURACY):
            warnings.append(
                "the estimate lies outside the bounds, so some ordinary prior is not in its own class; "
                "if the table's numbers are rounded, use --as-printed"
            )
    return warnings


def judged(answer: Mapping[str, Any], claim: Claim, digits: int) -> dict[str, Any]:
    """The keys that a claim adds to an answer. It passes on the guaranteed bound, and fails on the reached one."""
    unknown = {"claimed": f"{claim.value:g}", "factor": None, "least_factor": None, "rounding_decides": None}
    if answer["status"] != "ok":
        verdict = Verdict.EMPTY_CLASS if answer["status"] == "infeasible" else Verdict.UNDECIDED
        return unknown | {"verdict": verdict.value, "note": answer["message"]}
    lower, upper, least, most = (Decimal(answer[key]) for key in ("lower", "upper", "lower_reached", "upper_reached"))
    is_proved = answer["label"] == "proved"
    outer = Bounds.proved(lower, upper, digits) if is_proved else Bounds(lower, upper, _FAST_ACCURACY)
    finding = unknown | judge_claim(claim.value, outer, tolerance=claim.tolerance)
    if answer["sharp"] or claim.passes(finding):
        return finding
    reached = Bounds(least, most, Decimal(0)).verdict(claim.value, claim.tolerance)
    if claim.passes({"verdict": reached}):
        note = "no priors were found that fail the claim, but the guaranteed bound does not rule them out"
        return finding | {"verdict": Verdict.UNDECIDED.value, "note": note}
    if reached is Verdict.BELOW_ALL and finding["verdict"] == Verdict.IN_RANGE:
        note = "it is within the guaranteed range, but no priors were found that give so little"
        return finding | {"note": "; ".join(filter(None, [finding["note"], note]))}
    return finding
