"""Implementations with one planted defect each. Where its defect plays no part, each answers as it should."""

import json
import math
from copy import deepcopy
from functools import cache
from itertools import product

import numpy as np
from scipy import stats

from priorbound import InfeasibleError, fast
from priorbound.fast import grid
from priorbound.tables.vectors import load_vectors

PLANTED = {}
FROZEN = {json.dumps(vector.problem): vector.expected for vector in load_vectors()}
UNSUPPORTED = {"status": "unsupported"}


@cache
def _solved(text):
    return FROZEN.get(text) or fast.solve(json.loads(text))


def right(problem):
    return dict(_solved(json.dumps(problem)))


def ok(**numbers):
    return {"status": "ok", **numbers}


def planted(applies=lambda problem: True, status="ok"):
    """Plant a defect in the problems that it ``applies`` to and whose right answer has this status."""

    def plant(defective):
        def solve(problem):
            answer = right(problem)
            return defective(deepcopy(problem)) if answer["status"] == status and applies(problem) else answer

        PLANTED[defective.__name__.replace("_", "-")] = solve
        return defective

    return plant


def of_kind(kind):
    return lambda problem: problem["kind"] == kind


def has(*keys):
    return lambda problem: problem["kind"] == "posterior_mean" and set(keys) <= {*problem["data"], *problem["prior"]}


def has_only(*keys):
    """Exactly these constraints, each with a value and not a range."""

    def applies(problem):
        if not has(*keys)(problem) or set(problem["prior"]) != set(keys):
            return False
        values = [*(problem["prior"][key] for key in keys if key != "support"), *_quantiles(problem).values()]
        return not any(isinstance(value, list) for value in values)

    return applies


def _quantiles(problem):
    return problem["prior"].get("quantiles", {})


def with_prior(problem, **changes):
    prior = {key: value for key, value in (problem["prior"] | changes).items() if value is not None}
    return right(problem | {"prior": prior})


def log_likelihood(data, thetas):
    if "demands" in data:
        return stats.binom.logpmf(data["failures"], data["demands"], np.minimum(thetas, 1))
    return stats.poisson.logpmf(data["failures"], data["exposure"] * thetas)


@planted(has())
def one_prior(problem):
    middle = sum(float(right(problem)[end]) for end in ("lower", "upper")) / 2
    return ok(lower=middle, upper=middle)


def on_grid(problem, first):
    """The robust-bayes paper's method, with h = 0.001, on classes of a mean and variance."""
    prior = problem.get("prior", {})
    if not has("mean")(problem) or set(prior) - {"mean", "variance", "support"}:
        return UNSUPPORTED
    low, high = prior.get("support", [0, 1])
    points = [step / 1000 for step in range(first, 1001) if low <= step / 1000 <= high]
    try:
        bounds = grid.posterior_mean_bounds(grid=points or [1], **problem["data"], **prior)
    except (InfeasibleError, ValueError):
        return {"status": "infeasible"}
    return ok(lower=bounds.lower, upper=bounds.upper)


@planted()
def grid_without_zero(problem):
    return on_grid(problem, 1)


@planted()
def coarse_grid(problem):
    return on_grid(problem, 0)


@planted(has("support"))
def support_ignored(problem):
    return with_prior(problem, support=None)


def two_atom_mean(problem, low):
    """The posterior mean of the two-atom prior whose lower atom is ``low``."""
    mean, variance = problem["prior"]["mean"], problem["prior"]["variance"]
    atoms = np.array([low, mean + variance / (mean - low)])
    weights = np.log([atoms[1] - mean, mean - low]) + log_likelihood(problem["data"], atoms)
    return float(np.average(atoms, weights=np.exp(weights - weights.max())))


@planted(lambda problem: has_only("mean", "variance")(problem) and problem["data"]["failures"] > 1)
def local_optimum(problem):
    mean = problem["prior"]["mean"]
    if not problem["prior"]["variance"]:
        return right(problem)
    share, step = 0.5, 0.02
    while step > 1e-5:  # downhill in small steps
        tries = [x for x in (share, share - step, share + step) if 0 < x < 1]
        best = min(tries, key=lambda x: two_atom_mean(problem, x * mean))
        share, step = best, step / 4 if best == share else step
    return right(problem) | {"lower": two_atom_mean(problem, share * mean)}


@planted(lambda problem: has_only("mean", "variance", "support")(problem) and problem["data"]["failures"] > 0)
def two_atoms_only(problem):
    mean, variance, (low, high) = (problem["prior"][key] for key in ("mean", "variance", "support"))
    lows = np.linspace(low, mean - variance / (high - mean), 40)
    return right(problem) | {"upper": max(two_atom_mean(problem, atom) for atom in lows)}


@planted(has("moments"))
def higher_moments(problem):
    return with_prior(problem, moments=problem["prior"]["moments"][:2])


@planted(has())
def underflow(problem):
    theta = float(right(problem)["lower"]) or 1
    return right(problem) if min(theta, 1) ** problem["data"]["failures"] else ok(lower=math.nan, upper=math.nan)


@planted(has())
def absolute_tolerance(problem):
    return ok(**{end: f"{float(right(problem)[end]):.12f}" for end in ("lower", "upper")})


@planted(lambda problem: has_only("mean", "variance")(problem) and "demands" in problem["data"])
def rounded_complement(problem):
    """Rounding 1 − θ acts as a change in the number of demands."""
    mean, data = problem["prior"]["mean"], problem["data"]
    return right(problem | {"data": data | {"demands": round(data["demands"] * (1 - (1 - mean)) / mean)}})


