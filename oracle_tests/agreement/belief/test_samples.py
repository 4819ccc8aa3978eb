"""Estimates from samples, in both engines, against a list of all the boxes."""

import itertools
import math
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oracle_tests.support.cases import assert_expected, load_cases
from oracle_tests.support.effort import examples
from priorbound import InvalidInputError, fast, reference
from priorbound.fast import belief as fast_belief
from priorbound.reference import belief as reference_belief

both_engines = pytest.mark.parametrize("engine", [fast_belief, reference_belief], ids=["fast", "reference"])
HAIR = Fraction(1, 10**30)  # far below what a float can tell
HALVES = [[0, 0.6, 0.5], [0.4, 1, 0.5]]


@pytest.mark.parametrize("engine", [fast, reference], ids=["fast", "reference"])
@pytest.mark.parametrize(("problem", "expected"), load_cases("belief"))
def test_acceptance_cases(engine, problem, expected):
    assert_expected(engine.solve(problem), expected)


def boxes_of(inputs):
    """(mass, {name: (low, high)}) for every box."""
    for rows in itertools.product(*inputs.values()):
        yield math.prod(row[2] for row in rows), {name: row[:2] for name, row in zip(inputs, rows, strict=True)}


def lies_in(sample, box, alpha=0):
    return all(low - alpha <= sample[name] <= high + alpha for name, (low, high) in box.items())


def brute_force(inputs, desired, samples, alpha=0):
    """Equations (3) and (4) as they are printed, and the masses of the unsampled boxes."""
    lower, upper, unsampled = 0, 0, []
    for mass, box in boxes_of(inputs):
        held = [sample for sample in samples if lies_in(sample, box)]
        lower += mass * all(lies_in(sample, desired) for sample in held)
        upper += mass * any(lies_in(sample, desired, alpha) for sample in held)
        unsampled += [] if held else [mass]
    return lower, upper, unsampled


# Tenths, so that samples often lie on an edge, and neighbours of tenths that round to the same floats.
values = st.builds(
    lambda k, hairs: Fraction(k, 10) + hairs * HAIR, st.integers(0, 6), st.sampled_from([0, 0, 0, 1, -1])
)
ends = st.lists(values, min_size=2, max_size=2).map(sorted).map(tuple)


@st.composite
def weighted_intervals(draw):
    sides = draw(st.lists(ends, min_size=1, max_size=4, unique=True))
    weights = [draw(st.sampled_from([1, 2, 3, 10**15])) for _ in sides]
    return [(*side, Fraction(weight, sum(weights))) for side, weight in zip(sides, weights, strict=True)]


@st.composite
def problems(draw):
    inputs = {name: draw(weighted_intervals()) for name in "abcd"[: draw(st.integers(1, 4))]}
    desired = {name: draw(ends | values.map(lambda end: (-math.inf, end))) for name in "yz"[: draw(st.integers(1, 2))]}
    near = {name: st.sampled_from([end for row in rows for end in row[:2]]) | values for name, rows in inputs.items()}
    samples = draw(st.lists(st.fixed_dictionaries(near | dict.fromkeys(desired, values)), max_size=20))
    return inputs, desired, samples, draw(st.sampled_from([0, Fraction(1, 10), HAIR]))


def as_written(samples):
    """The same samples, with each tenth as a float, which means its decimal."""
    return [{name: float(x) if (10 * x).denominator == 1 else x for name, x in sample.items()} for sample in samples]


