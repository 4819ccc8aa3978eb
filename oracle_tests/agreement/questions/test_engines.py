"""The fast engine against the reference, for every kind of problem about a prior class."""

import csv
import math
from decimal import Decimal
from itertools import permutations
from random import Random

import numpy as np
import pytest

from oracle_tests.support.awkward_problems import awkward_problem
from oracle_tests.support.effort import EFFORT, examples
from oracle_tests.support.paths import ROOT
from priorbound import fast, reference
from priorbound.audit.conform.grading import expectation, grade
from priorbound.audit.conform.random_problems.fault_trees import random_fault_tree
from priorbound.audit.conform.random_problems.prior_classes import CLASS_KINDS, SHAPES, random_example
from priorbound.problems import read_problem

NUMBERS = {
    "posterior_mean": ("lower", "upper"),
    "exceedance": ("lower", "upper"),
    "credible_interval": ("lower", "upper", "ordinary_lower", "ordinary_upper"),
    "bayes_risk": ("lower", "upper", "assumed_risk", "sensitivity"),
    "point_estimates": ("conservative", "least_regret", "gamma_minimax", "worst_loss"),
    "posterior_moment": ("lower", "upper"),
    "prediction": ("lower", "upper"),
    "test_plan": ("needed", "classical"),
}
DRAWS = {  # without a mode, and with one
    "posterior_mean": (150, 36),
    "exceedance": (100, 18),
    "credible_interval": (24, 3),
    "bayes_risk": (36, 12),
    "point_estimates": (24, 3),
    "posterior_moment": (36, 12),
    "prediction": (36, 12),
    "test_plan": (24, 3),
}
NRC_PRIORS = ROOT / "tables/data/examples/nrc2020_priors.csv"


def assert_close(found, expected, *context):
    """Within 1e-9 relative, or both too small for the fast engine to tell from 0."""
    assert math.isclose(float(found), float(expected), rel_tol=1e-9, abs_tol=1e-300), (found, expected, *context)


def assert_engines_agree(problem, statuses=("ok",)):
    """Neither may fail or refuse: two answers of "failed" would be no agreement."""
    found, expected = fast.solve(problem), reference.solve(problem, digits=12)
    assert found["status"] == expected["status"] in statuses, (found.get("message"), expected.get("message"), problem)
    assert found.keys() - {"digits"} == expected.keys() - {"digits"}
    for key in found.keys() & NUMBERS[problem["kind"]]:
        assert_close(found[key], expected[key], key, problem)


def drawn(kind, number, unimodal=False):
    """The shapes of class come in turn, and some always have plentiful data, so that even a short run has each."""
    random, shape = Random(f"{kind} {unimodal} {number}"), SHAPES[number % len(SHAPES)]
    while True:
        problem = random_example(random, [kind], [shape], unimodal=unimodal).problem
        if number % 12 not in (0, 3) or problem["data"].get("failures", math.inf) >= 1000:
            return problem


@pytest.mark.parametrize(
    ("kind", "unimodal", "number"),
    [
        (kind, unimodal, number)
        for kind, counts in DRAWS.items()
        for unimodal, count in zip([False, True], counts, strict=True)
        for number in range(examples(count))
    ],
)
def test_random_problems(kind, unimodal, number):
    assert_engines_agree(drawn(kind, number, unimodal))


@pytest.mark.parametrize("number", range(examples(24)))
def test_random_fault_trees(number):
    """Where either engine's bounds are not sharp, each engine's must hold what the other reached.

    Such a tree can take the reference a minute, so the usual run draws again.
    """
    random = Random(number)
    problem = random_fault_tree(random)
    while EFFORT <= 1 and fast.solve(problem).get("sharp") is False:
        problem = random_fault_tree(random)
    answers = fast.solve(problem), reference.solve(problem, digits=12)
    assert [answer["status"] for answer in answers] == ["ok", "ok"], problem
    both_sharp = all(answer["sharp"] for answer in answers)
    for one, other in permutations(answers):
        assert grade(expectation(one | {"sharp": both_sharp}), other, Decimal("1e-9")).outcome == "pass", problem


