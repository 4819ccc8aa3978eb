"""The reference's test plans, where the answer is known."""

import math
from fractions import Fraction

import pytest

from oracle_tests.support.step_priors import mp, number
from priorbound import InfeasibleError, reference


def test_the_plan_ends_where_the_likelihood_is_level_across_a_cell():
    # Until L(1/2) ≥ L(1) the mass below the threshold sits at 1/2. From then on the probability is just the level.
    plan = reference.test_plan(
        failures=1, exposure=0.5, support=[0.5, "inf"], quantiles={0.95: 1}, threshold=1, level=0.95
    )
    assert abs(number(plan.needed) / (2 * mp.log(2) - 0.5) - 1) < 1e-29


@pytest.mark.slow
def test_a_probability_that_only_touches_the_level_still_gives_every_digit():
    # The claim fails while the likelihood's peak is above the threshold, by the square of the distance.
    problem = {"failures": 1, "exposure": 0.5, "support": [1, "inf"], "quantiles": {0.9: 1}}
    assert str(reference.test_plan(threshold=1, level=0.9, digits=20, **problem).needed) == "0.5"


def test_a_tie_is_missed_by_less_than_any_tolerance():
    plan = reference.test_plan(failures=0, exposure=300, quantiles={0.5: 1, 0.75: 2}, threshold=1, level="2/3")
    assert plan.needed == math.inf


def test_a_level_a_hair_above_a_tie_needs_one_more_demand():
    problem = {"failures": 0, "demands": 0, "support": [0, 0.5], "mean": 0.25, "variance": 0.0625, "threshold": 0.25}
    levels = [Fraction(8, 9), Fraction(8, 9) + Fraction(1, 10**60)]
    assert [reference.test_plan(level=level, **problem).needed for level in levels] == [3, 4]


def test_demands_are_whole_whatever_the_digits():
    problem = {"kind": "test_plan", "data": {"failures": 0, "demands": 0}, "threshold": 1.09e-8, "level": 0.95}
    problem["prior"] = {"support": [1e-15, 1], "quantiles": {"0.9": 1.09e-10}}
    assert reference.solve(problem, digits=3)["needed"] == "69244222"


def test_one_passed_demand_rules_out_an_atom_at_1():
    halves = [{"below": 0.2, "probability": 0.5}, {"below": 1, "probability": [0, 0.5]}]
    assert reference.test_plan(failures=1, demands=1, probabilities=halves, threshold=0.2, level=0.9).needed == 1


def test_no_testing_settles_a_claim_that_a_prior_rules_out():
    assert reference.test_plan(failures=0, demands=0, mean=1, threshold=0.5, level=0.9).needed == math.inf
    assert reference.test_plan(failures=1, exposure=10, mean=1, threshold=5, level=0.9).needed == math.inf


def test_impossible_data_have_no_plan():
    with pytest.raises(InfeasibleError, match="impossible"):
        reference.test_plan(failures=1, demands=5, mean=0, threshold=0.5, level=0.9)
