"""Single priors in both engines."""

import math
import subprocess
import sys
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from oracle_tests.support.effort import examples
from oracle_tests.support.trees import scaled
from priorbound import Atom, Beta, Gamma, InfeasibleError, InvalidInputError, Lognormal, StepPrior, UnsupportedError
from priorbound.fast import distributions as fast
from priorbound.reference import distributions as reference
from priorbound.reference.precision import context

ENGINES = pytest.mark.parametrize("engine", [fast, reference], ids=["fast", "reference"])
STEPS = StepPrior((Atom(0, 0.5), Atom(0.02, 0.3), Atom(0.1, 0.2)))

failures = st.one_of(st.integers(0, 3), st.integers(0, 10**6))
data = st.one_of(
    st.builds(lambda s, more: {"failures": s, "demands": s + more}, failures, scaled(-1, 12).map(int)),
    st.builds(lambda s, exposure: {"failures": s, "exposure": exposure}, failures, scaled(-3, 12)),
)
factors = st.one_of(scaled(-10, 3).map(lambda excess: 1 + excess), scaled(0, 9).map(lambda x: x + Fraction(1, 100)))
priors = st.one_of(
    st.builds(Lognormal, error_factor=factors, mean=scaled(-12, 1)),
    st.builds(Lognormal, error_factor=factors, median=scaled(-12, 1)),
    st.builds(Beta, scaled(-4, 4), scaled(-2, 12)),
    st.builds(Gamma, scaled(-4, 4), scaled(-2, 12)),
)


@given(priors, data)
def test_the_engines_agree_on_the_bayes_estimate(prior, data):
    expected = reference.bayes_estimate(prior, **data, digits=12)
    assert math.isclose(fast.bayes_estimate(prior, **data), expected, rel_tol=1e-10)


@ENGINES
@pytest.mark.parametrize(
    ("prior", "data", "expected"),
    [
        (Beta(1, 99), {"failures": 2, "demands": 200}, 0.01),
        (Gamma(0.5, 0), {"failures": 2, "exposure": 10}, 0.25),
        (STEPS, {"failures": 1, "demands": 1}, (0.3 * 0.02**2 + 0.2 * 0.1**2) / (0.3 * 0.02 + 0.2 * 0.1)),
        (STEPS, {"failures": 1, "exposure": 1e12}, 0.02),
        (Lognormal(error_factor=1000, mean=1e-6), {"failures": 0, "exposure": 0}, 1e-6),
        (Lognormal(error_factor=1, median=0.01), {"failures": 5, "demands": 5}, 0.01),
        (Gamma(1, 1), {"failures": 0, "demands": 0}, (1 - 2 / math.e) / (1 - 1 / math.e)),  # cut off at 1
        (Beta(1, 1), {"failures": 0, "exposure": 1}, (1 - 2 / math.e) / (1 - 1 / math.e)),
    ],
)
def test_estimates_with_a_closed_form(engine, prior, data, expected):
    assert math.isclose(engine.bayes_estimate(prior, **data), expected, rel_tol=1e-12)


@ENGINES
def test_a_narrow_peak_far_from_the_prior_is_found(engine):
    # Across the likelihood's peak at 1e-6 the prior is a power of θ, which adds to the failures.
    sigma = math.log(3) / 1.6448536269514727
    expected = (10**6 - math.log(1e-6 / 1e-2) / sigma**2) / 1e12
    found = engine.bayes_estimate(Lognormal(error_factor=3, median=1e-2), failures=10**6, exposure=10**12)
    assert math.isclose(found, expected, rel_tol=1e-9)


@pytest.mark.parametrize("digits", [30, 70])
def test_a_cut_off_lognormal_has_all_its_digits(digits):
    mp = context(digits + 20)
    sigma = mp.ln(10) / (mp.sqrt(2) * mp.erfinv(mp.mpf(9) / 10))
    mu, before = -mp.ln(10), mpmath.mp.prec
    moments = [mp.exp(k * mu + (k * sigma) ** 2 / 2) * mp.ncdf(-mu / sigma - k * sigma) for k in (1, 2, 3)]
    found = reference.bayes_estimate(Lognormal(error_factor=10, median="0.1"), failures=1, demands=2, digits=digits)
    assert abs((moments[1] - moments[2]) / (moments[0] - moments[1]) / found - 1) < 10 ** (1 - digits)
    assert mpmath.mp.prec == before


@ENGINES
def test_an_error_factor_is_one_sided_and_goes_with_the_median_or_the_mean(engine):
    by_median, by_mean = Lognormal(error_factor=10, median=1e-3), Lognormal(error_factor=10, mean=1e-3)
    assert math.isclose(engine.quantile(by_median, 0.95), 1e-2)
    assert math.isclose(engine.quantile(by_median, 0.05), 1e-4)
    mean, variance = engine.mean_and_variance(by_mean)
    assert math.isclose(mean, 1e-3)
    assert round(math.sqrt(math.log(1 + variance / mean**2)), 3) == 1.400
    assert math.isclose(engine.raw_moment(by_mean, 2), variance + mean**2)


@ENGINES
def test_moments_quantiles_and_fits(engine):
    assert list(map(float, engine.mean_and_variance(Beta(2, 3)))) == pytest.approx([0.4, 0.04])
    assert math.isclose(engine.raw_moment(Gamma(2, 10), 3), 24e-3)
    assert math.isclose(engine.quantile(Gamma(1, 10), 0.5), math.log(2) / 10)
    assert [float(engine.quantile(STEPS, level)) for level in (0.5, 0.8, 0.81)] == [0, 0.02, 0.1]
    assert list(vars(engine.fit_beta(0.4, 0.04)).values()) == pytest.approx([2, 3])
    assert list(vars(engine.fit_gamma(0.2, 0.02)).values()) == pytest.approx([2, 10])


