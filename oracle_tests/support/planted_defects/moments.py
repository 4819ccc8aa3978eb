"""Wrong methods for moment classes, and for problems that have no answer."""

import math

import numpy as np
from scipy import optimize

from oracle_tests.support.planted_defects.planting import (
    UNSUPPORTED,
    extremal_priors,
    has,
    has_only,
    log_likelihood,
    ok,
    planted,
    right,
    with_prior,
)
from priorbound import InfeasibleError
from priorbound.fast import grid


@planted(lambda problem: has("mean")(problem) and not isinstance(problem["prior"]["mean"], list))
def one_prior(problem):
    """The conjugate prior with the class's mean and variance or, where that is not given, with a shape of 1/2."""
    data, mean, variance = problem["data"], problem["prior"]["mean"], np.mean(problem["prior"].get("variance", 0))
    weight = mean * (1 - mean * ("demands" in data)) / variance - ("demands" in data) if variance else 0.5 / mean
    estimate = (weight * mean + data["failures"]) / (weight + data.get("demands", data.get("exposure")))
    return ok(lower=estimate, upper=estimate)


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


@planted(lambda problem: has_only("mean", "variance")(problem) and problem["prior"]["variance"])
@np.errstate(all="ignore")
def underflow(problem):
    """The right atoms, weighed by the likelihood as it is written."""
    data, answer = problem["data"], right(problem)
    for end, (atoms, masses) in extremal_priors(problem).items():
        if "demands" in data:
            survival = np.exp((data["demands"] - data["failures"]) * np.log1p(-atoms))
        else:
            survival = np.exp(-atoms * data["exposure"])
        weights = masses * atoms ** data["failures"] * survival
        answer[end] = (atoms * weights).sum() / weights.sum()
    return answer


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


@planted(lambda problem: has()(problem) and set(problem["prior"]) <= {"mean", "variance", "moments", "support"})
def boundary_class(problem):
    """The usual test of a moment sequence, in doubles: no Hankel determinant is negative, and the ends allow it."""
    prior = problem["prior"]
    moments = prior.get("moments") or [prior["mean"]]
    if any(isinstance(value, list) for value in [*moments, prior.get("variance")]):
        return right(problem)
    mean, (low, high) = moments[0], prior.get("support", [0, 1 if "demands" in problem["data"] else math.inf])
    feasible = low <= mean <= high and 0 <= prior.get("variance", 0) <= (mean - low) * (high - mean)
    scaled = [1, *(moment / mean ** (index + 1) for index, moment in enumerate(moments))]
    for size in range(2, len(moments) // 2 + 2):
        feasible &= _determinant([scaled[row : row + size] for row in range(size)]) >= 0
    return right(problem) if feasible else {"status": "infeasible"}


def _determinant(rows):
    """By cofactors, so that the rounding is the same on every machine."""
    total = 0.0 if rows else 1.0
    for index, entry in enumerate(rows[0] if rows else ()):
        total += (-1) ** index * entry * _determinant([row[:index] + row[index + 1 :] for row in rows[1:]])
    return total


def _class_is_empty(problem):
    return right(problem | {"data": {"failures": 0, "demands": 0}})["status"] == "infeasible"


def _nearest_prior(problem):
    """The posterior mean of the prior on a grid whose mean is nearest to the class's, with 0/0 guarded against."""
    mean = np.mean(problem["prior"].get("mean", problem["prior"].get("moments", [0])[0]))
    atoms = np.linspace(*problem["prior"].get("support", [0, 1]), 101)
    masses, _ = optimize.nnls(np.array([np.ones_like(atoms), atoms]), np.array([1, mean]))
    weights = masses * np.exp(log_likelihood(problem["data"], atoms))
    estimate = (atoms * weights).sum() / (weights.sum() + 1e-300)
    return ok(lower=estimate, upper=estimate)


@planted(lambda problem: has()(problem) and _class_is_empty(problem), "infeasible")
def empty_class(problem):
    return _nearest_prior(problem)


@planted(lambda problem: not _class_is_empty(problem), "infeasible")
def impossible_data(problem):
    return _nearest_prior(problem)


@planted(status="invalid")
def unchecked_input(problem):
    """Whatever is missing or out of range is mended in silence."""
    data, prior = problem["data"], problem["prior"]
    size = abs(data.get("demands") or data["exposure"])
    data = {"failures": min(abs(round(data.get("failures", 0))), size), "demands": size}
    return right({"kind": "posterior_mean", "data": data, "prior": {"mean": np.mean(prior.get("mean", 0.5))}})
