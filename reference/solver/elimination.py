"""Gaussian elimination for sparse systems, such as the optimality conditions of a class with fifty quantiles."""

from collections import Counter
from collections.abc import Sequence

from priorbound.reference.precision import Context, Real
from priorbound.reference.solver.fixed_point import fixed, floating, magnitude


def solve_sparse(
    mp: Context, matrix: Sequence[dict[int, Real]], right: Sequence[Real], units: Sequence[int]
) -> list[Real]:
    """The solution of a square system whose rows map each unknown to its entry. A singular one divides by zero.

    The work is in fixed point. Each unknown should be about 2 to the power of its unit, or less.
    """
    last, bits = len(matrix), 2 * mp.prec
    rows = []
    for row, target in zip(matrix, right, strict=True):
        entries = {unknown: entry for unknown, entry in row.items() if entry}
        shift = bits - max((magnitude(entry) + units[unknown] for unknown, entry in entries.items()), default=0)
        if target and magnitude(target) + shift > 2 * bits:
            raise ZeroDivisionError("the system is all but singular")
        whole = {unknown: fixed(entry, shift + units[unknown]) for unknown, entry in entries.items()}
        rows.append(whole | {last: fixed(target, shift)})
    counts = Counter(unknown for row in rows for unknown in row)
    pivots = []
    for unknown in sorted(range(last), key=counts.__getitem__):  # the rarest first, which keeps the rows sparse
        pivot = rows.pop(max(range(len(rows)), key=lambda index: abs(rows[index].get(unknown, 0))))
        scale = pivot.pop(unknown, 0)
        pivot = {other: (entry << bits) // scale for other, entry in pivot.items()}
        pivots.append((unknown, pivot))
        for row in rows:
            if factor := row.pop(unknown, 0):
                for other, entry in pivot.items():
                    row[other] = row.get(other, 0) - (factor * entry >> bits)
    solution: dict[int, int] = {}
    for unknown, pivot in reversed(pivots):
        solution[unknown] = pivot.pop(last) - (sum(entry * solution[other] for other, entry in pivot.items()) >> bits)
    return [floating(mp, solution[unknown], bits - units[unknown]) for unknown in range(last)]
