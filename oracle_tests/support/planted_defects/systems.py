"""Wrong methods for system trees."""

import math

from scipy import stats

from oracle_tests.support.planted_defects.planting import (
    of_kind,
    planted,
    right,
)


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