def test_rational_results_are_exact():
    assert reference.exact_mean_and_variance(Gamma("0.5", "241.43")) == (Fraction(50, 24143), Fraction(5000, 24143**2))
    assert reference.fit_beta(*reference.exact_mean_and_variance(Beta("0.832", 1490))) == Beta(Fraction("0.832"), 1490)


@ENGINES
@pytest.mark.parametrize("level", [Fraction(9, 10), 1 - Fraction(1, 10**14)])
def test_the_ordinary_interval_has_equal_tails(engine, level):
    tail = float((1 - level) / 2)
    lower, upper = engine.ordinary_interval(Gamma(1, 1), level=level, failures=0, exposure=9)
    assert math.isclose(lower, -math.log1p(-tail) / 10)
    assert math.isclose(upper, -math.log(tail) / 10)
    lower, upper = engine.ordinary_interval(Beta(1, 1), level=level, failures=0, demands=10**12 - 1)
    assert math.isclose(lower, -math.log1p(-tail) / 1e12)
    assert math.isclose(upper, -math.log(tail) / 1e12)


@ENGINES
@pytest.mark.parametrize(
    ("prior", "data", "error", "words"),
    [
        (Beta(0, 1), {"failures": 0, "demands": 5}, InvalidInputError, "improper"),
        (Beta(-1, 1), {"failures": 3, "demands": 5}, InvalidInputError, "alpha"),
        (Beta(1, 1), {"failures": 6, "demands": 5}, InvalidInputError, "failures"),
        (Beta(1, 1), {"failures": 1}, InvalidInputError, "exactly one"),
        (Lognormal(error_factor=0.5, mean=1), {"failures": 0, "exposure": 1}, InvalidInputError, "error_factor"),
        (StepPrior((Atom(0, 1),)), {"failures": 1, "exposure": 1}, InfeasibleError, "impossible"),
    ],
)
def test_bad_input_names_its_cause(engine, prior, data, error, words):
    with pytest.raises(error, match=words):
        engine.bayes_estimate(prior, **data)


@ENGINES
def test_an_interval_needs_a_conjugate_prior(engine):
    with pytest.raises(UnsupportedError):
        engine.ordinary_interval(Gamma(1, 1), level=0.9, failures=0, demands=1)


def test_arrays_broadcast_and_a_bad_element_spares_the_rest():
    medians, counts = np.geomspace(1e-9, 0.1, 700), np.array([[0], [3], [-1]])
    found = fast.bayes_estimate(Lognormal(error_factor=10, median=medians), failures=counts, demands=1000)
    assert np.isnan(found[2]).all()
    assert (np.diff(found[:2]) > 0).all()
    single = fast.bayes_estimate(Lognormal(error_factor=10, median=0.1), failures=3, demands=1000)
    assert math.isclose(found[1, -1], single, rel_tol=1e-13)


def test_estimates_load_neither_scipy_nor_numba():
    code = (
        "import sys; from priorbound import Beta, fast; fast.bayes_estimate(Beta(1, 1), failures=0, demands=1);"
        "sys.exit('scipy' in sys.modules or 'numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@ENGINES
@pytest.mark.parametrize("data", [{"failures": 4, "exposure": 2000}, {"failures": 0, "demands": 30}])
def test_a_lognormals_interval_leaves_its_tails_outside(engine, data):
    law, failures = stats.lognorm(math.log(10) / stats.norm.ppf(0.95), scale=0.01), data["failures"]

    def mass(low, high):
        def density(theta):
            chance = stats.binom.pmf(0, 30, theta) if "demands" in data else stats.poisson.pmf(failures, 2000 * theta)
            return law.pdf(theta) * chance

        return integrate.fixed_quad(lambda t: density(np.exp(t)) * np.exp(t), math.log(low), math.log(high), n=200)[0]

    lower, upper = map(float, engine.ordinary_interval(Lognormal(error_factor=10, median=0.01), level=0.9, **data))
    parts = np.array([mass(1e-9, lower), mass(lower, upper), mass(upper, 1)])
    assert parts / parts.sum() == pytest.approx([0.05, 0.9, 0.05], rel=1e-9)


@settings(max_examples=examples(12))
@given(factors, scaled(-12, 1), data, st.sampled_from(["0.01", "0.9", "0.999999999999"]).map(Fraction))
def test_the_engines_agree_on_a_lognormals_interval(factor, median, data, level):
    prior = Lognormal(error_factor=factor, median=median)
    expected = reference.ordinary_interval(prior, level=level, **data, digits=12)
    assert fast.ordinary_interval(prior, level=level, **data) == pytest.approx(
        tuple(map(float, expected)), rel=1e-9, abs=0
    )


@ENGINES
def test_the_mode_is_where_the_density_is_highest(engine):
    sigma = math.log(3) / stats.norm.ppf(0.95)
    grid = np.linspace(0, 1, 2001)
    for prior, law in [
        *((Beta(a, b), stats.beta(a, b)) for a, b in [(2, 5), (0.5, 9), (1, 9), (0.5, 1), (1, 0.5), (3, 1)]),
        *((Gamma(a, 10), stats.gamma(a, scale=0.1)) for a in (0.5, 1, 4)),
        (Lognormal(error_factor=3, median=0.4), stats.lognorm(sigma, scale=0.4)),
    ]:
        assert float(engine.mode(prior)) == pytest.approx(grid[law.pdf(grid).argmax()], abs=5e-4)
    for flat_or_hollow in Beta(1, 1), Beta(0.5, 0.5):
        with pytest.raises(InvalidInputError, match="no single peak"):
            engine.mode(flat_or_hollow)
