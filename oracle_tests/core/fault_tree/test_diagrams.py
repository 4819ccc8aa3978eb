"""Both engines and the checker share the diagrams, so these are held to truth tables."""

import itertools
import random

import pytest

from oracle_tests.support.effort import examples
from oracle_tests.support.fault_trees import gate, happens, random_problem, tree
from priorbound import limits
from priorbound.errors import LimitError
from priorbound.fault_tree import diagrams
from priorbound.fault_tree.answers import read_tree
from priorbound.fault_tree.diagrams import structure_of
from priorbound.limits import Limit

CONSTANT = {"probability": 0.1}


def outcome(diagram, state):
    nodes, node = diagram.nodes, diagram.nodes.root
    while node > 2:
        node = (nodes.high if state[nodes.variables[node]] else nodes.low)[node]
    return node == nodes.true


@pytest.fixture(scope="module")
def structures():
    draws = (random_problem(random.Random(seed), parameters=1 + seed % 4, events=8) for seed in range(examples(300)))
    return [(problem, structure_of(read_tree(problem))) for problem, _ in draws]


def test_the_diagrams_have_the_trees_truth_table(structures):
    for problem, structure in structures:
        values = [
            [bool(e["probability"])] if e.get("probability") in (0, 1) else [False, True]
            for e in problem["events"].values()
        ]
        for bits in itertools.product(*values):
            named = dict(zip(problem["events"], bits, strict=True))
            state = dict(enumerate(named[name] for name in structure.problem.events))
            for diagram in structure.diagrams:
                state[diagram.variable] = top = outcome(diagram, state)
            assert top == happens(problem, named), problem


def test_a_variable_stands_in_one_diagram_and_a_shared_parameter_in_one_stage(structures):
    for _, structure in structures:
        stages = [stage for diagram in structure.diagrams for stage in diagram.stages]
        homes = {level.variable: stage for stage in stages for level in stage.levels}
        assert len(homes) == sum(len(stage.levels) for stage in stages)
        named = [stage.parameter for stage in stages if stage.parameter]
        assert len(named) == len(set(named))
        for name, numbers in structure.uncertain.items():
            assert len(numbers) < 2 or all(homes[number].parameter == name for number in homes.keys() & numbers)


def test_a_sign_is_the_way_that_its_variable_works(structures):
    seen = set()
    for _, structure in structures:
        for diagram in structure.diagrams:
            variables = sorted({*diagram.nodes.variables[3:], *diagram.ranging})
            states = [
                dict(zip(variables, bits, strict=True)) for bits in itertools.product((0, 1), repeat=len(variables))
            ]
            for variable in diagram.ranging:
                moves = {outcome(diagram, s | {variable: 1}) - outcome(diagram, s | {variable: 0}) for s in states}
                seen.add(sign := (-1 not in moves) or -(1 not in moves))
                assert diagram.nodes.signs.get(variable, 1) == sign
    assert seen == {-1, 0, 1}


def test_independent_parts_become_modules_and_constants_go():
    gates = {"ab": gate("and", "a", "b", "on"), "cd": gate("xor", "c", "d"), "top": gate("or", "ab", "cd", "off")}
    events = dict.fromkeys("abcd", CONSTANT) | {"on": {"probability": 1}, "off": {"probability": 0}}
    assert [len(diagram.nodes.high) - 3 for diagram in structure_of(read_tree(tree(gates, events))).diagrams] == [
        2,
        3,
        2,
    ]


def test_a_tree_deeper_than_pythons_stack():
    gates = {f"g{i}": gate(("and", "or")[i % 2], f"e{i}", f"g{i - 1}" if i else "e") for i in range(3_000)}
    events = dict.fromkeys(["e", *(f"e{i}" for i in range(3_000))], CONSTANT)
    assert len(structure_of(read_tree(tree(gates, events))).diagrams) == 3_000


def pairs(count):
    """Any two neighbours, or all on the left: small if neighbours stand together, and else of 2^count nodes."""
    gates = {f"g{i}": gate("and", f"l{i}", f"r{i}") for i in range(count)}
    gates |= {"any": gate("or", *gates), "left": gate("and", *(f"l{i}" for i in range(count)))}
    events = {f"{side}{i}": CONSTANT for side in "lr" for i in range(count)}
    return read_tree(tree(gates | {"top": gate("xor", "left", "any")}, events))


def test_another_order_is_tried_where_the_first_is_too_large(monkeypatch):
    assert structure_of(pairs(30)).diagrams[-1].nodes.root < 300
    monkeypatch.setattr(limits, "DIAGRAM_NODES", Limit(10**5, "nodes"))
    monkeypatch.setattr(diagrams, "orders", lambda *given, every=diagrams.orders: itertools.islice(every(*given), 1))
    with pytest.raises(LimitError, match="gates: past the limit of 100,000 nodes, in every order tried"):
        structure_of(pairs(30))


def test_a_diagram_deep_enough_to_overflow_the_librarys_stack_is_refused():
    with pytest.raises(LimitError, match="events and modules in one decision diagram"):
        structure_of(pairs(limits.DIAGRAM_VARIABLES.most // 2 + 1))
