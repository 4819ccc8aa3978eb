"""What must hold of posterior moments, predictions and test plans, in both engines."""

from fractions import Fraction
from random import Random

import pytest

from oracle_tests.support.effort import examples
from oracle_tests.support.engines import at_most, both_engines, both_modules, solved
from oracle_tests.support.step_priors import number
from oracle_tests.support.unimodal_problems import data_book_problem


def data_book_problems(count, kind):
    """NRC rows, with a mode in every other one."""
    for seed in range(examples(count)):
        problem = data_book_problem(Random(seed), [kind])
        if seed % 2:
            del problem["prior"]["mode"]
        yield problem


def assert_same_range(engine, first, second):
    for end in ("lower", "upper"):
        assert at_most(engine, first[end], second[end])
        assert at_most(engine, second[end], first[end])


@both_engines
def test_order_1_is_the_posterior_mean(engine):
    for problem in data_book_problems(2, "posterior_mean"):
        moment = solved(engine, problem | {"kind": "posterior_moment", "order": 1})
        assert_same_range(engine, moment, solved(engine, problem))


@both_engines
@pytest.mark.parametrize("mode", [{}, {"mode": 0.005}])
def test_a_failure_on_one_demand_is_as_likely_as_the_posterior_mean(engine, mode):
    problem = {"data": {"failures": 4, "demands": 220}, "prior": {"mean": 0.01, "variance": 1e-4, **mode}}
    prediction = solved(engine, problem | {"kind": "prediction", "future": {"demands": 1}})
    assert_same_range(engine, prediction, solved(engine, problem | {"kind": "posterior_mean"}))


@both_engines
@pytest.mark.slow
def test_a_plan_holds_and_one_a_demand_shorter_fails(engine):
    def greatest_tail(plan, further):
        size = "demands" if "demands" in plan["data"] else "exposure"
        data = plan["data"] | {size: str(plan["data"][size] + further)}
        exceedance = {"kind": "exceedance", "data": data, "prior": plan["prior"], "threshold": plan["threshold"]}
        return solved("reference", exceedance)["upper"]

    sizes = set()
    for plan in data_book_problems(8, "test_plan"):
        plan["level"] = "0.99"
        needed, allowed = solved(engine, plan)["needed"], number("0.01")
        if needed not in ("0", "inf"):
            whole = "demands" in plan["data"]
            sizes.add(whole)
            margin = 0 if whole else Fraction(needed) / 10**8
            assert number(greatest_tail(plan, Fraction(needed) + margin)) <= allowed, plan
            assert number(greatest_tail(plan, Fraction(needed) - (margin or 1))) > allowed, plan
    assert sizes == {True, False} or examples(8) < 8


@both_modules
@pytest.mark.parametrize(
    ("problem", "needed"),
    [
        # Half at 0 and half at 1/2: after n demands the claim has the probability 1 / (1 + 2^-n).
        ({"demands": 0, "support": [0, 0.5], "mean": 0.25, "variance": 0.0625, "threshold": 0.25, "level": 0.8}, 2),
        ({"exposure": 0, "quantiles": {0.95: 1}, "threshold": 1, "level": 0.95}, 0),
        ({"exposure": 7, "quantiles": {0.95: 1}, "threshold": 1, "level": 0.95}, 0),
        # No test tells mass at the threshold from mass just above it.
        ({"exposure": 0, "quantiles": {0.9: 1}, "threshold": 1, "level": 0.95}, float("inf")),
        # The probability rises to 0.6 / 0.8, and never gets there.
        ({"exposure": 3, "quantiles": {0.6: 1, 0.8: 2}, "threshold": 1, "level": 0.75}, float("inf")),
    ],
)
def test_a_plan_with_an_exact_tie(engine, problem, needed):
    assert engine.test_plan(failures=0, **problem).needed == needed


@both_modules
def test_the_classical_figure(engine):
    # 299 demands show 0.01 at 95%. With one failure the bound is half the 95% point of χ² on 4 degrees, 9.4877.
    assert engine.test_plan(failures=0, demands=100, mean=0.01, threshold=0.01, level=0.95).classical == 199
    assert engine.test_plan(failures=0, demands=0, mean=0.1, threshold=0.5, level=0.75).classical == 2
    plan = engine.test_plan(failures=1, exposure=1, mode=0, threshold=0.5, level=0.95)
    assert float(plan.classical) == pytest.approx(9.487729036781154 - 1, rel=1e-12)
    assert float(plan.needed) == pytest.approx(float(plan.classical), rel=1e-9)  # the worst prior is all but flat
