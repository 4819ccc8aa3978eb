"""The mean under single distributions, in both engines and from the checker's balls, against closed forms."""

import math
import random
from fractions import Fraction

import mpmath
import pytest

from oracle_tests.support.effort import examples
from oracle_tests.support.fault_trees import chance, gate, probability, random_gates, tree, truth_table
from priorbound import fast, reference

mp = mpmath.MPContext()
mp.dps = 40
SIGMA = mp.log(10) / (mp.sqrt(2) * mp.erfinv("0.9"))
MU = mp.log("0.01") - SIGMA**2 / 2


def of_one(kind, events, distribution, data=None, **rest):
    leaves = {f"e{index}": {"parameter": "p", **event} for index, event in enumerate(events)}
    return tree(
        {"top": gate(kind, *leaves, **rest)},
        leaves,
        p={"distribution": distribution} | ({"data": data} if data else {}),
    )


def lognormal_mean(function, *kinks):
    places = sorted([*range(-16, 17, 4), *((mp.log(kink) - MU) / SIGMA for kink in kinks)])
    return lambda: mp.quad(lambda z: mp.npdf(z) * function(mp.exp(MU + SIGMA * z)), places)


WIDE = {"lognormal": {"mean": 0.01, "error_factor": 10}}
CLOSED_FORMS = {  # the problem, its mean, and how closely a certificate encloses that
    "shared beta": (of_one("and", [{}, {}], {"beta": [0.5, 9.5]}), lambda: mp.mpf(3) / 440, 1e-19),
    "beta with data": (
        of_one("and", [{}] * 3, {"beta": [0, 1]}, {"failures": 1, "demands": 10**9}),
        lambda: 6 / mp.rf(10**9 + 1, 3),
        1e-19,
    ),
    "beta near 1": (of_one("not", [{}], {"beta": [1e12, 0.5]}), lambda: 1 / (2 * mp.mpf(10**12) + 1), 1e-19),
    "beta as a rate": (of_one("or", [{"time": 2}], {"beta": [1, 1]}), lambda: 1 + mp.expm1(-2) / 2, 1e-19),
    "capped beta": (of_one("or", [{"factor": 2}], {"beta": [1, 1]}), lambda: mp.mpf(3) / 4, 1e-19),
    "uncertain rate": (
        of_one("or", [{"time": 8760}], {"gamma": [0.5, 5000]}),
        lambda: 1 - mp.mpf("2.752") ** -0.5,
        1e-19,
    ),
    "long tail": (of_one("or", [{}], {"gamma": [0.001, 1e6]}), lambda: mp.mpf("1e-9"), 1e-19),
    "capped gamma": (of_one("or", [{}], {"gamma": [1, 2]}), lambda: -mp.expm1(-2) / 2, 1e-19),
    "jeffreys, two times": (
        of_one("or", [{"time": 23}, {"time": 24}], {"gamma": [0.5, 0]}, {"failures": 2, "exposure": 4700}),
        lambda: 1 - mp.mpf("1.01") ** -2.5,
        1e-11,
    ),
    "uniform": (of_one("atleast", [{}] * 3, {"uniform": [0, 0.5]}, k=2), lambda: mp.mpf(3) / 16, 1e-19),
    "uniform rate": (of_one("not", [{"time": 1}], {"uniform": [1, 3]}), lambda: (mp.exp(-1) - mp.exp(-3)) / 2, 1e-19),
    "sure failure": (of_one("not", [{"time": 100}], {"value": 0.5}), lambda: mp.exp(-50), 1e-19),
    "nearly sure failure": (
        of_one("not", [{"time": 1}], {"uniform": [200, 201]}),
        lambda: mp.exp(-200) - mp.exp(-201),
        1e-19,
    ),
    "lognormal rate": (of_one("or", [{"time": 24}], WIDE), lognormal_mean(lambda x: -mp.expm1(-24 * x)), 1e-19),
    "two caps": (
        of_one("and", [{}, {"factor": 0.5}], WIDE),
        lognormal_mean(lambda x: min(1, x) * min(1, x / 2), 1, 2),
        1e-19,
    ),
    "median": (
        of_one("and", [{}, {}], {"lognormal": {"median": 1e-30, "error_factor": 10, "level": 0.95}}),
        lambda: mp.mpf("1e-60") * mp.exp(2 * SIGMA**2),
        1e-19,
    ),
    "mu": (of_one("or", [{}], {"lognormal": {"mu": -20, "sigma": 1}}), lambda: mp.exp(-19.5), 1e-19),
    "not conjugate": (
        of_one("or", [{}], {"uniform": [0, 9]}, {"failures": 1, "demands": 8}),
        lambda: mp.mpf(1) / 5,
        None,
    ),
    "timed and not": (
        of_one("and", [{}, {"time": 50}], {"gamma": [1, 100]}),
        lambda: 1 / mp.mpf(180),
        None,
    ),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_closed_forms(name):
    problem, mean, width = CLOSED_FORMS[name]
    true, quick, proved = mean(), fast.fault_tree_bounds(problem), reference.solve(problem, digits=22, certify=True)
    assert quick.lower == quick.upper == quick.estimate == pytest.approx(float(true), rel=1e-12, abs=0)
    if width is None:
        assert proved["status"] == "unsupported"
        proved = reference.solve(problem, digits=22)
    else:
        assert mp.mpf(proved["lower"]) - 1e-30 * true <= true <= mp.mpf(proved["upper"]) + 1e-30 * true
        assert mp.mpf(proved["upper"]) - mp.mpf(proved["lower"]) < width * true
    assert abs(mp.mpf(proved["estimate"]) / true - 1) < 1e-21
    is_capped = "cap" in name
    assert proved["warnings"] == list(quick.warnings)
    assert [warning for warning in quick.warnings if "can pass 1" in warning] != [] if is_capped else not quick.warnings


@pytest.mark.parametrize("engine", [fast, reference])
def test_random_trees_and_their_importance_against_truth_tables(engine):
    for seed in range(examples(40)):
        rng = random.Random(seed)
        values = {name: rng.choice([1e-20, 0.01, 0.4, 0.99]) for name in "pqr"}
        events = {f"e{index}": {"parameter": rng.choice("pqr")} for index in range(6)}
        problem = tree(
            random_gates(rng, events), events, **{k: {"distribution": {"value": v}} for k, v in values.items()}
        )
        table, found = truth_table(problem), engine.fault_tree_bounds(problem)

        def top(events=events, table=table, values=values, **changed):
            thetas = {name: Fraction(str(value)) for name, value in (values | changed).items()}
            return probability(table, {name: chance(event, thetas) for name, event in events.items()})

        usual = top()
        assert math.isclose(found.estimate, usual, rel_tol=1e-13), problem
        for row in found.importance:
            if not usual:
                assert row.fussell_vesely is row.risk_achievement_worth is None
            elif usual > 1e-9:
                never, always = (float(top(**{row.parameter: value}) / usual) for value in (0, 1))
                assert (row.fussell_vesely, row.risk_achievement_worth) == pytest.approx((1 - never, always), abs=1e-9)


@pytest.mark.parametrize("engine", [fast, reference])
def test_several_shared_parameters_against_their_exact_moments(engine):
    shapes = {"p": (1, 3), "q": (2, 5), "r": (4, 1)}
    for seed in range(examples(6 if engine is fast else 1)):
        rng = random.Random(seed)
        events = {f"e{index}": {"parameter": "pqr"[index % 3]} for index in range(7)}
        problem = tree(
            random_gates(rng, events), events, **{k: {"distribution": {"beta": v}} for k, v in shapes.items()}
        )
        true = 0
        for state in truth_table(problem):
            bits = {k: [state[name] for name in events if events[name]["parameter"] == k] for k in shapes}
            true += mp.fprod(
                mp.rf(a, sum(bits[k])) * mp.rf(b, bits[k].count(False)) / mp.rf(a + b, len(bits[k]))
                for k, (a, b) in shapes.items()
            )
        assert abs(engine.fault_tree_bounds(problem).estimate - true) <= (1e-13 if engine is fast else 1e-30) * true