@both_engines
@given(problems(), st.lists(values, min_size=1, max_size=3))
@settings(max_examples=examples(40))
def test_every_figure_agrees_with_brute_force(engine, problem, thresholds):
    inputs, desired, samples, alpha = problem
    curve = {"output": "y", "thresholds": thresholds}
    found = engine.belief_bounds(inputs=inputs, desired=desired, samples=as_written(samples), alpha=alpha, curve=curve)

    def same(figures, truths):
        assert figures == (truths if engine is reference_belief else pytest.approx(truths, rel=1e-13, abs=0))

    lower, upper, unsampled = brute_force(*problem)
    assert (found.method, found.label) == ("exact", "approximate")
    same([found.lower, found.upper, found.unsampled_mass], [lower, upper, sum(unsampled)])
    same([found.unwidened_upper if alpha else found.upper], [brute_force(inputs, desired, samples)[1]])
    same([box.mass for box in found.unsampled_boxes], sorted(unsampled, reverse=True)[:5])
    named = [{name: (side.low, side.high) for name, side in box.intervals.items()} for box in found.unsampled_boxes]
    assert len(set(map(str, named))) == len(named)
    assert not any(lies_in(sample, box) for sample in samples for box in named)
    assert found.convergence[-1].samples == len(samples)
    for stage in found.convergence:
        lower, upper, unsampled = brute_force(inputs, desired, samples[: stage.samples], alpha)
        same([stage.lower, stage.upper, stage.unsampled_mass], [lower, upper, sum(unsampled)])
    assert [point.threshold for point in found.curve] == sorted(set(thresholds))
    for point in found.curve:
        truths = brute_force(inputs, {**desired, "y": (-math.inf, point.threshold)}, samples, alpha)
        same([point.lower, point.upper], list(truths[:2]))


def cloud(dimensions, count, low=0.0, high=1.0, intervals=HALVES):
    """Uniform samples of the mean of many inputs."""
    points = np.random.default_rng(dimensions).uniform(low, high, (dimensions, count))
    samples = {f"x{index}": row for index, row in enumerate(points)}
    return {
        "inputs": dict.fromkeys(samples, intervals),
        "desired": {"y": [0, 0.5]},
        "samples": {**samples, "y": points.mean(0)},
    }


@pytest.mark.parametrize("problem", [cloud(100, 200), cloud(100, 9, 0.385, 0.615), cloud(10, 5000)])
def test_the_exact_methods_agree_where_boxes_cannot_be_listed(problem):
    rough, exact = (engine.belief_bounds(**problem, method="exact") for engine in (fast_belief, reference_belief))
    for key in "lower", "upper", "unsampled_mass":
        assert getattr(rough, key) == pytest.approx(getattr(exact, key), rel=1e-12, abs=0)
    assert [box.mass for box in rough.unsampled_boxes] == [box.mass for box in exact.unsampled_boxes]


UNEVEN = [[0, 0.6, 0.2], [0.3, 0.7, 0.3], [0.4, 1, 0.5]]


@both_engines
@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (cloud(5, 30, intervals=UNEVEN), {"method": "monte_carlo", "runs": 10_000}),
        (cloud(5, 70, intervals=UNEVEN), {"method": "karp_luby", "relative_error": 0.1}),
        (cloud(6, 12, 0.2, 0.45, UNEVEN), {"method": "karp_luby", "relative_error": 0.1}),
        (cloud(100, 20), {"method": "karp_luby", "relative_error": 0.2}),
    ],
    ids=["section 5", "large mass", "overlapping", "tiny mass"],
)
def test_statistical_intervals_hold_the_exact_values(engine, problem, options):
    curve = {"thresholds": [0.45, 0.5, 0.55]}
    exact = engine.belief_bounds(**problem, curve=curve)
    found = engine.belief_bounds(**problem, **options, curve=curve, level=0.999)
    assert (found.method, found.label) == (options["method"], "statistical")
    for key, (low, high) in found.confidence_intervals.items():
        assert low <= getattr(exact, key) <= high
        assert low <= getattr(found, key) <= high
    assert found.upper == pytest.approx(exact.upper, rel=0.07, abs=0)
    for drawn, true in zip(found.curve + found.convergence, exact.curve + exact.convergence, strict=True):
        assert (drawn.lower, drawn.upper) == pytest.approx((true.lower, true.upper), abs=0.05)


def test_monte_carlo_reaches_samples_past_the_first_block_of_words():
    problem = cloud(18, 9000)
    exact, drawn = (
        fast_belief.belief_bounds(**problem, method=method, level=0.999) for method in ("exact", "monte_carlo")
    )
    assert all(low <= getattr(exact, key) <= high for key, (low, high) in drawn.confidence_intervals.items())


