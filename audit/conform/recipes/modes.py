"""Recipes for classes with a mode. Change no draw."""

import math
from random import Random

from priorbound.audit.conform.recipes.classes import risk
from priorbound.audit.conform.recipes.draws import (
    Json,
    Recipe,
    between,
    either_data,
    lognormal_quantiles,
    problem,
    rounded,
    sparse_data,
)


def peaked_class(random: Random, number: int, median: float) -> Json:
    """The mode of a lognormal, with its mean and percentiles, its mean and variance, or two percentiles."""
    sigma = between(random, 0.5, 1.1)
    mean = rounded(median * math.exp(sigma**2 / 2))
    priors: list[Json] = [
        {"mean": mean, "quantiles": lognormal_quantiles(median, sigma, (0.05, 0.5, 0.95))},
        {"mean": mean, "variance": rounded(mean**2 * math.expm1(sigma**2))},
        {"quantiles": lognormal_quantiles(median, sigma), "support": [0, rounded(30 * median)]},
    ]
    return priors[number % len(priors)] | {"mode": rounded(median * math.exp(-(sigma**2)))}


def _mode_ignored(random: Random, number: int) -> Json:
    """Every third has no data, so that it needs the mode and no integral of the likelihood."""
    median = between(random, 1e-9, 0.01)
    prior = peaked_class(random, number, median)
    data = {"failures": 0, "demands": 0} if number % 3 == 2 else sparse_data(random, median)
    return problem(data, prior | ({"mode": 0} if number % 6 == 4 else {}))


def _mode_for_means_only(random: Random, number: int) -> Json:
    median = between(random, 1e-7, 0.01)
    data, prior = sparse_data(random, median, least_failures=1), peaked_class(random, number, median)
    problems = [
        problem(data, prior, "exceedance", threshold=rounded(median * between(random, 1.2, 3))),
        problem(data, prior, "credible_interval", level=0.9),
        risk(random, median, peaked_class(random, 2, median)),
        problem(data, prior, "point_estimates"),
    ]
    return problems[number % len(problems)]


def _mode_clash(random: Random, number: int) -> Json:
    """Classes that have priors, but none with this single peak."""
    mode = between(random, 1e-6, 0.01)
    mean = rounded(mode * between(random, 2, 4))
    priors: list[Json] = [
        {"mean": mean, "variance": rounded((mean - mode) ** 2 / 3 * between(random, 0.5, 0.95))},
        {"mean": rounded(mode * between(random, 0.2, 0.48))},
        {"quantiles": {"0.3": mean, "0.5": rounded(3 * mean), "0.9": rounded(4 * mean)}},
        {"support": [mean, rounded(10 * mean)]},
    ]
    return problem(sparse_data(random, mean), priors[number % len(priors)] | {"mode": mode})


def _midpoint_rule(random: Random, number: int) -> Json:
    median = between(random, 1e-7, 0.01)
    data = either_data(random, random.randint(2, 30), between(random, 3, 20) / median)
    return problem(data, peaked_class(random, number, median))


def _cancelling_integrals(random: Random, number: int) -> Json:
    """So little exposure that the finite sum for the incomplete gamma function is 1 to twelve digits or more."""
    median = between(random, 1e-9, 1e-4)
    data = {"failures": random.randint(3, 5), "exposure": rounded(between(random, 1e-5, 1e-4) / median)}
    return problem(data, peaked_class(random, number, median) | {"support": [0, rounded(30 * median)]})


RECIPES = {
    "mode-ignored": Recipe(18, _mode_ignored),
    "mode-for-means-only": Recipe(12, _mode_for_means_only),
    "mode-clash": Recipe(8, _mode_clash),
    "midpoint-rule": Recipe(9, _midpoint_rule),
    "cancelling-integrals": Recipe(9, _cancelling_integrals),
}
