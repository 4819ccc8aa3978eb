"""The interval-sampling paper's figure, theorems and proposition, each on an example."""

from fractions import Fraction
from itertools import pairwise
from math import isclose, sqrt
from random import Random
from typing import Any

from priorbound.audit.verify.interval_sampling.examples import (
    COUNT,
    COUNT_IN_PLANE,
    PUBLISHED,
    UNIT,
    Claims,
    Engine,
    Finding,
    dense,
    from_dense_samples,
    of_formula,
    same,
    samples_of,
    text,
)
from priorbound.belief.bounds import Stage


def _sign(x: Fraction) -> int:
    return (x > 0) - (x < 0)


def _figure_1(bounds: Engine) -> Finding:
    inputs = {"a": [[0, 1, 0.4], [2, 3, 0.6]], "b": [[0, 1, 0.2], [2, 3, 0.8]]}  # only the masses are the paper's
    boxes = bounds(inputs=inputs, desired={"y": [0, 1]}, samples=[]).unsampled_boxes
    masses = [box.mass for box in sorted(boxes, key=lambda box: [side.low for side in box.intervals.values()])]
    return same([*masses, sum(masses[:2]) / 2], [0.08, 0.32, 0.12, 0.48, 0.2]), text(*masses)


def _theorem_1(bounds: Engine) -> Finding:
    found = [of_formula(bounds, threshold) for threshold, _, _ in PUBLISHED]
    passed = all(same([each.lower, each.upper], row[1:]) for each, row in zip(found, PUBLISHED, strict=True))
    return passed, "; ".join(text(each.lower, each.upper) for each in found)


def _theorem_2(bounds: Engine) -> Finding:
    true, stages = of_formula(bounds, 0.6).lower, from_dense_samples(bounds, 0.6).convergence
    falls = all(before.lower >= after.lower for before, after in pairwise(stages)) and stages[0].lower > true
    reached = [stage.samples for stage in stages if isclose(stage.lower, true)]
    return falls and COUNT_IN_PLANE in reached, f"it is {text(true)} from {min(reached, default=None)} samples on"


def _proposition_4(bounds: Engine) -> Finding:
    """Appendix D: M independent points all miss a set B with probability (1 − P(B))^M. The density is 1/2 + x."""
    random, cells = Random(2002), list(pairwise(Fraction(step, 64) for step in range(65)))
    points = [Fraction(sqrt(0.25 + 2 * random.random()) - 0.5) for _ in range(2048)]
    inputs = {"x": [[*cell, Fraction(1, len(cells))] for cell in cells]}
    stages = bounds(inputs=inputs, desired={"y": [0, 1]}, samples=samples_of(points, lambda x: x)).convergence

    def is_as_expected(stage: Stage[Any]) -> bool:
        misses = [float(1 - (high - low) * (1 + high + low) / 2) ** stage.samples for low, high in cells]
        deviation = sqrt(sum(miss * (1 - miss) for miss in misses))
        return bool(abs(len(cells) * stage.unsampled_mass - sum(misses)) <= 4 * deviation)

    filled = min((stage.samples for stage in stages if not stage.unsampled_mass), default=None)
    return bool(filled) and all(
        map(is_as_expected, stages)
    ), f"statistical; all 64 cells are sampled by {filled} points"


def _theorem_9(bounds: Engine) -> Finding:
    """One box only touches B₀, one reaches B_α, and one stops short of it: too little widening fails, and too much."""
    inputs, alpha = {"x": [[0, 1, 0.2], [0, 0.95, 0.3], [0, 0.85, 0.5]]}, Fraction(1, 10)
    least, most = (bounds(inputs=inputs, desired={"y": [low, 2]}, model={"y": "x"}).upper for low in (1, 1 - alpha))
    found = bounds(inputs=inputs, desired={"y": [1, 2]}, samples=samples_of(dense(), lambda x: x), alpha=alpha)
    within = [least - 1e-12 <= stage.upper <= most + 1e-12 for stage in found.convergence]
    passed = same([least, most], [0.2, 0.5]) and not within[0] and all(within[-4:]) and found.unwidened_upper == 0
    return passed, f"{text(found.upper)} against [{text(least, most)}]"


def _theorem_5(bounds: Engine) -> Finding:
    problem = {"inputs": UNIT, "desired": {"y": [1, 2]}}
    true, samples = bounds(**problem, model={"y": "x"}).upper, samples_of(dense(), lambda x: x)
    plain, widened = (bounds(**problem, samples=samples, alpha=alpha).upper for alpha in (0, 0.01))
    return (true, plain, widened) == (1, 0, 1), f"true, estimated and widened by 0.01: {text(true, plain, widened)}"


