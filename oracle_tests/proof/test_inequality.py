"""The checker's arithmetic: its roots and inequalities against brute force, and the traps in the libraries."""

import math
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from random import Random

import mpmath
import numpy as np
import pytest
from flint import arb, arb_poly, ctx, fmpq_poly

from oracle_tests.support.effort import examples
from priorbound import reference
from priorbound.data import Binomial
from priorbound.priors import MomentConstraint, PriorClass, ProbabilityConstraint
from priorbound.reference.proof import check_answer
from priorbound.reference.proof.balls import ONE, THETA, NotProvedError, ball, rational, sign, working_precision
from priorbound.reference.proof.certificate import Dual
from priorbound.reference.proof.curves import Curve
from priorbound.reference.proof.inequality import prove_bound
from priorbound.reference.proof.likelihood import FLAT, Likelihood
from priorbound.reference.proof.objective import Objective, expectation
from priorbound.reference.proof.roots import root_boxes
from priorbound.reference.proof.support import Cell, is_nonnegative, whole_support
from priorbound.reference.proof.work import Work

PROBLEM = {"kind": "posterior_mean", "data": {"failures": 2, "demands": 220}, "prior": {"mean": 0.01, "variance": 1e-4}}


@pytest.mark.parametrize("bits", [8, 53, 600])
def test_no_root_is_lost_at_any_precision(bits):
    random = Random(bits)
    for _ in range(examples(15)):
        roots = [Fraction(random.randint(1, 9)) * Fraction(10) ** random.randint(-40, 40) for _ in range(3)]
        roots += [root * (1 + Fraction(random.randint(0, 1), 10**25)) for root in random.choices(roots, k=3)]
        polynomial = math.prod((THETA - rational(root) for root in roots), start=THETA**2 + 1)
        with working_precision(bits):
            boxes = root_boxes(Curve.of(polynomial), arb(0), arb.pos_inf(), Work())
        with working_precision(2000):
            assert all(any(not (ball(root) < low or ball(root) > high) for low, high in boxes) for root in roots)
            assert bits < 600 or all(high - low < high * 1e-20 for low, high in boxes)


def test_no_root_is_lost_where_a_sign_is_uncertain():
    """Each coefficient is a wide ball, and the boxes hold the roots of every polynomial that it allows."""
    for coefficients, low, high, roots in [
        ([arb(4, 0.5), arb(-4, 0.25), 1], 0, 5, [1.95, 2, 2.05]),
        ([1, arb(0, 0.001)], 1, math.inf, [1e4, 1e300]),
        ([arb(-1, 0.5), 1], 1, 5, [1.1, 1.4]),
        ([arb(-9, 1), 1], 1, math.inf, [8.1, 9.9]),
        ([arb(-1, 0.5), 1], 0, 1, [0.6, 0.9]),
        ([arb(-3, 2.5), 0, 1], 0, 1, [0.8, 0.9]),
    ]:
        with working_precision(64):
            boxes = root_boxes(Curve([(FLAT, arb_poly(coefficients))]), arb(low), arb(high), Work())
        assert all(any(left <= root <= right for left, right in boxes) for root in roots), coefficients


@pytest.mark.parametrize(
    ("polynomial", "expected"),
    [
        ((THETA**2 - 2) ** 2, True),
        ((THETA**2 - 2) ** 2 - fmpq_poly([1], 10**100), False),
        ((THETA - 1) * (2 - THETA), True),
        ((2 * THETA - 3) ** 3, False),
        (-((2 * THETA - 3) ** 2), False),
        (THETA**2 - 5, False),
        (ONE - 1, True),
    ],
)
def test_the_sign_of_a_polynomial_is_exact(polynomial, expected):
    with working_precision(600):
        assert is_nonnegative(polynomial, Cell(Fraction(1), Fraction(2)), Work()) is expected


def test_the_inequality_agrees_with_a_dense_search():
    """Random multipliers are proved if, and only if, a search of 3,000 points finds no fault."""
    random, outcomes = Random(1), set()
    for _ in range(examples(40)):
        binomial, failures, size = random.random() < 0.5, random.randint(0, 3), random.randint(1, 12)
        likelihood = Likelihood(failures, size) if binomial else Likelihood(failures, exposure=Fraction(size))
        moments = (Fraction(1, 4), Fraction(random.randint(63, 70), 1000))
        constraints = tuple(MomentConstraint(order, each, each, "") for order, each in enumerate(moments, 1))
        prior = PriorClass(Fraction(0), Fraction(1) if binomial else math.inf, constraints)
        bend = Fraction(random.randint(-5, 100), 10 ** random.randint(0, 3))
        multipliers = (bend * Fraction(random.randint(40, 60), 100), -bend)
        sense = random.choice([-1, 1])
        bound = Fraction(1, 4) + sense * Fraction(random.randint(1, 200), 1000)

        def slack(x, failures=failures, likelihood=likelihood, y=multipliers, b=moments, t=bound, sense=sense):
            weight = x**failures * (1 - x) ** likelihood.successes * math.exp(-likelihood.exposure * x)
            return (
                sense * (float(t) - x) * weight - float(y[0]) * (x - float(b[0])) - float(y[1]) * (x * x - float(b[1]))
            )

        points = [k / 2000 for k in range(2001)] + ([] if binomial else [1.02**k for k in range(1000)])
        least = min(map(slack, points))
        dual = Dual(tuple(map(rational, multipliers)), Fraction(1))
        try:
            with working_precision(200):
                prove_bound(prior, whole_support(prior), Objective(likelihood, THETA), sense, bound, dual, Work())
            proved = True
        except NotProvedError:
            proved = False
        assert proved == (least >= 0), (likelihood, multipliers, bound, least)
        outcomes.add(proved)
    assert outcomes == {True, False}