@planted(lambda problem: has("exposure", "mean")(problem) and "support" not in problem["prior"])
def mass_at_infinity(problem):
    return with_prior(problem, support=[0, 1000 * float(np.max(problem["prior"]["mean"]))])


@planted(has())
def boundary_class(problem):
    answer = right(problem)
    return {"status": "infeasible"} if answer["lower"] == answer["upper"] else answer


def _class_is_empty(problem):
    return right(problem | {"data": {"failures": 0, "demands": 0}})["status"] == "infeasible"


@planted(_class_is_empty, "infeasible")
def empty_class(problem):
    return ok(lower=0, upper=1)


@planted(lambda problem: not _class_is_empty(problem), "infeasible")
def impossible_data(problem):
    return ok(lower=0, upper=0)


@planted(status="invalid")
def unchecked_input(problem):
    return ok(lower=0, upper=1)


@planted(has_only("quantiles"))
def cell_edges(problem):
    """The ratio iteration, with each cell's atom on a grid strictly inside the cell."""
    levels, cuts = zip(*((float(level), cut) for level, cut in _quantiles(problem).items()), strict=True)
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
    """Priors that make the data a trillion times less likely than they can be are never reached."""
    answer, cut = right(problem), min(_quantiles(problem).values())
    return answer | {"lower": max(float(answer["lower"]), cut * 1e-12)}


@planted(has_only("quantiles"))
def inner_quantiles(problem):
    quantiles = list(_quantiles(problem).items())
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
    changes["quantiles"] = {level: middle(cut) for level, cut in _quantiles(problem).items()} or None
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


def nodes(tree):
    return [tree, *(node for part in tree.get("parts", []) for node in nodes(part))]


@planted(of_kind("system"))
def inner_tests_ignored(problem):
    for node in nodes(problem["tree"]):
        if "parts" in node:
            node.update(trials=0, successes=0)
    return right(problem)


@planted(of_kind("system"))
def lost_unreliability(problem):
    answer = right(problem)
    complements = {"unreliability": "estimate", "unreliability_limit": "lower_limit"}
    return answer | {key: 1 - float(answer[other]) for key, other in complements.items()}


@planted(lambda problem: problem["kind"] == "system" and "prior" in problem["tree"])
def approximate_quantile(problem):
    leaf = problem["tree"]
    alpha, beta = leaf["prior"]["beta"]
    size = alpha + beta + leaf["trials"]
    mean = (beta + leaf["trials"] - leaf["successes"]) / size
    limit = stats.norm.ppf(problem["level"], mean, math.sqrt(mean * (1 - mean) / (size + 1)))
    return right(problem) | {"unreliability_limit": limit, "lower_limit": 1 - limit}


@planted(lambda problem: problem["kind"] == "system" and "k" in problem["tree"])
def alike_parts(problem):
    parts = problem["tree"]["parts"]
    problem["tree"]["parts"] = [parts[0] | {"name": part["name"]} for part in parts]
    return right(problem)


@planted(of_kind("system"))
def improper_leaf(problem):
    improper = any(0 in node["prior"]["beta"] for node in nodes(problem["tree"]) if "prior" in node)
    return {"status": "invalid"} if improper else right(problem)


def over_boxes(problem, outputs_in, desired=lambda y, low, high: low <= y <= high):
    """The estimators of the interval-sampling paper, from the outputs that ``outputs_in`` finds in each box."""
    (low, high), alpha = map(float, problem["desired"]["y"]), problem.get("alpha", 0)
    answer = ok(lower=0, upper=0, unsampled_mass=0)
    for intervals in product(*problem["inputs"].values()):
        outputs = outputs_in(dict(zip(problem["inputs"], intervals, strict=True)))
        mass = math.prod(interval[2] for interval in intervals)
        answer["lower"] += mass * all(desired(y, low, high) for y in outputs)
        answer["upper"] += mass * any(desired(y, low - alpha, high + alpha) for y in outputs)
        answer["unsampled_mass"] += mass * (not outputs)
    return answer


def samples_in(problem, box, holds=lambda x, low, high: low <= x <= high):
    return [each for each in problem["samples"] if all(holds(each[name], *box[name][:2]) for name in box)]


@planted(lambda problem: "model" in problem)
def corners_only(problem):
    def at_corners(box):
        corners = (dict(zip(box, corner, strict=True)) for corner in product(*(side[:2] for side in box.values())))
        return [eval(problem["model"]["y"], {"cos": math.cos}, corner) for corner in corners]

    return over_boxes(problem, at_corners)


@planted(lambda problem: "samples" in problem)
def open_intervals(problem):
    def inside(x, low, high):
        return low < x < high

    return over_boxes(problem, lambda box: [each["y"] for each in samples_in(problem, box, inside)], inside)


@planted(lambda problem: "samples" in problem)
def unsampled_boxes(problem):
    answer = right(problem)
    return answer | {"lower": float(answer["lower"]) - float(answer["unsampled_mass"])}


@planted(lambda problem: "samples" in problem)
def one_box_a_sample(problem):
    def claim(box):
        found = samples_in(problem, box)
        problem["samples"] = [each for each in problem["samples"] if each not in found]
        return [each["y"] for each in found]

    return over_boxes(problem, claim)


@planted(lambda problem: "alpha" in problem)
def alpha_ignored(problem):
    return right(problem | {"alpha": 0})
