"""A unimodal prior is a mixture of uniforms with one end at the mode M (Khinchine): θ = M + U · (z − M).

So the law of the other end, z, is what a search chooses. Without a mode the column at z is an atom, and θ = z.
"""

from collections.abc import Sequence
from fractions import Fraction


def column_moments(mode: Fraction | None, at: Fraction, order: int) -> list[Fraction]:
    """E[θ^k] under the column at ``at``, for k from 1 to ``order``."""
    return prior_moments(mode, [at**power for power in range(order + 1)])[1:]


def prior_moments(mode: Fraction | None, of_ends: Sequence[Fraction]) -> list[Fraction]:
    """The moments of θ from those of z, from the power 0 on: E[z^k] = (k + 1) E[θ^k] − k M E[θ^(k − 1)]."""
    moments = list(of_ends)
    if mode is not None:
        for power in range(1, len(moments)):
            moments[power] = (moments[power] + power * mode * moments[power - 1]) / (power + 1)
    return moments


def end_moments(mode: Fraction | None, moments: Sequence[Fraction]) -> list[Fraction]:
    """The inverse of :func:`prior_moments`."""
    if mode is None:
        return list(moments)
    return [(power + 1) * moment - power * mode * moments[power - 1] for power, moment in enumerate(moments)]


def mass_below(mode: Fraction | None, at: Fraction, point: Fraction, *, strictly: bool) -> Fraction:
    """P(θ < point) or P(θ ≤ point) under the column at ``at``."""
    if mode is None or mode == at:
        return Fraction(at < point or (at == point and not strictly))
    return min(max((point - min(mode, at)) / abs(at - mode), Fraction(0)), Fraction(1))
