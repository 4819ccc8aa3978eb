"""Root finding in the reference solver."""

from fractions import Fraction

from hypothesis import given, strategies

from priorbound.reference.precision import context
from priorbound.reference.solver.polynomials import multiply
from priorbound.reference.solver.roots import RootFinder, simple_fraction

mp = context(60)


def test_a_tiny_function_does_not_pass_for_a_root():
    # mpmath.findroot accepts almost any p for p³ = 1e-27.
    (root,) = RootFinder(mp, mp.mpf("0.01")).of_polynomial([-mp.mpf("1e-27"), 0, 0, mp.one], mp.mpf("1e-200"), mp.one)
    assert abs(root * 10**9 - 1) < 1e-50


@given(strategies.sets(strategies.integers(-80, 80), min_size=1, max_size=8))
def test_every_root_is_found_across_many_decades(powers):
    roots, polynomial = [mp.mpf(2) ** power for power in sorted(powers)], [mp.one]
    for root in roots:
        polynomial = multiply(polynomial, [-root, 1])
    found = RootFinder(mp, mp.one).of_polynomial(polynomial, mp.mpf("1e-60"), mp.mpf("1e60"))
    assert all(abs(x / root - 1) < 1e-40 for x, root in zip(found, roots, strict=True))


def test_a_simple_fraction_is_near_and_short():
    pi = Fraction("3.14159265358979")
    assert [simple_fraction(pi, Fraction(1, 10**k)) for k in (0, 2, 6)] == [3, Fraction(22, 7), Fraction(355, 113)]
    assert simple_fraction(pi, Fraction(0)) == pi
