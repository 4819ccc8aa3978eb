"""Theorem 1 for formulas, in both engines: exact ties, the trap of corners, undefined models and undecided mass."""

import itertools
import math
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oracle_tests.support.effort import examples
from priorbound import InvalidInputError, reference
from priorbound.fast import belief as fast_belief
from priorbound.reference import belief as reference_belief

both_engines = pytest.mark.parametrize("engine", [fast_belief, reference_belief], ids=["fast", "reference"])
INF = math.inf


def on_one_box(engine, formula, desired, **sides):
    inputs = {name: [[*ends, 1]] for name, ends in sides.items()}
    found = engine.belief_bounds(inputs=inputs, desired={"out": desired}, model={"out": formula})
    return found.lower, found.upper, found.undecided_mass


@both_engines
def test_the_range_is_not_taken_from_the_corners(engine):
    """p(1 − p) is 0.24 at both ends of [0.4, 0.6], and 0.25 between."""
    assert on_one_box(engine, "p*(1-p)", [-INF, 0.245], p=(0.4, 0.6)) == (0, 1, 0)
    assert on_one_box(engine, "p*(1-p)", [0.245, INF], p=(0.4, 0.6)) == (0, 1, 0)
    spike = "exp(-1e8*((x - 0.123)^2 + (y - 0.789)^2))"
    assert on_one_box(engine, spike, [-INF, 0.5], x=(0, 1), y=(0, 1)) == (0, 1, 0)


@both_engines
@pytest.mark.parametrize(
    ("formula", "sides", "greatest"),
    [
        ("x + y", {"x": (0, 0.1), "y": (0, 0.2)}, "0.3"),
        ("x / y", {"x": (0.1, 0.7), "y": (0.3, 0.9)}, "7/3"),
        ("x*(1-x)", {"x": (0.3, 0.61)}, "0.25"),
        ("x*(1-x)^2", {"x": (0, 0.9)}, "4/27"),
        ("x*(1-x) + y*(0.6-y)", {"x": (0, 0.9), "y": (0.1, 0.9)}, "0.34"),
        ("x / (1 + x^2)", {"x": (0, 3)}, "0.5"),
        ("3*x*y - x^2 - 9*y^2", {"x": (-1, 2), "y": (-0.3, 0.7)}, "0"),
        ("2*x*y - x^2 - y^2", {"x": (0, 1), "y": (0.2, 0.7)}, "0"),
        ("sqrt(x)", {"x": (0, 0.09)}, "0.3"),
        ("sqrt(x - x^2)", {"x": (0, 1)}, "0.5"),
        ("x^(2/3)", {"x": (0, 0.027)}, "0.09"),
        ("x^y", {"x": (0, 4), "y": (0.5, 1.5)}, "8"),
        ("x^-3", {"x": (-0.5, -0.1)}, "-8"),
        ("log10(x)", {"x": (1e-5, 1e-3)}, "-3"),
        ("exp(-x) + log(y)", {"x": (0, 1), "y": (0.1, 1)}, "1"),
        ("cos(x)", {"x": (0, 2)}, "1"),
        ("-abs(x - 0.3)", {"x": (0, 1)}, "0"),
        ("min(x, 0.6 - x, 1)", {"x": (0, 1)}, "0.3"),
        ("x * y", {"x": (0, 1e-100), "y": (0, 3e-100)}, "3e-200"),
        ("0.1 + 0.2", {"x": (0, 1)}, "0.3"),
    ],
)
def test_an_output_that_just_touches_the_edge(engine, formula, sides, greatest):
    edge = Fraction(greatest)
    hair = (abs(edge) or 1) / Fraction(10**25)
    assert on_one_box(engine, formula, [-INF, edge], **sides) == (1, 1, 0)
    assert on_one_box(engine, formula, [edge, INF], **sides)[1:] == (1, 0)
    assert on_one_box(engine, formula, [-INF, edge - hair], **sides)[::2] == (0, 0)
    assert on_one_box(engine, formula, [edge + hair, INF], **sides) == (0, 0, 0)


@both_engines
@pytest.mark.parametrize("formula", ["x^2 + 2.001*x*y + y^2", "x^2 + y^3", "x^2 - 1e-9*sqrt(y^2) + y^2"])
def test_a_level_point_on_the_edge_need_not_be_an_extreme(engine, formula):
    assert on_one_box(engine, formula, [0, INF], x=(-1, 1), y=(-1, 1))[0] == 0


