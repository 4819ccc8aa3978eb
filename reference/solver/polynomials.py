"""Polynomials as lists of coefficients, the constant first. They work for fractions and for mpmath's numbers."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, TypeAlias

Polynomial: TypeAlias = Sequence[Any]


def evaluate(polynomial: Polynomial, x: Any) -> Any:
    total = polynomial[-1] if polynomial else 0
    for coefficient in polynomial[-2::-1]:
        total = total * x + coefficient
    return total


def differentiate(polynomial: Polynomial) -> Polynomial:
    return [*polynomial[1:2], *(power * coefficient for power, coefficient in enumerate(polynomial[2:], 2))]


def trimmed(polynomial: Polynomial) -> Polynomial:
    """Without leading zeros."""
    while polynomial and not polynomial[-1]:
        polynomial = polynomial[:-1]
    return polynomial


def add(first: Polynomial, second: Polynomial) -> Polynomial:
    return trimmed([a + b for a, b in zip_longest(first, second, fillvalue=0)])


def multiply(first: Polynomial, second: Polynomial) -> Polynomial:
    product: Polynomial = []
    for power, coefficient in enumerate(first):
        product = add(product, [0] * power + [coefficient * other for other in second])
    return product