def features_of(problem):
    read = read_problem(problem)
    moments, (size,) = read.prior.moments, problem["data"].keys() - {"failures"}
    holds = {
        "probabilities": "probabilities" in problem["prior"],
        "a range": any(bound.low < bound.high for bound in (*moments, *read.prior.probabilities)),
        "a support": "support" in problem["prior"],
        "moments beside quantiles": moments and read.prior.probabilities,
        "5 quantiles": len(read.prior.probabilities) >= 5,
        "no failure": read.data.failures == 0,
        "1,000 failures": read.data.failures >= 1000,
        "a million failures": read.data.failures == 10**6,
        "1e12 demands": problem["data"].get("demands") == 10**12,
        "a mean below 1e-11": moments and moments[0].high < 1e-11,
        "a mean above 0.1": moments and moments[0].low > 0.1,
    }
    return {size, f"{len(moments)} moments", *(feature for feature in holds if holds[feature])}


@pytest.mark.parametrize("kind", DRAWS)
def test_the_draws_cover_the_promised_range(kind):
    """The bounds have every feature. The slower kinds have the corners of the range among fewer draws."""
    wanted = {"demands", "exposure", "0 moments", "2 moments", "6 moments", "moments beside quantiles", "a range"}
    if kind != "bayes_risk":
        wanted |= {"1,000 failures"}
    if kind in ("posterior_mean", "exceedance"):
        wanted |= {*(f"{count} moments" for count in range(7)), "probabilities", "a support", "5 quantiles"}
        wanted |= {"no failure", "a million failures", "1e12 demands", "a mean below 1e-11", "a mean above 0.1"}
    found = {feature for number in range(DRAWS[kind][0]) for feature in features_of(drawn(kind, number))}
    assert wanted - found == set()


@pytest.mark.parametrize("seed", range(examples(20)))
def test_round_numbers(seed):
    assert_engines_agree(awkward_problem(Random(seed), CLASS_KINDS), ("ok", "infeasible"))


@pytest.mark.parametrize(
    ("data", "prior", "threshold"),
    [
        pytest.param(
            {"failures": 1, "demands": 347},
            {"mean": 4.3686206244001557e-11, "variance": [3.1380494392818112e-24, 1.2552197757127245e-23]},
            8.982339861118458e-10,
            id="a minimum where two stretches meet",
        ),
        pytest.param(
            {"failures": 2, "demands": 10**12},
            {
                "mean": [8.944587661694898e-9, 1.1926116882259864e-8],
                "quantiles": {"0.05": 7.070138253649367e-9, "0.95": [1.3207535178824002e-8, 2.6415070357648003e-8]},
            },
            1.3207535178824002e-8,
            id="a bound just below the smallest",
        ),
    ],
)
def test_tails_that_are_easy_to_miss(data, prior, threshold):
    assert_engines_agree({"kind": "exceedance", "data": data, "prior": prior, "threshold": threshold})


def test_a_mean_and_three_percentiles_of_the_nrc_table():
    """Every row is solved with 0 to 6 failures. The reference checks a sample that grows with the effort."""
    with NRC_PRIORS.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    sample = Random(0).sample([(row["name"], failures) for row in rows for failures in range(7)], min(examples(8), 350))
    for row in rows:
        problem = {
            "demands" if row["distribution"] == "beta" else "exposure": math.ceil(2 / float(row["mean"])),
            "mean": row["mean"],
            "quantiles": {"0.05": row["p05"], "0.5": row["median"], "0.95": row["p95"]},
        }
        found = fast.posterior_mean_bounds(failures=np.arange(7), **problem)
        assert (found.status == "ok").all()
        for failures in (failures for name, failures in sample if name == row["name"]):
            expected = reference.posterior_mean_bounds(failures=failures, digits=12, **problem)
            assert_close(found.lower[failures], expected.lower)
            assert_close(found.upper[failures], expected.upper)


@pytest.mark.parametrize("engine", [fast, reference])
def test_rounding_is_not_reported_where_the_answer_is_0(engine):
    # With no test the estimate is 0.4, and so may θ be.
    planned = {"kind": "bayes_risk", "data": {"demands": 0}, "assumed_prior": {"beta": [2, 3]}}
    assert engine.solve(planned | {"prior": {}}).lower == 0
    assert engine.solve(planned | {"prior": {"mean": 0.4, "variance": 0}}).upper == 0
    # The second and third moments leave only θ = 0.75.
    prior = {"moments": [["3/8", "3/2"], "9/16", "27/64"]}
    assert (
        engine.solve({"kind": "point_estimates", "data": {"failures": 2, "exposure": 2}, "prior": prior}).worst_loss
        == 0
    )


def test_two_estimates_whose_worst_posteriors_have_one_mean():
    prior = {"mean": "23/16", "support": ["3/4", 2]}
    assert_engines_agree({"kind": "point_estimates", "data": {"failures": 1, "exposure": 1}, "prior": prior})
