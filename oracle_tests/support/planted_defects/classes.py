"""Wrong methods for quantile and mixed classes, and for the kinds beyond the posterior mean."""

import math

import numpy as np

from oracle_tests.support.planted_defects.planting import (
    has,
    has_only,
    log_likelihood,
    of_kind,
    ok,
    planted,
    quantiles_of,
    right,
    with_prior,
)
from priorbound import fast


@planted(has_only("quantiles"))
def cell_edges(problem):
    """The ratio iteration, with each cell's atom on a grid strictly inside the cell."""
    levels, cuts = zip(*((float(level), cut) for level, cut in quantiles_of(problem).items()), strict=True)
    edges = [cuts[0] / 1e3, *cuts, min(1, cuts[-1] * 1e3)]
    thetas = np.geomspace(edges[:-1], edges[1:], 200, axis=1)[:, 1:-1]
    logs = log_likelihood(problem["data"], thetas)
    weights, cells = np.diff([0, *levels, 1])[:, None] * np.exp(logs - logs.max()), range(len(thetas))

    def extreme(sense, value=cuts[0]):
        for _ in range(30):
            best = (sense * (thetas - value) * weights).argmax(axis=1)
            value = np.average(thetas[cells, best], weights=weights[cells, best] + 1e-300)
        return value

    return ok(lower=extreme(-1), upper=extreme(1))


@planted(has_only("quantiles"))
def early_stop(problem):
    """The ratio iteration with each cell's exact optimum, which stops when E[(θ − t) L] / t₀ is below 1e-12."""
    data, binomial = problem["data"], "demands" in problem["data"]
    failures, size = data["failures"], data.get("demands", data.get("exposure"))
    levels, cuts = zip(*((float(level), cut) for level, cut in quantiles_of(problem).items()), strict=True)
    masses, edges = np.diff([0, *levels, 1]), np.array([0, *cuts, 1 if binomial else 1e6 * cuts[-1]])

    def extreme(sense, value=cuts[0]):
        while True:
            turns = np.roots([-size - binomial, 1 + failures + value * size, -value * failures]).real
            thetas = np.clip([0, *turns, math.inf], edges[:-1, None], edges[1:, None])
            weights = masses[:, None] * np.exp(log_likelihood(data, thetas))
            best = range(len(masses)), (sense * (thetas - value) * weights).argmax(axis=1)
            if sense * ((thetas - value) * weights)[best].sum() < 1e-12 * cuts[0]:
                return value
            value = np.average(thetas[best], weights=weights[best])

    return ok(lower=extreme(-1), upper=extreme(1))


@planted(has_only("quantiles"))
def inner_quantiles(problem):
    quantiles = list(quantiles_of(problem).items())
    return with_prior(problem, quantiles=dict([quantiles[0], quantiles[-1]]))


@planted(has("mean", "quantiles"))
def dropped_moment(problem):
    return with_prior(problem, mean=None)


@planted(has())
def range_as_value(problem):
    def middle(value):
        return sum(value) / 2 if isinstance(value, list) else value

    prior = problem["prior"]
    changes = {key: middle(prior[key]) for key in ("mean", "variance") if key in prior}
    changes["moments"] = [middle(moment) for moment in prior.get("moments", [])] or None
    changes["quantiles"] = {level: middle(cut) for level, cut in quantiles_of(problem).items()} or None
    return with_prior(problem, **changes)


@planted(has("probabilities"))
def probabilities_ignored(problem):
    return with_prior(problem, probabilities=None)


@planted(of_kind("exceedance"))
def data_ignored(problem):
    return right(problem | {"data": dict.fromkeys(problem["data"], 0)})


@planted(of_kind("exceedance"))
def threshold_on_quantile(problem):
    return right(problem | {"threshold": problem["threshold"] * (1 - 1e-12)})


@planted(of_kind("exceedance"))
def small_tail(problem):
    return ok(**{end: 1 - (1 - float(right(problem)[end])) for end in ("lower", "upper")})


@planted(of_kind("credible_interval"))
def one_tailed(problem):
    return right(problem | {"level": 2 * problem["level"] - 1})


@planted(of_kind("bayes_risk"))
def assumed_risk(problem):
    risk = fast.solve(problem)["assumed_risk"]
    return ok(lower=risk, upper=risk, sensitivity=0)


@planted(lambda problem: problem["kind"] == "bayes_risk" and isinstance(problem["prior"].get("variance"), float))
def bias_left_out(problem):
    (size,), ((first, second),) = problem["data"].values(), problem["assumed_prior"].values()
    mean, variance = problem["prior"]["mean"], problem["prior"]["variance"]
    binomial = "demands" in problem["data"]
    risk = size * (mean - binomial * (variance + mean**2)) / (size + second + binomial * first) ** 2
    return right(problem) | {"lower": risk, "upper": risk}


@planted(of_kind("point_estimates"))
def minimax_as_midpoint(problem):
    return right(problem) | {"gamma_minimax": right(problem)["least_regret"]}
