"""A task's linear program in exact numbers, read from the state that the kernels have loaded."""

import decimal
import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from priorbound.fast.solver.double_double import Wide, from_exact, to_exact
from priorbound.fast.solver.exact_simplex import Column, as_decimal
from priorbound.fast.solver.state import FIRST_CUT, State
from priorbound.priors import PriorClass

WIDE_RANGE = decimal.Context(prec=90, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
"""Enough digits for the second differences of a cost, and exponents for any likelihood."""


def fraction_of(number: Wide) -> Fraction:
    return Fraction(to_exact(complex(number)))


def _as_stated(number: Wide, stated: Sequence[Fraction]) -> Fraction:
    """The exact number that a wide one was rounded from: one of those stated, or else a short one if any is."""
    exact = fraction_of(number)
    scale = Fraction(10) ** math.floor(math.log10(exact)) if exact > 0 else Fraction(1)
    short = (exact / scale).limit_denominator(10**14) * scale
    return next((guess for guess in (*stated, short) if from_exact(guess) == number), exact)


def _log_survival(theta: Fraction) -> Decimal:
    """log(1 − θ), with all its digits however small θ is."""
    return -as_decimal(theta + theta**2 / 2) if theta < 1e-45 else as_decimal(1 - theta).ln()


class ExactProgram:
    """The rows are bounds on the mass before each cut, and on each raw moment. θ is in the state's unit."""

    def __init__(self, s: State, prior: PriorClass) -> None:
        self.s, unit = s, Fraction(float(s["unit"]))
        self.end = 1 / unit if s["inverse_end"] else None
        places = [Fraction(x) for x in (prior.low, prior.high) if x < math.inf] + [c.below for c in prior.probabilities]
        levels = [level for cut in prior.probabilities for level in (cut.low, cut.high)]

        def place_of(x: Wide) -> Fraction:
            return _as_stated(complex(x.real * s["unit"], x.imag * s["unit"]), places) / unit

        self.cells = [(place_of(s["left"][cell]), place_of(s["right"][cell])) for cell in range(s["cells"])]
        ranges = [
            (_as_stated(s["lowest"][cut], levels), _as_stated(s["highest"][cut], levels))
            for cut in range(FIRST_CUT + 1, FIRST_CUT + s["cells"] + 1)
        ]
        ranges += [(moment.low / unit**moment.order, moment.high / unit**moment.order) for moment in prior.moments]
        self.orders, self.greatest_moment = len(prior.moments), ranges[-1][1]
        # Each row is a quantity's index, its bound, and the sign of its slack.
        self.rows: list[tuple[int, Fraction, int]] = []
        for index, (low, high) in enumerate(ranges):
            self.rows += [(index, low, 0)] if low == high else [(index, low, -1), (index, high, 1)]

    def others(self) -> list[Column]:
        """The slacks and, on an unbounded support, vanishing mass at infinity, which carries the highest moment."""
        signs = [sign for _, _, sign in self.rows]
        entries = [[sign * (row == own) for row in range(len(signs))] for own, sign in enumerate(signs) if sign]
        if self.s["horizon"] < math.inf:
            entries.append([index == self.rows[-1][0] for index, _, _ in self.rows])
        return [Column(list(map(Fraction, column))) for column in entries]

    def weigh(self, x: Fraction, cell: int) -> tuple[Decimal, Decimal]:
        """L(x) and g(x)."""
        s = self.s
        with decimal.localcontext(WIDE_RANGE):
            hazard = as_decimal(x) if self.end is None else -_log_survival(x / self.end)
            size = as_decimal(fraction_of(s["exposure"])) if self.end is None else int(s["successes"])
            likelihood = (as_decimal(x) ** int(s["failures"]) if s["failures"] else 1) * (
                -size * hazard if size else Decimal(0)
            ).exp()
            if cell < s["first_counted"]:
                return likelihood, Decimal(s["constant"])
            u = as_decimal(x - fraction_of(s["origin"]))
            if s["mission"]:
                hazard *= as_decimal(fraction_of(s["mission"]) * (self.end or 1))
                u = hazard - hazard**2 / 2 if hazard < 1e-45 else 1 - (-hazard).exp()
            objective = Decimal(0)
            for coefficient in s["coefficient"][s["last_power"] :: -1]:
                objective = objective * u + as_decimal(fraction_of(coefficient))
            return likelihood, objective

    def atom(self, x: Fraction, cell: int) -> Column:
        values = [Fraction(cell <= cut) for cut in range(len(self.cells))] + [x ** (k + 1) for k in range(self.orders)]
        return Column([values[index] for index, _, _ in self.rows], x, cell, *self.weigh(x, cell))

    def prices(self, multipliers: Sequence[Decimal]) -> tuple[list[Decimal], list[Decimal]]:
        """The constant of each cell, and the coefficients of the polynomial p from that of x up."""
        totals = [Decimal(0)] * (len(self.cells) + self.orders)
        for (index, _, _), multiplier in zip(self.rows, multipliers, strict=True):
            totals[index] += multiplier
        cuts = totals[: len(self.cells)]
        return [sum(cuts[cell:], Decimal(0)) for cell in range(len(cuts))], totals[len(cuts) :]
