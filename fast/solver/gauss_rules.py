"""Gauss-Legendre rules on [0, 1], in wide numbers."""

import decimal
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np

from priorbound.fast.solver.double_double import Wide, from_exact

SIZES = np.array([2, 4, 6, 8, 12, 16, 24, 32])
"""The number of nodes in each rule."""


def _node_and_weight(size: int, index: int) -> tuple[Wide, Wide]:
    """Newton's method on the Legendre polynomial, from the usual cosine."""
    with decimal.localcontext(decimal.Context(prec=40)):
        x = Decimal(-math.cos(math.pi * (index + 0.75) / (size + 0.5)))
        for _ in range(6):
            lower, value = Decimal(1), x
            for degree in range(2, size + 1):
                lower, value = value, ((2 * degree - 1) * x * value - (degree - 1) * lower) / degree
            slope = size * (lower - x * value) / (1 - x * x)
            x -= value / slope
        return from_exact(Fraction((1 + x) / 2)), from_exact(Fraction(1 / ((1 - x * x) * slope * slope)))


STARTS = np.cumsum(SIZES) - SIZES
"""Where each rule begins in :data:`NODES` and :data:`WEIGHTS`."""

NODES, WEIGHTS = np.array([_node_and_weight(size, index) for size in SIZES.tolist() for index in range(size)]).T.copy()
