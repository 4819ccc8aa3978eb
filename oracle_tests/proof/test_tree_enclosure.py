"""The bounds of a diagram, from ranges that are given."""

from unittest.mock import patch

from flint import arb

from oracle_tests.support.fault_trees import gate, tree
from priorbound import limits
from priorbound.fault_tree.diagrams import structure_of
from priorbound.fault_tree.series import LINEAR
from priorbound.problems import read_problem
from priorbound.reference.proof.fault_tree.enclosure import Form, enclose
from priorbound.reference.proof.fault_tree.knowledge import Knowledge


def test_both_ends_of_each_event_count_where_there_are_too_many_corners_to_try():
    """With both events from 1/8 to 1/4, exactly one happens with a probability from 7/32 to 3/8.

    Each node takes its own worst end: 1/8 · 3/4 + 7/8 · 1/8 below, and 1/4 · 7/8 + 3/4 · 1/4 above.
    """
    ranging = {"data": {"failures": 0, "demands": 0}, "prior": {"support": ["1/8", "1/4"]}}
    events = {name: {"parameter": name} for name in "ab"}
    structure = structure_of(read_problem(tree({"top": gate("xor", *events)}, events, a=ranging, b=ranging)))
    knowledge = Knowledge()
    knowledge.learn(LINEAR, arb(0.125), arb(0.25))
    forms = {name: Form.of(structure.series(name), structure.fed[name], knowledge.highest) for name in events}
    with patch.object(limits, "CORNER_STEPS", limits.Limit(1, "steps")):
        found = enclose(structure, forms, 1)
    top = structure.diagrams[-1].variable
    assert set(found.corners[top, 1].values()) == {0}
    assert (found.ends[top, -1], found.ends[top, 1]) == (13 / 64, 13 / 32)
