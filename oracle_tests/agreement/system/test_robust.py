"""Bounds on a system's reliability from its leaves' prior classes."""

import itertools

import pytest

from oracle_tests.support.trees import leaf, node, problem, reliability
from priorbound import fast, reference
from priorbound.reference.system import exact_posterior

ENGINES = pytest.mark.parametrize("engine", [fast, reference], ids=["fast", "reference"])
TABLE_3 = {"class": {"mean": "0.01", "variance": "1e-4"}, "of": "unreliability"}
FIELDS = ("lower", "upper", "unreliability_lower", "unreliability_upper")
STRUCTURES = [
    {"structure": "series"},
    {"structure": "k_out_of_n", "k": 2},
    {"structure": "formula", "formula": "a * (1 - b) + (1 - a) * b * c"},
]


def tree_with(first, second, structure):
    steps = leaf("c", 10, 1, atoms=[{"at": 0.5, "mass": 0.5}, {"at": 0.99, "mass": 0.5}])
    return node("series", leaf("a", 220, 1, **first), leaf("b", 220, 0, **second), steps) | structure


@ENGINES
@pytest.mark.parametrize("structure", STRUCTURES)
def test_the_bounds_are_reached_by_the_leaves_extremal_priors(engine, structure):
    ends = []
    for failures in (1, 0):
        bounds = fast.posterior_mean_bounds(failures=failures, demands=220, mean=0.01, variance=1e-4)
        ends.append([1 - bounds.lower, 1 - bounds.upper])
    tree = tree_with(TABLE_3, TABLE_3, structure)
    steps = float(exact_posterior(tree["parts"][2])["c"].estimate)
    corners = [reliability(tree, {"a": a, "b": b, "c": steps}) for a, b in itertools.product(*ends)]
    answer = engine.solve({"kind": "system", "tree": tree})
    expected = [min(corners), max(corners), 1 - max(corners), 1 - min(corners)]
    assert [float(answer[field]) for field in FIELDS] == pytest.approx(expected, rel=1e-9)
    assert answer["label"] == "numerical"


@pytest.mark.parametrize("structure", STRUCTURES)
def test_the_exact_posterior_under_priors_of_the_classes_falls_inside(structure):
    bounds = fast.system.bound_tree(tree_with(TABLE_3, TABLE_3, structure))["top"]
    members = [
        {"mean": "0.99", "variance": "1e-4"},
        {"atoms": [{"at": "0.98", "mass": 0.5}, {"at": 1, "mass": 0.5}]},
        {"atoms": [{"at": "0.97", "mass": 0.2}, {"at": "0.995", "mass": 0.8}]},
    ]
    for first, second in itertools.product(members, repeat=2):
        assert bounds.lower <= exact_posterior(tree_with(first, second, structure))["top"].estimate <= bounds.upper


@ENGINES
@pytest.mark.parametrize(
    ("of_reliability", "of_unreliability"),
    [
        ({"mean": "0.999999999999", "variance": "1e-24"}, {"mean": "1e-12", "variance": "1e-24"}),
        ({"quantiles": {"0.05": "0.9", "0.8": "0.999"}}, {"quantiles": {"0.95": "0.1", "0.2": "0.001"}}),
        ({"mean": ["0.9", "0.95"], "support": ["0.5", "0.99"]}, {"mean": ["0.05", "0.1"], "support": ["0.01", "0.5"]}),
    ],
)
def test_a_class_may_describe_either_probability(engine, of_reliability, of_unreliability):
    expected = fast.solve({"kind": "posterior_mean", "data": {"failures": 1, "demands": 50}, "prior": of_unreliability})
    found = engine.system.bound_tree(leaf("a", 50, 1, **{"class": of_reliability, "of": "reliability"}))["a"]
    assert float(found.unreliability_lower) == pytest.approx(float(expected.lower), rel=1e-9, abs=0)
    assert float(found.unreliability_upper) == pytest.approx(float(expected.upper), rel=1e-9, abs=0)


@ENGINES
def test_what_the_bound_does_not_cover_is_refused(engine):
    for change in ({"trials": 5}, {"structure": "formula", "formula": "a^2 * b * c"}):
        assert engine.solve(problem(tree_with(TABLE_3, TABLE_3, change)))["status"] == "unsupported"
    empty = engine.solve(problem(tree_with(TABLE_3, TABLE_3 | {"class": {"mean": 0.5, "variance": 1}}, {})))
    assert empty["status"] == "infeasible"
    assert "tree['b']" in empty["message"]
