"""The integral of a likelihood, against mpmath's incomplete beta and gamma functions."""

import math
from fractions import Fraction
from random import Random

import mpmath
import pytest
from flint import arb

from oracle_tests.support.effort import examples
from priorbound.reference.proof.balls import ball, working_precision
from priorbound.reference.proof.likelihood import Likelihood
from priorbound.reference.proof.work import Work

MP = mpmath.MPContext()
MP.dps = 150


def true_integral(likelihood, start, end):
    s, t = likelihood.failures, MP.mpf(int(likelihood.exposure))
    start, end = (MP.inf if each == math.inf else MP.mpf(each.numerator) / each.denominator for each in (start, end))
    if t:
        return MP.gammainc(s + 1, t * start, t * end) / t ** (s + 1)
    return MP.betainc(s + 1, likelihood.successes + 1, start, end)


@pytest.mark.parametrize("bits", [12, 200])
def test_the_ball_holds_the_integral_at_any_precision_and_is_narrow_at_a_high_one(bits):
    random = Random(bits)
    for _ in range(examples(60)):
        failures, size = random.choice([0, 1, 3, 25]), random.choice([0, 1, 7, 60])
        likelihood = random.choice([Likelihood(failures, size), Likelihood(failures, exposure=Fraction(size + 1))])
        points = [Fraction(k, 10) for k in range(11)] + ([Fraction(9), math.inf] if likelihood.exposure else [])
        start, end = sorted(random.sample(points, 2))
        with working_precision(bits):
            found = likelihood.integral(ball(start), ball(end), Work())
        with working_precision(600):
            true = arb(str(true_integral(likelihood, start, end)))
            assert not abs(found - true) > true * 1e-70, (likelihood, start, end)
            assert bits < 200 or abs(found - true) < true * 1e-50, (likelihood, start, end)


def test_large_counts_where_the_library_gives_a_useless_ball():
    """Beta(1e4, 1e8) has a probability of 0.505318931968869 below 1e-4."""
    likelihood = Likelihood(10**4 - 1, 10**8 - 1)
    with working_precision(120):
        below, whole = (likelihood.integral(arb(0), ball(end), Work()) for end in (Fraction(1, 10**4), Fraction(1)))
        assert abs(below / whole - 0.505318931968869) < 1e-14