@both_engines
def test_monte_carlo_is_seeded_and_its_interval_is_clopper_and_pearsons(engine):
    first, again, other = (
        engine.belief_bounds(**cloud(5, 9), method="monte_carlo", runs=500, seed=s) for s in (1, 1, 2)
    )
    assert first == again != other
    nothing = engine.belief_bounds(**cloud(100, 3), method="monte_carlo", runs=500)
    assert nothing.confidence_intervals["upper"] == pytest.approx((0, 1 - 0.025 ** (1 / 500)), rel=1e-9)


@pytest.mark.parametrize(
    ("engine", "limit", "size"),
    [(fast, "_MOST_LISTS", 3), (fast, "_MOST_MEMBERS", 3), (reference, "_MOST_BYTES", 1000)],
)
def test_too_large_for_the_exact_method(engine, limit, size, monkeypatch):
    problem = {"kind": "belief", **cloud(30, 40), "relative_error": 0.3}
    exact = engine.solve(problem)
    monkeypatch.setattr(f"{engine.__name__}.belief.exact.{limit}", size)
    assert engine.solve({**problem, "method": "exact"})["status"] == "failed"
    answer = engine.solve(problem)
    assert (answer["method"], answer["label"], answer["relative_error"]) == ("karp_luby", "statistical", "0.3")
    assert abs(answer.upper / exact.upper - 1) < 0.3


@both_engines
def test_a_search_for_unsampled_boxes_that_stops_says_so(engine, monkeypatch):
    limit = "_MOST_PARTIAL_BOXES" if engine is fast_belief else "_MOST_STEPS"
    monkeypatch.setattr(f"{engine.__name__}.unsampled.{limit}", 3)
    assert "stopped early" in engine.belief_bounds(**cloud(9, 9)).warnings[-1]


@both_engines
def test_warnings(engine):
    def warnings(*points):
        samples = [{"x": x, "y": 0} for x in points]
        return " ".join(engine.belief_bounds(inputs={"x": HALVES}, desired={"y": [0, 1]}, samples=samples).warnings)

    assert warnings(0.5) == ""
    assert "mass 0.5 hold no sample" in warnings(0.1)
    assert "lower exceeds upper" in warnings(0.1)
    assert warnings(0.5, 2).startswith("1 of the 2 samples lie in no box")


def test_floats_say_when_masses_may_underflow():
    problem = {"kind": "belief", **cloud(1000, 2, 0, 0.01, [[0, 0.1, 0.1], [0.2, 1, 0.9]])}
    assert reference.solve(problem).upper == Decimal("1e-1000")
    assert "lighter than 1e-308" in fast.solve(problem)["warnings"][-1]


@both_engines
@pytest.mark.parametrize("kind", [float, str, Decimal, Fraction, np.float32, np.float64])
def test_a_sample_on_an_edge_is_inside_however_it_is_written(engine, kind):
    samples = {"x": [kind("0.6")], "y": [kind("0.8")]}  # in floats 0.7 + 0.1 < 0.8
    found = engine.belief_bounds(inputs={"x": HALVES}, desired={"y": [0, 0.7]}, samples=samples, alpha=0.1)
    assert (found.lower, found.upper, found.unwidened_upper) == (0, 1, 0)


@both_engines
def test_arrays_and_data_frames(engine):
    problem = cloud(3, 6)
    records = pd.DataFrame(problem["samples"]).to_dict("records")
    inputs = {name: np.array(rows) for name, rows in problem["inputs"].items()}
    framed = engine.belief_bounds(inputs=inputs, desired=problem["desired"], samples=pd.DataFrame(records))
    assert framed == engine.belief_bounds(**problem) == engine.belief_bounds(**{**problem, "samples": records})


