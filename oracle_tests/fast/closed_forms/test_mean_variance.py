"""The closed form for a mean and variance."""

import csv
import math
from importlib.resources import files

import numpy as np
import pytest

from oracle_tests.support.closed_form_rows import (
    arguments,
    assert_as_the_general_solver,
    assert_close,
    assert_priors_give_the_bounds,
    moment_rows,
)
from oracle_tests.support.effort import examples
from priorbound import reference
from priorbound.fast.arrays.conventions import ABOVE, LOWER, UPPER
from priorbound.fast.closed_forms.mean_variance import mean_variance_bounds

each_model = pytest.mark.parametrize("binomial", [True, False], ids=["binomial", "Poisson"])
each_support = pytest.mark.parametrize("bounded", [False, True], ids=["whole", "bounded"])


def one_row(binomial, failures, size, mean, variance, low=0, high=None):
    high = high or (1 if binomial else math.inf)
    numbers = {"failures": failures, "size": size, "mean": mean, "variance": variance, "low": low, "high": high}
    return {key: np.array([value], float) for key, value in numbers.items()} | {"binomial": binomial}


@each_model
@each_support
def test_agrees_with_the_general_solver_over_the_whole_range(binomial, bounded):
    rows = moment_rows(1, examples(400), binomial, bounded)
    found = mean_variance_bounds(**rows)
    assert found.settled.mean() > (0.5 if bounded else 0.98)
    assert_as_the_general_solver(rows, found)


@each_model
@each_support
def test_each_prior_is_in_the_class_and_gives_its_bound(binomial, bounded):
    rows = moment_rows(2, examples(150), binomial, bounded)
    found = mean_variance_bounds(**rows)
    assert_priors_give_the_bounds(rows, found)
    row, end = np.nonzero(found.settled[:, None] & np.isfinite(found.atoms[:, :, 1]))
    (left, right), (left_mass, right_mass) = found.atoms[row, end].T, found.masses[row, end].T
    assert np.all((rows["low"][row] <= left) & (left < right) & (right <= rows["high"][row]))
    assert_close(left_mass + right_mass, 1)
    assert_close(left_mass * left + right_mass * right, rows["mean"][row])
    assert_close(left_mass * right_mass * (right - left) ** 2, rows["variance"][row])


@pytest.mark.parametrize(
    "row",
    [
        pytest.param((True, 3, 20000, 1e-5, 4e-10), id="several local optima"),
        pytest.param((False, 40, 10, 0.01, 1e-24), id="a tiny variance and a far atom"),
        pytest.param((False, 10**6, 1e12, 1e-6, 1e-13), id="a narrow peak"),
        pytest.param((False, 3, 1e3, 1e-12, 1e-14), id="a huge variance"),
        pytest.param((True, 2, 22486, 1.8121e-4, 1.6152e-5), id="a lower bound near the smallest float"),
        pytest.param((True, 1, 1, 0.3, 0.1), id="one demand"),
        pytest.param((True, 9, 10, 0.7, 0.1), id="one success"),
        pytest.param((True, 0, 0, 0.3, 0.1), id="no demands"),
        pytest.param((False, 0, 1e-9, 1e-9, 1e-18), id="next to no exposure"),
        pytest.param((False, 0, 500, 0.01, 1e-4, 0.002, 0.05), id="both ends of a support"),
    ],
)
def test_agrees_with_the_reference_at_awkward_ends(row):
    rows = one_row(*row)
    found, truth = mean_variance_bounds(**rows), reference.posterior_mean_bounds(**arguments(rows, 0), digits=12)
    assert found.settled[0]
    assert_close(found.bounds[0], [truth.lower, truth.upper])


@pytest.mark.parametrize(
    "row",
    [
        pytest.param((True, 1, 220, 0.01, 1e-4, 0.001, 0.1), id="three atoms"),
        pytest.param((True, 63, 65, 2.97e-5, 3.88e-8, 0, 1.41e-3), id="a best atom at 1, outside the support"),
        pytest.param((False, 1, 425, 1, 1, 1e-200), id="an end past the safe exponents, below"),
        pytest.param((False, 0, 1, 1, 1, 0, 1e200), id="an end past the safe exponents, above"),
        pytest.param((True, 2, 220, 0.01, 0.02), id="an empty class"),
        pytest.param((True, 1, 10, 0.5, 0.25), id="the greatest variance"),
        pytest.param((True, 1, 10, 0.5, 0), id="no variance"),
        pytest.param((True, 11, 10, 0.5, 0.1), id="more failures than demands"),
        pytest.param((True, 1, 10, 0.5, 0.1, 0, 2), id="a probability past 1"),
        pytest.param((False, 1, 0, 0.5, 0.1), id="failures in no exposure"),
        pytest.param((False, 1, 10, math.nan, 0.1), id="a missing mean"),
        pytest.param((False, 1, 10, 0.5, 0.1, 0.6), id="a mean outside the support"),
    ],
)
def test_leaves_to_the_general_solver(row):
    assert not mean_variance_bounds(**one_row(*row)).settled[0]


def test_limits_are_marked():
    no_failures = mean_variance_bounds(**one_row(False, 0, 10, 0.1, 0.01))
    assert (no_failures.atoms[0, UPPER].tolist(), no_failures.masses[0, UPPER].tolist()) == ([0.1, math.inf], [1, 0])
    rounded = mean_variance_bounds(**one_row(True, 5, 10**6, 0.01, 1e-4))
    assert (rounded.atoms[0, LOWER, 0], rounded.sides[0].tolist()) == (0, [[ABOVE, 0], [0, 0]])


@pytest.mark.parametrize("mean", [0.1, 0.3, 0.7, 0.99])
@pytest.mark.parametrize("successes", [2, 5, 1000])
def test_an_atom_closer_to_1_than_a_float_can_be_still_gives_the_bound(mean, successes):
    rows = one_row(True, 10**6, 10**6 + successes, mean, 1e-3)
    found = mean_variance_bounds(**rows)
    assert found.settled[0]
    assert_priors_give_the_bounds(rows, found)


def test_settles_every_row_of_the_first_example():
    text = files("priorbound.tables").joinpath("data/examples/loss_of_offsite_power.csv").read_text("utf-8")
    table = [
        [float(row[key]) for key in ("alpha", "beta", "failures", "exposure")]
        for row in csv.DictReader(text.splitlines())
    ]
    shape, rate, failures, size = np.array(table).T
    support = {"low": np.zeros(39), "high": np.full(39, math.inf)}
    moments = {"mean": shape / rate, "variance": shape / rate**2}
    assert mean_variance_bounds(failures=failures, size=size, binomial=False, **moments, **support).settled.all()
