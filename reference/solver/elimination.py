"""Gaussian elimination for sparse systems, such as the optimality conditions of a class with fifty quantiles."""

from collections import Counter
from collections.abc import Sequence

from priorbound.reference.precision import Real


def solve_sparse(matrix: Sequence[dict[int, Real]], right: Sequence[Real]) -> list[Real]:
    """The solution of a square system whose rows map each unknown to its entry. A singular one divides by zero."""
    last = len(matrix)
    rows = []
    for row, target in zip(matrix, right, strict=True):
        largest = max(map(abs, row.values()), default=0)
        rows.append({unknown: entry / largest for unknown, entry in row.items() if entry} | {last: target / largest})
    counts = Counter(unknown for row in rows for unknown in row)
    pivots = []
    for unknown in sorted(range(last), key=counts.__getitem__):  # the rarest first, which keeps the rows sparse
        pivot = rows.pop(max(range(len(rows)), key=lambda index: abs(rows[index].get(unknown, 0))))
        scale = pivot.pop(unknown, 0)
        pivot = {other: entry / scale for other, entry in pivot.items()}
        pivots.append((unknown, pivot))
        for row in rows:
            if factor := row.pop(unknown, 0):
                for other, entry in pivot.items():
                    row[other] = row.get(other, 0) - factor * entry
    solution: dict[int, Real] = {}
    for unknown, pivot in reversed(pivots):
        solution[unknown] = pivot.pop(last) - sum(entry * solution[other] for other, entry in pivot.items())
    return [solution[unknown] for unknown in range(last)]
