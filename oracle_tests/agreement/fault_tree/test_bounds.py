"""Bounds over prior classes: against a separate solver, sampled priors, and each other."""

import itertools
import random

import pytest

from oracle_tests.support.cases import load_cases
from oracle_tests.support.effort import examples
from oracle_tests.support.fault_trees import (
    ALL_TYPES,
    COHERENT,
    gate,
    posterior_mean,
    probability,
    random_problem,
    tree,
    truth_table,
)
from priorbound import fast, limits, reference
from priorbound.limits import Limit

ENDS = ("lower", "lower_reached", "upper_reached", "upper")
PUMP = {"data": {"failures": 0, "demands": 20}, "prior": {"support": [0, 0.5], "mean": 0.05}}
FAN = {"data": {"failures": 1, "exposure": 40}, "prior": {"mean": 0.01, "variance": 0.0002}}


def solve(engine, problem):
    answer = (
        fast.solve(problem) if engine == "fast" else reference.solve(problem, digits=11, certify=engine == "proved")
    )
    assert answer["status"] == "ok", answer
    return answer


def numbers(answer, keys=ENDS):
    return [float(answer[key]) for key in keys]


def like(kind, count, parameter, *times, **rest):
    events = {f"e{i}": {"parameter": "p"} | ({"time": times[i % len(times)]} if times else {}) for i in range(count)}
    return tree({"top": gate(kind, *events, **rest)}, events, p=parameter)


def single(kind, parameter, **rest):
    return numbers(fast.solve({"kind": kind, **parameter, **rest}), ("lower", "lower", "upper", "upper"))


@pytest.mark.parametrize("engine", ["fast", "reference", "proved"])
@pytest.mark.parametrize(("problem", "expected"), load_cases("fault_trees"))
def test_cases(problem, expected, engine):
    answer = solve(engine, problem)
    assert numbers(answer) == pytest.approx(numbers(expected, ("lower", "lower", "upper", "upper")), rel=1e-9, abs=0)
    assert (answer["sharp"], answer["label"]) == (True, "proved" if engine == "proved" else "numerical")


def test_sampled_priors_stay_inside_and_the_priors_shown_reach_what_is_said():
    gaps = []
    for seed in range(examples(50)):
        rng = random.Random(seed)
        problem, draws = random_problem(rng, (COHERENT, ALL_TYPES)[seed % 2], parameters=1 + seed % 3)
        answer, table = solve("fast", problem), truth_table(problem)
        for _ in range(5):
            mean = posterior_mean(problem, {name: draw() for name, draw in draws.items()}, table)
            assert float(answer.lower) - 1e-13 <= mean <= float(answer.upper) + 1e-13, problem
        for end in ("lower", "upper"):
            if not any(prior["limit"] for prior in answer[f"{end}_priors"].values()):
                shown = {
                    name: [numbers(atom, ("at", "mass")) for atom in prior["atoms"]]
                    for name, prior in answer[f"{end}_priors"].items()
                }
                assert posterior_mean(problem, shown, table) == pytest.approx(float(answer[f"{end}_reached"]), rel=1e-9)
                gaps.append(answer[end] != answer[f"{end}_reached"])
    assert 0 < sum(gaps) < len(gaps) / 4


@pytest.mark.parametrize("engine", ["fast", "reference", "proved"])
@pytest.mark.parametrize("steps", [limits.CORNER_STEPS.most, 0])
def test_with_a_parameter_to_each_event_the_bounds_are_the_best_corners(engine, steps, monkeypatch):
    monkeypatch.setattr(limits, "CORNER_STEPS", Limit(steps, "steps"))
    sharp = []
    for seed in range(max(8, examples(40 if engine == "fast" else 8))):  # the first few are sharp in any case
        problem, _ = random_problem(rng := random.Random(seed), ("xor", "not", "and", "or"), parameters=5, events=5)
        supports = {name: sorted(round(rng.random(), 2) for _ in range(2)) for name in problem["events"]}
        problem["events"] = {name: {"parameter": name} for name in supports}
        problem["parameters"] = {
            name: {"data": {"failures": 0, "demands": 0}, "prior": {"support": ends}} for name, ends in supports.items()
        }
        table, answer = truth_table(problem), solve(engine, problem)
        corners = [
            probability(table, dict(zip(supports, corner, strict=True)))
            for corner in itertools.product(*supports.values())
        ]
        lower, lower_reached, upper_reached, upper = numbers(answer)
        assert lower - 1e-10 <= min(corners) <= lower_reached + 1e-10
        assert upper_reached - 1e-10 <= max(corners) <= upper + 1e-10
        sharp.append(answer["sharp"])
    assert all(sharp) == bool(steps)


