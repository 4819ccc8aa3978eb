"""The two-atom priors with a given mean m and variance v: a family with one parameter.

The atoms are x1 = m − e and x2 = m + d, with e d = v. With the odds u = x1 / e they are x1 = m u / (1 + u) and
d = (1 + u) v / m. For binomial data u stops at κ = m (1 − m) / v − 1, where x2 = 1; for Poisson data 1 / κ = 0.
The parameter is the ``position`` z = log(u / (1 − u / κ)), which takes every real value and gives x1 and 1 − x2
without cancellation however small they are.
"""

import math
from typing import NamedTuple

from priorbound.fast.jit import kernel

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
    down: float  # e
    up: float  # d
    log_ratio: float  # log ρ, where ρ = L(x2) / L(x1)
    left_slope: float  # e L'(x1) / L(x1)
    right_slope: float  # d L'(x2) / L(x2)
    rounding: float  # the size of the terms that were added to make log ρ


@kernel
def overhang(position: float) -> float:
    """How far a position lies past those whose exponential is safe. There only log ρ and a slope still change."""
    return position - min(max(position, -_LARGEST_EXPONENT), _LARGEST_EXPONENT)


@kernel
def pair_at(family: Family, position: float) -> Pair:
    """The prior at a position. Past the safe ones, ``left`` and the slopes are those of the last safe one."""
    failures, successes, exposure, mean, variance, crowding = family
    growth = math.exp(min(max(position, -_LARGEST_EXPONENT), _LARGEST_EXPONENT))
    spare = 1 / (1 + growth * crowding)  # 1 − u / κ
    odds = growth * spare
    down, up = mean / (1 + odds), (1 + odds) * (variance / mean)
    left, width = down * odds, down + up
    rise, fall = 0.0, exposure * width
    left_slope, right_slope = -exposure * down, -exposure * up
    if failures > 0:
        rise = failures * (math.log1p(width / left) - min(overhang(position), 0.0))
        left_slope += failures / odds
        right_slope += failures * up / (mean + up)
    if successes > 0:
        room = variance * spare / (mean * crowding)  # 1 − x2
        fall = successes * (math.log1p(width / room) + max(overhang(position), 0.0))
        left_slope -= successes * down / (room + width)
        right_slope -= successes * up / room
    return Pair(left, down, up, rise - fall, left_slope, right_slope, rise + fall)


@kernel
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


@kernel
def tangency(pair: Pair) -> tuple[float, float]:
    """How far g'(x1) lies below the chord of g(x) = (x − t) L(x), and g'(x2) above it, on a common positive scale.

    t is the pair's posterior mean. It rises with the position where the second exceeds the first.
    """
    width = pair.down + pair.up
    return (
        pair.left_slope - pair.up / width * math.expm1(-pair.log_ratio),
        pair.right_slope + pair.down / width * math.expm1(pair.log_ratio),
    )


@kernel
def pull(family: Family, position: float, sense: float) -> float:
    """Positive if the best prior lies at a higher position, negative if at a lower. ``sense`` is 1 for the greatest
    posterior mean and −1 for the least.

    The difference of the two tangency gaps is gain − loss. This is about log(gain / loss), which is nearly linear.
    Where ρ is on the wrong side of 1, the prior belongs to the other bound's half of the family.
    """
    pair = pair_at(family, position)
    loss = pair.left_slope - pair.right_slope
    hidden_loss = abs(overhang(position)) if (family.failures if position < 0 else family.successes) > 0 else 0.0
    lead = sense * pair.log_ratio
    if lead <= 0:
        return sense * (lead - math.log1p(abs(loss)) - hidden_loss)
    excess = math.expm1(min(lead, _LARGEST_EXPONENT))
    near, far = (pair.down, pair.up) if sense > 0 else (pair.up, pair.down)
    gain = excess * (near - far / (1 + excess)) / (near + far)
    balance = math.copysign(math.log1p(abs(gain - loss) / (1 + min(abs(gain), abs(loss)))), gain - loss)
    return sense * (balance + max(lead - _LARGEST_EXPONENT, 0.0) - hidden_loss)
