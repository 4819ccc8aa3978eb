"""The reference's robust credible interval."""

import mpmath
import pytest

from priorbound import Beta, InfeasibleError, fast, reference


def test_without_data_the_quantiles_are_the_interval():
    interval = reference.credible_interval(failures=0, exposure=0, level=0.9, quantiles={0.05: 1, 0.95: 30})
    assert (interval.lower, interval.upper, interval.ordinary_lower) == (1, 30, None)


def test_without_data_the_ends_are_markov_s_and_cantelli_s():
    assert str(reference.credible_interval(failures=0, exposure=0, level=0.9, mean=1).upper) == "20.0"
    interval = reference.credible_interval(failures=0, exposure=0, level=0.8, mean=10, variance=1)
    assert (str(interval.lower), str(interval.upper)) == ("7.0", "13.0")  # 1 / (1 + 3²) = 0.1


def test_the_worst_tail_at_the_upper_end_is_the_allowed_one():
    problem = {"failures": 2, "demands": 220, "mean": "0.01", "variance": "1e-4"}
    interval = reference.credible_interval(level="0.9", **problem)
    assert abs(reference.exceedance_bounds(threshold=str(interval.upper), **problem).upper * 20 - 1) < 1e-28
    assert interval.lower < interval.ordinary_lower < interval.ordinary_upper < interval.upper


def test_a_mean_alone_says_nothing_once_there_is_a_failure():
    interval = reference.credible_interval(failures=1, exposure=10, level=0.9, mean=1)
    assert (interval.lower, interval.upper) == (0, mpmath.inf)


def test_the_ordinary_interval_is_the_assumed_prior_s():
    interval = reference.credible_interval(failures=0, demands=0, level=0.9, assumed_prior=Beta(1, 1))
    assert (str(interval.ordinary_lower), str(interval.ordinary_upper)) == ("0.05", "0.95")


def test_impossible_data_have_no_interval():
    with pytest.raises(InfeasibleError, match="impossible"):
        reference.credible_interval(failures=1, demands=5, level=0.9, mean=0)


@pytest.mark.parametrize(
    ("prior", "level"), [({"mean": 0.75}, 0.5), ({"mean": 3e-9, "variance": 1e-18}, 0.8), ({"mean": [0.95, 1]}, 0.9)]
)
def test_a_tail_that_is_already_full_at_0_puts_the_lower_end_there(prior, level):
    # By Markov's or Cantelli's inequality the whole tail can be at 0, and more than that below any positive point.
    data = {"failures": 0, "exposure" if "variance" in prior else "demands": 0}
    problem = {"kind": "credible_interval", "data": data, "prior": prior, "level": level}
    assert [engine.solve(problem).lower for engine in (fast, reference)] == [0, 0]
