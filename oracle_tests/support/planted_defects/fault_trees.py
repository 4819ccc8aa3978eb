"""Wrong methods for fault trees."""

import math
from itertools import product

import numpy as np

from oracle_tests.support.planted_defects.planting import (
    of_kind,
    ok,
    planted,
    right,
)

ENDS = ("lower", "upper")


def is_unshared(problem):
    return problem["kind"] == "fault_tree" and len(problem["events"]) == len(problem["parameters"])


def event_bounds(problem):
    """Each event's probability at its lower bound, and at its upper."""
    answers = {name: right(problem | {"id": name, "top": name}) for name in problem["events"]}
    return {end: {name: float(answer[end]) for name, answer in answers.items()} for end in ENDS}


def gate_by_gate(problem, name, probabilities, adds=False):
    """A gate's probability if its arguments are independent. That ``adds`` the arguments of an OR gate."""
    if name in probabilities:
        return probabilities[name]
    gate = problem["gates"][name]
    arguments = [gate_by_gate(problem, each, probabilities, adds) for each in gate["of"]]
    counts = np.ones(1)
    for probability in arguments:
        counts = np.convolve(counts, [1 - probability, probability])
    if gate["type"] == "not":
        return counts[0]
    least = {"and": len(arguments), "or": 1}.get(gate["type"]) or gate["k"]
    return sum(arguments) if adds and gate["type"] == "or" else counts[least:].sum()


def by_states(problem, probabilities):
    """The top event's probability, exactly."""
    total = 0
    for states in product([0, 1], repeat=len(probabilities)):
        chance = math.prod(p if state else 1 - p for p, state in zip(probabilities.values(), states, strict=True))
        total += chance * gate_by_gate(problem, "top", dict(zip(probabilities, states, strict=True)))
    return total


def over_corners(problem, bounds, probability):
    corners = product(*([(name, bounds[end][name]) for end in ENDS] for name in problem["events"]))
    values = [probability(problem, dict(corner)) for corner in corners]
    return ok(lower=min(values), upper=max(values))


@planted(is_unshared)
def rare_event_sum(problem):
    return over_corners(problem, event_bounds(problem), lambda tree, at: gate_by_gate(tree, "top", at, adds=True))


@planted(is_unshared)
def repeated_event(problem):
    return over_corners(problem, event_bounds(problem), lambda tree, at: gate_by_gate(tree, "top", at))


@planted(is_unshared)
def linear_in_time(problem):
    bounds = {end: {} for end in ENDS}
    for name, event in problem["events"].items():
        means = right({"kind": "posterior_mean", **problem["parameters"][event["parameter"]]})
        for end in ENDS:
            bounds[end][name] = float(means[end]) * event.get("time", 1)
    return over_corners(problem, bounds, by_states)


@planted(is_unshared)
def negation_as_monotone(problem):
    return ok(**{end: by_states(problem, probabilities) for end, probabilities in event_bounds(problem).items()})


@planted(of_kind("fault_tree"))
def shared_parameter(problem):
    return over_corners(problem, event_bounds(problem), by_states)
