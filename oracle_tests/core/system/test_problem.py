"""Reading system trees: what is refused, and why."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oracle_tests.support.effort import examples
from oracle_tests.support.trees import leaf, node, problem, trees, walk
from priorbound import fast
from priorbound.system.problem import read_tree

A, B = leaf("a"), leaf("b")
MANY = [leaf(f"p{index}") for index in range(700)]


def formula(text):
    return node("formula", A, B, formula=text)


@pytest.mark.parametrize(
    ("tree", "status", "words"),
    [
        (
            node("series", A, node("parallel", A, B, name="c")),
            "invalid",
            "'a' is named twice. The method assumes indep",
        ),
        (A | {"trails": 3}, "invalid", "did you mean 'trials'"),
        ({"name": "a", "prior": {"beta": [1, 1]}, "trials": 3}, "invalid", "tree['a'].successes: missing"),
        (leaf("a", 3, 4), "invalid", "4 failures are more than the 3 trials"),
        (leaf("a", 3, 1) | {"successes": 1}, "invalid", "must add up"),
        ({"name": "a"}, "invalid", "prior: missing"),
        (node("series", A, prior={"beta": [1, 1]}), "invalid", "only a leaf"),
        (node("series"), "invalid", "needs parts"),
        (node("serial", A), "invalid", "did you mean 'series'"),
        (node("k_out_of_n", A, B, k=3), "invalid", "from 1 to 2"),
        (node("k_out_of_n", *MANY, k=350), "invalid", "past the limit"),
        (leaf("a", 5, 0, beta=[1, 0]), "invalid", "no failure, the posterior is improper"),
        (leaf("a", mean=0.5, variance=0.3), "infeasible", "no prior on [0, 1]"),
        (leaf("a", mean=0.5), "invalid", "exactly one of"),
        (leaf("a", atoms=[{"at": 0.5, "mass": 0.9}]), "invalid", "add up to 0.9"),
        (leaf("a", quantiles={"0.5": 0.9}), "invalid", "write a prior class as"),
        (leaf("a", **{"class": {"mean": 0.9}}), "invalid", "reliability or unreliability"),
        (formula("a + b"), "invalid", "is 2, not a probability, at 'a' = 1, 'b' = 1"),
        (formula("5 * a * (1 - a) * b"), "invalid", "is 1.25, not a probability, at 'a' = 0.5"),
        (formula("a + b - b"), "invalid", "does not depend on the part 'b'"),
        (formula("a * c"), "invalid", "unknown name 'c'"),
        (formula("a**1e300 * b"), "invalid", "past the limit"),
        (formula("sqrt(a * b)"), "unsupported", "must be a polynomial"),
        ([A, B], "invalid", "found both 'a' and 'b'"),
        ([A, B | {"parent": "c"}], "invalid", "no node is named 'c'"),
        ([A, B | {"parent": "c"}, leaf("c") | {"parent": "b"}], "invalid", "circle"),
        ([], "invalid", "found none"),
    ],
)
def test_refusals(tree, status, words):
    answer = fast.solve(problem(tree))
    assert answer["status"] == status
    assert words in answer["message"]


def test_every_bad_node_is_named_at_once():
    assert fast.solve(problem(node("series", leaf("a", 1, 2), leaf("b", -1))))["message"].count("tree[") == 2


@given(trees())
def test_the_flat_form_reads_as_the_nested_one(tree):
    parents = {part["name"]: each["name"] for each in walk(tree) for part in each.get("parts", [])}
    flat = [
        {k: v for k, v in each.items() if k != "parts"} | {"parent": parents.get(each["name"])} for each in walk(tree)
    ]
    assert read_tree(flat[1:] + flat[:1]) == read_tree(tree)


def test_depth_needs_no_recursion():
    tree = A
    for index in range(5000):
        tree = node("series", tree, name=index)
    assert len(read_tree(tree)) == 5001


junk = st.recursive(
    st.sampled_from([None, True, -1, 0, 2, 0.5, "", "a", "inf", "nan", "1e999", "series", "n1"]),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["beta", "name", "class", "of"]), inner)
    ),
    max_leaves=3,
)
KEYS = ["name", "parts", "parent", "prior", "structure", "k", "formula", "trials", "successes"]


@settings(max_examples=examples(60))
@given(trees(most_leaves=3), st.integers(0, 2), st.sampled_from(KEYS), junk)
def test_a_damaged_tree_gets_an_answer(tree, which, key, value):
    nodes = list(walk(tree))
    nodes[which % len(nodes)][key] = value
    answer = fast.solve(problem(tree))
    assert answer["status"] == "ok" or answer["message"].startswith("tree")
