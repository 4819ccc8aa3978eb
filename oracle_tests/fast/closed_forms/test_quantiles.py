"""Quantile classes: the closed form for each cell in both engines, against the other ways to the same bounds."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oracle_tests.support.cases import load_cases
from oracle_tests.support.closed_form_rows import (
    arguments,
    assert_as_the_general_solver,
    assert_close,
    assert_priors_give_the_bounds,
    log_uniform,
    quantile_rows,
    random_data,
)
from oracle_tests.support.effort import examples
from priorbound import fast, reference
from priorbound.distributions import Gamma, Lognormal
from priorbound.errors import InfeasibleError, UnsupportedError
from priorbound.fast import distributions
from priorbound.fast.closed_forms.quantiles import quantile_bounds
from priorbound.reference.grid import enumeration
from priorbound.reference.precision import rational
from priorbound.reference.quantiles import quantile_bounds as closed_form
from priorbound.reference.two_quantile import two_quantile_lower_bound

each_model = pytest.mark.parametrize("binomial", [True, False], ids=["binomial", "Poisson"])
each_support = pytest.mark.parametrize("bounded", [False, True], ids=["whole", "bounded"])


def places(prior):
    return [(float(f"{float(atom.at):.6g}"), atom.side) for atom in prior.atoms]


@pytest.mark.parametrize(("problem", "expected"), load_cases("quantiles"))
def test_the_closed_form_gets_the_acceptance_cases(problem, expected):
    if "status" in expected:
        with pytest.raises(InfeasibleError, match="together"):
            closed_form(**problem["data"], **problem["prior"])
    else:
        found = closed_form(**problem["data"], **problem["prior"], digits=12)
        assert_close([float(found.lower), float(found.upper)], [expected["lower"], expected["upper"]])


@each_model
@each_support
@pytest.mark.parametrize("quantiles", [1, 2, 5, 50])
def test_the_kernel_agrees_with_the_general_solver_over_the_whole_range(binomial, bounded, quantiles):
    rows = quantile_rows(quantiles, examples(400 // quantiles), binomial, bounded, quantiles)
    found = quantile_bounds(**rows)
    assert found.settled.mean() > 0.98
    assert_as_the_general_solver(rows, found)


@each_model
@each_support
def test_the_kernel_agrees_with_the_closed_form(binomial, bounded):
    rows = quantile_rows(3, examples(4), binomial, bounded, 3)
    truths = [closed_form(**arguments(rows, row), digits=12) for row in range(len(rows["size"]))]
    assert_close(quantile_bounds(**rows).bounds, [[truth.lower, truth.upper] for truth in truths])


@each_model
@each_support
def test_each_prior_is_in_the_class_and_gives_its_bound(binomial, bounded):
    rows = quantile_rows(4, examples(100), binomial, bounded, 3)
    found = quantile_bounds(**rows)
    assert_priors_give_the_bounds(rows, found)
    edges = np.column_stack([rows["low"], rows["quantiles"], rows["high"]])[found.settled, None]
    assert np.all((edges[..., :-1] <= found.atoms[found.settled]) & (found.atoms[found.settled] <= edges[..., 1:]))
    assert_close(found.masses.cumsum(axis=2), np.broadcast_to([*rows["levels"], 1], found.masses.shape))


@settings(max_examples=examples(8))
@given(
    st.integers(0, 12),
    st.integers(-24, 0),
    st.integers(1, 12),
    st.integers(-8, 3),
    st.integers(1, 49),
    st.integers(51, 99),
)
def test_the_paper_the_closed_form_the_solver_and_enumeration_agree(failures, scale, spread, size, first, second):
    low = Fraction(3) ** scale
    high = low * Fraction(3, 2) ** spread
    quantiles = {Fraction(first, 100): low, Fraction(second, 100): high}
    problem = {"failures": failures, "exposure": Fraction(2) ** size / high, "quantiles": quantiles, "digits": 15}
    cells, general = closed_form(**problem), reference.posterior_mean_bounds(**problem)
    turns = [rational(atom.at) for atom in cells.lower_prior.atoms + cells.upper_prior.atoms if atom.at < math.inf]
    grid = {0, low, (low + high) / 2, high, 2 * high, 3000 / problem["exposure"], *turns}
    enumerated = enumeration.posterior_mean_bounds(grid=sorted(grid), **problem)
    for other in (general, enumerated):
        assert_close([float(other.lower), float(other.upper)], [cells.lower, cells.upper])
    assert_close(float(two_quantile_lower_bound(**problem).lower), cells.lower)


@pytest.mark.parametrize("family", [Gamma, Lognormal])
@each_model
def test_a_fitted_prior_falls_inside(family, binomial):
    random, count = np.random.default_rng(5), examples(200)
    scale, spread = log_uniform(random, -10, -5, count), log_uniform(random, 0.1, 1, count)
    prior = Gamma(3 / spread, 1 / scale) if family is Gamma else Lognormal(median=scale, error_factor=spread)
    data = random_data(random, binomial, scale)
    data = {"failures": data["failures"], "demands" if binomial else "exposure": data["size"]}
    quantiles = {level: distributions.quantile(prior, level) for level in (0.05, 0.5, 0.95)}
    found, estimate = fast.posterior_mean_bounds(**data, quantiles=quantiles), fast.bayes_estimate(prior, **data)
    assert np.all((found.lower < estimate) & (estimate < found.upper))


@each_model
@each_support
def test_a_further_quantile_never_widens_the_bounds(binomial, bounded):
    rows = quantile_rows(6, examples(2000), binomial, bounded, 4)
    narrow = quantile_bounds(**rows)
    for dropped in range(4):
        levels = [level for index, level in enumerate(rows["levels"]) if index != dropped]
        wide = quantile_bounds(**rows | {"levels": levels, "quantiles": np.delete(rows["quantiles"], dropped, axis=1)})
        both = narrow.settled & wide.settled
        assert both.mean() > 0.98
        assert np.all(wide.bounds[both, 0] <= narrow.bounds[both, 0] * (1 + 1e-9))
        assert np.all(narrow.bounds[both, 1] <= wide.bounds[both, 1] * (1 + 1e-9))


@pytest.mark.parametrize("solve", [closed_form, fast.posterior_mean_bounds], ids=["reference", "fast"])
def test_limits_are_reported_as_limits(solve):
    found = solve(failures=0, exposure=1e5, quantiles={0.05: 1e-6, 0.95: 5e-5})
    assert places(found.lower_prior) == [(0, None), (1e-6, "above"), (math.inf, None)]
    found = solve(failures=2, demands=10, quantiles={0.5: 0.1})
    assert (found.lower, places(found.lower_prior)) == (0, [(0, "above"), (1, None)])
    assert (found.upper, places(found.upper_prior)) == (1, [(0, None), (1, "below")])
    assert solve(failures=2, exposure=10, quantiles={0.5: 0.1}).upper == math.inf


@pytest.mark.parametrize(
    "problem",
    [
        {"failures": 0, "exposure": 0, "quantiles": {0.5: 0.1, 0.7: 1}},
        {"failures": 0, "exposure": 0, "quantiles": {0.5: 0.1}, "support": [0.05, 3]},
        {"failures": 0, "demands": 0, "quantiles": {0.5: 0.1}},
        {"failures": 2, "demands": 2, "quantiles": {0.5: 0.1, 0.6: 0.1, 1: 0.4}},
        {"failures": 1, "demands": 2, "quantiles": {0.5: 0, 0.6: 1}},
        {"failures": 3, "exposure": 9, "quantiles": {0: 0.1, 0.5: 0.2, 0.6: 0.2}},
        {"failures": 3, "exposure": 9, "quantiles": {0.5: 0.2}, "support": [0.1, "inf"]},
        {"failures": 30, "exposure": 1e9, "quantiles": {"1e-12": 1e-8, "0.999999999999": 2e-8}},
        {"failures": 2, "exposure": 1e4, "quantiles": {0.05: 0.1, 0.95: 0.5}},
        {"failures": 1, "demands": 2},
    ],
)
def test_degenerate_classes(problem):
    truth, cells = reference.posterior_mean_bounds(**problem, digits=20), closed_form(**problem, digits=20)
    assert (str(cells.lower), str(cells.upper)) == (str(truth.lower), str(truth.upper))
    quick = fast.posterior_mean_bounds(**problem)
    assert_close([quick.lower, quick.upper], [truth.lower, truth.upper])


def test_more_digits_confirm_the_first():
    problem = {"failures": 3, "demands": 10**9, "quantiles": {0.1: 1e-9, 0.5: 4e-9, 0.9: 1e-8}}
    coarse, fine = closed_form(**problem, digits=30), closed_form(**problem, digits=60)
    assert abs(fine.lower / coarse.lower - 1) < 1e-30
    assert abs(fine.upper / coarse.upper - 1) < 1e-30


def test_the_closed_form_refuses_what_it_cannot_do():
    with pytest.raises(UnsupportedError, match="exact quantiles alone"):
        closed_form(failures=1, demands=10, mean=0.1, quantiles={0.5: 0.1})
    with pytest.raises(UnsupportedError, match="exact quantiles alone"):
        closed_form(failures=1, demands=10, quantiles={0.5: [0.1, 0.2]})
    with pytest.raises(InfeasibleError, match="data are impossible"):
        closed_form(failures=1, demands=10, quantiles={1: 0})
