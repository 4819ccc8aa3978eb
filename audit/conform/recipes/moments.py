"""Recipes for bounds on the posterior mean over moment classes, and for problems that have no answer.

The frozen vectors come from the recipes, and their ids are permanent: add recipes to a new edition, and change no draw.
"""

from random import Random

from priorbound.audit.conform.recipes.draws import (
    Json,
    Recipe,
    between,
    demands,
    either_data,
    exposure,
    gamma_moments,
    mean_and_variance,
    problem,
    rounded,
    sparse_data,
)

_TABLE_3 = tuple(problem(demands(failures, 220), {"mean": 0.01, "variance": 1e-4}) for failures in range(11))
_TABLE_4 = tuple(problem(demands(1, 100), {"mean": 0.01, "variance": v}) for v in (1e-6, 5e-6, 1e-5, 5e-5, 1e-4))


def _on_thousandths(random: Random, low: int) -> Json:
    """Both extremal priors lie on multiples of 0.001, so a grid's spacing does no harm.

    With no failures and so few demands, (θ − t) L(θ) is concave: the bounds come from the two ends, and from the mean.
    """
    high = low + random.randint(20, 80)
    prior = {"mean": random.randint(low + 3, high - 3) / 1000, "support": [low / 1000, high / 1000]}
    return problem(demands(0, between(random, 300, 1500) / high), prior)


def _ordinary(random: Random, number: int) -> Json:
    mean = between(random, 1e-3, 0.05)
    return problem(sparse_data(random, mean, least_failures=2), mean_and_variance(random, mean))


def _one_prior(random: Random, number: int) -> Json:
    return _on_thousandths(random, random.randint(1, 10)) if number % 3 else _ordinary(random, number)


def _grid_without_zero(random: Random, number: int) -> Json:
    return _on_thousandths(random, 0)


def _support_ignored(random: Random, number: int) -> Json:
    mean = between(random, 1e-4, 0.02)
    support = [rounded(mean * between(random, 0.02, 0.3)), rounded(mean * between(random, 5, 20))]
    if number % 2:
        return problem(sparse_data(random, mean), {"mean": mean, "support": support})
    data = either_data(random, 0, between(random, 0.5, 4) / mean)
    return problem(data, mean_and_variance(random, mean, 0.3, 1) | {"support": support})


def _local_optimum(random: Random, number: int) -> Json:
    """Among two-atom priors, the posterior mean has a local minimum at an atom of 0, beyond a ridge from the least."""
    mean = between(random, 1e-6, 1e-3)
    data = either_data(random, random.randint(3, 6), between(random, 0.05, 0.2) / mean)
    return problem(data, mean_and_variance(random, mean, 2, 4))


def _two_atoms_only(random: Random, number: int) -> Json:
    """The upper bound spends the variance on the far end of the support, and needs two more atoms."""
    mean = between(random, 1e-5, 0.02)
    support = [rounded(mean * between(random, 0.1, 0.15)), rounded(mean * between(random, 8, 15))]
    data = either_data(random, 1, between(random, 1.5, 2.2) / mean)
    return problem(data, mean_and_variance(random, mean, 0.8, 1.5) | {"support": support})


def _higher_moments(random: Random, number: int) -> Json:
    """More failures than expected draw the upper bound's atoms outward, which the higher moments forbid."""
    mean = between(random, 1e-6, 0.02)
    data = either_data(random, random.randint(3, 6), between(random, 0.5, 1.2) / mean)
    return problem(data, {"moments": gamma_moments(random, mean, 3 + number % 4)})


def _underflow(random: Random, number: int) -> Json:
    mean, failures = between(random, 1e-5, 0.02), round(between(random, 300, 1e6))
    data = either_data(random, failures, failures / mean * between(random, 0.5, 2))
    return problem(data, mean_and_variance(random, mean, 0.05, 2))


def _absolute_tolerance(random: Random, number: int) -> Json:
    mean = between(random, 1e-12, 1e-9)
    return problem(exposure(random.randint(0, 5), between(random, 0.5, 4) / mean), mean_and_variance(random, mean))


def _rounded_complement(random: Random, number: int) -> Json:
    mean = between(random, 1e-12, 3e-12)
    while abs((1 - (1 - mean)) / mean - 1) < 1e-5:  # this one happens to survive the rounding
        mean = between(random, 1e-12, 3e-12)
    return problem(demands(random.randint(0, 5), between(random, 5e11, 1e12)), mean_and_variance(random, mean))


def _mass_at_infinity(random: Random, number: int) -> Json:
    mean = between(random, 1e-7, 10)
    size = between(random, 0.3, 3) / mean
    if number % 3 == 0:
        return problem(exposure(random.randint(1, 4), size), {"mean": mean})
    return problem(exposure(0, size), mean_and_variance(random, mean))


