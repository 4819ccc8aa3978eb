"""The exact posterior of a system tree, against direct integration."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oracle_tests.support.trees import leaf, node, plain_priors, problem, reliability, trees, walk
from priorbound import UnsupportedError, reference
from priorbound.reference.system import exact_posterior

POINTS, WEIGHTS = np.polynomial.legendre.leggauss(40)


def integrated(tree):
    """The posterior mean and variance by a product rule over the leaves."""
    leaves = [each for each in walk(tree) if "prior" in each]
    rules = []
    for prior in (each["prior"] for each in leaves):
        if "beta" in prior:
            x = (POINTS + 1) / 2
            rules.append((x, WEIGHTS * x ** (prior["beta"][0] - 1) * (1 - x) ** (prior["beta"][1] - 1)))
        else:
            rules.append(np.array([[atom["at"], atom["mass"]] for atom in prior["atoms"]]).T)
    places, weights = (np.meshgrid(*side, sparse=True) for side in zip(*rules, strict=True))
    values, weight = {each["name"]: x for each, x in zip(leaves, places, strict=True)}, math.prod(weights)
    for each in walk(tree):
        theta, successes = reliability(each, values), each.get("successes", each["trials"] - each.get("failures", 0))
        weight = weight * theta**successes * (1 - theta) ** (each["trials"] - successes)
    theta = reliability(tree, values)
    mean = np.average(theta, weights=weight)
    return mean, np.average((theta - mean) ** 2, weights=weight)


def assert_exact(tree):
    exact = exact_posterior(tree)
    for each in walk(tree):
        found = exact[each["name"]]
        assert (float(found.estimate), float(found.variance)) == pytest.approx(integrated(each), rel=1e-9)


steps = st.just({"atoms": [{"at": 0.1, "mass": 0.25}, {"at": 0.7, "mass": 0.5}, {"at": 1, "mass": 0.25}]})


@given(trees(st.one_of(plain_priors, steps), st.integers(0, 3), most_leaves=3, depth=2))
def test_the_exact_posterior_agrees_with_direct_integration(tree):
    assert_exact(tree)


@pytest.mark.parametrize("k", [2, 3, 4])
def test_k_out_of_five_unlike_parts(k):
    halves = [[{"at": 0.1 * index, "mass": 0.5}, {"at": 0.9, "mass": 0.5}] for index in range(5)]
    parts = [leaf(f"p{index}", index, index // 2, atoms=atoms) for index, atoms in enumerate(halves)]
    assert_exact(node("k_out_of_n", *parts, k=k, trials=5, failures=2))


def test_long_alternating_sums_lose_nothing():
    # Beta(2, 1) × Beta(3, 4) is Beta(2, 5), so the tests of the whole are conjugate.
    tree = node("series", leaf("a", beta=[2, 1]), leaf("b", beta=[3, 4]), trials=493, failures=245)
    answer = reference.solve(problem(tree))
    assert (answer["exact_unreliability"], answer["unreliability_error"], answer["variance_error"]) == ("0.5", "0", "0")


def test_the_error_is_shown_beside_the_approximation():
    answer = reference.solve(problem(node("series", leaf("a", 40), leaf("b", 60), trials=10, failures=8)))
    assert float(answer.unreliability_error) == pytest.approx(0.1689611217335883 / 0.175124547435503 - 1)


def test_a_leafs_own_counts_may_be_huge():
    tree = node("parallel", leaf("a", 10**12 - 2), leaf("b", 10**12 - 2))
    assert reference.solve(problem(tree))["exact_unreliability"] == "1e-24"


def test_past_the_limit_the_exact_value_is_left_out():
    tree = node("parallel", leaf("a"), leaf("b"), trials=10**5)
    answer = reference.solve(problem(tree))
    assert answer["status"] == "ok"
    assert "exact_unreliability" not in answer
    assert "past the limit" in answer["exact_left_out"]
    with pytest.raises(UnsupportedError, match="left out"):
        exact_posterior(tree)