@pytest.mark.parametrize("mode", [None, Fraction(0), Fraction(1, 5)])
def test_missions_and_pieces_agree_with_a_dense_search(mode):
    """Random multipliers of a mean and a median are proved just where no column on a fine grid is at fault."""
    random, outcomes = Random(2), set()
    theta = (np.arange(20_000) + 0.5) / 20_000
    median = ProbabilityConstraint(Fraction(3, 10), Fraction(1, 2), Fraction(1, 2), "")
    prior = PriorClass(Fraction(0), Fraction(1), (MomentConstraint(1, *[Fraction(1, 3)] * 2, ""),), (median,), mode)
    for _ in range(80):
        failures, successes, demands, power = (random.randint(*ends) for ends in ((0, 2), (7, 12), (1, 5), (1, 3)))
        objective = expectation(Binomial(failures, failures + successes), THETA**power, Binomial(0, demands))
        sense, bound = random.choice([-1, 1]), Fraction(random.randint(1, 999), 1000)
        y = [Fraction(random.randint(1, 99), 10 ** random.randint(3, 8)) * random.choice([-1, 1]) for _ in range(2)]
        y[0] = -abs(y[0])  # or else the fault is nearly always at θ = 1

        def slack(x, s=failures, n=successes, m=demands, k=power, sense=sense, bound=bound, y=y):
            gap = sense * (float(bound) - (1 - (1 - x) ** m) ** k) * x**s * (1 - x) ** n
            return gap - float(y[0]) * (x - 1 / 3) - float(y[1]) * ((x <= 0.3) - 0.5)

        columns = slack(np.r_[0, theta, 1])
        if mode is not None:
            below, above = np.split(slack(theta), [int(mode * len(theta))])
            columns = np.r_[np.cumsum(below[::-1]), slack(float(mode)), np.cumsum(above)]
        try:
            with working_precision(200):
                dual = Dual(tuple(map(rational, y)), Fraction(1))
                prove_bound(prior, whole_support(prior), objective, sense, bound, dual, Work())
            proved = True
        except NotProvedError:
            proved = False
        assert proved == (columns.min() >= 0), (objective, y, bound)
        outcomes.add(proved)
    assert outcomes == {True, False}


def test_arb_encloses_the_exponential_that_mpmath_iv_misses():
    """At 50 digits ``mpmath.iv.exp`` gives an interval without the true value here (mpmath issue 1181)."""
    x = Fraction(-5.486334789300672e-08)
    partial_sums = [sum(x**k / math.factorial(k) for k in range(terms)) for terms in (30, 31)]  # one on each side
    with working_precision(mpmath.libmp.dps_to_prec(50)):
        value = Likelihood(exposure=Fraction(1))(ball(-x))
    with working_precision(2000):
        assert all(value.contains(ball(each)) for each in partial_sums)
        assert value.rad() < 1e-49


def test_a_useless_ball_decides_nothing():
    """arb answers with NaN or a huge ball where it cannot do better."""
    with working_precision(53):
        for useless in arb("0.01").beta_lower(arb("0.5"), arb(10**6), regularized=True) - 1, arb.nan(), arb(1, 2):
            assert sign(useless) == 0
        around_zero = Likelihood(failures=10**6, successes=10**12)(arb(0, 1e-30))
        assert around_zero.contains(0)
        assert around_zero < 1e-300


def test_the_callers_precisions_are_left_alone(monkeypatch):
    monkeypatch.setattr(ctx, "prec", 17)
    answer = reference.solve(PROBLEM, certify=True)
    assert check_answer(answer).proved
    assert not check_answer(answer | {"upper": "0.02"}).proved
    assert (ctx.prec, mpmath.mp.prec) == (17, 53)


def test_threads_keep_their_own_precisions():
    answers = [reference.solve(PROBLEM, digits=digits, certify=True) for digits in (5, 60)]
    before, interval = ctx.prec, sys.getswitchinterval()

    def check(index):
        with working_precision(100 + index):
            proved = check_answer(answers[index % 2]).proved
            return proved and ctx.prec == 100 + index

    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert all(pool.map(check, range(16)))
            assert all(verdict.proved for verdict in pool.map(check_answer, answers * 8))
    finally:
        sys.setswitchinterval(interval)
    assert ctx.prec == before
