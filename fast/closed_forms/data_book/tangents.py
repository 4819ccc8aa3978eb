"""Pricing: the point of each cell at which h(x) − λ·x is greatest.

It is an end of the cell, the threshold, or one of at most two points where h′ falls through λ. One is beside the crest
of h, and one is on the foot where h rises towards 0 at an end of θ's range. Between its zeros log |h′| is concave.
"""

import math

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.arrays.conventions import EPSILON
from priorbound.fast.closed_forms.data_book.state import HORIZON, LOG_UNIT, Record, blur, height, place
from priorbound.fast.closed_forms.likelihood import log_likelihood, turning_points

_CLOSE = 0.06  # the error in log |h′| that one pricing may leave; the next starts from there
_MOST_STEPS = 80


@inner_kernel
def _steepness(s: Record, x: float) -> tuple[float, float, float]:
    """log |h′| up to a constant; its derivative; and x² times the size of its second derivative."""
    over_x, over_room = 1 / x, 1 / (1 - s.binomial * x)
    first, second = 1 / (x - s.least), 1 / (x - s.greatest) if s.side == 0 else 0.0
    rise, fall = s.failures - 1, (s.successes - s.binomial) * over_room
    if s.failures == 0:  # a zero of h′ cancels the pole at 0, or at 1
        first = rise = 0.0
    elif s.binomial and s.successes == 0:
        first, second, fall = first if s.side == 0 else 0.0, 0.0, 0.0
    factor = (x - s.least) * over_x * over_room * (x - s.greatest if s.side == 0 else 1.0)
    slope = first + second + rise * over_x - fall - s.exposure
    first, second = first * x, second * x
    bend = first * first + second * second + rise + fall * over_room * x * x
    return log_likelihood(s, x) + math.log(abs(factor)), slope, bend


@inner_kernel
def _tangent_point(s: Record, outer: float, inner: float, x: float, target: float) -> tuple[float, float, float]:
    """The first place, on the way from one zero of h′ to the next, where log |h′| is ``target``; or −1 if none is.

    With it come its mobility, and a bound on the reduced height that its error loses, over λ. That is NaN if the search
    fails. Newton's step never passes the root from outside, which is how an absent root shows.
    """
    inward, near, far = 1.0 if inner > outer else -1.0, outer, inner
    for _ in range(_MOST_STEPS):
        floor = EPSILON * (0.5 * s.extent + 4 * x)  # within this of its place, a point gains only rounding
        if abs(x - outer) < floor:
            x = outer + inward * floor
        if not inward * (inner - x) > 0:
            return outer, 0.0, 0.0
        steepness, slope, bend = _steepness(s, x)
        distance, excess, slope = abs(x - outer), steepness - target, inward * slope
        if distance < 2 * floor and (excess > 0 or not slope > 0):
            return outer, 0.0, 0.0
        if not slope > 0:  # past the peak of |h′|
            if x == near:
                return -1.0, 0.0, 0.0
            far, x = x, near if near != outer else x - inward * min(0.5 * distance, 2 * abs(x - inner))
            continue
        step = -excess / slope
        if excess > 0:
            far = x
        elif step > inward * (far - x) + floor:
            return -1.0, 0.0, 0.0
        else:
            near = x + inward * step
        share = step / distance  # near the zero, log |h′| is nearly linear in the logarithm of the distance
        move = step / (1 - 0.5 * share) if abs(share) < 0.3 else distance * (math.exp(min(share, 30.0)) - 1)
        move = move if move < inward * (far - x) else step
        error = bend * (step / x) * (step / x)
        if abs(move) < floor or (error <= _CLOSE and error <= 0.2 * abs(excess) <= 0.2):
            return x + inward * move, 1 / slope, error * error / slope
        x = near if near != outer and move < inward * (near - x) < 0 else x + inward * move
        if x > HORIZON and excess > 0:
            return -1.0, 0.0, 0.0
    return -1.0, 0.0, math.nan


@inner_kernel
def _offer(s: Record, cells: Record, multiplier: float, x: float, mobility: float, loss: float) -> None:
    """Offer a place to each cell that holds it. A better one nearby may have a reduced height that is ``loss`` more."""
    for index in range(len(cells) - 1):
        cell = cells[index]
        if cell.left.at < x < cell.right.at:
            place(s, cell, s.tried, x)
            lead = height(s, s.tried) - height(s, cell.offer) - multiplier * (x - cell.offer.at)
            if lead > 0:
                cell.offer, cell.mobility = s.tried, mobility
            if lead > -loss:
                s.missed += cell.mass * loss
        elif loss > 0 and cell.left.at - mobility < x < cell.right.at + mobility:
            s.missed += cell.mass * loss


