"""The information matrix, the virtual sample sizes, and the simulation of a limit's coverage."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from oracle_tests.support.trees import leaf, node, plain_priors, reliability, trees, walk
from priorbound import InvalidInputError, UnsupportedError
from priorbound.fast import system as fast
from priorbound.reference import system as reference

ENGINES = pytest.mark.parametrize("engine", [fast, reference], ids=["fast", "reference"])
tested_trees = trees(plain_priors, st.integers(1, 500), depth=2)


def truths(tree):
    return {each["name"]: 0.95 - 0.031 * index for index, each in enumerate(walk(tree)) if "prior" in each}


@ENGINES
@given(tree=tested_trees)
def test_the_identity_of_lemma_2_5(engine, tree):
    root = engine.virtual_sizes(tree, reliabilities=truths(tree))[tree["name"]]
    variance = engine.information(tree, reliabilities=truths(tree)).asymptotic_variance
    assert abs(root.total * variance / (root.reliability * root.unreliability) - 1) < (
        1e-9 if engine is fast else 1e-28
    )


@ENGINES
@given(tree=tested_trees)
def test_the_matrix_is_that_of_its_definition(engine, tree):
    values, found = truths(tree), engine.information(tree, reliabilities=truths(tree))
    expected = 0
    for each in walk(tree):
        steps = [reliability(each, values | {name: values[name] + 1e-30j}) for name in found.leaves]
        gradient, theta = np.imag(steps) / 1e-30, reliability(each, values)
        expected += each["trials"] / (theta * (1 - theta)) * np.outer(gradient, gradient)
    np.testing.assert_allclose(np.array(found.matrix.tolist(), dtype=float), expected, rtol=1e-6, atol=1e-9)


@ENGINES
def test_virtual_sizes_near_1_and_without_tests(engine):
    tree = node("series", leaf("a", 100), leaf("b", 100), trials=7)
    size = engine.virtual_sizes(tree, reliabilities=dict.fromkeys("ab", "0.999999999999999999"))["top"]
    assert [float(size.from_parts), float(size.total)] == pytest.approx([100, 107], rel=1e-12)
    untested = node("series", leaf("a"), leaf("b"), trials=10)
    assert float(engine.virtual_sizes(untested)["top"].asymptotic_variance) == pytest.approx(0.25 * 0.75 / 10)
    assert engine.information(untested).asymptotic_variance is None


@ENGINES
def test_only_leaves_take_a_reliability_and_none_is_certain(engine):
    with pytest.raises(InvalidInputError, match="not a leaf"):
        engine.virtual_sizes(node("series", leaf("a")), reliabilities={"top": 0.5})
    with pytest.raises(UnsupportedError, match="above 0 and below 1"):
        engine.virtual_sizes(leaf("a", mean=1, variance=0))


@pytest.mark.parametrize("truth", [0.2, 0.85])
def test_simulated_coverage_agrees_with_the_sum_over_all_outcomes(truth):
    successes = np.arange(21)
    expected = stats.binom.pmf(successes, 20, truth) @ (stats.beta.ppf(0.1, successes + 1, 21 - successes) <= truth)
    found = fast.simulate_coverage(leaf("a", 20), level=0.9, reliabilities={"a": truth}, runs=20_000)
    assert abs(found.coverage - expected) < 4 * math.sqrt(expected * (1 - expected) / 20_000)
    interval = stats.binomtest(round(found.coverage * 20_000), 20_000).proportion_ci()
    assert (found.lower, found.upper) == pytest.approx(interval)


def test_the_seed_decides_the_simulation():
    tree = node("parallel", leaf("a", 30, 3), leaf("b", 30, 5), trials=5)
    first, again, other = (fast.simulate_coverage(tree, level=0.9, runs=200, seed=s).limit_errors for s in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


def test_a_run_with_no_limit_counts_against_the_coverage():
    found = fast.simulate_coverage(leaf("a", 5, 1, beta=[1, 0]), level=0.9, reliabilities={"a": 0.9}, runs=4000)
    assert found.undefined / 4000 == pytest.approx(0.9**5, abs=0.03)
    assert found.coverage == pytest.approx(1 - found.undefined / 4000)
