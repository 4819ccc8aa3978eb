"""What must hold of the bounds for every class, in both engines."""

import copy
from fractions import Fraction

import pytest
from hypothesis import given, settings, strategies

from oracle_tests.support.effort import examples
from oracle_tests.support.engines import assert_inside, at_most, both_engines, solved
from oracle_tests.support.step_priors import assert_in_class, mp, number, posterior, value_under
from priorbound import reference
from priorbound.audit.conform.random_problems.strategies import class_examples, class_problems
from priorbound.problems import read_problem
from priorbound.reading.exact import exact_text

RATIOS = ("posterior_mean", "exceedance")


@both_engines
@settings(max_examples=examples(15))
@given(class_examples(kinds=RATIOS))
def test_a_prior_of_the_class_falls_inside(engine, example):
    assert_inside(engine, value_under(example.problem, example.member), solved(engine, example.problem))


@both_engines
@settings(max_examples=examples(10))
@given(class_problems(kinds=["posterior_mean"], shapes=["mean_variance"]))
def test_the_conjugate_prior_falls_inside(engine, problem):
    problem["prior"].pop("support", None)
    distributions, prior = reference.distributions, problem["prior"]
    fit = distributions.fit_beta if "demands" in problem["data"] else distributions.fit_gamma
    estimate = reference.bayes_estimate(fit(prior["mean"], prior["variance"]), **problem["data"])
    assert_inside(engine, estimate, solved(engine, problem))


@settings(max_examples=examples(15))
@given(class_problems(kinds=RATIOS))
def test_each_returned_prior_is_in_the_class_and_gives_its_bound(problem):
    answer = reference.solve(problem, digits=40)  # the likelihood can magnify the rounding of an atom 1e12 times
    for end in ("lower", "upper"):
        prior, bound = answer[f"{end}_prior"], number(answer[end])
        assert_in_class(problem, prior, 1e-35)
        assert len(prior["atoms"]) <= len(read_problem(problem).prior.names) + 1
        value = value_under(problem, prior)
        if value is None:  # the data are impossible in the limit, though not on the way there
            assert prior["limit"]
        else:
            assert abs(value - bound) <= 1e-25 * bound or (prior["limit"] and bound in (0, 1, mp.inf))


@both_engines
@settings(max_examples=examples(8))
@given(class_problems(kinds=RATIOS, shapes=["moments", "mean_quantiles", "mixed"]), strategies.randoms())
def test_more_constraints_never_widen_the_range(engine, problem, random):
    weaker = copy.deepcopy(problem)
    key = random.choice(sorted(weaker["prior"]))
    if key == "moments":
        weaker["prior"][key].pop()
    else:
        del weaker["prior"][key]
    narrow, wide = solved(engine, problem), solved(engine, weaker)
    assert at_most(engine, wide["lower"], narrow["lower"])
    assert at_most(engine, narrow["upper"], wide["upper"])


def in_other_units(problem, factor):
    """The same Poisson problem, with θ multiplied by ``factor``."""
    read = read_problem(problem)
    high = read.prior.high * factor
    prior = {
        "support": [read.prior.low * factor, high if high == float("inf") else exact_text(high)],
        "moments": [[m.low * factor**m.order, m.high * factor**m.order] for m in read.prior.moments],
        "probabilities": [
            {"below": p.below * factor, "probability": [p.low, p.high]} for p in read.prior.probabilities
        ],
    }
    return {**problem, "data": {**problem["data"], "exposure": read.data.exposure / factor}, "prior": prior}


@both_engines
@settings(max_examples=examples(8))
@given(
    class_problems(kinds=["posterior_mean"]).filter(lambda problem: "exposure" in problem["data"]),
    strategies.sampled_from([Fraction(8760), Fraction(3600), Fraction(10**9)]),
)
def test_changing_the_time_unit_rescales_the_range(engine, problem, factor):
    answer, rescaled = solved(engine, problem), solved(engine, in_other_units(problem, factor))
    for end in ("lower", "upper"):
        assert at_most(engine, number(rescaled[end]) / number(factor), answer[end])
        assert at_most(engine, answer[end], number(rescaled[end]) / number(factor))


@settings(max_examples=examples(8))
@given(class_problems(kinds=[*RATIOS, "bayes_risk"]))
def test_30_and_60_digits_agree(problem):
    short, long = (reference.solve(problem, digits=digits) for digits in (30, 60))
    for end in ("lower", "upper"):
        assert short[end] == long[end] or abs(number(short[end]) / number(long[end]) - 1) < 1e-29


@both_engines
@settings(max_examples=examples(4))
@given(class_examples(kinds=["credible_interval"]))
def test_the_credible_interval_holds_under_a_prior_of_the_class(engine, example):
    answer, atoms = solved(engine, example.problem), posterior(example.problem, example.member)
    tail = (1 - number(example.problem["level"])) / 2
    assert mp.fsum(weight for at, weight, _ in atoms if not at_most(engine, answer["lower"], at)) <= tail
    assert mp.fsum(weight for at, weight, _ in atoms if not at_most(engine, at, answer["upper"])) <= tail


@pytest.mark.slow
@both_engines
@settings(max_examples=examples(3))
@given(class_examples(kinds=["point_estimates"]))
def test_the_worst_loss_covers_a_prior_of_the_class(engine, example):
    answer, atoms = solved(engine, example.problem), posterior(example.problem, example.member)
    assert at_most(engine, mp.fsum(at * weight for at, weight, _ in atoms), answer["conservative"])
    estimate = number(answer["gamma_minimax"])
    if estimate < mp.inf:
        root_loss = mp.sqrt(mp.fsum((at - estimate) ** 2 * weight for at, weight, _ in atoms))
        assert at_most(engine, estimate + root_loss, estimate + mp.sqrt(number(answer["worst_loss"])))
        assert at_most(engine, estimate, answer["conservative"])
