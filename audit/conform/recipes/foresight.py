"""Recipes for posterior moments, predictions and test plans. Change no draw."""

from random import Random

from priorbound.audit.conform.recipes.classes import data_book_row, usual_class
from priorbound.audit.conform.recipes.draws import (
    Json,
    Recipe,
    between,
    demands,
    exposure,
    lognormal_quantiles,
    mean_and_variance,
    problem,
    rounded,
    sparse_data,
)
from priorbound.audit.conform.recipes.modes import peaked_class


def _any_class(random: Random, number: int, centre: float) -> Json:
    """Every fourth has a mode."""
    return (peaked_class if number % 4 == 3 else usual_class)(random, number, centre)


def _mission(data: Json, size: float) -> Json:
    return {"demands": max(2, round(rounded(size)))} if "demands" in data else {"exposure": rounded(size)}


def _power_of_mean(random: Random, number: int) -> Json:
    mean = between(random, 1e-8, 0.01)
    data, prior = sparse_data(random, mean), _any_class(random, number, mean)
    return problem(data, prior, "posterior_moment", order=2 + number % 7)


def _priors_reused(random: Random, number: int) -> Json:
    """With several failures both extremal priors have free atoms, which move with the order."""
    mean = between(random, 1e-7, 0.01)
    data = sparse_data(random, mean, least_failures=3)
    return problem(data, mean_and_variance(random, mean), "posterior_moment", order=2 + number % 3)


def _plug_in_prediction(random: Random, number: int) -> Json:
    mean = between(random, 1e-8, 0.01)
    data = sparse_data(random, mean)
    future = _mission(data, between(random, 0.2, 3) / mean)
    return problem(data, _any_class(random, number, mean), "prediction", future=future)


def _cancelling_prediction(random: Random, number: int) -> Json:
    mean = between(random, 1e-12, 1e-10)
    data = exposure(random.randint(1, 4), between(random, 0.5, 4) / mean)
    future = _mission(data, between(random, 1e-15, 1e-13) / mean)
    return problem(data, data_book_row(random, mean), "prediction", future=future)


def _plan(random: Random, data: Json, prior: Json, threshold: float) -> Json:
    return problem(data, prior, "test_plan", threshold=rounded(threshold), level=random.choice([0.95, 0.99, 0.999]))


def _classical_plan(random: Random, number: int) -> Json:
    """Every fifth claim holds already."""
    median = between(random, 1e-8, 0.003)
    prior = peaked_class(random, 0, median) if number % 4 == 3 else data_book_row(random, median)
    if number % 5 == 4:
        return _plan(random, exposure(0, 0.005 / median), prior | {"support": [0, rounded(100 * median)]}, 101 * median)
    return _plan(random, sparse_data(random, median), prior, median * between(random, 1.3, 2.5))


def _plan_one_short(random: Random, number: int) -> Json:
    median = between(random, 1e-3, 0.01)
    data = demands(random.randint(1, 3), between(random, 0.2, 1) / median)
    return _plan(random, data, data_book_row(random, median), median * between(random, 1.3, 2.5))


def _endless_plan(random: Random, number: int) -> Json:
    """The class has a prior with no mass up to the threshold, and no testing moves that prior's posterior there."""
    median = between(random, 1e-7, 0.01)
    priors: list[Json] = [mean_and_variance(random, median), {"quantiles": lognormal_quantiles(median, 0.5)}]
    return _plan(random, sparse_data(random, median), priors[number % 2], median * between(random, 0.1, 0.4))


RECIPES = {
    "power-of-mean": Recipe(14, _power_of_mean),
    "priors-reused": Recipe(6, _priors_reused),
    "plug-in-prediction": Recipe(12, _plug_in_prediction),
    "cancelling-prediction": Recipe(8, _cancelling_prediction),
    "classical-plan": Recipe(10, _classical_plan),
    "plan-one-short": Recipe(6, _plan_one_short),
    "endless-plan": Recipe(4, _endless_plan),
}
