"""Integrals of a quantity times a likelihood, against quadrature."""

from fractions import Fraction
from random import Random

import pytest

from oracle_tests.support.step_priors import likelihood as likelihood_at
from oracle_tests.support.step_priors import mp, number
from priorbound.data import Binomial, Poisson
from priorbound.reference.precision import context
from priorbound.reference.solver.integrals import integral
from priorbound.reference.solver.likelihood import likelihood
from priorbound.reference.solver.quantity import Quantity

working = context(40)


@pytest.mark.parametrize("seed", range(16))
def test_every_digit_is_right_however_narrow_the_interval_or_short_the_mission(seed):
    random = Random(seed)
    failures, size, time = random.randint(0, 9), random.choice([9, 40]), random.choice([3, Fraction(1, 10**15)])
    data, mission = (
        (Binomial(failures, size), Binomial(0, 3)) if seed % 2 else (Poisson(failures, size), Poisson(0, time))
    )
    low = Fraction(random.randint(0, 4), 10)
    high = low + random.choice([Fraction(1, 2), Fraction(1, 10**30)])

    def integrand(share):
        x = number(low) + share * number(high - low)
        u = -mp.expm1(3 * mp.log1p(-x) if seed % 2 else -x * number(time))
        return (3 * u**2 - 2 * u**3) * likelihood_at(data, x)

    unit = integrand(mp.mpf(0.5))  # mpmath's tolerance is absolute
    expected = mp.quad(lambda share: integrand(share) / unit, [0, 1], method="gauss-legendre") * unit
    found = integral(Quantity(working, [0, 0, 3, -2], mission), likelihood(working, data), low, high)
    assert abs(number(found) / (expected * number(high - low)) - 1) < 1e-38
