"""The fast engine on classes with a mode."""

import math
from random import Random

import numpy as np
import pytest

from oracle_tests.support.cases import assert_expected, load_cases
from oracle_tests.support.effort import examples
from oracle_tests.support.solver_problems import round_problem, unimodal_problem
from priorbound import Gamma, InfeasibleError, Range, fast, reference
from priorbound.distributions import Piece, StepDensity
from priorbound.fast.solver import batch, tasks
from priorbound.fast.solver.state import FAILED
from priorbound.problems import read_problem

NO_DATA = {"failures": 0, "exposure": 0}


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def ends(bounds):
    return bounds.lower, bounds.upper


def without_mode(random):
    problem = unimodal_problem(random)
    del problem["prior"]["mode"]
    return problem


@pytest.mark.parametrize(("problem", "expected"), load_cases("unimodal"))
def test_cases(problem, expected):
    assert_expected(fast.solve(problem), expected)


def optima_of(make, count, tolerance):
    return batch.optimise(tasks.problem_tasks([read_problem(make(Random(seed))) for seed in range(count)]), tolerance)


@pytest.mark.parametrize("make", [unimodal_problem, without_mode, lambda random: round_problem(random, unimodal=True)])
def test_searches_at_different_tolerances_agree(make):
    """They take different paths in different arithmetic, so a missed minimum or a poor integral shows."""
    quick, finest = (optima_of(make, examples(400), tolerance) for tolerance in (batch.QUICK, batch.FINEST))
    assert FAILED not in quick.outcomes
    assert quick.outcomes.tolist() == finest.outcomes.tolist()
    solved = quick.codes == 0
    np.testing.assert_allclose(quick.values[solved], finest.values[solved], rtol=1e-10, atol=1e-290)


def test_a_mode_never_widens_a_range():
    narrow, wide = (optima_of(make, examples(200), batch.QUICK) for make in (unimodal_problem, without_mode))
    solved = narrow.codes == 0
    assert (narrow.values[solved, 0] >= wide.values[solved, 0] * (1 - 1e-10)).all()
    assert (narrow.values[solved, 1] <= wide.values[solved, 1] * (1 + 1e-10)).all()
    assert (narrow.values[solved, 1] < wide.values[solved, 1] * 0.99).any()


@pytest.mark.parametrize("kind", ["credible_interval", "bayes_risk", "point_estimates", "test_plan"])
def test_each_other_kind_agrees_with_the_reference(kind):
    extras = {
        "credible_interval": {"level": 0.9},
        "bayes_risk": {"assumed_prior": {"gamma": [2, 200]}, "data": {"exposure": 150}},
        "test_plan": {"level": 0.99, "threshold": 0.02},
    }
    prior = {"mean": 0.01, "mode": 0.005, "support": [0.001, 0.1]}
    problem = {"kind": kind, "data": {"failures": 1, "exposure": 150}, "prior": prior} | extras.get(kind, {})
    found, expected = fast.solve(problem), reference.solve(problem, digits=11)
    numbers = {key for key, value in found.items() if isinstance(value, str) and value[0].isdigit()}
    assert len(numbers) >= 2
    assert_expected(found, {key: expected[key] for key in numbers})


def test_with_no_data_the_bounds_are_those_of_gauss():
    # With a mode of 0, P(θ > c) is at most mean / 2c, and at most 4·E[θ²] / 9c².
    markov = fast.exceedance_bounds(threshold=8, mean=2, mode=0, **NO_DATA)
    assert ends(markov) == close((0, 1 / 8))
    assert [(piece.low, piece.high, piece.mass) for piece in markov.upper_prior.pieces] == [
        pytest.approx(piece, rel=1e-7) for piece in ((0, 0, 0.75), (0, 16, 0.25))
    ]
    assert fast.exceedance_bounds(threshold=8, moments=[Range(0, 9), 9], mode=0, **NO_DATA).upper == close(1 / 16)


def test_an_atom_at_the_mode_may_count_on_either_side_of_a_quantile_there():
    bounds = fast.exceedance_bounds(threshold=[0.5, 1, 1.5], mode=1, quantiles={0.3: 1}, support=(0, 2), **NO_DATA)
    np.testing.assert_allclose(ends(bounds), [[0.85, 0, 0], [1, 0.7, 0.35]], rtol=1e-9)


