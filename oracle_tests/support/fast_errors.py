"""The fast engine's worst relative error in each family of vectors. Run this module to store them again."""

import json

from oracle_tests.support.paths import DATA
from priorbound import fast
from priorbound.audit.conform.grading import Outcome, grade
from priorbound.tables.vectors import load_vectors
from priorbound.version import FORMAT_VERSION

STORE = DATA / "fast_errors.json"

MARGIN, ROUNDING = 3, 1e-14
"""Another platform rounds otherwise. An error has grown if it is this many times the stored one, and past rounding."""


def families():
    """The vectors, by the defect that they aim at."""
    grouped = {}
    for vector in load_vectors():
        grouped.setdefault(vector.defect, []).append(vector)
    return grouped


def worst_error(vectors, solve=fast.solve):
    """The largest error, and the id of its vector. A vector that fails has an infinite error."""
    errors = []
    for vector in vectors:
        graded = grade(vector.expected, solve(vector.problem))
        errors.append((graded.error or 0.0 if graded.outcome == Outcome.PASS else float("inf"), vector.id))
    return max(errors)


def stored_errors():
    return json.loads(STORE.read_text())["worst_errors"]


def has_grown(error, stored):
    return error > max(MARGIN * stored, ROUNDING)


if __name__ == "__main__":
    before, now = stored_errors() if STORE.exists() else {}, {}
    for family, vectors in families().items():
        error, worst = worst_error(vectors)
        if error == float("inf"):
            raise SystemExit(f"{worst} fails, so nothing is stored")
        now[family] = float(f"{error:.1e}")
        print(f"{family:<28}{before.get(family, 'new'):>9} → {now[family]:<9} {worst}")
    STORE.write_text(json.dumps({"format_version": FORMAT_VERSION, "worst_errors": now}, indent=2) + "\n")
