"""The system-tree recursion in both engines."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oracle_tests.support.cases import assert_expected, load_cases
from oracle_tests.support.effort import examples
from oracle_tests.support.trees import leaf, node, problem, trees
from priorbound import InvalidInputError, fast, reference
from priorbound.fast.system import estimate_tree
from priorbound.reference import system as reference_system

ENGINES = pytest.mark.parametrize("engine", [fast, reference], ids=["fast", "reference"])
FIELDS = ("estimate", "lower_limit", "unreliability", "unreliability_limit")
ALL_OR_NOTHING = {"atoms": [{"at": 0, "mass": 0.2}, {"at": 1, "mass": 0.8}]}


def numbers(answer, fields=FIELDS):
    return [float(answer[field]) for field in fields]


def close(expected, tolerance=1e-10):
    return pytest.approx(expected, rel=tolerance, abs=1e-295)


@ENGINES
@pytest.mark.parametrize(("case", "expected"), load_cases("systems"))
def test_cases(engine, case, expected):
    assert_expected(engine.solve(case), expected)


@settings(max_examples=examples(40))
@given(trees(), st.sampled_from(["0.9", "0.5", "0.01", "0.999999999999"]))
def test_the_engines_agree_on_every_node(tree, level):
    quick, true = fast.solve(problem(tree, level)), reference.solve(problem(tree, level), digits=13)
    if quick["status"] == "failed":  # the one known cause, which the next test shows
        assert any(0 < float(each["alpha"]) + float(each["beta"]) < 1e-5 for each in true["nodes"])
        return
    assert quick["status"] == true["status"]
    assert len(quick.get("warnings", [])) == len(true.get("warnings", []))
    for found, expected in zip(quick.get("nodes", []), true.get("nodes", []), strict=True):
        assert numbers(found) == close(numbers(expected), 1e-9)


def test_fast_gives_no_limit_that_rounding_would_decide():
    nearly_all_or_nothing = leaf("a", beta=["1e-8", "1.00000001e-8"])
    assert "use the reference" in fast.solve(problem(nearly_all_or_nothing, "0.5"))["message"]
    assert float(reference.solve(problem(nearly_all_or_nothing, "0.5")).lower_limit) == close(
        1 / (1 + math.e**0.5), 1e-7
    )
    assert fast.solve(problem(nearly_all_or_nothing, "0.9")).lower_limit == 0


def test_two_precisions_agree():
    tree = node("k_out_of_n", leaf("a", 10**12, 1), leaf("b", 10**9), leaf("c", 50, 2), k=2, trials=3)
    rough, fine = (reference.solve(problem(tree), digits=digits) for digits in (30, 60))
    for field in (*FIELDS, "alpha", "beta", "exact_unreliability", "exact_variance"):
        assert abs(Fraction(rough[field]) / Fraction(fine[field]) - 1) < 1e-29


@ENGINES
def test_both_ends_keep_their_digits(engine):
    # Beta(n, 1) has the distribution function θ^n.
    safe = engine.solve(problem(leaf("a", 10**12 - 1)))
    assert numbers(safe, FIELDS[2:]) == close([1 / (1e12 + 1), -math.expm1(math.log(0.1) / 1e12)])
    doomed = engine.solve(problem(leaf("a", 10**12 - 1, 10**12 - 1), "0.1"))
    assert numbers(doomed, FIELDS[:2]) == close(numbers(safe, FIELDS[2:]))


@ENGINES
def test_a_series_of_chained_betas_is_exactly_a_beta(engine):
    # Beta(a, b) × Beta(a + b, c) is Beta(a, b + c), however close to 1 they are.
    parts = leaf("a", beta=[10**13, 2]), leaf("b", beta=[10**13 + 2, 3])
    assert numbers(engine.solve(problem(node("series", *parts))), ["alpha", "beta"]) == close([1e13, 5])


@ENGINES
@pytest.mark.parametrize(
    ("structure", "formula"),
    [
        ({"structure": "series"}, "a*b*c"),
        ({"structure": "parallel"}, "1 - (1-a)*(1-b)*(1-c)"),
        ({"structure": "k-out-of-n", "k": 2}, "a*b + a*c + b*c - 2*a*b*c"),
    ],
)
def test_a_structure_equals_its_formula(engine, structure, formula):
    tree = node("formula", leaf("a", 10**12, 1), leaf("b", 10**11), leaf("c", 10**13, 7), trials=5)
    expected = numbers(engine.solve(problem(tree | structure)))
    assert numbers(engine.solve(problem(tree | {"formula": formula}))) == close(expected)


@ENGINES
def test_k_out_of_n_with_many_parts(engine):
    parts = [leaf(f"p{index}", 98, 0) for index in range(40)]
    expected = sum(math.comb(40, failed) * 0.01**failed * 0.99 ** (40 - failed) for failed in range(16, 41))
    found = engine.system.estimate_tree(node("k_out_of_n", *parts, k=25), level=0.9, nodes=["top"])
    assert float(found["top"].unreliability) == close(expected)


def test_parts_beyond_the_range_of_floats_still_leave_the_right_virtual_counts():
    tree = node("series", node("parallel", *(leaf(f"p{i}", 998) for i in range(120)), name="bank", trials=4), leaf("b"))
    quick, true = fast.solve(problem(tree)), reference.solve(problem(tree))
    assert Decimal(true["nodes"][1]["unreliability"]) == Decimal("1e-360")
    assert numbers(quick["nodes"][1], ["unreliability", "beta"]) == close([0, float(true["nodes"][1]["beta"])])
    assert numbers(quick) == close([0.5, 0.1, 0.5, 0.9])


def test_a_formula_beyond_the_range_of_floats_fails_and_does_not_guess():
    parts = leaf("a", beta=["1e200", 1]), leaf("b", beta=["1e200", 1])
    tree = node("formula", *parts, formula="a + b - a*b", trials=1, failures=1)
    assert fast.solve(problem(tree))["status"] == "failed"
    assert reference.solve(problem(tree))["status"] == "ok"


@ENGINES
@pytest.mark.parametrize(
    "prior",
    [
        {"mean": 0.4, "variance": 0.04},
        {"moments": [0.4, 0.2]},
        {"atoms": [{"at": 0.2, "mass": 0.5}, {"at": 0.6, "mass": 0.5}]},
        {"beta": [3, 2], "of": "unreliability"},
        {"mean": 0.6, "variance": 0.04, "of": "unreliability"},
        {"atoms": [{"at": 0.4, "mass": 0.5}, {"at": 0.8, "mass": 0.5}], "of": "unreliability"},
    ],
)
def test_a_prior_counts_by_its_two_moments(engine, prior):
    assert numbers(engine.solve(problem(leaf("a", 10, 1, **prior))), ["alpha", "beta"]) == close([11, 4])


@ENGINES
def test_known_parts_are_not_moved_by_tests(engine):
    parts = leaf("a", 5, 1, mean=0.9, variance=0), leaf("b", mean=0.7, variance=0)
    answer = engine.solve(problem(node("parallel", *parts, trials=20, failures=1)))
    assert numbers(answer, [*FIELDS, "variance", "alpha"]) == close([0.97, 0.97, 0.03, 0.03, 0, math.inf])


@ENGINES
def test_an_all_or_nothing_part(engine):
    limits = [float(engine.solve(problem(leaf("a", **ALL_OR_NOTHING), level)).lower_limit) for level in (0.9, 0.8, 0.7)]
    assert limits == [0, 0, 1]
    assert numbers(engine.solve(problem(leaf("a", 3, **ALL_OR_NOTHING)))) == [1, 1, 0, 0]
    for structure in ({}, {"structure": "formula", "formula": "a^2"}):
        mixed = node("series", leaf("a", **ALL_OR_NOTHING), trials=3, failures=1) | structure
        assert engine.solve(problem(mixed))["status"] == "infeasible"


@ENGINES
def test_conflicting_tests_draw_a_warning_in_either_direction(engine):
    def warnings(part_failures, failures):
        tree = node("series", leaf("a", 100, part_failures), leaf("b", 100), trials=20, failures=failures)
        return engine.solve(problem(tree)).get("warnings", [])

    assert warnings(5, 1) == []
    assert "'top' failed 12 of 20 trials" in warnings(5, 12)[0]
    assert "'top' failed 0 of 20 trials" in warnings(60, 0)[0]


@ENGINES
@pytest.mark.parametrize(
    ("first", "second", "top", "warns"),
    [(100, 10_000, 0, False), (100, 10_001, 0, True), (0, 10, 0, False), (0, 11, 0, True), (500, 500, 2, True)],
)
def test_trials_far_from_condition_1_2_draw_a_warning(engine, first, second, top, warns):
    tree = node("series", leaf("a", first), leaf("b", second), trials=top, failures=0)
    assert any("Condition 1.2" in line for line in engine.solve(problem(tree)).get("warnings", [])) == warns


@ENGINES
def test_a_limit_above_the_estimate_draws_a_warning(engine):
    answer = engine.solve(problem(node("parallel", *(leaf(f"p{index}", 50) for index in range(8)))))
    assert answer.unreliability_limit < answer.unreliability
    assert "orders of magnitude" in answer["warnings"][0]


def test_many_data_sets_give_what_each_gives_alone():
    def tree(a, top, trials):
        pair = node("formula", leaf("c", 9, 1), leaf("a", 20, 20 - a), name="pair", formula="c * a^2")
        return node("k_out_of_n", pair, leaf("b", 5), leaf("d", 7, 2), k=2, trials=trials, failures=trials - top)

    counts = {"a": np.array([[20], [11], [21]]), "top": [3, 6]}
    found = estimate_tree(tree(0, 0, 0), level=0.9, successes=counts, trials={"top": [3, 8]})
    for row, column in np.ndindex(2, 2):
        alone = reference_system.estimate_tree(tree((20, 11)[row], (3, 6)[column], (3, 8)[column]), level=0.9)
        for name, expected in alone.items():
            assert found[name].lower_limit[row, column] == close(float(expected.lower_limit))
    assert np.isnan(found["top"].estimate[2]).all()
    assert np.isfinite(found["b"].estimate[2]).all()


def test_data_sets_are_worked_in_shares():
    successes = np.arange(300_000) % 11
    found = estimate_tree(node("series", leaf("a", 10)), level=0.9, successes={"a": successes}, nodes=["top"])
    np.testing.assert_allclose(found["top"].estimate, (successes + 1) / 12, rtol=1e-13)


def test_a_call_without_arrays_raises():
    with pytest.raises(InvalidInputError, match="successes"):
        estimate_tree(leaf("a", 5), level=0.9, successes={"a": 6})
    with pytest.raises(InvalidInputError, match="did you mean 'pump'"):
        estimate_tree(leaf("pump", 5), level=0.9, successes={"pumps": [1]})
