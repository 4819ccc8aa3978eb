"""The cuts of a unimodal class that are not at its mode.

A piece can straddle such a cut, so it cannot be the edge of a cell. It is a knot: a row of the linear program, like a
moment, which bounds the mass further from the mode than it is.
"""

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.solver.double_double import ONE, ZERO, Wide, add, div, less, mul, shifted, sub
from priorbound.fast.solver.state import Record, State

_TIE = 1e-28  # probabilities this near each other differ only by rounding


@inner_kernel
def set_knots(s: State, cuts: Record, count: int, exponent: float, low: Wide, high: Wide) -> tuple[Wide, Wide]:
    """Make the first rows of the program. Returns the support, less any part that the knots leave no mass for."""
    for index in range(count):
        cut = cuts[index]
        below = shifted(cut.below, -exponent)
        above_mode = less(s.mode, below)
        least, most = (sub(ONE, cut.high), sub(ONE, cut.low)) if above_mode else (cut.low, cut.high)
        if below == s.mode or (least == ZERO and not (less(low, below) and less(below, high))):
            continue
        if most == ZERO:
            low, high = (low, below) if above_mode else (below, high)
            continue
        row = s.knots
        s.knot[row], s.target[row], s.lowest[row], s.highest[row] = below, least, ZERO, sub(most, least)
        s.knots += 1
    full = sub(ONE, _least_up_to_mode(s, low)).real <= _TIE
    return low, s.mode if full else high


@inner_kernel
def _least_up_to_mode(s: State, low: Wide) -> Wide:
    """The least P(θ ≤ mode) that the knots below it allow: the distribution function is convex there."""
    least = ZERO
    for row in range(s.knots):
        for earlier in range(-1, s.knots if less(s.knot[row], s.mode) else -1):
            start, most = (low, ZERO) if earlier < 0 else (s.knot[earlier], add(s.target[earlier], s.highest[earlier]))
            if less(start, s.knot[row]):
                slope = div(sub(s.target[row], most), sub(s.knot[row], start))
                reached = add(most, mul(slope, sub(s.mode, start)))
                least = reached if less(least, reached) else least
    return least


@inner_kernel
def has_gap(s: State, low: Wide, at_mode: Wide) -> bool:
    """Whether the knots want mass beyond a stretch that can have none, given that P(θ ≤ mode) ≥ ``at_mode``.

    The class is then empty. The program would not see that: ever longer pieces come ever nearer to meeting its rows.
    """
    inside = _least_up_to_mode(s, low)
    most_beyond_mode = sub(ONE, inside if less(at_mode, inside) else at_mode)
    for row in range(s.knots):
        if less(s.mode, s.knot[row]) and s.target[row].real > 0:
            if sub(most_beyond_mode, s.target[row]).real <= _TIE:
                return True
            for nearer in range(s.knots):
                between = less(s.mode, s.knot[nearer]) and less(s.knot[nearer], s.knot[row])
                if between and sub(add(s.target[nearer], s.highest[nearer]), s.target[row]).real <= _TIE / 1000:
                    return True
    return False
