"""Pricing for the search in fractions. The kernels find the reduced cost's minima, and these are then refined."""

import decimal
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from priorbound.errors import ConvergenceError
from priorbound.fast.arrays.compiling import kernel
from priorbound.fast.solver.double_double import from_exact
from priorbound.fast.solver.exact_program import WIDE_RANGE, ExactProgram, fraction_of
from priorbound.fast.solver.exact_simplex import Column, as_decimal
from priorbound.fast.solver.pricing import price
from priorbound.fast.solver.state import NO, Record

Point = tuple[Fraction, int]
"""A place, and its cell."""

Amounts = Sequence[tuple[Column, Fraction]]

DEAREST = Decimal("1e1500")
"""Costs are clipped at this many times the allowance, to limit the digits that the multipliers need."""

_NEAREST_END = Decimal("1e-3000")


@kernel
def _price(states: Record) -> None:
    price(states[0], NO)


@dataclass(frozen=True)
class Pricing:
    """A reduced cost: ``cost(L, g)``, less the cell's constant and a polynomial. Below 0 it is worth a pivot."""

    program: ExactProgram
    cost: Callable[[Decimal, Decimal], Decimal]
    constants: Sequence[Decimal]
    polynomial: Sequence[Decimal]
    allowance: Decimal

    def _derivative(self, order: int, x: Decimal) -> Decimal:
        total = Decimal(0)
        for power in range(len(self.polynomial), order - 1, -1):
            total = total * x + (math.perm(power, order) * self.polynomial[power - 1] if power else 0)
        return total

    def _cost_at(self, x: Fraction, cell: int) -> Decimal:
        return self.cost(*self.program.weigh(x, cell))

    def reduced(self, atom: Column) -> Decimal:
        price = self.constants[atom.cell] + self._derivative(0, as_decimal(atom.at or Fraction(0)))
        return max(self.cost(atom.likelihood, atom.objective), -DEAREST * self.allowance) - price

    def rough_minima(self, states: Record, sense: int, trial: Decimal) -> Iterator[Point]:
        """Every local minimum, to the digits of a float. A sense of 0 means that atoms cost nothing."""
        s = states[0]
        centre = as_decimal(fraction_of(s["centre"]))
        terms = [self._derivative(order, centre) / math.factorial(order) for order in range(1, s["moments"] + 1)]
        with decimal.localcontext(WIDE_RANGE):
            level = round((max(map(abs, terms)) or Decimal(1)).ln() / Decimal(2).ln())
            scaled = [term / Decimal(2) ** level for term in terms]
            s["multiplier"][: len(terms)] = [from_exact(Fraction(term)) if abs(term) > 1e-200 else 0 for term in scaled]
        s["sense"], s["trial"], s["level"], s["lift"] = sense, from_exact(Fraction(trial)), level, 0
        s["allowance"], s["best_atoms"], s["pricings"], s["atoms"], s["variables"] = 0, trial > 0, 0, 0, s["permanent"]
        _price(states)
        for point in range(s["permanent"], s["variables"]):
            yield fraction_of(s["at"][point]), int(s["cell"][point])

    def refined(self, start: Fraction, cell: int) -> Point:
        """The minimum that is within rounding of a point, if there is one.

        Large multipliers make a minimum far narrower than wide numbers resolve. So near, the cost is a parabola.
        """
        room = min(start, (self.program.end or 2 * start) - start)
        if room <= 0:
            return start, cell
        step = Fraction(Decimal(1).scaleb(as_decimal(room).adjusted() - 25))
        before, here, after = (self._cost_at(start + side * step, cell) for side in (-1, 0, 1))
        slope, bend = (after - before) / as_decimal(2 * step), (after - 2 * here + before) / as_decimal(step**2)
        origin, shift = as_decimal(start), Decimal(0)
        for _ in range(12):
            curvature = bend - self._derivative(2, origin + shift)
            if curvature <= 0:
                break
            move = (self._derivative(1, origin + shift) - slope - bend * shift) / curvature
            shift += move
            if abs(shift) > as_decimal(room) / 10**9:
                break
            if curvature * move**2 < self.allowance / 100:
                resolution = (self.allowance / curvature).adjusted() // 2 - 2
                digits = decimal.Context(prec=max(1, shift.adjusted() - resolution), Emin=decimal.MIN_EMIN)
                return (start + Fraction(digits.plus(shift)) if shift.adjusted() >= resolution else start), cell
        return start, cell

    def beside_ends(self) -> Iterator[Point]:
        """The minima that are too near to θ = 0 or 1 for the kernels. There the cost is a power of the distance."""
        s, program = self.program.s, self.program
        for end, inward, order in ((Fraction(0), 1, int(s["failures"])), (program.end, -1, int(s["successes"]))):
            for cell, (left, right) in enumerate(program.cells):
                if end is not None and order > 1 and left < right and end in (left, right):
                    probe = Decimal("1e-330")
                    size = self._cost_at(end + inward * Fraction(probe), cell)
                    slope = inward * self._derivative(1, as_decimal(end))
                    if size > 0 < slope:
                        with decimal.localcontext(WIDE_RANGE, prec=12):
                            distance = probe * (+(slope * probe / (order * size))) ** (Decimal(1) / (order - 1))
                        if distance * slope > self.allowance / 100 and distance < 1e-20:
                            if distance < _NEAREST_END:
                                raise ConvergenceError
                            yield end + inward * Fraction(distance), cell


def ladders(minimum: Column, present: Amounts, best: Amounts) -> list[Point]:
    """Points that save a search from creeping towards its goal, when they are offered with a minimum.

    Some lie ever nearer to the centre of mass of a pair around the minimum. The others go on the way that it moved.
    """
    x, rungs = minimum.at or Fraction(0), []
    near = sorted((atom.at, mass) for atom, mass in present if atom.at and atom.cell == minimum.cell)
    known = [atom.at for atom, _ in (*present, *best) if atom.at and atom.cell == minimum.cell]
    with decimal.localcontext(WIDE_RANGE, prec=15):
        for (low, low_mass), (high, high_mass) in pairwise(near):
            if low < x < high < 2 * low and low_mass + high_mass:
                centre = low + (high - low) * Fraction(as_decimal(high_mass / (low_mass + high_mass)))
                rungs += [centre + side * (high - low) / 16**rung for side in (-1, 1) for rung in (1, 3, 8)]
        moved = x / min(known, key=lambda at: max(at / x, x / at)) if x and known else Fraction(1)
        if abs(moved - 1) > 1e-6:
            further = (as_decimal(x) * as_decimal(moved) ** power for power in (4, 16, 64, 256))
            rungs += [Fraction(rung) for rung in further if 1e-305 < rung < 1e100]
    return [(rung, minimum.cell) for rung in rungs]
