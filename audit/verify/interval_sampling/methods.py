"""The ways to sum over boxes and to decide them: with many inputs, at random, and from a formula."""

from functools import partial

from priorbound.audit.verify.interval_sampling.examples import (
    INPUTS,
    MODEL,
    PUBLISHED,
    UNIT,
    Claims,
    Engine,
    Finding,
    dense,
    same,
    text,
)
from priorbound.errors import InvalidInputError


def _corners(bounds: Engine) -> Finding:
    found = bounds(inputs={"p": [[0.4, 0.6, 1]]}, desired={"y": [0, 0.245]}, model={"y": "p*(1-p)"})
    return (found.lower, found.undecided_mass) == (0, 0), f"belief {text(found.lower)}"


def _many_inputs(bounds: Engine) -> Finding:
    inputs = {f"x{index}": [[0, 0.5, 0.5], [0.5, 1, 0.5]] for index in range(100)}
    samples = [{**dict.fromkeys(inputs, x), "y": x} for x in (0.25, 0.75)]
    found = bounds(inputs=inputs, desired={"y": [0, 0.5]}, samples=samples)
    passed = same([found.lower, found.upper], [1, 2**-100]) and any("exceeds" in line for line in found.warnings)
    return passed, f"lower and upper: {text(found.lower, found.upper)}"


def _overlap(bounds: Engine) -> Finding:
    """Every box holds the points with all their coordinates from 0.2 to 0.8."""
    inputs = {f"x{index}": [[0, 0.8, 0.5], [0.2, 1, 0.5]] for index in range(100)}
    samples = [{**dict.fromkeys(inputs, x), "y": x} for x in (0.25, 0.75)]
    found = bounds(inputs=inputs, desired={"y": [0, 0.5]}, samples=samples)
    numbers = found.lower, found.upper, found.unsampled_mass
    return numbers == (0, 1, 0), f"lower, upper and unsampled mass: {text(*numbers)}"


def _drawn(method: str, bounds: Engine) -> Finding:
    """Boxes that are drawn at random, against the exact sum over them all."""
    points = zip(dense(2, 24), dense(3, 24), strict=True)
    samples = [{"x1": a, "x2": b, "y": a * a - b / 2} for a, b in points]
    problem = {"inputs": INPUTS, "desired": {"y": ["-inf", 0.3]}, "samples": samples}
    exact, drawn = bounds(**problem), bounds(**problem, method=method, runs=5000, relative_error=0.1, level=0.999)
    held = [low <= getattr(exact, key) <= high < low + 0.25 for key, (low, high) in drawn.confidence_intervals.items()]
    detail = f"statistical; {text(drawn.lower, drawn.upper)} against {text(exact.lower, exact.upper)}"
    return held == [True] * 3 and drawn.method == method, detail


def _curve(bounds: Engine) -> Finding:
    thresholds = {"thresholds": [threshold for threshold, _, _ in PUBLISHED]}
    curve = bounds(inputs=INPUTS, desired={"y": [0, 1]}, model=MODEL, curve=thresholds).curve
    found = [number for point in curve for number in (point.threshold, point.lower, point.upper)]
    return same(found, [number for row in PUBLISHED for number in row]), ""


def _undefined(bounds: Engine) -> Finding:
    def outcome(formula: str) -> str:
        try:
            return " ".join(bounds(inputs=UNIT, desired={"y": [0, 9]}, model={"y": formula}).warnings)
        except InvalidInputError as error:
            return str(error)

    formulas = {"1/(x - 0.5)": "division by zero on the box", "tan(pi*x/2)": "may be undefined", "eval(x)": "unknown"}
    return all(words in outcome(formula) for formula, words in formulas.items()) and not outcome("1/(x + 0.5)"), ""


CLAIMS: Claims = {
    "corners": ("p(1 − p) on [0.4, 0.6] passes 0.245, though neither end does", _corners),
    "many-inputs": (
        "On 2¹⁰⁰ boxes that barely overlap, two samples give a lower estimate near 1, an upper near 0, and a warning",
        _many_inputs,
    ),
    "overlap": ("On 2¹⁰⁰ boxes that overlap widely, the same two samples leave no mass unsampled", _overlap),
    "monte-carlo": ("Section 5's Monte Carlo intervals hold the exact sums", partial(_drawn, "monte_carlo")),
    "karp-luby": ("The intervals of the Karp-Luby estimator hold the exact sums", partial(_drawn, "karp_luby")),
    "curve": ("One curve gives all four of the published results", _curve),
    "undefined": ("A pole is refused or, if it cannot be placed, named; a formula is never run as code", _undefined),
}
