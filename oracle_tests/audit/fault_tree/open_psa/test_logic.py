"""Connectives, house events, names and roles."""

import pytest

from oracle_tests.support.open_psa import gate, model, problem_in, read, summed, xml
from priorbound import InvalidInputError, UnsupportedError

TRUE, FALSE = xml("constant", value="true"), xml("constant", value="false")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a", 0.1),
        (xml("and", "a", "b"), 0.02),
        (xml("or", "a", "a", "b"), 0.28),
        (xml("not", "a"), 0.9),
        (xml("nand", "a", "b"), 0.98),
        (xml("nor", "a", "b"), 0.72),
        (xml("xor", "a", "b", "c"), 0.404),
        (xml("iff", "a", "b"), 0.74),
        (xml("imply", "a", "b"), 0.92),
        (xml("imply", "b", "a"), 0.82),
        (xml("atleast", "a", "b", "c", min=0), 1),
        (xml("atleast", "a", "b", "c", min=2), 0.098),
        (xml("cardinality", "a", "b", "c", min=1, max=2), 0.49),
        (xml("cardinality", "a", "b", "c", min=0, max=0), 0.504),
        (xml("cardinality", "a", "b", "c", min=3, max=9), 0.006),
        (xml("or", "a", xml("and", "b", "c")), 0.154),
        (xml("and", "a", TRUE, xml("or", "b", FALSE)), 0.02),
    ],
)
def test_connectives(tmp_path, formula, expected):
    assert summed(problem_in(tmp_path, model(formula))) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize(("value", "expected"), [([], 0.1), ([FALSE], 0.1), ([TRUE], 1)])
def test_a_house_event_is_false_unless_it_says_otherwise(tmp_path, value, expected):
    text = model(xml("or", "a", xml("house-event", name="h")), xml("define-house-event", *value, name="h"))
    assert summed(problem_in(tmp_path, text)) == expected


def component(*definitions, **role):
    return xml("define-component", *definitions, name="train", **role)


OWN_A = xml("define-basic-event", 0.5, name="a")


@pytest.mark.parametrize(
    ("reference", "definition", "expected"),
    [
        ("g", component(gate("g", "b")), 0.2),
        ("train.g", component(gate("g", "b")), 0.2),
        ("tree.train.g", component(gate("g", "b"), role="private"), 0.2),
        ("train.g", component(gate("g", "a"), OWN_A, role="private"), 0.5),
        ("train.g", component(gate("g", "tree.a"), OWN_A, role="private"), 0.1),
        ("g", component(gate("g", "a", role="public"), OWN_A, role="private"), 0.5),
    ],
)
def test_a_reference_is_a_local_path_a_public_name_or_a_whole_path(tmp_path, reference, definition, expected):
    assert summed(problem_in(tmp_path, model(reference, definition))) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model("d"), "line 2: the event 'd' is not defined"),
        (model("g", component(gate("g", "b"), role="private")), "private to its container is 'tree.train.g'"),
        (model(xml("gate", name="a")), "line 2: 'a' is used as a gate, but .*line 3 defines a basic-event"),
        (model("a", gate("a", "b")), "line 4: 'a' is already defined, at .*line 3"),
        (model(xml("not", xml("or", "top", "a"))), "line 2: the gate 'top' is part of a cycle"),
        (model("a", gate("g", "h"), gate("h", "g")), "line [34]: the gate '[gh]' is part of a cycle"),
        (model(xml("atleast", "a", "b", min=3)), "line 2: <atleast> asks for 3 of at most 2"),
        (model(xml("atleast", "a", "b")), "line 2: <atleast> needs the attribute min"),
        (model(xml("iff", "a", "b", "c")), "line 2: <iff> holds 3 elements, and must hold 2"),
        (model(xml("and")), "line 2: <and> holds 0 elements"),
        (model("a", gate("g", "b", role="secret")), "line 3: a role is public or private"),
    ],
)
def test_a_fault_in_the_logic_is_named_with_its_line(tmp_path, text, message):
    with pytest.raises(InvalidInputError, match=message):
        read(tmp_path, text)


def test_an_unknown_connective_stops_only_the_top_events_above_it(tmp_path):
    text = model("a", gate("other", xml("priority-and", "a", "b")))
    assert summed(problem_in(tmp_path, text)) == 0.1
    with pytest.raises(UnsupportedError, match=r"line 3: <priority-and> is not a connective .* bears on 'other'"):
        problem_in(tmp_path, text, tops=("other",))


def test_formulas_nest_to_any_depth(tmp_path):
    problem = problem_in(tmp_path, model("<not>" * 3000 + '<event name="a"/>' + "</not>" * 3000))
    assert len(problem["gates"]) == 3000


def test_a_typed_reference_passes_over_a_private_namesake_of_another_kind(tmp_path):
    private = xml("define-component", gate("a", xml("or", xml("basic-event", name="a"), "b")), name="T", role="private")
    assert summed(problem_in(tmp_path, model("T.a", private))) == pytest.approx(0.28)
