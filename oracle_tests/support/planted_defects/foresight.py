"""Wrong methods for posterior moments, predictions and test plans."""

import numpy as np
from scipy import stats

from oracle_tests.support.planted_defects.planting import (
    extremal_priors,
    log_likelihood,
    of_kind,
    ok,
    planted,
    right,
)


def posterior_mean_of(problem):
    return {"kind": "posterior_mean", "data": problem["data"], "prior": problem["prior"]}


def at_the_mean(problem, function):
    means = right(posterior_mean_of(problem))
    return ok(**{end: function(float(means[end])) for end in ("lower", "upper")})


def without_mode(kind):
    return lambda problem: problem["kind"] == kind and "mode" not in problem["prior"]


def log_survival(future, theta):
    return future["demands"] * np.log1p(-theta) if "demands" in future else -future["exposure"] * theta


@planted(of_kind("posterior_moment"))
def power_of_mean(problem):
    return at_the_mean(problem, lambda mean: mean ** problem["order"])


@planted(without_mode("posterior_moment"))
@np.errstate(all="ignore")
def priors_reused(problem):
    answer = ok()
    for end, (atoms, masses) in extremal_priors(posterior_mean_of(problem)).items():
        weights = masses * np.exp(log_likelihood(problem["data"], atoms))
        answer[end] = atoms ** problem["order"] @ weights / weights.sum()
    return answer


@planted(of_kind("prediction"))
def plug_in_prediction(problem):
    return at_the_mean(problem, lambda mean: -np.expm1(log_survival(problem["future"], mean)))


@planted(without_mode("prediction"))
@np.errstate(all="ignore")
def cancelling_prediction(problem):
    answer = ok()
    for end, (atoms, masses) in extremal_priors(problem).items():
        weights = masses * np.exp(log_likelihood(problem["data"], atoms))
        answer[end] = 1 - np.exp(log_survival(problem["future"], atoms)) @ weights / weights.sum()
    return answer


@planted(of_kind("test_plan"))
def classical_plan(problem):
    """The testing that brings the chi-squared confidence limit down to the threshold."""
    data = problem["data"]
    total = stats.gamma.ppf(problem["level"], data["failures"] + 1) / problem["threshold"]
    return ok(needed=max(0, total - data.get("demands", data.get("exposure"))))


def holds_after(problem, more):
    size = "demands" if "demands" in problem["data"] else "exposure"
    data = problem["data"] | {size: problem["data"][size] + more}
    tail = right({"kind": "exceedance", "data": data, "prior": problem["prior"], "threshold": problem["threshold"]})
    return float(tail["upper"]) <= 1 - problem["level"]


MOST_TESTING = 2**36


@planted(lambda problem: problem["kind"] == "test_plan" and "demands" in problem["data"])
def plan_one_short(problem):
    if not holds_after(problem, high := MOST_TESTING):
        return right(problem)
    low = 0
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds_after(problem, middle) else (middle, high)
    return ok(needed=low)


@planted(of_kind("test_plan"))
def endless_plan(problem):
    return right(problem) if holds_after(problem, MOST_TESTING) else ok(needed=MOST_TESTING)
