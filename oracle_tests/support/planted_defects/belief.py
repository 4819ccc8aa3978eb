"""Wrong methods for belief and plausibility."""

import math
from itertools import product

from oracle_tests.support.planted_defects.planting import (
    ok,
    planted,
    right,
)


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
