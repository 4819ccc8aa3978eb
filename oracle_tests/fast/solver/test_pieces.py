"""The integrals over a piece, against mpmath's. A mean and a mode can leave one uniform prior, which shows them."""

import math
from fractions import Fraction
from random import Random

import pytest

from oracle_tests.support.effort import examples
from oracle_tests.support.step_priors import likelihood, mp, number
from priorbound.data import Binomial, Poisson
from priorbound.fast.solver import batch
from priorbound.fast.solver.double_double import to_exact
from priorbound.fast.solver.gauss_rules import NODES, SIZES, STARTS, WEIGHTS
from priorbound.fast.solver.tasks import problem_tasks
from priorbound.priors import MomentConstraint, PriorClass
from priorbound.problems import PolynomialProblem


@pytest.mark.parametrize(("start", "size"), list(zip(STARTS.tolist(), SIZES.tolist(), strict=True)))
def test_a_rule_is_exact_up_to_its_degree(start, size):
    rule = [(to_exact(NODES[node]), to_exact(WEIGHTS[node])) for node in range(start, start + size)]
    for power in (0, 1, 2 * size - 1):
        assert abs(sum(weight * node**power for node, weight in rule) * (power + 1) - 1) < 1e-30


def uniform_problem(random):
    failures = random.choice([0, 1, 2, 7, 40, 900, 10**6])
    size = failures + random.choice([0, 1, 30, 10**4, 10**8]) + (failures == 0)
    data = random.choice([Binomial(failures, size), Poisson(failures, Fraction(size))])
    likeliest = Fraction(failures + 1, size + 1)
    ends = sorted(min(likeliest * Fraction(x), 1) for x in random.sample(["0", "0.01", "0.6", "0.99", "1.5", "50"], 2))
    low, high = ends if ends[0] < ends[1] else (Fraction(0), ends[1])
    mean = (low + high) / 2
    prior = PriorClass(low, high, (MomentConstraint(1, mean, mean, ""),), (), random.choice([low, high]))
    mission = random.choice([None, type(data)(0, math.ceil(random.choice([0.001, 3, 500]) / likeliest))])
    return PolynomialProblem(data, prior, (Fraction(0),) * random.choice([1, 2, 8]) + (Fraction(1),), mission)


def integrated(problem):
    low, high, data = number(problem.prior.low), number(problem.prior.high), problem.data
    size = number(data.demands if isinstance(data, Binomial) else data.exposure)
    top = min(max(data.failures / size, low), high)
    steps = [
        side * mp.sqrt(data.failures + 1) / size * mp.mpf(4) ** power for side in (-1, 1) for power in range(-6, 6)
    ]
    points = sorted({low, top, high, *(top + step for step in steps if low < top + step < high)})

    def weight(x):
        return likelihood(data, x) / likelihood(data, top)

    def objective(x):
        return (1 - likelihood(problem.mission, x) if problem.mission else x / high) ** (len(problem.coefficients) - 1)

    scale = 1 if problem.mission else high ** (len(problem.coefficients) - 1)
    size = objective(top + (high - top) / (1 + size * (high - top)))
    total = mp.quad(lambda x: objective(x) / size * weight(x), points, method="gauss-legendre")
    return scale * size * total / mp.quad(weight, points, method="gauss-legendre")


@pytest.mark.parametrize("seed", range(examples(16)))
def test_the_posterior_mean_under_one_piece(seed):
    problem = uniform_problem(Random(seed))
    with mp.workdps(40):
        expected = integrated(problem)
    for tolerance, error in ((batch.QUICK, 1e-13), (batch.FINEST, 1e-22)):
        optima = batch.optimise(problem_tasks([problem]), tolerance)
        assert not optima.codes.any()
        assert abs(number(to_exact(optima.bounds["value"][0, 0])) / expected - 1) < error