def _theorem_6(bounds: Engine) -> Finding:
    problem = {"inputs": UNIT, "desired": {"y": [0.5, 1.5]}}
    estimate, with_zero = (
        bounds(**problem, samples=samples_of(dense() + more, _sign)).lower for more in ([], [Fraction(0)])
    )
    detail = f"the estimate is {text(estimate)}; a run at 0 shows that belief is {text(with_zero)}"
    return (estimate, with_zero) == (1, 0), detail


def _theorem_7(bounds: Engine) -> Finding:
    """The sign function is undesirable at 0 alone, so one more run there gives its true belief."""
    problem = {"inputs": {"x": [[0, 1, 0.3], [0.5, 1, 0.7]]}, "desired": {"y": [0.5, 1.5]}}
    estimate, of_sign = (
        bounds(**problem, samples=samples_of(dense() + more, _sign)).lower for more in ([], [Fraction(0)])
    )
    of_one = bounds(**problem, model={"y": "1"}).lower
    detail = f"their beliefs are {text(of_sign, of_one)}, and the samples of either give {text(estimate)}"
    return same([estimate, of_one, of_sign], [1, 1, 0.7]), detail


def _theorem_8(bounds: Engine) -> Finding:
    problem, bump = {"inputs": UNIT, "desired": {"y": [0, 0.5]}}, "max(0, 1 - 10*abs(x - 0.5))"
    samples = samples_of((x for x in dense() if not 0.4 < x < 0.6), lambda x: max(0, 1 - 5 * abs(2 * x - 1)))
    flat, bumpy = (bounds(**problem, model={"y": formula}).lower for formula in ("0", bump))
    alike = not any(sample["y"] for sample in samples) and bounds(**problem, samples=samples).lower == 1
    return alike and (flat, bumpy) == (1, 0), f"0 and {bump} have beliefs {text(flat, bumpy)}"


def _theorem_10(bounds: Engine) -> Finding:
    """With α_M = 1/M, the last point is repeated until the next one of a dense sequence is below 1 − α_M."""
    points, waiting = [Fraction(0)], dense()
    for size in range(2, COUNT + 1):
        points.append(waiting.pop(0) if waiting[0] < 1 - Fraction(1, size) else points[-1])
    problem, samples = {"inputs": UNIT, "desired": {"y": [1, 2]}}, samples_of(points, lambda x: x)
    uppers = [bounds(**problem, samples=samples[:size], alpha=Fraction(1, size)).upper for size in (8, 64, COUNT)]
    return not any(uppers) and len(set(points)) > COUNT / 2, f"at 8, 64 and {COUNT} samples: {text(*uppers)}"


def _zero_width(bounds: Engine) -> Finding:
    problem = {"inputs": {"x": [[0, 0, 0.5], [0.5, 1, 0.5]]}, "desired": {"y": [0.25, 1]}}
    true, found = bounds(**problem, model={"y": "x"}), bounds(**problem, samples=samples_of(dense(), lambda x: x))
    return (true.lower, found.lower) == (0.5, 1), f"true and estimated belief: {text(true.lower, found.lower)}"


CLAIMS: Claims = {
    "figure-1": ("Figure 1's boxes have masses .08, .32, .12 and .48, and its example has probability .2", _figure_1),
    "theorem-1": ("Theorem 1 gives the published results of Dakota's textbook evidence problem", _theorem_1),
    "theorem-2": ("With dense samples the lower estimate falls to the true belief, and stays there", _theorem_2),
    "proposition-4": ("Random points with a positive density fill every gap, at Appendix D's rate", _proposition_4),
    "theorem-9": ("The upper estimate widened by α comes to lie between the plausibilities of B₀ and B_α", _theorem_9),
    "theorem-5": ("Without α the upper estimate can stay at 0 where the plausibility is 1", _theorem_5),
    "theorem-6": ("For the sign function, dense samples leave the lower estimate wrong", _theorem_6),
    "theorem-7": ("The sign function and the constant 1 give the same dense samples, and differ in belief", _theorem_7),
    "theorem-8": ("Two continuous models give the same samples outside a gap, and differ in belief", _theorem_8),
    "theorem-10": ("If α shrinks as samples are added, the upper estimate can stay at 0", _theorem_10),
    "zero-width": ("Theorem 2 fails on an interval of no width, which dense samples can miss", _zero_width),
}