@both_engines
def test_a_single_desired_value_is_reached_by_continuity(engine):
    assert on_one_box(engine, "x^2", [2, 2], x=(1, 2)) == (0, 1, 0)


@both_engines
def test_several_outputs_must_be_desirable_at_the_same_point(engine):
    def upper(least_sum):
        desired = {"sum": [least_sum, INF], "radius": [0, 0.5], "idle": [-5, 5]}
        model = {"sum": "x + y", "radius": "x^2 + y^2", "idle": "x"}
        found = engine.belief_bounds(inputs={"x": [[0, 1, 1]], "y": [[0, 1, 1]]}, desired=desired, model=model)
        return found.upper, found.undecided_mass

    assert (upper(0.99), upper(1), upper(1.01)) == ((1, 0), (1, 0), (0, 0))


@both_engines
def test_a_tie_that_cannot_be_decided_widens_the_answer_and_is_reported(engine):
    inputs = {"x": [[0.1, 0.3, 0.25], [0.1, 0.2, 0.75]]}
    found = engine.belief_bounds(inputs=inputs, desired={"y": [0, 0.3]}, model={"y": "log(exp(x))"})
    assert (found.lower, found.upper, found.undecided_mass) == (0.75, 1, 0.25)
    assert "mass 0.25 were not decided" in found.warnings[0]


@both_engines
@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("1/(x^2 - 2)", "division by zero"),
        ("(x - 2)^-2", "division by zero"),
        ("sqrt(1.9 - x)", "sqrt of a negative"),
        ("log(x - 1)", "log of a number that is not positive"),
        ("asin(x)", "asin of a number outside"),
        ("tan(x)", "tan meets a pole"),
        ("(-x)^0.5", "a negative number to a power"),
        ("(x - 1)^(x - 1)", "zero to a power"),
    ],
)
def test_a_model_that_is_undefined_on_a_box_is_refused(engine, formula, cause):
    with pytest.raises(InvalidInputError, match=rf"model.out: {cause}.* x in \[1, 2\]"):
        on_one_box(engine, formula, [-INF, INF], x=(1, 2))


@both_engines
@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("tan(pi*x)", "tan meets a pole"),
        ("1/cos(pi*x)", "division by zero"),
        ("cos(pi*x)^-2", "division by zero"),
        ("log(1 - sin(pi*x))", "log of a number that is not positive"),
        ("1/(log(exp(x)) - 0.5)", "division by zero"),
        ("sqrt(x) + 0*tan(pi/2)", "tan meets a pole"),
    ],
)
def test_a_pole_that_cannot_be_ruled_out_is_named_and_nothing_is_proved(engine, formula, cause):
    inputs = {"x": [[0, 0.25, 0.5], [0.25, 0.5, 0.5]]}
    found = engine.belief_bounds(inputs=inputs, desired={"y": [-INF, 10]}, model={"y": formula})
    assert found.label == "numerical"
    assert f"may be undefined on some box, as this was not ruled out: {cause}" in found.warnings[0]


@both_engines
def test_a_pole_among_boxes_that_were_never_reached_is_named_too(engine, monkeypatch):
    monkeypatch.setattr(f"{engine.__name__}.model._OPERATIONS", 1)
    inputs = {"x": [[1, 2, 0.9], [-1, 1, 0.1]], "z": [[1, 2, 0.5], [2, 3, 0.5]]}
    found = engine.belief_bounds(inputs=inputs, desired={"y": [0, 2]}, model={"y": "z/x"})
    assert found.label == "numerical"
    assert "may be undefined" in found.warnings[0]


@both_engines
def test_a_pole_in_a_gap_or_in_an_interval_of_no_mass_does_no_harm(engine):
    inputs = {"x": [[-2, -1, 0.25], [-1, 1, 0], [1, 2, 0.75]]}
    found = engine.belief_bounds(inputs=inputs, desired={"y": [-1, -0.5]}, model={"y": "1/x"})
    assert (found.lower, found.upper, found.warnings) == (0.25, 0.25, ())


