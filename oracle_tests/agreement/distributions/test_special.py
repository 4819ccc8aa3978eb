"""Tails and quantiles of the beta and gamma distributions, where the libraries' own go wrong."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oracle_tests.support.trees import scaled
from priorbound.fast.distributions import special as fast
from priorbound.reference.distributions import special as reference
from priorbound.reference.precision import context, rational

ENGINES = pytest.mark.parametrize("engine", [fast, reference], ids=["fast", "reference"])
shapes = st.one_of(scaled(-2, 2), scaled(-8, 7), scaled(0, 40))
levels = st.one_of(scaled(-3, 0), scaled(-200, 0))


@ENGINES
@pytest.mark.parametrize(
    ("function", "arguments", "expected", "tolerance"),
    [
        ("beta_probability", (10**4, 10**8, Fraction(1, 10**4)), 0.505318931968869, 1e-13),  # mpmath.betainc hangs
        ("gamma_probability", (10**8, 10**8), 0.500013298076014, 1e-13),  # and so does mpmath.gammainc
        ("beta_quantile", (3, 1, Fraction(1, 10**27)), 1e-9, 1e-13),  # p³ = 1e-27, where findroot takes any small p
        ("beta_quantile", (1000, 10**9, Fraction(1, 20)), 9.485589257e-7, 1e-10),  # betaincinv is silently wrong
        ("beta_quantile", (Fraction(1, 2), 10**9, Fraction(1, 100)), 7.854e-14, 1e-4),  # brentq returns 0
        ("beta_probability", (Fraction(1, 2), 10**6, Fraction(1, 100)), 1.0, 0),  # arb's beta_lower gives no number
    ],
)
def test_traps_in_the_libraries(engine, function, arguments, expected, tolerance):
    assert math.isclose(getattr(engine, function)(*arguments), expected, rel_tol=tolerance)


@given(st.integers(1, 60), st.integers(1, 60), st.one_of(scaled(-6, 0), scaled(-6, 0).map(lambda x: 1 - x)))
def test_a_beta_tail_is_a_binomial_sum(a, b, x):
    count = a + b - 1
    below = sum(math.comb(count, j) * x**j * (1 - x) ** (count - j) for j in range(a, count + 1))
    for upper, expected in ((False, below), (True, 1 - below)):
        assert abs(rational(reference.beta_probability(a, b, x, upper=upper, digits=40)) / expected - 1) < 1e-39
        assert fast.beta_probability(a, b, x, upper=upper) == pytest.approx(float(expected), rel=1e-8, abs=1e-300)


@given(st.integers(1, 60), scaled(-3, 3))
def test_a_gamma_tail_is_a_poisson_sum(shape, x):
    mp, terms = context(60), sum(x**j / math.factorial(j) for j in range(shape))
    expected = mp.exp(-mp.mpf(x.numerator) / x.denominator) * terms.numerator / terms.denominator
    assert abs(expected / reference.gamma_probability(shape, x, upper=True, digits=40) - 1) < 1e-39
    assert fast.gamma_probability(shape, x, upper=True) == pytest.approx(float(expected), rel=1e-11, abs=1e-300)


@given(shapes, shapes, levels, st.booleans())
def test_the_engines_agree_on_beta_quantiles_and_their_complements(a, b, level, upper):
    level = Fraction(float(level))
    expected = reference.beta_quantile_and_complement(a, b, level, upper=upper, digits=13)
    found = fast.beta_quantile_and_complement(a, b, level, upper=upper)
    assert list(found) == pytest.approx([float(x) for x in expected], rel=1e-10, abs=1e-300)


@given(shapes, levels, st.booleans())
def test_the_engines_agree_on_gamma_quantiles(shape, level, upper):
    expected = reference.gamma_quantile(shape, Fraction(float(level)), upper=upper, digits=13)
    assert fast.gamma_quantile(shape, level, upper=upper) == pytest.approx(float(expected), rel=1e-10, abs=1e-300)


def test_a_far_tail_of_a_large_gamma():
    expected = reference.gamma_probability(10**8, 10**8 - 5 * 10**4)
    assert math.isclose(expected, 0.5 * math.erfc(5 / math.sqrt(2)), rel_tol=0.01)
    assert math.isclose(fast.gamma_probability(1e8, 1e8 - 5e4), expected, rel_tol=1e-10)


@pytest.mark.parametrize("a", [Fraction(1, 1000), 7, 10**9, 10**60])
def test_the_reference_has_all_its_digits(a):
    mp = context(120)
    log_root = mp.ln(mp.mpf(1) / 10) * Fraction(a).denominator / Fraction(a).numerator  # x^a = 1/10
    x, rest = reference.beta_quantile_and_complement(a, 1, Fraction(1, 10), digits=100)
    assert abs(mp.exp(log_root) / x - 1) < 1e-99
    assert abs(-mp.expm1(log_root) / rest - 1) < 1e-99


def test_two_precisions_agree_where_both_shapes_are_huge():
    rough, fine = (reference.beta_quantile(10**12, 3 * 10**12, Fraction(2, 5), digits=digits) for digits in (16, 22))
    assert abs(fine / rough - 1) < 1e-15


@ENGINES
def test_the_ends(engine):
    assert [engine.beta_quantile(2, 3, level) for level in (0, 1)] == [0, 1]
    assert [engine.gamma_quantile(2, level, upper=True) for level in (0, 1)] == [math.inf, 0]
    assert [engine.beta_probability(2, 3, x) for x in (0, 1)] == [0, 1]


def test_a_bad_element_gives_nan_and_spares_the_rest():
    found = fast.beta_quantile([[1], [0], [np.nan]], 1, [0.25, 2])
    np.testing.assert_allclose(found, [[0.25, np.nan], [np.nan] * 2, [np.nan] * 2])
