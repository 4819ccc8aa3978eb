"""The least value on each of the two-quantile paper's sets, by brute force from the set's definition alone.

It does not use z_min or any of the paper's cases. A set is taken with its limits, which leaves its infimum as it is.
"""

from fractions import Fraction
from itertools import accumulate, product
from typing import TypeAlias

from priorbound.reference.precision import Real, real
from priorbound.reference.two_quantile.terms import Inner, Steps

Span: TypeAlias = tuple[int, int]
"""From one to another of the four points 0, x_γ1, x_γ2, ∞, or of the four levels 0, γ1, γ2, 1."""

_FIRST, _MIDDLE, _LAST, _AT_1, _AT_2 = (0, 1), (1, 2), (2, 3), (1, 1), (2, 2)

DEFINITIONS: dict[str, tuple[Span, Span, Span, Span, Span]] = {
    # the spans of x1, x2 and x3, then of p1 and p1 + p2
    "A1": (_FIRST, _FIRST, _AT_2, _FIRST, _AT_1),
    "A2": (_FIRST, _AT_1, _AT_2, _FIRST, _MIDDLE),
    "A3": (_FIRST, _AT_1, _LAST, _FIRST, _AT_2),
    "A4": (_FIRST, _MIDDLE, _AT_2, _AT_1, _MIDDLE),
    "A5": (_FIRST, _MIDDLE, _LAST, _AT_1, _AT_2),
    "A6": (_FIRST, _AT_2, _LAST, _AT_1, _LAST),
    "A7": (_AT_1, _MIDDLE, _AT_2, _MIDDLE, _MIDDLE),
    "A8": (_AT_1, _MIDDLE, _LAST, _MIDDLE, _AT_2),
    "A9": (_AT_1, _AT_2, _LAST, _MIDDLE, _LAST),
    "A10": (_AT_1, _LAST, _LAST, _AT_2, _LAST),
}

_GRID_STEPS = 16
_ZOOMS = 9
_AGREEMENT = 1e-10


def searched_minima(inner: Inner) -> dict[str, Real]:
    """Each set's least value. It is linear in the masses, so they are tried at every corner of their range."""
    points, levels = _points(inner), _levels(inner)
    spans = (_FIRST, _MIDDLE, _LAST, _AT_1, _AT_2)
    least = {span: _least_h(inner, points[span[0]], points[span[1]]) for span in spans}
    minima = {}
    for name, (*places, first, second) in DEFINITIONS.items():
        corners = [(levels[i], levels[j] - levels[i], 1 - levels[j]) for i, j in product(first, second) if i <= j]
        minima[name] = min(
            sum(real(inner.mp, mass) * least[span] for mass, span in zip(masses, places, strict=True))
            for masses in corners
        )
    return minima


def is_minimum(inner: Inner, name: str, function: Steps, value: Real, searched: Real) -> bool:
    """Whether a claimed solution lies in its set, has the claimed value, and is as low as the ``searched`` minimum."""
    scale = sum(abs(inner.value([atom])) for atom in function)
    gaps = value - searched, value - inner.value(function)
    return _is_in_set(inner, name, function) and all(abs(gap) <= _AGREEMENT * scale for gap in gaps)


def _is_in_set(inner: Inner, name: str, function: Steps) -> bool:
    """Whether a step function is in the set or a limit of it. Its steps without mass may be left out."""
    points, levels = _points(inner), _levels(inner)
    *places, first, second = DEFINITIONS[name]
    for slots in product(range(3), repeat=len(function)):
        filled = list(zip(slots, function, strict=True))
        masses = [sum((atom.mass for slot, atom in filled if slot == i), Fraction(0)) for i in range(3)]
        up_to_1, up_to_2, total = accumulate(masses)
        if (
            len(set(slots)) == len(slots)
            and all(points[places[i][0]] <= atom.at <= points[places[i][1]] and atom.mass > 0 for i, atom in filled)
            and levels[first[0]] <= up_to_1 <= levels[first[1]]
            and levels[second[0]] <= up_to_2 <= levels[second[1]]
            and total == 1
        ):
            return True
    return False


def _points(inner: Inner) -> list[Real]:
    return [inner.mp.zero, inner.q1, inner.q2, inner.mp.inf]


def _levels(inner: Inner) -> list[Fraction]:
    return [Fraction(0), inner.gamma1, inner.gamma2, Fraction(1)]


def _least_h(inner: Inner, low: Real, high: Real) -> Real:
    """The least h at the ends, and on ever finer grids over the part where h is negative, which is below u."""
    least = min(inner.h(low), inner.h(high))
    high = min(high, inner.u)
    for _ in range(_ZOOMS if low < high else 0):
        grid = inner.mp.linspace(low, high, _GRID_STEPS + 1)
        value, best = min((inner.h(x), index) for index, x in enumerate(grid))
        least, low, high = min(least, value), grid[max(best - 1, 0)], grid[min(best + 1, _GRID_STEPS)]
    return least
