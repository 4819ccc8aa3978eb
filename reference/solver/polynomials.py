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
    return [power * coefficient for power, coefficient in enumerate(polynomial)][1:]


def add(first: Polynomial, second: Polynomial) -> Polynomial:
    total = [a + b for a, b in zip_longest(first, second, fillvalue=0)]
    while total and not total[-1]:
        total.pop()
    return total


def multiply(first: Polynomial, second: Polynomial) -> Polynomial:
    product: Polynomial = []
    for power, coefficient in enumerate(first):
        product = add(product, [0] * power + [coefficient * other for other in second])
    return product
