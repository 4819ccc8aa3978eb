"""Events as polynomials in u, against the exponential itself."""

import random
from fractions import Fraction

import mpmath
import pytest

from priorbound.fault_tree.problem import Event
from priorbound.fault_tree.series import not_negative, series_of

PLACES = [Fraction(i, 16) for i in range(17)]


def value(terms, u):
    return sum(term * u**power for power, term in enumerate(terms))


@pytest.mark.parametrize(
    ("times", "is_exact"),
    [((24, 24), True), ((24, 48, 120), True), (("0.5", "0.75"), True), ((23, 24), False), ((1, 8760), False)],
)
def test_a_series_encloses_its_events(times, is_exact):
    events = [Event("p", Fraction(9, 10), Fraction(time)) for time in times]
    series, mp = series_of(events, 24), mpmath.MPContext()
    mp.dps = 50
    for event in events:
        terms, rest = series.terms(event)
        for u in PLACES:
            true = Fraction(str(mp.mpf("0.9") * (1 - mp.convert(1 - u) ** mp.convert(event.time / series.time))))
            assert -1e-45 < true - value(terms, u) < rest * u**series.degree + Fraction(1, 10**45)
    assert is_exact == (not any(series.terms(event)[1] for event in events))


def test_only_a_polynomial_with_a_negative_bernstein_coefficient_is_raised():
    for kept in ((0, 0, 3, -2), (1, -2, 1), (0, 1)):
        assert not_negative(list(map(Fraction, kept))) == kept
    rng = random.Random(0)
    for _ in range(50):
        terms = [Fraction(rng.randint(-9, 9)) for _ in range(6)]
        assert all(value(not_negative(terms), u) >= max(0, value(terms, u)) for u in PLACES)
