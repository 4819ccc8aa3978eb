"""Wrong methods for classes with a mode."""

import math

import numpy as np

from oracle_tests.support.planted_defects.planting import (
    extremal_priors,
    has,
    log_likelihood,
    ok,
    planted,
    with_prior,
)


def has_mode(problem):
    return "mode" in problem.get("prior", ())


@planted(has_mode)
def mode_ignored(problem):
    return with_prior(problem, mode=None)


@planted(lambda problem: has_mode(problem) and problem["kind"] != "posterior_mean")
def mode_for_means_only(problem):
    return with_prior(problem, mode=None)


@planted(has_mode, "infeasible")
def mode_clash(problem):
    """Feasibility is tested without the mode, and the search falls back on the priors that passed."""
    return with_prior(problem, mode=None)


@planted(has("mode"))
def midpoint_rule(problem):
    answer = ok()
    for end, (lows, highs, masses) in extremal_priors(problem).items():
        middles = (lows + highs) / 2
        answer[end] = np.average(middles, weights=masses * np.exp(log_likelihood(problem["data"], middles)))
    return answer


@planted(has("mode", "exposure"))
@np.errstate(all="ignore")
def cancelling_integrals(problem):
    """The right pieces, averaged by ∫ x^s exp(−x) dx = −s! exp(−x) Σ x^k / k!."""
    failures, exposure = problem["data"]["failures"], problem["data"]["exposure"]

    def mean_of(power, lows, highs):
        tails = [np.exp(-x) * sum(x**k / math.factorial(k) for k in range(power + 1)) for x in (lows, highs)]
        spread = math.factorial(power) * (tails[0] - tails[1]) / (highs - lows)
        return np.where(lows < highs, spread, lows**power * np.exp(-lows))

    answer = ok()
    for end, (lows, highs, masses) in extremal_priors(problem).items():
        top, bottom = (masses @ mean_of(failures + more, lows * exposure, highs * exposure) for more in (1, 0))
        answer[end] = top / bottom / exposure
    return answer