@both_engines
def test_a_function_is_sampled(engine):
    seen = []

    def model(p):
        seen.append(p)
        return {"y": p * (1 - p), "other": None}

    inputs = {"p": [[0.4, 0.6, 0.5], ["1/3", "1/3", 0.25], [0.7, 0.9, 0.25]]}
    found = engine.belief_bounds(inputs=inputs, desired={"y": [0, 0.245]}, model=model, calls=60)
    assert (found.lower, found.upper, found.unsampled_mass, found.warnings) == (0.5, 1, 0, ())
    assert len(seen) == 60
    with pytest.raises(InvalidInputError, match=r"samples.*y.*expected a number, found nan"):
        engine.belief_bounds(inputs=inputs, desired={"y": [0, 1]}, model=lambda p: math.nan)


def test_a_vectorized_function_sees_the_same_points():
    problem = {"inputs": {"a": UNEVEN, "b": HALVES}, "desired": {"y": [0, 0.7]}, "calls": 12}
    arrays = fast_belief.belief_bounds(**problem, model=lambda a, b: np.maximum(a, b), vectorized=True)
    assert arrays == fast_belief.belief_bounds(**problem, model=lambda a, b: max(a, b))


GOOD = {"kind": "belief", "inputs": {"x": HALVES}, "desired": {"y": [0, 1]}, "samples": [{"x": 0.5, "y": 0}]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"inputs": {"x": [[0, 1, 0.333]] * 3}}, "inputs.x: the masses sum to 0.999, not 1; write"),
        ({"inputs": {"x": [[1, 0, 1]]}}, "inputs.x[0]: the low end 1 is above"),
        ({"inputs": {"x": [[0, 1]]}}, "inputs.x[0] (low, high, mass): expected 3 entries"),
        ({"inputs": {"x": [[0, 1, 2], [0, 2, -1]]}}, "inputs.x[0][2]: must be from 0 to 1"),
        ({"inputs": {}}, "inputs: must not be empty"),
        ({"desired": {"y": ["inf", "inf"]}}, "desired.y: holds no number"),
        ({"samples": [{"x": 0.5}]}, "samples[0].y: missing"),
        ({"samples": [{"x": True, "y": 0}]}, "samples[0].x: expected a number"),
        ({"samples": [{"x": "1e-999999999999", "y": 0}]}, "samples[0].x: past the limit"),
        ({"samples": {"x": [0, 1], "y": [0]}}, "samples.y: has 1 values, x has 2"),
        ({"samples": "runs.csv"}, "use priorbound.audit.solve"),
        ({"model": {"y": "x"}}, "give exactly one"),
        ({"alpah": 1}, "did you mean 'alpha'"),
        ({"runs": 10**9}, "runs: past the limit"),
        ({"method": "karp_luby", "relative_error": "1e-200"}, "relative_error: past the limit"),
        ({"curve": {"output": "z", "thresholds": [1]}}, "curve.output: unknown value"),
    ],
)
def test_bad_problems_are_refused_by_place(change, message):
    for engine in fast, reference:
        answer = engine.solve({**GOOD, **change})
        assert answer["status"] == "invalid"
        assert message in answer["message"]


def test_damaged_problems_never_raise():
    generator = random.Random(7)
    junk = [None, True, -1, 0, "x", "inf", math.nan, [], {}, [[]], [None], {"x": []}, {1: 2}, 10**400, "1/0", "1e300"]

    def damaged(value):
        if not isinstance(value, dict | list) or generator.random() < 0.2:
            return generator.choice(junk)
        key = generator.choice(list(value) if isinstance(value, dict) else range(len(value)))
        copy = value.copy()
        copy[key] = damaged(value[key])
        return copy

    common = {"inputs": GOOD["inputs"], "desired": GOOD["desired"], "curve": {"thresholds": [1]}, "seed": 1}
    whole = [{**common, "samples": GOOD["samples"], "alpha": 0}, {**common, "model": {"y": "x"}}]
    for _ in range(examples(200)):
        body = damaged(generator.choice(whole))
        problem = {"kind": "belief", **body} if isinstance(body, dict) else body
        assert fast.solve(problem)["status"] == reference.solve(problem)["status"] in ("ok", "invalid")