def two_trains(pump=PUMP, fan=FAN):
    gates = {"A": gate("or", "pa", "fa"), "B": gate("or", "pb", "fb"), "both": gate("and", "A", "B")}
    events = {"pa": {"parameter": "pump"}, "pb": {"parameter": "pump"}, "common": {"parameter": "pump", "factor": 0.02}}
    events |= {name: {"parameter": "fan", "time": 2} for name in ("fa", "fb")}
    return tree(gates | {"top": gate("or", "both", "common")}, events, pump=pump, fan=fan)


@pytest.mark.parametrize(
    "problem",
    [
        two_trains(),
        two_trains(PUMP | {"prior": PUMP["prior"] | {"mode": 0.02}}, {"distribution": {"gamma": [2, 100]}}),
        two_trains(PUMP | {"distribution": {"beta": [1, 19]}}, FAN | {"prior": {"mean": 0.01}}),
    ],
    ids=["classes", "a mode and a distribution", "limits under which the data are impossible"],
)
def test_the_engines_and_the_checker_agree(problem):
    quick, proved = solve("fast", problem), solve("proved", problem)
    assert numbers(proved) == pytest.approx(numbers(quick), rel=1e-3, abs=1e-100)
    assert proved["sharp"] == quick["sharp"]
    for ours, theirs in zip(quick["importance"], proved["importance"], strict=True):
        assert ours.pop("parameter") == theirs.pop("parameter")
        assert numbers(ours, ours) == pytest.approx(numbers(theirs, ours), rel=1e-2)


@pytest.mark.parametrize("engine", ["fast", "reference"])
def test_like_units_come_to_a_moment_or_a_prediction(engine):
    assert numbers(solve(engine, like("and", 3, PUMP))) == pytest.approx(single("posterior_moment", PUMP, order=3))
    assert numbers(solve(engine, like("or", 2, FAN, 1, 2))) == pytest.approx(
        single("prediction", FAN, future={"exposure": 3})
    )


def test_times_with_no_common_unit_give_bounds_that_hold_and_are_close():
    lower, _, _, upper = single("prediction", FAN, future={"exposure": 4.7})
    found = numbers(solve("fast", like("or", 2, FAN, 2.3, 2.4)))
    assert found[0] <= lower * (1 + 1e-12)
    assert found[3] >= upper * (1 - 1e-12)
    assert found == pytest.approx([lower, lower, upper, upper], rel=1e-6)


def test_with_many_like_units_and_no_data_a_low_degree_gives_the_bound():
    answer = solve("fast", like("or", 60, {"data": {"failures": 0, "demands": 0}, "prior": {"mean": 1e-4}}))
    assert 1 - 0.9999**60 <= float(answer.upper) <= 60e-4 * (1 + 1e-9)
    assert float(answer.lower) <= 1e-4 * (1 + 1e-12)


@pytest.mark.parametrize("engine", ["fast", "reference"])
def test_the_shares_of_the_range_put_the_wider_class_first(engine):
    def between(low, high):
        return {"data": {"failures": 0, "demands": 0}, "prior": {"support": [low, high]}}

    events = {name: {"parameter": name} for name in "abc"}
    problem = tree(
        {"top": gate("and", *events)},
        events,
        a=between(0.4, 0.5),
        b=between(0.1, 0.2),
        c={"distribution": {"value": 0.5}},
    )
    answer = solve(engine, problem)
    assert (answer["importance_at"], "estimate" in answer) == ("upper_reached", False)
    assert [row.pop("parameter") for row in answer["importance"]] == ["b", "a", "c"]
    found = [number for row in answer["importance"] for number in numbers(row, row)]
    assert found == pytest.approx([0.75, 1, 5, 0.25, 1, 2, 0, 1, 2])


@pytest.mark.parametrize("engine", [fast, reference])
def test_a_class_is_checked_even_if_the_logic_drops_its_event(engine):
    events = {"a": {"parameter": "p", "time": 1}, "off": {"probability": 0}}
    problem = tree({"top": gate("and", "a", "off")}, events, p={"data": {"failures": 0, "exposure": 0}, "prior": {}})
    assert numbers(engine.solve(problem)) == [0, 0, 0, 0]
    problem["parameters"]["p"]["prior"] = {"support": [0, 1], "mean": 2}
    answer = engine.solve(problem)
    assert (answer["status"], answer["message"][:26]) == ("infeasible", "parameters['p']: no prior ")
