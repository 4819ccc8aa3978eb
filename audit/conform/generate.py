"""Generating the frozen vectors: ``python -m priorbound.audit.conform.generate [DEFECT...]``, in a checkout."""

import json
import sys
from collections.abc import Collection, Iterable

from priorbound.audit.conform import suite
from priorbound.audit.conform.grading import expectation
from priorbound.audit.display import terminal
from priorbound.audit.files import write_whole
from priorbound.audit.running.parallel import ordered_map
from priorbound.audit.running.solving import Solver
from priorbound.errors import PriorboundError
from priorbound.problems import KINDS
from priorbound.reading.exact import read_extended, rounded_text
from priorbound.reading.fields import read_choice
from priorbound.reference.proof import check_answer
from priorbound.tables.vectors import VECTORS, Vector, load_defects, load_vectors

WITHOUT_CERTIFICATES = ("system", "belief")
_GUARD_DIGITS = 4  # so that the outward rounding of a certificate does not show in the digits that are kept


def frozen_vector(drawn: suite.Drawn) -> Vector:
    """A problem with its answer, which is proved if the reference makes a certificate and the checker accepts it."""
    defect, problem, edition = drawn
    if problem["kind"] not in WITHOUT_CERTIFICATES:
        answer = Solver("reference", suite.DIGITS + _GUARD_DIGITS, certify=True)(problem)
        if check_answer(answer).proved:
            numbers = {key: _rounded(text) for key, text in expectation(answer).items() if key != "status"}
            return Vector(problem["id"], defect, True, problem, {"status": answer["status"], **numbers}, edition)
    vector = suite.solved_vector(drawn)
    if not suite.is_answered(vector):
        raise PriorboundError(f"{vector.id}: the reference does not solve {json.dumps(problem)}")
    return vector


def _rounded(text: str) -> str:
    return rounded_text(read_extended(text, "expected"), suite.DIGITS)


def write_vectors(vectors: Iterable[Vector]) -> None:
    """Write a file for each kind."""
    ordered = list(vectors)
    for kind in KINDS:
        with write_whole(VECTORS / f"{kind}.jsonl") as file:
            file.writelines(json.dumps(each.to_json()) + "\n" for each in ordered if each.problem["kind"] == kind)


def generate(defects: Collection[str]) -> None:
    """Solve the vectors of these defects again, and any that are new. An id never changes its problem."""
    vectors = {vector.id: vector for vector in load_vectors()}
    drawn = list(suite.frozen_problems())
    for _, problem, _ in drawn:
        if problem["id"] in vectors and vectors[problem["id"]].problem != problem:
            raise PriorboundError(f"{problem['id']}: its recipe has changed, but its id is permanent")
    wanted = [each for each in drawn if each.defect in defects or each.problem["id"] not in vectors]
    vectors |= {each.id: each for each in terminal.progress(ordered_map(frozen_vector, wanted), total=len(wanted))}
    write_vectors(vectors[each.problem["id"]] for each in drawn)


if __name__ == "__main__":
    generate([read_choice(word, "DEFECT", load_defects()) for word in sys.argv[1:]] or load_defects())
