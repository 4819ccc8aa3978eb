"""interval-sampling: its Figure 1, the true bounds, the convergence of its estimates, and where that fails."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from math import isclose, sqrt
from random import Random
from typing import Any

from priorbound.audit.verify.sections import Check, Exhibit, Section
from priorbound.belief.bounds import BeliefBounds, Stage
from priorbound.fast import belief as fast
from priorbound.reading.exact import rounded_text
from priorbound.reference import belief as reference

Engine = Callable[..., BeliefBounds[Any]]
Finding = tuple[bool, str]

# The textbook evidence problem of Sandia's Dakota, and its published (threshold, belief, plausibility).
_INPUTS = {"x1": [[0.6, 0.9, 0.5], [0.1, 0.5, 0.1], [0.5, 1, 0.4]], "x2": [[0.3, 0.5, 0.7], [0.6, 0.8, 0.3]]}
_MODEL = {"y": "x1**2 - x2/2"}
_PUBLISHED = ((0.001, 0.03, 0.65), (0.2, 0.1, 1), (0.6, 0.25, 1), (0.8, 0.72, 1))
_UNIT = {"x": [[0, 1, 1]]}
_COUNT = 512
_COUNT_IN_PLANE = 4096


def run() -> list[Section]:
    checks = tuple(_check(name, claim, find) for name, (claim, find) in _CLAIMS.items())
    stages = _from_dense_samples(reference.belief_bounds, 0.6).convergence
    rows = tuple((str(s.samples), _text(s.lower), _text(s.upper), _text(s.unsampled_mass)) for s in stages)
    title = "Estimates of P(x1² − x2/2 ≤ 0.6) as samples are added; the true bounds are 0.25 and 1"
    exhibit = Exhibit("interval-sampling.convergence", title, ("samples", "lower", "upper", "unsampled mass"), rows)
    summary = (
        "Estimates from samples reach the true bounds from the inside, which is the unsafe side, and only for a "
        "continuous model and dense samples. Each check runs in both engines."
    )
    return [Section("Belief and plausibility", summary, checks, (exhibit,))]


def _check(name: str, claim: str, find: Callable[[Engine], Finding]) -> Check:
    (exact, detail), (rough, fast_detail) = find(reference.belief_bounds), find(fast.belief_bounds)
    return Check(f"interval-sampling.{name}", claim, exact and rough, detail if rough else f"fast: {fast_detail}")


def _text(*numbers: Any) -> str:
    return ", ".join(rounded_text(number, 6) for number in numbers)


def _same(found: Sequence[Any], expected: Sequence[float]) -> bool:
    return len(found) == len(expected) and all(map(isclose, found, expected))


def _dense(base: int = 2, count: int = _COUNT) -> list[Fraction]:
    """The start of van der Corput's sequence, which is dense in the open interval (0, 1)."""
    points = [Fraction(0)]
    for index in range(1, count + 1):
        points.append((index % base + points[index // base]) / base)
    return points[1:]


def _from_dense_samples(bounds: Engine, threshold: float) -> BeliefBounds[Any]:
    points = zip(_dense(2, _COUNT_IN_PLANE), _dense(3, _COUNT_IN_PLANE), strict=True)
    samples = [{"x1": a, "x2": b, "y": a * a - b / 2} for a, b in points]
    return bounds(inputs=_INPUTS, desired={"y": ["-inf", threshold]}, samples=samples)


def _of_formula(bounds: Engine, threshold: float) -> BeliefBounds[Any]:
    return bounds(inputs=_INPUTS, desired={"y": ["-inf", threshold]}, model=_MODEL)


def _samples(points: Iterable[Fraction], model: Callable[[Fraction], Any]) -> list[dict[str, Any]]:
    return [{"x": x, "y": model(x)} for x in points]


def _sign(x: Fraction) -> int:
    return (x > 0) - (x < 0)


def _figure_1(bounds: Engine) -> Finding:
    inputs = {"a": [[0, 1, 0.4], [2, 3, 0.6]], "b": [[0, 1, 0.2], [2, 3, 0.8]]}  # only the masses are the paper's
    boxes = bounds(inputs=inputs, desired={"y": [0, 1]}, samples=[]).unsampled_boxes
    masses = [box.mass for box in sorted(boxes, key=lambda box: [side.low for side in box.intervals.values()])]
    return _same([*masses, sum(masses[:2]) / 2], [0.08, 0.32, 0.12, 0.48, 0.2]), _text(*masses)


def _theorem_1(bounds: Engine) -> Finding:
    found = [_of_formula(bounds, threshold) for threshold, _, _ in _PUBLISHED]
    passed = all(_same([each.lower, each.upper], row[1:]) for each, row in zip(found, _PUBLISHED, strict=True))
    return passed, "; ".join(_text(each.lower, each.upper) for each in found)


def _corners(bounds: Engine) -> Finding:
    found = bounds(inputs={"p": [[0.4, 0.6, 1]]}, desired={"y": [0, 0.245]}, model={"y": "p*(1-p)"})
    return (found.lower, found.undecided_mass) == (0, 0), f"belief {_text(found.lower)}"


def _theorem_2(bounds: Engine) -> Finding:
    true, stages = _of_formula(bounds, 0.6).lower, _from_dense_samples(bounds, 0.6).convergence
    falls = all(before.lower >= after.lower for before, after in pairwise(stages)) and stages[0].lower > true
    reached = [stage.samples for stage in stages if isclose(stage.lower, true)]
    return falls and _COUNT_IN_PLANE in reached, f"it is {_text(true)} from {min(reached, default=None)} samples on"


def _theorem_9(bounds: Engine) -> Finding:
    """One box only touches B₀, one reaches B_α, and one stops short of it: too little widening fails, and too much."""
    inputs, alpha = {"x": [[0, 1, 0.2], [0, 0.95, 0.3], [0, 0.85, 0.5]]}, Fraction(1, 10)
    least, most = (bounds(inputs=inputs, desired={"y": [low, 2]}, model={"y": "x"}).upper for low in (1, 1 - alpha))
    found = bounds(inputs=inputs, desired={"y": [1, 2]}, samples=_samples(_dense(), lambda x: x), alpha=alpha)
    within = [least - 1e-12 <= stage.upper <= most + 1e-12 for stage in found.convergence]
    passed = _same([least, most], [0.2, 0.5]) and not within[0] and all(within[-4:]) and found.unwidened_upper == 0
    return passed, f"{_text(found.upper)} against [{_text(least, most)}]"


def _proposition_4(bounds: Engine) -> Finding:
    """Appendix D: M independent points all miss a set B with probability (1 − P(B))^M. The density is 1/2 + x."""
    random, cells = Random(2002), list(pairwise(Fraction(step, 64) for step in range(65)))
    points = [Fraction(sqrt(0.25 + 2 * random.random()) - 0.5) for _ in range(2048)]
    inputs = {"x": [[*cell, Fraction(1, len(cells))] for cell in cells]}
    stages = bounds(inputs=inputs, desired={"y": [0, 1]}, samples=_samples(points, lambda x: x)).convergence

    def is_as_expected(stage: Stage[Any]) -> bool:
        misses = [float(1 - (high - low) * (1 + high + low) / 2) ** stage.samples for low, high in cells]
        deviation = sqrt(sum(miss * (1 - miss) for miss in misses))
        return bool(abs(len(cells) * stage.unsampled_mass - sum(misses)) <= 4 * deviation)

    filled = min((stage.samples for stage in stages if not stage.unsampled_mass), default=None)
    return bool(filled) and all(
        map(is_as_expected, stages)
    ), f"statistical; all 64 cells are sampled by {filled} points"


def _theorem_5(bounds: Engine) -> Finding:
    problem = {"inputs": _UNIT, "desired": {"y": [1, 2]}}
    true, samples = bounds(**problem, model={"y": "x"}).upper, _samples(_dense(), lambda x: x)
    plain, widened = (bounds(**problem, samples=samples, alpha=alpha).upper for alpha in (0, 0.01))
    return (true, plain, widened) == (1, 0, 1), f"true, estimated and widened by 0.01: {_text(true, plain, widened)}"


def _theorem_6(bounds: Engine) -> Finding:
    problem = {"inputs": _UNIT, "desired": {"y": [0.5, 1.5]}}
    dense, with_zero = (
        bounds(**problem, samples=_samples(_dense() + more, _sign)).lower for more in ([], [Fraction(0)])
    )
    detail = f"the estimate is {_text(dense)}; a run at 0 shows that belief is {_text(with_zero)}"
    return (dense, with_zero) == (1, 0), detail


def _theorem_7(bounds: Engine) -> Finding:
    """The sign function is undesirable at 0 alone, so one more run there gives its true belief."""
    problem = {"inputs": {"x": [[0, 1, 0.3], [0.5, 1, 0.7]]}, "desired": {"y": [0.5, 1.5]}}
    estimate, of_sign = (
        bounds(**problem, samples=_samples(_dense() + more, _sign)).lower for more in ([], [Fraction(0)])
    )
    of_one = bounds(**problem, model={"y": "1"}).lower
    detail = f"their beliefs are {_text(of_sign, of_one)}, and the samples of either give {_text(estimate)}"
    return _same([estimate, of_one, of_sign], [1, 1, 0.7]), detail


def _theorem_8(bounds: Engine) -> Finding:
    problem, bump = {"inputs": _UNIT, "desired": {"y": [0, 0.5]}}, "max(0, 1 - 10*abs(x - 0.5))"
    samples = _samples((x for x in _dense() if not 0.4 < x < 0.6), lambda x: max(0, 1 - 5 * abs(2 * x - 1)))
    flat, bumpy = (bounds(**problem, model={"y": formula}).lower for formula in ("0", bump))
    alike = not any(sample["y"] for sample in samples) and bounds(**problem, samples=samples).lower == 1
    return alike and (flat, bumpy) == (1, 0), f"0 and {bump} have beliefs {_text(flat, bumpy)}"


def _theorem_10(bounds: Engine) -> Finding:
    """With α_M = 1/M, the last point is repeated until the next one of a dense sequence is below 1 − α_M."""
    points, waiting = [Fraction(0)], _dense()
    for size in range(2, _COUNT + 1):
        points.append(waiting.pop(0) if waiting[0] < 1 - Fraction(1, size) else points[-1])
    problem, samples = {"inputs": _UNIT, "desired": {"y": [1, 2]}}, _samples(points, lambda x: x)
    uppers = [bounds(**problem, samples=samples[:size], alpha=Fraction(1, size)).upper for size in (8, 64, _COUNT)]
    return not any(uppers) and len(set(points)) > _COUNT / 2, f"at 8, 64 and {_COUNT} samples: {_text(*uppers)}"


def _zero_width(bounds: Engine) -> Finding:
    problem = {"inputs": {"x": [[0, 0, 0.5], [0.5, 1, 0.5]]}, "desired": {"y": [0.25, 1]}}
    true, found = bounds(**problem, model={"y": "x"}), bounds(**problem, samples=_samples(_dense(), lambda x: x))
    return (true.lower, found.lower) == (0.5, 1), f"true and estimated belief: {_text(true.lower, found.lower)}"


def _many_inputs(bounds: Engine) -> Finding:
    inputs = {f"x{index}": [[0, 0.5, 0.5], [0.5, 1, 0.5]] for index in range(100)}
    samples = [{**dict.fromkeys(inputs, x), "y": x} for x in (0.25, 0.75)]
    found = bounds(inputs=inputs, desired={"y": [0, 0.5]}, samples=samples)
    passed = _same([found.lower, found.upper], [1, 2**-100]) and any("exceeds" in line for line in found.warnings)
    return passed, f"lower and upper: {_text(found.lower, found.upper)}"


def _overlap(bounds: Engine) -> Finding:
    """Every box holds the points with all their coordinates from 0.2 to 0.8."""
    inputs = {f"x{index}": [[0, 0.8, 0.5], [0.2, 1, 0.5]] for index in range(100)}
    samples = [{**dict.fromkeys(inputs, x), "y": x} for x in (0.25, 0.75)]
    found = bounds(inputs=inputs, desired={"y": [0, 0.5]}, samples=samples)
    numbers = found.lower, found.upper, found.unsampled_mass
    return numbers == (0, 1, 0), f"lower, upper and unsampled mass: {_text(*numbers)}"


_CLAIMS = {
    "figure-1": ("Figure 1's boxes have masses .08, .32, .12 and .48, and its example has probability .2", _figure_1),
    "theorem-1": ("Theorem 1 gives the published results of Dakota's textbook evidence problem", _theorem_1),
    "corners": ("p(1 − p) on [0.4, 0.6] passes 0.245, though neither end does", _corners),
    "theorem-2": ("With dense samples the lower estimate falls to the true belief, and stays there", _theorem_2),
    "proposition-4": ("Random points with a positive density fill every gap, at Appendix D's rate", _proposition_4),
    "theorem-9": ("The upper estimate widened by α comes to lie between the plausibilities of B₀ and B_α", _theorem_9),
    "theorem-5": ("Without α the upper estimate can stay at 0 where the plausibility is 1", _theorem_5),
    "theorem-6": ("For the sign function, dense samples leave the lower estimate wrong", _theorem_6),
    "theorem-7": ("The sign function and the constant 1 give the same dense samples, and differ in belief", _theorem_7),
    "theorem-8": ("Two continuous models give the same samples outside a gap, and differ in belief", _theorem_8),
    "theorem-10": ("If α shrinks as samples are added, the upper estimate can stay at 0", _theorem_10),
    "zero-width": ("Theorem 2 fails on an interval of no width, which dense samples can miss", _zero_width),
    "many-inputs": (
        "On 2¹⁰⁰ boxes that barely overlap, two samples give a lower estimate near 1, an upper near 0, and a warning",
        _many_inputs,
    ),
    "overlap": ("On 2¹⁰⁰ boxes that overlap widely, the same two samples leave no mass unsampled", _overlap),
}
