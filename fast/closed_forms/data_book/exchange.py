"""The best prior for one trial value: one atom in each cell and a spare, improved by the offers of each pricing."""

import math

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.arrays.conventions import EPSILON
from priorbound.fast.closed_forms.data_book.state import HIGHEST, Record, blur, height, place, weigh
from priorbound.fast.closed_forms.data_book.tangents import price


@inner_kernel
def _balancing_place(cells: Record, split: int) -> tuple[float, float]:
    """The mean place that the class asks of one cell, given the other atoms; and the size of the terms of that sum."""
    total = extent = 0.0
    for index in range(len(cells)):
        if index != split:
            term = cells[index].mass * cells[index].atom.at
            total, extent = total + term, extent + abs(term)
    return -total / cells[split].mass, extent + abs(total)


@inner_kernel
def first_prior(s: Record, cells: Record) -> None:
    """From the last cell down, atoms move from left to right until the mean is met."""
    count = len(cells)
    for index in range(count):
        cells[index].atom = cells[index].left
    for step in range(count):
        s.split = count - 2 - step if step < count - 1 else count - 1
        cell = cells[s.split]
        s.spare = cell.right
        if _balancing_place(cells, s.split)[0] <= cell.right.at:
            break
        cell.atom = cell.right
    s.level, s.crest_offset, s.foot_offset = math.inf, 0.0, 0.0


@inner_kernel
def _rescale(s: Record, cells: Record) -> None:
    """Keep the level near the likeliest atom: priors of one class can differ in their marginals by any factor."""
    top = s.spare.log
    for index in range(len(cells)):
        top = max(top, cells[index].atom.log)
    if abs(top - s.level) > 50:
        s.level = top
        weigh(s, s.spare)
        for index in range(len(cells)):
            cell = cells[index]
            weigh(s, cell.left)
            weigh(s, cell.right)
            weigh(s, cell.atom)


@inner_kernel
def _set_multiplier(s: Record, cells: Record) -> None:
    """The slope of the chord between the split cell's atoms, or of the tangent if they are one."""
    cell, spare = cells[s.split], s.spare
    middle, s.extent = _balancing_place(cells, s.split)
    s.middle = min(max(middle, cell.atom.at), spare.at)
    if spare.at > cell.atom.at:
        s.multiplier = (height(s, spare) - height(s, cell.atom)) / (spare.at - cell.atom.at)
    else:
        rate = s.failures / spare.at - s.exposure - s.successes / (1 - s.binomial * spare.at)
        s.multiplier = height(s, spare) * rate + (s.sense * spare.weight if s.side == 0 else 0.0)


@inner_kernel
def mass_of(s: Record, cells: Record, index: int) -> float:
    """The mass of a cell's atom. The last index, that of the mean's cell, stands for the spare."""
    cell = cells[s.split]
    width = s.spare.at - cell.atom.at
    if index == len(cells) - 1:
        return float(cell.mass * (s.middle - cell.atom.at) / width) if width > 0 and s.split != index else 0.0
    return float(cell.mass * (s.spare.at - s.middle) / width if index == s.split and width > 0 else cells[index].mass)


@inner_kernel
def assess(s: Record, cells: Record) -> None:
    """The present prior's multiplier, its ratio, and its E[h] (``gain``) with a bound on the rounding in that.

    ``balance`` is the positive part of E[h] over the negative, and ``slope`` the rate of its logarithm in the trial.
    """
    _rescale(s, cells)
    _set_multiplier(s, cells)
    ahead = behind = ahead_weight = behind_weight = total = noise = 0.0
    for index in range(len(cells)):
        point = cells[index].atom if index < len(cells) - 1 else s.spare
        weight = mass_of(s, cells, index) * point.weight
        term = s.sense * (point.value - s.trial) * weight
        total, noise = total + point.value * weight, noise + abs(term) * blur(s, point)
        if term > 0:
            ahead, ahead_weight = ahead + term, ahead_weight + weight
        else:
            behind, behind_weight = behind - term, behind_weight + weight
    s.gain, s.marginal = ahead - behind, ahead_weight + behind_weight
    s.ratio, s.balance, s.slope = total / s.marginal, ahead / behind, ahead_weight / ahead + behind_weight / behind
    s.noise = noise + 4 * EPSILON * abs(s.multiplier) * s.extent