@both_engines
@pytest.mark.parametrize("formula", ["exp(exp(exp(x)))", "x^1e300", "x^x^x^x", "((x^999)^999)^999", "cosh(x)^3"])
def test_huge_values(engine, formula):
    assert on_one_box(engine, formula, [1e300, INF], x=(1000, 2000)) == (1, 1, 0)


tenths = st.integers(-5, 5).map(lambda k: Fraction(k, 10))
ends = st.lists(tenths, min_size=2, max_size=2).map(sorted)


def quadratic_range(a, b, low, high):
    """The exact range of a·x² + b·x."""
    values = [a * x * x + b * x for x in (low, high, min(max(-b / (2 * a), low), high) if a else low)]
    return min(values), max(values)


@both_engines
@given(
    st.lists(st.tuples(st.integers(-2, 2), tenths, st.lists(ends, min_size=1, max_size=3)), min_size=1, max_size=3),
    st.data(),
)
@settings(max_examples=examples(20))
def test_sums_of_quadratics_agree_with_brute_force(engine, terms, data):
    inputs = {f"x{i}": [[*side, Fraction(1, len(sides))] for side in sides] for i, (_, _, sides) in enumerate(terms)}
    formula = " + ".join(f"({a})*x{i}^2 + ({b})*x{i}" for i, (a, b, _) in enumerate(terms))
    parts = [[quadratic_range(a, b, *side) for side in sides] for a, b, sides in terms]
    ranges = [tuple(map(sum, zip(*box, strict=True))) for box in itertools.product(*parts)]
    edges = st.sampled_from([end for pair in ranges for end in pair]) | tenths
    low, high = sorted([data.draw(edges), data.draw(edges)])
    found = engine.belief_bounds(
        inputs=inputs, desired={"y": [low, high]}, model={"y": formula}, curve={"thresholds": [low]}
    )
    for figures, (start, end) in (found, (low, high)), (found.curve[0], (-INF, low)):
        lower = Fraction(sum(start <= least and most <= end for least, most in ranges), len(ranges))
        upper = Fraction(sum(start <= most and least <= end for least, most in ranges), len(ranges))
        assert (figures.lower, figures.upper, figures.undecided_mass) == pytest.approx((lower, upper, 0), abs=1e-14)


def many_inputs(count, threshold):
    """A sum whose box is inside if few enough inputs take their upper interval."""
    names = [f"x{index}" for index in range(count)]
    inputs = dict.fromkeys(names, ((0, 1, 0.5), (1, 2, 0.5)))
    return {"inputs": inputs, "model": {"y": "+".join(names)}, "desired": {"y": [-INF, threshold]}}


def binomial(count, most):
    return Fraction(sum(math.comb(count, k) for k in range(most + 1)), 2**count)


@both_engines
def test_groups_of_boxes_are_settled_without_listing_them(engine):
    found = engine.belief_bounds(**many_inputs(30, 0.5))
    assert (found.lower, found.upper, found.undecided_mass) == (0, Fraction(1, 2**30), 0)


@both_engines
def test_too_many_boxes_widen_the_answer(engine, monkeypatch):
    monkeypatch.setattr(f"{engine.__name__}.model._OPERATIONS", 3000)
    found = engine.belief_bounds(**many_inputs(10, 17.5))
    assert 0 < found.undecided_mass < 1
    assert found.lower <= binomial(10, 7) <= found.lower + found.undecided_mass
    assert found.upper == 1


@both_engines
def test_monte_carlo_over_the_boxes_of_a_formula(engine):
    found = engine.belief_bounds(**many_inputs(12, 18.5), method="monte_carlo", runs=300, level=0.999)
    low, high = found.confidence_intervals["lower"]
    assert low < binomial(12, 6) < high < low + 0.2
    assert (found.label, found.upper, found.undecided_mass) == ("statistical", 1, 0)


def test_proved_bounds_are_rounded_outward():
    inputs = {"x": [[0, 1, "2/3"], [2, 3, "1/6"], [4, 5, "1/6"]]}
    answer = reference.solve(
        {"kind": "belief", "inputs": inputs, "model": {"y": "x"}, "desired": {"y": [0, 2]}}, digits=3
    )
    assert (answer.lower, answer.upper, answer.label) == (Decimal("0.666"), Decimal("0.834"), "proved")
