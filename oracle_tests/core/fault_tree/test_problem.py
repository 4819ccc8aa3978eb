"""Reading a fault tree: what is kept, and what is refused with its place."""

import re

import pytest

from oracle_tests.support.fault_trees import gate, tree
from priorbound.errors import InvalidInputError, UnsupportedError
from priorbound.fault_tree.answers import read_tree, warnings_for

A = {"a": {"probability": 0.1}}
DEMANDS, HOURS = {"failures": 1, "demands": 9}, {"failures": 1, "exposure": 9}


def one_event(parameter, **event):
    return tree({}, {"a": {"parameter": "p", **event}}, p=parameter)


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (tree({"g": gate("or", "h"), "h": gate("and", "a", "g")}, A), "by the cycle 'h' → 'g' → 'h'"),
        (tree({"g": gate("or", "g"), "top": gate("or", "a")}, A), "gates['g']: is its own argument"),
        (tree({"g": gate("or", "aa")}, A), "gates['g'].of: no gate or event is named 'aa'; did you mean 'a'?"),
        (tree({}, A) | {"top": "b"}, "top: no gate or event is named 'b'"),
        (tree({"a": gate("or", "a")}, A), "gates['a']: an event has this name too"),
        (tree({"g": gate("or")}, A), "gates['g'].of: a gate needs an argument"),
        (tree({"g": gate("not", "a", "a")}, A), "gates['g'].of: expected 1 entries"),
        (tree({"g": gate("atleast", "a")}, A), "gates['g'].k: missing"),
        (tree({"g": gate("atleast", "a", k=2)}, A), "gates['g'].k: must be from 1 to 1"),
        (tree({"g": gate("and", "a", k=1)}, A), "only an atleast gate has one"),
        (tree({}, {"a": {"probability": 0.1, "time": 1}}), "events['a']: give a probability alone"),
        (tree({}, {"a": {"probability": 1.1}}), "events['a'].probability: must be from 0 to 1"),
        (tree({}, {"a": {"parameter": "p"}}), "events['a'].parameter: no parameter is named 'p'"),
        (one_event({"data": HOURS}), "parameters['p']: give a prior class with data, or a distribution"),
        (one_event({"prior": {}}), "parameters['p'].data: missing"),
        (one_event({"distribution": {"value": 1, "beta": [1, 1]}}), "give exactly one of"),
        (one_event({"distribution": {"gamma": [0.5, 0]}}), "leaves it improper"),
        (one_event({"distribution": {"beta": [1, 0]}, "data": HOURS}), "improper with these data"),
        (one_event({"distribution": {"value": 0}, "data": HOURS}), "the data are impossible"),
        (one_event({"distribution": {"uniform": [1, 2]}, "data": DEMANDS}), "cannot lie above 1"),
        (one_event({"distribution": {"uniform": [2, 1]}}), "the low end is above the high end"),
        (one_event({"distribution": {"lognormal": {"mu": 1, "error_factor": 3}}}), "give mu and sigma, or"),
        (one_event({"distribution": {"lognormal": {"mean": 1, "error_factor": 0.5}}}), "must be at least 1"),
        (one_event({"distribution": {"lognormal": {"mean": 1, "error_factor": 3, "level": 0.5}}}), "between 0.5"),
        (one_event({"distribution": {"lognormal": {"mu": 1, "sigma": 99}}}), "sigma: past the limit"),
        (tree({}, A) | {"kind": "system"}, "unknown key"),
    ],
)
def test_bad_input_is_named(problem, message):
    with pytest.raises(InvalidInputError, match=re.escape(message)):
        read_tree(problem)


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (one_event({"data": DEMANDS, "prior": {}}, time=1), "count demands"),
        (one_event({"data": HOURS, "prior": {}}), "give the event a time"),
        (one_event({"data": DEMANDS, "prior": {}}, factor=4), "support at 0.25 or below"),
        (one_event({"data": HOURS, "prior": {}}, time=1, factor=2), "can pass 1"),
        (
            tree(
                {"g": gate("or", "a", "b")},
                {"a": {"parameter": "p"}, "b": {"parameter": "p", "time": 1}},
                p={"data": HOURS, "prior": {"support": [0, 1]}},
            ),
            "must all have a time or all have none",
        ),
    ],
)
def test_a_class_needs_events_that_are_series_in_one_variable(problem, message):
    with pytest.raises(UnsupportedError, match=message):
        read_tree(problem)


def test_what_the_top_event_does_not_reach_is_left_out_and_named():
    events = {**A, "b": {"parameter": "p"}}
    read = read_tree(tree({"spare": gate("or", "b"), "top": gate("or", "a")}, events, p={"distribution": {"value": 1}}))
    assert (list(read.gates), list(read.events), list(read.parameters)) == (["top"], ["a"], [])
    assert [warning.rpartition(": ")[2] for warning in warnings_for(read, [])] == ["'spare'", "'b'", "'p'"]