@inner_kernel
def _slide(s: Record, cells: Record, least_gain: float, leap: bool) -> bool:
    """Newton's step: take every offer, and move the tangent points until the mean is met. Whether that did better.

    If not, ``leap`` offers the moved points instead. Where L is steep, the tangent points themselves only creep.
    """
    surplus = mobility = most = 0.0
    split = -1
    for index in range(len(cells)):
        cell = cells[index]
        surplus, mobility = surplus + cell.mass * cell.offer.at, mobility + cell.mass * cell.mobility
        if cell.mass * cell.mobility > most:
            split, most = index, cell.mass * cell.mobility
    if split < 0:
        return False
    gain = rest = 0.0
    for step in range(len(cells)):
        index = (split + 1 + step) % len(cells)
        cell = cells[index]
        cell.moved = cell.offer
        if cell.mobility > 0:
            x = -rest / cell.mass if index == split else cell.offer.at - surplus * cell.mobility / mobility
            if cell.left.at < x < cell.right.at:
                place(s, cell, cell.moved, x)
            else:
                cell.moved = cell.left if x <= cell.left.at else cell.right
                gain = math.nan if index == split else gain
        term = height(s, cell.moved)
        gain += cell.mass * term if abs(term) < HIGHEST else math.nan
        rest += cell.mass * cell.moved.at
    if not gain > s.gain + (-s.noise if leap and s.spare.at > cells[s.split].atom.at else least_gain):
        for index in range(len(cells) if leap else 0):
            cells[index].offer = cells[index].moved
        return False
    for index in range(len(cells)):
        cells[index].atom = cells[index].moved
    s.split, s.spare = split, cells[split].atom
    return True


@inner_kernel
def _pivot(s: Record, cells: Record, index: int) -> None:
    """A step of the simplex method: a cell's offer takes mass until it, or an atom of the split cell, has all."""
    cell, split = cells[index], cells[s.split]
    if index == s.split:
        if cell.offer.at > s.middle or (cell.offer.at == s.middle and cell.atom.at < s.middle):
            s.spare = cell.offer
        else:
            cell.atom = cell.offer
        return
    s.tried, cell.atom = cell.atom, cell.offer
    middle, extent = _balancing_place(cells, s.split)
    rounding = 2 * EPSILON * extent / split.mass
    if split.atom.at - rounding <= middle <= s.spare.at + rounding:
        return
    if middle > s.spare.at:
        split.atom = s.spare
    s.split = index
    if s.tried.at < cell.offer.at:
        s.spare, cell.atom = cell.offer, s.tried
    else:
        s.spare = s.tried


@inner_kernel
def _take_offers(s: Record, cells: Record, least_gain: float) -> None:
    for index in range(len(cells)):
        cell = cells[index]
        gain = height(s, cell.offer) - height(s, cell.atom) - s.multiplier * (cell.offer.at - cell.atom.at)
        if cell.mass * gain > least_gain:
            _pivot(s, cells, index)
            if cell.offer.weight == math.inf:
                return
            _set_multiplier(s, cells)


@inner_kernel
def contest(s: Record, cells: Record, patient: bool) -> float:
    """Whether some prior beats the trial value: 1 if one does, −1 if none does, 0 if rounding decides; NaN if unknown.

    The sign comes from a prior or from the multiplier, never from a small step: a far better prior can have a far
    smaller marginal. Unless ``patient``, it also gives 0 as soon as its prior is a fair guide to the next trial.
    """
    assess(s, cells)
    for turn in range(130 + 8 * len(cells)):
        most, noise = price(s, cells), s.noise
        gap = most - s.gain
        if not gap > 8 * noise:
            return math.nan if math.isnan(gap) else 1.0 if s.gain > noise else -1.0 if most < -noise else 0.0
        leap = turn > 2 and turn & (turn + 1) == 0  # ever more rarely, since a leap can undo a run of pivots
        if not _slide(s, cells, noise if turn < 4 else max(noise, 1e-3 * gap), leap):
            _take_offers(s, cells, noise)
        assess(s, cells)
        if most < -noise:
            return -1.0
        if s.gain > s.noise:
            return 1.0
        if not patient and s.balance > 1e-3:
            return 0.0
    return math.nan