@inner_kernel
def _width(s: Record, turn: float) -> float:
    """Roughly how far from a turning point of h its slope is steepest."""
    if turn == 0:
        return float(1 / (s.exposure + s.successes))
    odds = turn / (1 - turn) if s.successes > 0 else 0.0
    nearness = turn / (turn - s.trial) if s.side == 0 else 0.0
    return turn / math.sqrt(s.failures + s.successes * odds * odds + nearness * nearness)


@inner_kernel
def _offer_tangent_point(s: Record, cells: Record, multiplier: float, outer: float, inner: float, foot: bool) -> None:
    """Search between two zeros of h′, from where the point last was. On the foot, ``inner`` is the turning point."""
    turn, other, offset = (inner, outer, s.foot_offset) if foot else (outer, inner, s.crest_offset)
    if not (0 < offset < other - turn or other - turn < offset < 0):
        offset = min((2.5 if foot else 0.4) * _width(s, turn), 0.5 * abs(other - turn)) * (1 if other > turn else -1)
    size = s.exposure + s.binomial * (s.failures + s.successes)
    leading = size + s.binomial if s.side == 0 else size * (s.trial if foot == (s.sense > 0) else 1 - s.trial)
    target = math.log(abs(multiplier)) - math.log(leading) - LOG_UNIT + s.level
    x, mobility, loss = _tangent_point(s, outer, inner, turn + offset, target)
    if foot:
        s.foot_offset = x - turn if x > 0 else 0.0
    else:
        s.crest_offset = x - turn if x > 0 else 0.0
    if math.isnan(loss):
        s.missed = math.nan
    _offer(s, cells, multiplier, x, mobility, loss * abs(multiplier))


@inner_kernel
def _offer_tangent_points(s: Record, cells: Record, multiplier: float) -> None:
    """A positive multiplier draws the point at the crest to the left, and the foot is then the one on the right."""
    s.least, s.greatest = turning_points(s, s.trial) if s.side == 0 else (s.centre, s.centre)
    crest, end = s.greatest if s.sense > 0 else s.least, 1.0 if s.binomial else math.inf
    if multiplier == 0:
        _offer(s, cells, multiplier, crest, 0.0, 0.0)
        return
    if multiplier > 0:
        inner, foot_outer, foot_inner = s.least if crest > s.least else 0.0, end, s.greatest
        has_foot = s.successes > 1 or s.exposure > 0
    else:
        inner, foot_outer, foot_inner = s.greatest if crest < s.greatest else end, 0.0, s.least
        has_foot = s.failures > 1
    for foot in (False, True):
        if has_foot and (s.side != 0 or s.sense * multiplier < 0) if foot else 0 < crest < end and crest != inner:
            _offer_tangent_point(
                s, cells, multiplier, foot_outer if foot else crest, foot_inner if foot else inner, foot
            )


@inner_kernel
def _cautious_multiplier(s: Record, split: Record) -> float:
    """The chord's slope, moved by its rounding error so that the atom with less mass wins no tie."""
    width = s.spare.at - split.atom.at
    if width == 0:
        return float(s.multiplier)
    light, tilt = (s.spare, 4.0) if s.middle - split.atom.at < 0.5 * width else (split.atom, -4.0)
    return float(s.multiplier + tilt * blur(s, light) * abs(height(s, light)) / width)


@inner_kernel
def price(s: Record, cells: Record) -> float:
    """Fill in each cell's offer, and give the bound on E[h] over the class that the offers show. NaN if they fail."""
    multiplier = _cautious_multiplier(s, cells[s.split])
    for index in range(len(cells)):
        cell = cells[index]
        rise = height(s, cell.right) - height(s, cell.left)
        cell.offer = cell.right if rise > multiplier * (cell.right.at - cell.left.at) else cell.left
        cell.mobility = 0.0
    s.missed = 0.0
    if s.side != 0:
        _offer(s, cells, multiplier, s.threshold, 0.0, 0.0)
    if s.failures + s.successes + s.exposure > 0:
        _offer_tangent_points(s, cells, multiplier)
    total: float = s.missed
    for index in range(len(cells)):
        total += cells[index].mass * (height(s, cells[index].offer) - multiplier * cells[index].offer.at)
    return total
