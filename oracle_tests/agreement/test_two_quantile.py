"""The two-quantile paper's case analysis in floats, against the reference's."""

import math
from random import Random

import pytest

from oracle_tests.support.effort import examples
from priorbound import InfeasibleError, UnsupportedError
from priorbound.fast import two_quantile as fast
from priorbound.reference import quantiles
from priorbound.reference import two_quantile as reference


def random_problem(random, failures):
    q1 = 10 ** random.uniform(-12, 0)
    q2 = q1 * 10 ** random.uniform(0.05, 2)
    levels = sorted(random.sample(range(1, 100), 2))
    exposure = (failures + 1) * 10 ** random.uniform(-2, 1) / q2
    return {"failures": failures, "exposure": exposure, "quantiles": {levels[0] / 100: q1, levels[1] / 100: q2}}


def masses_by_point(prior):
    points = sorted({float(atom.at) for atom in prior.atoms})
    return [x for at in points for x in (at, sum(float(atom.mass) for atom in prior.atoms if float(atom.at) == at))]


def test_each_set_has_the_same_step_function_and_value():
    random, winners = Random(1), set()
    for _ in range(examples(300)):
        problem = random_problem(random, random.choice([0, 0, 1, 2, 5, 12]))
        problem["trial"] = max(problem["quantiles"].values()) * 10 ** random.uniform(-2.5, 1.5)
        found, true = fast.two_quantile_sets(**problem), reference.two_quantile_sets(**problem, digits=15)
        for name, expected in true.sets.items():
            assert math.isclose(found.sets[name].value, expected.value, rel_tol=1e-9), (name, problem)
            assert masses_by_point(found.sets[name].prior) == pytest.approx(masses_by_point(expected.prior), rel=1e-12)
        assert set(true.winners) <= set(found.winners)
        winners |= set(true.winners)
    assert winners == {f"A{number}" for number in range(2, 10)}  # A1 and A10 win only if z_min is a quantile


@pytest.mark.parametrize("failures", [0, 1, 3, 40, 5000, 10**6])
def test_the_bisection_finds_the_lower_bound(failures):
    random = Random(failures)
    for _ in range(examples(4)):
        problem = random_problem(random, failures)
        found, true = fast.two_quantile_lower_bound(**problem), quantiles.quantile_bounds(**problem, digits=12)
        assert math.isclose(found.lower, true.lower, rel_tol=1e-9, abs_tol=1e-299), problem
        assert "A5" in found.inner.winners


def test_a_bound_below_any_float_is_0():
    assert fast.two_quantile_lower_bound(failures=2, exposure=1e12, quantiles={0.05: 0.1, 0.95: 0.5}).lower == 0


@pytest.mark.parametrize("engine", [fast, reference])
@pytest.mark.parametrize(
    ("change", "error"),
    [
        ({"quantiles": {0.5: 1}}, UnsupportedError),
        ({"quantiles": {0.1: 2, 0.9: 1}}, InfeasibleError),
        ({"mode": 1}, TypeError),
    ],
)
def test_problems_outside_the_paper_are_refused(engine, change, error):
    with pytest.raises(error):
        engine.two_quantile_lower_bound(**{"failures": 1, "exposure": 1, "quantiles": {0.1: 1, 0.9: 2}} | change)
