"""How a defect is planted, and what the wrong methods share."""

import json
from copy import deepcopy
from functools import cache

import numpy as np
from scipy import stats

from priorbound import fast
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
    """A posterior mean with these keys, and with a mode only if that is one of them."""

    def applies(problem):
        given = {*problem["data"], *problem["prior"]} if problem["kind"] == "posterior_mean" else None
        return given is not None and set(keys) <= given and ("mode" in given) == ("mode" in keys)

    return applies


def has_only(*keys):
    """Exactly these constraints, each with a value and not a range."""

    def applies(problem):
        if not has(*keys)(problem) or set(problem["prior"]) != set(keys):
            return False
        values = [*(problem["prior"][key] for key in keys if key != "support"), *quantiles_of(problem).values()]
        return not any(isinstance(value, list) for value in values)

    return applies


def quantiles_of(problem):
    return problem["prior"].get("quantiles", {})


def with_prior(problem, **changes):
    prior = {key: value for key, value in (problem["prior"] | changes).items() if value is not None}
    return right(problem | {"prior": prior})


def log_likelihood(data, thetas):
    if "demands" in data:
        return stats.binom.logpmf(data["failures"], data["demands"], np.minimum(thetas, 1))
    return stats.poisson.logpmf(data["failures"], data["exposure"] * thetas)


@cache
def _whole_answer(text):
    return fast.solve(json.loads(text))


def extremal_priors(problem):
    """For each bound the columns of its prior: places and masses, or the two ends of each piece and its mass.

    Vanishing mass far out is left out.
    """
    priors = {}
    for end in "lower", "upper":
        prior = _whole_answer(json.dumps(problem))[f"{end}_prior"]
        keys = ("at", "mass") if "atoms" in prior else ("from", "to", "mass")
        rows = np.array([[float(step[key]) for key in keys] for step in prior.get("atoms") or prior["pieces"]])
        priors[end] = rows[np.isfinite(rows).all(axis=1)].T
    return priors