@pytest.mark.parametrize("failures", [1, [1]])
@pytest.mark.parametrize(
    "prior",
    [
        {"mean": 0.3, "variance": 0.03, "mode": 0},
        {"mean": 0.3, "mode": 0.6},
        {"quantiles": {0.5: 0.3}, "mode": 0.6},
        {"mean": 0.3, "quantiles": {0.5: 0.3}, "mode": 0},
    ],
)
def test_constraints_that_leave_one_uniform_prior(prior, failures):
    bounds = fast.posterior_mean_bounds(failures=failures, demands=1, **prior)
    assert np.ravel(ends(bounds)) == close([0.4, 0.4])
    pieces = np.ravel(bounds.upper_prior)[0].pieces
    assert sum(piece.mass for piece in pieces if (piece.low, piece.high) == close((0, 0.6))) == close(1)


def test_a_piece_can_run_off_to_infinity_or_close_in_on_the_mode():
    bounds = fast.posterior_mean_bounds(failures=1, exposure=50, mode=0, quantiles={0.5: 0.5})
    assert bounds.lower == 0
    assert bounds.lower_prior == StepDensity((Piece(0, 0, 0.5, "above"), Piece(0, math.inf, 0.5)))


def test_ever_longer_pieces_give_the_posterior_of_a_flat_prior():
    flat = fast.posterior_mean_bounds(failures=3, exposure=2, mode=0)
    assert ends(flat) == close((0, 2))
    assert [(piece.low, piece.high > 100, piece.mass) for piece in flat.upper_prior.pieces] == [(0, True, 1)]
    assert fast.posterior_moment_bounds(order=2, failures=1, exposure=1, mode=0.25).upper == close(6.1625)
    assert fast.exceedance_bounds(threshold=2, failures=0, exposure=2, mode=0).upper == close(math.exp(-4))
    plan = fast.test_plan(failures=1, exposure=1, mode=0, threshold=0.5, level=0.95)
    assert plan.needed == close(plan.classical)


def test_a_piece_with_no_mass_does_not_hide_gains_far_below_its_cost():
    cut = {"below": 0.5, "probability": Range(0.5, 1)}
    assert fast.posterior_mean_bounds(failures=1, exposure=50, mode=0, probabilities=[cut], support=(0, 2)).lower == 0


@pytest.mark.parametrize(
    ("prior", "clash"),
    [
        ({"mode": 3, "support": (0, 2), "mean": 1}, "has mode 3$"),
        ({"mode": 0, "mean": 9, "quantiles": {0.05: 1, 0.5: 2}}, r"has 0\.05-quantile 1, 0\.5-quantile 2 and mode 0 "),
        ({"mode": 3, "mean": 1, "quantiles": {0.9: 5}}, "has mean 1 and mode 3 together"),
        ({"mode": 2, "mean": 2, "quantiles": {0.5: 1}}, r"has mean 2, 0\.5-quantile 1 and mode 2 together"),
        # Only a density of 0 between the mode and the last quantile, with mass beyond, would do.
        ({"mode": 3, "quantiles": {0.1: 1, 0.2: 2, 0.3: 4}}, r"0\.3-quantile 4 and mode 3 together"),
        ({"mode": 0, "probabilities": [{"below": x, "probability": 0.5} for x in (1, 2)]}, "below 2 and mode 0"),
    ],
)
def test_an_empty_class_names_the_clash(prior, clash):
    with pytest.raises(InfeasibleError, match=clash):
        fast.posterior_mean_bounds(failures=1, exposure=1, **prior)
    assert fast.posterior_mean_bounds(failures=[1], exposure=1, **prior).status.tolist() == ["infeasible"]


def test_thirty_quantiles_and_a_mode_hold_the_prior_that_they_describe():
    quantiles = {f"{k}/31": -math.log1p(-k / 31) / 100 for k in range(1, 31)}
    bounds = fast.posterior_mean_bounds(failures=[0], exposure=200, mean=0.01, quantiles=quantiles, mode=0)
    assert bounds.lower < 1 / 300 < bounds.upper < 1.02 * bounds.lower


def test_a_caller_s_squared_error_gives_the_closed_form():
    problem = {"exposure": 2, "assumed_prior": Gamma(3, 4), "mean": 1, "support": [0, 3], "mode": 0.5}
    scanned = fast.bayes_risk_bounds(loss=lambda theta, estimate: (theta - estimate) ** 2, **problem)
    assert ends(scanned) == close(ends(fast.bayes_risk_bounds(**problem)))
    assert isinstance(scanned.upper_prior, StepDensity)
