"""Recipes for quantile and mixed classes, and for the kinds beyond the posterior mean. Change no draw."""

import math
from collections.abc import Callable
from random import Random

from priorbound.audit.conform.recipes.draws import (
    Json,
    Recipe,
    between,
    either_data,
    exposure,
    gamma_moments,
    lognormal_quantiles,
    mean_and_variance,
    problem,
    rounded,
    sparse_data,
)


def percentiles(random: Random, median: float) -> Json:
    return {"quantiles": lognormal_quantiles(median, between(random, 0.5, 1.6))}


def data_book_row(random: Random, median: float) -> Json:
    sigma = between(random, 0.4, 1.4)
    mean = rounded(median * math.exp(sigma**2 / 2))
    return {"mean": mean, "quantiles": lognormal_quantiles(median, sigma, (0.05, 0.5, 0.95))}


def usual_class(random: Random, number: int, centre: float) -> Json:
    shapes: list[Callable[[Random, float], Json]] = [mean_and_variance, percentiles, data_book_row]
    return shapes[number % len(shapes)](random, centre)


def _cell_edges(random: Random, number: int) -> Json:
    median = between(random, 1e-8, 0.01)
    return problem(sparse_data(random, median), percentiles(random, median))


def _early_stop(random: Random, number: int) -> Json:
    """The data lie far below the class, so the prior of the lower bound makes them all but impossible."""
    low = between(random, 1e-8, 1e-4)
    high = rounded(low * between(random, 5, 12))
    failures = random.randint(1, 3)
    data = exposure(failures, failures * between(random, 50, 150) / high)
    return problem(data, {"quantiles": {"0.05": low, "0.95": high}})


def _inner_quantiles(random: Random, number: int) -> Json:
    median, count = between(random, 1e-7, 0.01), (3, 4, 7, 9, 19, 49)[number % 6]
    levels = tuple((index + 1) / (count + 1) for index in range(count))
    return problem(sparse_data(random, median), {"quantiles": lognormal_quantiles(median, 1, levels)})


def _dropped_moment(random: Random, number: int) -> Json:
    median = between(random, 1e-8, 0.01)
    return problem(sparse_data(random, median, least_failures=1), data_book_row(random, median))


def _range_as_value(random: Random, number: int) -> Json:
    mean = between(random, 1e-6, 0.02)

    def around(value: float) -> list[float]:
        return [rounded(value * between(random, 0.5, 0.9)), rounded(value * between(random, 1.1, 1.6))]

    priors: list[Json] = [
        {"mean": mean, "variance": around(mean**2)},
        {"moments": [around(mean), around(3 * mean**2)]},
        {"mean": around(mean), "support": [rounded(mean / 10), rounded(mean * 10)]},
        {"quantiles": {"0.05": around(mean / 5), "0.95": around(mean * 5)}},
    ]
    return problem(sparse_data(random, mean), priors[number % len(priors)])


def _probabilities_ignored(random: Random, number: int) -> Json:
    """With one failure the upper bound wants much mass near 0, which the class denies it."""
    mean = between(random, 1e-6, 0.02)
    bounds = [{"below": rounded(mean * between(random, 0.05, 0.2)), "probability": [0, between(random, 0.05, 0.2)]}]
    if number % 2:
        bounds.append({"below": rounded(2 * mean), "probability": [0.7, 0.95]})
    data = either_data(random, 1, between(random, 1, 3) / mean)
    return problem(data, mean_and_variance(random, mean, 0.7, 1.5) | {"probabilities": bounds})


def _data_ignored(random: Random, number: int) -> Json:
    mean = between(random, 1e-7, 0.01)
    prior = {"moments": gamma_moments(random, mean, 2 + number % 3)} if number % 2 else data_book_row(random, mean)
    return problem(sparse_data(random, mean), prior, "exceedance", threshold=rounded(mean * between(random, 1.1, 3)))


def _threshold_on_quantile(random: Random, number: int) -> Json:
    median = between(random, 1e-7, 0.01)
    prior = data_book_row(random, median) if number % 2 else percentiles(random, median)
    data = either_data(random, random.randint(0, 1), between(random, 0.3, 1) / median)
    return problem(data, prior, "exceedance", threshold=prior["quantiles"]["0.95"])


def _small_tail(random: Random, number: int) -> Json:
    mean = between(random, 1e-8, 1e-3)
    threshold = rounded(mean * between(random, 20, 100))
    data = either_data(random, 0, between(random, 40, 300) / threshold)
    return problem(data, mean_and_variance(random, mean), "exceedance", threshold=threshold)


def _one_tailed(random: Random, number: int) -> Json:
    mean = between(random, 1e-7, 0.01)
    prior = mean_and_variance(random, mean) if number % 2 else {"moments": gamma_moments(random, mean, 3)}
    level = random.choice([0.8, 0.9, 0.95, 0.99])
    return problem(sparse_data(random, mean, least_failures=1), prior, "credible_interval", level=level)


def risk(random: Random, mean: float, prior: Json) -> Json:
    data = sparse_data(random, mean)
    del data["failures"]
    shape = between(random, 0.5, 3)
    assumed = {"beta" if "demands" in data else "gamma": [shape, rounded(shape / mean)]}
    return problem(data, prior, "bayes_risk", assumed_prior=assumed)


def _assumed_risk(random: Random, number: int) -> Json:
    mean = between(random, 1e-6, 0.01)
    priors: list[Json] = [
        {"mean": mean},
        {"mean": mean, "variance": [rounded(mean**2 / 2), rounded(3 * mean**2)]},
        percentiles(random, mean) | {"support": [0, rounded(50 * mean)]},
        data_book_row(random, mean) | {"support": [0, rounded(50 * mean)]},
    ]
    return risk(random, mean, priors[number % len(priors)])


def _bias_left_out(random: Random, number: int) -> Json:
    mean = between(random, 1e-9, 0.02)
    return risk(random, mean, mean_and_variance(random, mean))


def _minimax_as_midpoint(random: Random, number: int) -> Json:
    mean = between(random, 1e-7, 0.01)
    return problem(sparse_data(random, mean, least_failures=1), usual_class(random, number, mean), "point_estimates")


RECIPES = {
    "cell-edges": Recipe(24, _cell_edges),
    "early-stop": Recipe(14, _early_stop),
    "inner-quantiles": Recipe(12, _inner_quantiles),
    "dropped-moment": Recipe(20, _dropped_moment),
    "range-as-value": Recipe(16, _range_as_value),
    "probabilities-ignored": Recipe(12, _probabilities_ignored),
    "data-ignored": Recipe(18, _data_ignored),
    "threshold-on-quantile": Recipe(14, _threshold_on_quantile),
    "small-tail": Recipe(14, _small_tail),
    "one-tailed": Recipe(16, _one_tailed),
    "assumed-risk": Recipe(16, _assumed_risk),
    "bias-left-out": Recipe(10, _bias_left_out),
    "minimax-as-midpoint": Recipe(12, _minimax_as_midpoint),
}
