"""Arithmetic in whole numbers, against mpmath's own."""

from hypothesis import given, strategies

from priorbound.reference.precision import context
from priorbound.reference.solver.fixed_point import horner
from priorbound.reference.solver.polynomials import evaluate

mp, finer = context(40), context(80)
powers = strategies.one_of(strategies.integers(-9, 9), strategies.integers(-(10**12), 10**12))
numbers = strategies.builds(lambda top, power: mp.ldexp(mp.mpf(top) / 7, power), strategies.integers(-99, 99), powers)


@given(strategies.lists(numbers, max_size=8), numbers.map(abs))
def test_horner_s_rule_errs_by_a_rounding_of_its_largest_term(polynomial, x):
    exact, largest = (
        evaluate([finer.mpf(c) for c in each], finer.mpf(x)) for each in (polynomial, map(abs, polynomial))
    )
    assert abs(exact - horner(mp, polynomial)(x)) <= 2 * mp.eps * largest