def _boundary_class(random: Random, number: int) -> Json:
    """Classes of one prior, with atoms at ``low`` and ``high`` or at the mean."""
    low, high, mass = random.randint(1, 20) / 1000, random.randint(30, 90) / 1000, random.randint(1, 9) / 10
    moments = [rounded(mass * low**order + (1 - mass) * high**order, 12) for order in range(1, 5)]
    priors: list[Json] = [
        {"mean": moments[0], "variance": 0},
        {"mean": moments[0], "variance": rounded(mass * (1 - mass) * (high - low) ** 2, 12), "support": [low, high]},
        {"moments": moments},
        {"mean": high, "support": [low, high]},
    ]
    return problem(sparse_data(random, moments[0]), priors[number % len(priors)])


def _rounded_outside(random: Random, number: int) -> Json:
    """The only prior has its mass at the ends of the support, and in doubles its variance is more than they allow."""
    while True:
        low, high, mean = random.randint(1, 20) / 1000, random.randint(50, 90) / 1000, random.randint(21, 49) / 1000
        if (variance := rounded((mean - low) * (high - mean), 12)) > (mean - low) * (high - mean):
            return problem(sparse_data(random, mean), {"mean": mean, "variance": variance, "support": [low, high]})


def _empty_class(random: Random, number: int) -> Json:
    mean = between(random, 1e-3, 0.05)
    priors: list[Json] = [
        {"mean": mean, "variance": rounded(mean * between(random, 1.1, 3))},
        {"mean": mean, "variance": rounded(mean * (1 - mean) * (1 + 1e-8), 14)},
        {"mean": mean, "support": [rounded(1.1 * mean), 1]},
        {"quantiles": {"0.05": mean, "0.95": rounded(mean * between(random, 0.1, 0.9))}},
        {"mean": mean, "quantiles": {"0.5": rounded(mean * between(random, 2.1, 5))}},
        {"moments": [mean, rounded(2 * mean**2), rounded(3.5 * mean**3)]},
        {"mean": mean, "variance": rounded(mean**2 / 2), "quantiles": {"0.9": rounded(4 * mean)}},
        {"mean": mean, "probabilities": [{"below": rounded(3 * mean), "probability": [0.1, 0.6]}]},
    ]
    return problem(demands(random.randint(0, 4), between(random, 0.5, 4) / mean), priors[number % len(priors)])


def _impossible_data(random: Random, number: int) -> Json:
    mean = random.randint(1, 99) / 100
    priors: list[Json] = [
        {"mean": mean, "variance": rounded(mean * (1 - mean), 12)},
        {"mean": 0},
        {"support": [0, 0]},
        {"mean": 1, "variance": 0},
    ]
    return problem(demands(random.randint(1, 5), between(random, 10, 1000)), priors[number % len(priors)])


def _unchecked_input(random: Random, number: int) -> Json:
    mean, size = between(random, 1e-3, 0.05), random.randint(10, 300)
    data, prior = demands(random.randint(1, 5), size), mean_and_variance(random, mean)
    problems = [
        problem(data | {"failures": size + 1}, prior),
        problem(data | {"failures": -1}, prior),
        problem(data | {"failures": 1.5}, prior),
        problem(data | {"exposure": size}, prior),
        problem(exposure(1, -size), prior),
        problem(data, {"mean": mean, "varience": prior["variance"]}),
        problem(data, prior | {"variance": -prior["variance"]}),
        problem(data, {"variance": prior["variance"]}),
        problem(data, {"mean": [rounded(2 * mean), mean]}),
        problem(data, prior | {"support": [0, 2]}),
        problem(data, {"quantiles": {"95": mean}}),
        problem(data, prior, "exceedance"),
        problem(data, prior, "credible_interval", level=90),
        problem({"demands": size}, prior, "bayes_risk", assumed_prior={"beta": [-1, size]}),
    ]
    return problems[number % len(problems)]


RECIPES = {
    "one-prior": Recipe(12, _one_prior),
    "grid-without-zero": Recipe(18, _grid_without_zero, _TABLE_3[:3] + _TABLE_4),
    "coarse-grid": Recipe(24, _ordinary, _TABLE_3[3:]),
    "support-ignored": Recipe(14, _support_ignored),
    "local-optimum": Recipe(18, _local_optimum),
    "two-atoms-only": Recipe(14, _two_atoms_only),
    "higher-moments": Recipe(20, _higher_moments),
    "underflow": Recipe(20, _underflow),
    "absolute-tolerance": Recipe(16, _absolute_tolerance),
    "rounded-complement": Recipe(12, _rounded_complement),
    "mass-at-infinity": Recipe(18, _mass_at_infinity),
    "boundary-class": Recipe(16, _boundary_class),
    "empty-class": Recipe(24, _empty_class),
    "impossible-data": Recipe(8, _impossible_data),
    "unchecked-input": Recipe(14, _unchecked_input),
}
LATER_RECIPES = {"boundary-class": Recipe(8, _rounded_outside)}
