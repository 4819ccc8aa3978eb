"""The two-atom priors with a given mean m and variance v: a family with one parameter.

The atoms are x1 = m − e and x2 = m + d, with e d = v. With the odds u = x1 / e they are x1 = m u / (1 + u) and
d = (1 + u) v / m. For binomial data u stops at κ = m (1 − m) / v − 1, where x2 = 1; for Poisson data 1 / κ = 0.
The parameter is the ``position`` z = log(u / (1 − u / κ)), which takes every real value and gives x1 and 1 − x2
without cancellation however small they are.
"""

import math
from typing import NamedTuple

from priorbound.fast.arrays.compiling import inner_kernel

END = 1e100
"""The position that stands for x2 = 1, and negated for x1 = 0."""

_LARGEST_EXPONENT = 300.0


class Family(NamedTuple):
    """A mean and variance, under the likelihood L(x) = x^failures (1 − x)^successes exp(−exposure x)."""

    failures: float
    successes: float
    exposure: float
    mean: float
    variance: float
    crowding: float  # 1 / κ


class Pair(NamedTuple):
    """One prior of the family."""

    left: float  # x1
    room: float  # 1 − x2, or infinity for Poisson data
    down: float  # e
    up: float  # d
    log_ratio: float  # log ρ, where ρ = L(x2) / L(x1)
    left_slope: float  # e L'(x1) / L(x1)
    right_slope: float  # d L'(x2) / L(x2)
    bend: float  # d² (log L)''(x2) − e² (log L)''(x1)
    pace: float  # the derivative of log d by the position
    rounding: float  # the size of the terms that were added to make log ρ


@inner_kernel
def overhang(position: float) -> float:
    """How far a position lies past those whose exponential is safe. There only log ρ and a slope still change."""
    return position - min(max(position, -_LARGEST_EXPONENT), _LARGEST_EXPONENT)


@inner_kernel
def pair_at(family: Family, position: float) -> Pair:
    """The prior at a position. Past the safe ones, ``left``, ``room`` and the slopes are those of the last safe one."""
    failures, successes, exposure, mean, variance, crowding = family
    growth = math.exp(min(max(position, -_LARGEST_EXPONENT), _LARGEST_EXPONENT))
    spare = 1 / (1 + growth * crowding)  # 1 − u / κ
    odds = growth * spare
    down, up = mean / (1 + odds), (1 + odds) * (variance / mean)
    left, width, room = down * odds, down + up, variance * spare / (mean * crowding)
    rise, fall, bend = 0.0, exposure * width, 0.0
    left_slope, right_slope = -exposure * down, -exposure * up
    if failures > 0:
        at_left, at_right = 1 / odds, up / (mean + up)
        rise = failures * (math.log1p(width / left) - min(overhang(position), 0.0))
        left_slope, right_slope = left_slope + failures * at_left, right_slope + failures * at_right
        bend += failures * (at_left * at_left - at_right * at_right)
    if successes > 0:
        at_left, at_right = down / (room + width), up / room
        fall = successes * (math.log1p(width / room) + max(overhang(position), 0.0))
        left_slope, right_slope = left_slope - successes * at_left, right_slope - successes * at_right
        bend += successes * (at_left * at_left - at_right * at_right)
    return Pair(left, room, down, up, rise - fall, left_slope, right_slope, bend, spare * left / mean, rise + fall)


@inner_kernel
def position_of(family: Family, atom: float) -> float:
    """The position of the prior that has this atom, on either side of the mean. ±END if none has."""
    mean = family.mean
    odds = atom / (mean - atom) if atom < mean else (atom - mean) * mean / family.variance - 1
    if odds <= 0:
        return -END
    if family.crowding > 0 and atom >= 1:
        return END
    spare = 1 - odds * family.crowding
    return math.log(odds / spare) if spare > 0 else END


@inner_kernel
def masses_of(pair: Pair) -> tuple[float, float]:
    """p1 and p2."""
    return pair.up / (pair.down + pair.up), pair.down / (pair.down + pair.up)


@inner_kernel
def tangency(pair: Pair) -> tuple[float, float]:
    """How far g'(x1) lies below the chord of g(x) = (x − t) L(x), and g'(x2) above it, on a common positive scale.

    t is the pair's posterior mean. It rises with the position where the second exceeds the first.
    """
    left_mass, right_mass = masses_of(pair)
    return (
        pair.left_slope - left_mass * math.expm1(-pair.log_ratio),
        pair.right_slope + right_mass * math.expm1(pair.log_ratio),
    )


@inner_kernel
def pull(family: Family, position: float, sense: float) -> tuple[float, float]:
    """A number that is positive if the best prior lies at a higher position and negative if at a lower, and its slope.

    ``sense`` is 1 for the greatest posterior mean and −1 for the least. The second tangency gap less the first is
    gain − loss, and the pull is about ±log(gain / loss), which is nearly linear. Where ρ is on the wrong side of 1,
    the prior lies in the other bound's half of the family.
    """
    pair = pair_at(family, position)
    loss = pair.left_slope - pair.right_slope  # minus the derivative of log ρ by log d
    loss_rate = -(pair.left_slope + pair.right_slope + pair.bend) / (1 + abs(loss))
    hidden_loss = abs(overhang(position)) if (family.failures if position < 0 else family.successes) > 0 else 0.0
    lead = sense * pair.log_ratio
    if lead <= 0:
        value, rate = lead - math.log1p(abs(loss)), -sense * loss - math.copysign(1.0, loss) * loss_rate
    else:
        gain, gain_rate = _gain(pair, sense, loss)
        value = math.copysign(math.log1p(abs(gain - loss) / (1 + min(abs(gain), abs(loss)))), gain - loss)
        value, rate = value + max(lead - _LARGEST_EXPONENT, 0.0), gain_rate - loss_rate
    return sense * (value - hidden_loss), sense * rate * pair.pace


@inner_kernel
def _gain(pair: Pair, sense: float, loss: float) -> tuple[float, float]:
    """p2 (ρ − 1) + p1 (1 / ρ − 1) for the masses p1 and p2, and its derivative by log d over 1 + its size."""
    left_mass, right_mass = masses_of(pair)
    favoured, other = (right_mass, left_mass) if sense > 0 else (left_mass, right_mass)
    excess = math.expm1(min(sense * pair.log_ratio, _LARGEST_EXPONENT))
    ratio, inverse = 1 + excess, 1 / (1 + excess)
    gain = excess * (favoured - other * inverse)
    slope = -sense * (loss * (favoured * ratio - other * inverse) + 2 * favoured * other * (ratio - inverse))
    return gain, slope / (1 + abs(gain))
