"""Both engines against the frozen vectors, and the harness and the audit against cases whose verdicts are known."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from priorbound.audit.claims.verdicts import Bounds, Verdict, factor_in_words, judge_claim
from priorbound.audit.conform.grading import DEFAULT_TOLERANCE, Outcome
from priorbound.audit.conform.scorecard import Result, judge, suspects
from priorbound.audit.conform.suite import in_turn
from priorbound.audit.display import terminal
from priorbound.audit.running.solving import Solver
from priorbound.audit.verify.sections import Check, Exhibit, Section
from priorbound.problems import KINDS
from priorbound.reference.proof import check_answer
from priorbound.tables.vectors import Vector, load_defects, load_vectors

_FAST_TOLERANCE = Decimal("1e-9")
_REFERENCE_DIGITS = 12
_REFERENCE_TOLERANCE = Decimal("1e-11")
_REFERENCE_TURNS = 2
"""The reference made the vectors, and is slow. It answers this many of each defect's again."""


def run() -> list[Section]:
    vectors = load_vectors()
    sample = in_turn(vectors)[: _REFERENCE_TURNS * len(load_defects())]
    fast = _graded(Solver(), vectors, _FAST_TOLERANCE)
    reference = _graded(Solver("reference", _REFERENCE_DIGITS), sample, _REFERENCE_TOLERANCE)
    summary = (
        f"There are {len(vectors)} frozen vectors, and {sum(vector.proved for vector in vectors)} are proved. "
        f"The fast engine answers them all. The reference, which made them, answers {len(sample)} again, "
        f"{_REFERENCE_TURNS} for each defect. To put them all to it, run: "
        "priorbound conform -- priorbound solve - --engine reference"
    )
    checks = (
        _engine_check("fast", fast, _FAST_TOLERANCE),
        _engine_check("reference", reference, _REFERENCE_TOLERANCE),
        _grid_is_caught(vectors),
        _printed_bound_is_too_low(vectors),
    )
    return [Section("Test vectors", summary, checks, (_by_kind(fast, reference),))]


def _graded(solver: Solver, vectors: Sequence[Vector], tolerance: Decimal) -> list[Result]:
    replies = {vector.id: solver(vector.problem) for vector in terminal.progress(vectors)}
    return judge(vectors, replies, tolerance, {})


def _engine_check(engine: str, results: Sequence[Result], tolerance: Decimal) -> Check:
    missed = [result for result in results if result.standing != Outcome.PASS]
    detail = "; ".join(f"{result.vector.id}, {result.standing}: {result.reason}" for result in missed[:3])
    return Check(
        f"vectors.{engine}",
        f"The {engine} engine gives the expected status, and numbers within {tolerance:e} relative",
        not missed,
        f"{_passes(results)} pass" + (f"; {detail}" if missed else ""),
    )


def _passes(results: Sequence[Result]) -> str:
    return f"{sum(result.standing == Outcome.PASS for result in results)} of {len(results)}"


def _by_kind(fast: Sequence[Result], reference: Sequence[Result]) -> Exhibit:
    def of_kind(results: Sequence[Result], kind: str) -> list[Result]:
        return [result for result in results if result.vector.problem["kind"] == kind]

    def row(kind: str) -> tuple[str, ...]:
        ours, theirs = of_kind(fast, kind), of_kind(reference, kind)
        worst = max(result.grade.error or 0 for result in ours)
        proved = sum(result.vector.proved for result in ours)
        return kind, str(len(ours)), str(proved), _passes(ours), f"{worst:.1e}", _passes(theirs)

    kinds = [kind for kind in KINDS if of_kind(fast, kind)]
    columns = ("kind", "vectors", "proved", "fast passes", "its worst relative error", "reference passes")
    return Exhibit("vectors.kinds", "The vectors of each kind", columns, tuple(map(row, kinds)))


def _grid_answer(problem: Mapping[str, Any]) -> dict[str, object]:
    from priorbound.fast import grid

    low, high = problem["prior"].get("support", [0, 1])
    points = [step / 1000 for step in range(1, 1001) if low <= step / 1000 <= high]
    bounds = grid.posterior_mean_bounds(grid=points, **problem["data"], **problem["prior"])
    return {"status": "ok", "lower": bounds.lower, "upper": bounds.upper}


def _grid_is_caught(vectors: Sequence[Vector]) -> Check:
    chosen = [each for each in vectors if each.defect in ("one-prior", "grid-without-zero")]
    results = judge(chosen, {vector.id: _grid_answer(vector.problem) for vector in chosen}, DEFAULT_TOLERANCE, {})
    first = suspects(results)[:1]
    return Check(
        "vectors.grid-is-caught",
        "The harness fails the robust-bayes paper's grid method as unsafe, and names the grid without 0",
        [(each.defect.id, each.caught[0].standing) for each in first] == [("grid-without-zero", Outcome.UNSAFE)],
        "".join(f"{each.defect.title}: {len(each.caught)} of {len(each.judged)} vectors fail" for each in first),
    )


def _printed_bound_is_too_low(vectors: Sequence[Vector]) -> Check:
    problem = next(vector.problem for vector in vectors if vector.id == "grid-without-zero-002")  # Table 3, s = 1
    answer = Solver("reference", certify=True)(problem)
    checked = check_answer(answer)
    passed, detail = False, checked.message
    if checked.proved:
        claim = judge_claim(Decimal("0.0128"), Bounds(answer.lower, answer.upper, Decimal(0)))
        detail = factor_in_words(claim)
        passed = claim["verdict"] == Verdict.IN_RANGE and detail == "up to 1.56 times too low"
    return Check("vectors.audit", "An audit proves Table 3's 0.0128, for s = 1, not to be conservative", passed, detail)
