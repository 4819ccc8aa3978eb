"""The witness of a class whose one prior has irrational atoms, as the moments 1, 2, 6, 20 have 2 ± √2.

They are roots of a quadratic or a cubic. Each, and its mass, is a polynomial in ε, the gap between the outer two.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from priorbound.reference.certify.writing import OUTWARD, exactly, rounded, witness_json
from priorbound.reference.proof.balls import ONE, THETA, ZERO, Polynomial, fraction, rational
from priorbound.reference.proof.witness import EPSILON
from priorbound.reference.solver.moment_space import Boundary
from priorbound.reference.solver.polynomials import multiply


def irrational_witness(
    edge: Boundary, nearly: Sequence[Fraction], mode: Fraction | None, digits: int
) -> dict[str, Any]:
    """The prior on ``edge``, whose atoms are ``nearly`` those given, in order, to over ``digits`` digits."""
    terms = multiply(edge.factor, edge.orthogonal)
    factors = [
        f / f[f.degree()] for f, _ in sum((rational(c) * THETA**k for k, c in enumerate(terms)), ZERO).factor()[1]
    ]
    plain = [fraction(-factor[0]) for factor in factors if factor.degree() == 1]
    modulus, roots = _splitting(max(factors, key=lambda factor: factor.degree()))
    others = [at for at in nearly if at not in plain]
    gap = others[-1] - others[0]
    atoms = sorted([*roots, *(ONE * rational(at) for at in plain)], key=lambda atom: atom(rational(gap)))
    between = [rounded(gap * (1 + Fraction(side, 10**digits)), digits + 1, OUTWARD[side]) for side in (-1, 1)]
    epsilon = {"root_of": [exactly(fraction(term)) for term in modulus.coeffs()], "between": between}
    masses = [_mass(atom, atoms, edge.moments, modulus) for atom in atoms]
    weighted = []
    for atom, mass in zip(atoms, masses, strict=True):
        width = ONE if mode is None or atom == rational(mode) else atom - rational(mode)
        width *= 1 if width(rational(gap)) > 0 else -1
        weighted.append((atom * EPSILON, mass * _inverse(width, modulus) % modulus))
    return witness_json(weighted, mode, 1) | {"epsilon": epsilon}


def _splitting(monic: Polynomial) -> tuple[Polynomial, list[Polynomial]]:
    """The polynomial that ε is a root of, and the roots of ``monic`` as polynomials in ε."""
    centre = -monic[monic.degree() - 1] / monic.degree()
    q, p, *_ = monic(THETA + centre).coeffs()
    if monic.degree() == 2:
        return EPSILON**2 + 4 * q, [centre - EPSILON / 2, centre + EPSILON / 2]
    modulus = EPSILON**2 * (EPSILON**2 + 3 * p) ** 2 + 4 * p**3 + 27 * q**2
    middle = 3 * q * _inverse(EPSILON**2 + p, modulus)
    return modulus, [centre - (middle + EPSILON) / 2, centre + middle, centre - (middle - EPSILON) / 2]


def _mass(
    atom: Polynomial, atoms: Sequence[Polynomial], moments: Sequence[Fraction], modulus: Polynomial
) -> Polynomial:
    """The mean of the polynomial that is 1 at this atom and 0 at the others."""
    means, size = [ONE * rational(moment) for moment in moments], ONE
    for other in atoms:
        if other != atom:  # means[k] becomes E[θ^k (θ − other) ...]
            means = [higher - other * lower for lower, higher in pairwise(means)]
            size *= atom - other
    return means[0] * _inverse(size, modulus) % modulus


def _inverse(polynomial: Polynomial, modulus: Polynomial) -> Polynomial:
    return polynomial.xgcd(modulus)[1]
