"""The two-quantile paper's ten sets, its misprints and its bisection."""

import math
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oracle_tests.support.effort import examples
from priorbound.errors import InfeasibleError, InvalidInputError, UnsupportedError
from priorbound.reference.precision import real
from priorbound.reference.two_quantile import (
    read_inner,
    solutions,
    two_quantile_lower_bound,
    two_quantile_sets,
)
from priorbound.reference.two_quantile.printed import CASE_1_MISPRINTS, CASE_2_MISPRINTS
from priorbound.reference.two_quantile.search import is_minimum, searched_minima
from priorbound.two_quantile.results import SET_NAMES

PROBLEM = {"failures": 1, "exposure": 100_000, "quantiles": {0.05: "1e-6", 0.95: "5e-5"}}


@st.composite
def inner_problems(draw, failures):
    """Powers of 2, so that u often equals a quantile."""
    q1 = Fraction(2) ** draw(st.integers(-40, 3))
    q2 = q1 * 2 ** draw(st.integers(1, 5))
    gamma1, gamma2 = sorted(draw(st.lists(st.integers(1, 99), min_size=2, max_size=2, unique=True)))
    exposure = Fraction(2) ** draw(st.integers(-6, 6)) / q2
    inner = read_inner(draw(failures), exposure, {Fraction(gamma1, 100): q1, Fraction(gamma2, 100): q2}, 12)
    return replace(inner, u=real(inner.mp, q1 * Fraction(2) ** draw(st.integers(-3, 8))))


@settings(max_examples=examples(80))
@given(inner_problems(st.sampled_from([0, 0, 1, 2, 5, 20])))
def test_each_solution_is_the_brute_force_minimum_of_its_set(inner):
    searched, functions = searched_minima(inner), dict(zip(SET_NAMES, solutions(inner), strict=True))
    for name, function in functions.items():
        assert is_minimum(inner, name, function, inner.value(function), searched[name]), name
    assert inner.value(functions["A5"]) == min(map(inner.value, functions.values()))


@settings(max_examples=examples(60))
@given(inner_problems(st.just(0)))
def test_the_step_functions_have_the_printed_values(c):
    """Where the paper prints a value in closed form, and not as the sum over its step function."""
    gamma1, gamma2, u, g1, g2 = real(c.mp, c.gamma1), real(c.mp, c.gamma2), c.u, c.h(c.q1), c.h(c.q2)
    all_at_second = (1 - gamma1) * g2 - gamma1 * u
    at_both = (gamma2 - gamma1) * g1 + (1 - gamma2) * g2 - gamma1 * u
    printed = {
        "A1": all_at_second,  # (17)
        "A2": all_at_second if g1 >= g2 else at_both,  # (25)
        "A3": at_both if c.q2 <= u else (gamma2 - gamma1) * g1 - gamma1 * u,  # (33)
        "A4": all_at_second if g1 >= g2 else at_both,  # (41)
        "A5": (gamma2 - gamma1) * min(g1, g2) + (0 if c.q2 > u else (1 - gamma2) * g2) - gamma1 * u,  # (49)
        "A6": all_at_second if c.q2 <= u else (gamma2 - gamma1) * g2 - gamma1 * u,  # (57)
        "A7": gamma2 * g1 + (1 - gamma2) * g2 if g1 < g2 else gamma1 * g1 + (1 - gamma1) * g2,  # (65)
        "A10": gamma2 * g1 + (1 - gamma2) * g2 if c.q2 < u else gamma2 * g1,  # (89)
    }
    functions = dict(zip(SET_NAMES, solutions(c), strict=True))
    for name, value in printed.items():
        assert abs(c.value(functions[name]) - value) <= 1e-25 * (u + abs(g1) + abs(g2)), name


@settings(max_examples=examples(100))
@given(inner_problems(st.sampled_from([0, 1, 2, 5, 20])))
def test_no_misprint_turns_the_bisection(inner):
    least = min(map(inner.value, solutions(inner)))
    for misprint in CASE_2_MISPRINTS if inner.s else CASE_1_MISPRINTS:
        assert (min(least, misprint.solve(inner)[1]) > 0) == (least > 0), misprint.equation


def test_the_caller_sees_the_ten_values_the_winners_and_the_trials():
    found = two_quantile_lower_bound(**PROBLEM)
    assert math.isclose(found.lower, 9.857922521210063e-07, rel_tol=1e-15)
    assert list(found.inner.sets) == [f"A{number}" for number in range(1, 11)]
    assert found.inner.winners == ("A3", "A5")
    assert abs(found.inner.value) < 1e-30 * found.inner.sets["A1"].value
    assert [(atom.at == math.inf, atom.side) for atom in found.inner.sets["A5"].prior.atoms] == [
        (False, None),
        (False, "above"),
        (True, None),
    ]
    assert all((trial < found.lower) == (value > 0) for trial, value in found.trials[:80])


def test_the_inner_problem_at_a_given_trial():
    inner = two_quantile_sets(trial="0.5", failures=0, exposure="0.1", quantiles={0.05: 1, 0.95: 4})
    assert math.isclose(inner.sets["A9"].value, 0.95 * 0.5 * math.exp(-0.1), rel_tol=1e-15)
    assert math.isclose(inner.value, 0.9 * 0.5 * math.exp(-0.1) - 0.05 * 0.5, rel_tol=1e-15)


def test_a_bound_far_below_any_float():
    found = two_quantile_lower_bound(failures=2, exposure=1e12, quantiles={0.05: 0.1, 0.95: 0.5}, digits=20)
    assert str(found.lower) == "7.1098017081826963707e-72382413651"


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"quantiles": {0.5: 1}}, UnsupportedError, "exactly two"),
        ({"quantiles": {0.5: [1, 2]}}, UnsupportedError, "exactly two"),
        ({"quantiles": {0.5: 1, 1: 2}}, UnsupportedError, "between 0 and 1"),
        ({"quantiles": {0.05: 2, 0.95: 1}}, InfeasibleError, "0.05-quantile 2 and 0.95-quantile 1"),
        ({"failures": 0, "exposure": 0}, UnsupportedError, "positive exposure"),
        ({"failures": 1.5}, InvalidInputError, "failures"),
    ],
)
def test_problems_outside_the_paper_are_refused(change, error, words):
    with pytest.raises(error, match=words):
        two_quantile_lower_bound(**PROBLEM | change)
