"""The best prior so far: keeping it, judging how far rounding could have flattered it, and writing it out."""

import numpy as np

from priorbound.fast.arrays.compiling import inner_kernel
from priorbound.fast.arrays.conventions import ABOVE, BELOW
from priorbound.fast.solver.double_double import ZERO, Wide, add, div, less, mul, shifted, sub
from priorbound.fast.solver.likelihood import NEVER
from priorbound.fast.solver.simplex import most_mass
from priorbound.fast.solver.state import SMALLEST, VALUE, Record, State


@inner_kernel
def is_sharply_massless(s: State, point: int) -> bool:
    """Whether an atom's mass is 0, with so little noise that it is taken to be exactly 0."""
    return bool(s.amount[VALUE, point].real == 0 and s.noise[VALUE, point] < 1e-24 * most_mass(s, point))


@inner_kernel
def _weight(s: State, point: int, mass: Wide, level: float) -> Wide:
    """A mass times the point's likelihood, over 2^level."""
    return shifted(mul(mass, s.mantissa[point]), s.exponent[point] - level + 100)


@inner_kernel
def _keep(s: State, ratio: Wide, marginal: Wide, level: float) -> None:
    first_moment, distant, doubt = ZERO, 0.0, 0.0
    for index in range(s.atoms):
        point = s.atom[index]
        mass = s.amount[VALUE, point]
        s.best_at[index], s.best_cell[index], s.best_mass[index] = s.at[point], s.cell[point], mass.real
        weight = _weight(s, point, mass, level)
        first_moment = add(first_moment, mul(weight, s.mean_place[point]))
        distant += weight.real * s.objective[point].real if s.at[point].real > s.horizon / 16 else 0.0
        if not is_sharply_massless(s, point):
            noise = min(_weight(s, point, complex(s.noise[VALUE, point]), level).real, 1e100)
            doubt += noise * abs(s.objective[point].real - ratio.real)
    s.best, s.best_mean, s.best_atoms = ratio, div(first_moment, marginal), s.atoms
    total = ratio.real * marginal.real
    s.best_doubt = doubt / total / 100 if ratio.real > 10 * SMALLEST else 0.0  # noise is overstated by more than this
    if s.unimodal and abs(level) > 2.0**50:  # a piece's length is lost in so large an exponent
        s.best_doubt = np.inf
    # What rests on columns at the horizon stands for a limit. With no data, the highest moment bounds their effect.
    # With data, only the near part of a piece has any weight.
    degree = 0 if s.mission.real or (s.unimodal and s.exposure.real > 0) else s.last_power
    growth = degree - (s.moments if s.exposure.real == 0 else 0) if distant > total / 2 else 0
    s.escapes, s.is_limit = growth > 0, growth != 0
    if growth < 0:
        s.best = ZERO


@inner_kernel
def likeliest_level(s: State) -> float:
    """The largest exponent of a likelihood among the atoms that have mass."""
    level = NEVER
    for index in range(s.atoms):
        if s.amount[VALUE, s.atom[index]].real > 0:
            level = max(level, s.exponent[s.atom[index]])
    return level


@inner_kernel
def keep_if_better(s: State) -> None:
    """Make the basis's prior the best so far, if it explains the data and beats the one before."""
    level = likeliest_level(s)
    marginal, total = ZERO, ZERO
    for index in range(s.atoms):
        weight = _weight(s, s.atom[index], s.amount[VALUE, s.atom[index]], level)
        marginal, total = add(marginal, weight), add(total, mul(weight, s.objective[s.atom[index]]))
    ratio = div(total, marginal)
    if level != NEVER and (s.best_atoms == 0 or s.sense * sub(ratio, s.best).real < 0):
        _keep(s, ratio, marginal, level)


@inner_kernel
def _is_just_above(s: State, x: Wide, cell: int) -> bool:
    """Whether an atom counts as beyond the threshold that it is on or, as the closed form has it, beyond a quantile."""
    if x == s.threshold:
        return bool(cell >= s.first_counted and (x == s.mode or not s.unimodal))
    return bool(s.moments == 0 and not s.unimodal and cell > 0 and x == s.left[cell] and x != s.right[cell])


@inner_kernel
def write_prior(s: State, atoms: Record) -> int:
    """The best prior's atoms in order, with each pair that has closed in on one place made a single atom."""
    count, last, last_cell = 0, ZERO, -1
    for _ in range(s.best_atoms):
        first = 0
        for index in range(s.best_atoms):
            same = s.best_at[index] == s.best_at[first]
            if less(s.best_at[index], s.best_at[first]) or (same and s.best_cell[index] < s.best_cell[first]):
                first = index
        x, mass, cell = s.best_at[first], s.best_mass[first], s.best_cell[first]
        s.best_at[first] = complex(np.inf)
        if mass == 0:
            continue
        at, side = x.real * s.unit, ABOVE if _is_just_above(s, x, cell) else 0
        if x.real > s.horizon / 16:
            at, mass = np.inf, 0.0 if s.moments else mass
        elif 0 < at < 100 * s.floor:
            at, side = 0.0, ABOVE
        elif x.real * s.inverse_end == 1 and x.imag < 0:
            side = BELOW
        gap = sub(x, last).real
        slope = (1 + np.sqrt(s.failures) + abs(s.failures - s.exposure.real * x.real)) / (1 - s.inverse_end * x.real)
        near = cell == last_cell and gap * max(slope / x.real, 1 / (1 + abs(sub(x, s.centre).real))) < 1e-6
        if count and side == atoms[count - 1].side and (near or at == atoms[count - 1].at):
            atom = atoms[count - 1]
            atom.mass += mass
            if at != atom.at:
                atom.at += (at - atom.at) * mass / atom.mass
        else:
            atoms[count].at, atoms[count].mass, atoms[count].side = at, mass, side
            count += 1
        last, last_cell = x, cell
    return count
