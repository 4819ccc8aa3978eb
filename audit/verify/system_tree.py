"""The system-tree paper. It prints no numbers, so its theorems and its identity are what can be checked."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from priorbound import fast, reference
from priorbound.audit.verify.sections import Check, Exhibit, Section
from priorbound.fast import system as fast_system
from priorbound.fast.distributions import special as fast_special
from priorbound.reference import system as reference_system
from priorbound.reference.distributions import special as reference_special

_LEVEL = 0.9
_RUNS = 20_000
_SCALES = (1, 10, 100, 10_000)
_TRUE = {"A111": "0.8", "A112": "0.7", "A121": "0.9"}
_KOLMOGOROV = 1.95 / math.sqrt(_RUNS)  # a sample of the limiting law is farther from it once in a thousand times


def _leaf(name: str, trials: int, failures: int) -> dict[str, Any]:
    return {"name": name, "prior": {"beta": [1, 1]}, "trials": trials, "failures": failures}


def _node(name: str, structure: str, trials: int, failures: int, *parts: Any, **more: Any) -> dict[str, Any]:
    return {"name": name, "structure": structure, "trials": trials, "failures": failures, "parts": parts, **more}


def _figure_one(scale: int) -> dict[str, Any]:
    """The tree of the paper's Figure 1.1, with structures and counts of our own."""
    pair = _node("A11", "parallel", 15 * scale, scale, _leaf("A111", 20 * scale, 4), _leaf("A112", 30 * scale, 9))
    single = _node("A12", "series", 10 * scale, scale, _leaf("A121", 50 * scale, 5))
    return _node("A1", "series", 20 * scale, 3, pair, single)


def _trees() -> dict[str, dict[str, Any]]:
    three = [_leaf("a", 10, 2), _leaf("b", 9, 2), _leaf("c", 4, 1)]
    return {
        "Figure 1.1": _figure_one(1),
        "series": _node("top", "series", 12, 2, *three),
        "2 out of 3": _node("top", "k_out_of_n", 12, 1, *three, k=2),
        "formula": _node("top", "formula", 8, 3, *three, formula="a * (1 - (1 - b)^2) * (1 + c) / 2"),
        "conflicting tests": _node("top", "series", 10, 8, _leaf("a", 40, 0), _leaf("b", 60, 0)),
    }


def _distance_from_normal(sample: Any) -> float:
    levels = ndtr(np.sort(sample)) - np.arange(len(sample)) / len(sample)
    return float(max(levels.max(), 1 / len(sample) - levels.min()))


def _theorems() -> Section:
    rows, u_alpha = [], ndtri(1 - _LEVEL)
    for scale in _SCALES:
        tree = _figure_one(scale)
        found = fast_system.simulate_coverage(tree, level=_LEVEL, reliabilities=_TRUE, runs=_RUNS, seed=1993)
        unit = math.sqrt(fast_system.information(tree, reliabilities=_TRUE).asymptotic_variance)
        estimates, limits = found.estimate_errors / unit, found.limit_errors / unit
        distances = _distance_from_normal(estimates), _distance_from_normal(limits - u_alpha)
        figures = (estimates.mean(), estimates.std(), distances[0], limits.mean(), limits.std(), distances[1])
        rows.append((f"{10 * scale:,}", *(f"{figure:.3f}" for figure in figures), f"{found.coverage:.2%}"))
    claims = ("The standardised estimate tends to N(0, 1)", "The standardised lower limit tends to N(u_α, 1)")
    checks = [
        Check(f"system-tree.theorem-1.{number}", claim, gap < _KOLMOGOROV, f"Kolmogorov distance {gap:.4f}")
        for number, claim, gap in zip((1, 2), claims, distances, strict=True)
    ]
    covers = abs(found.coverage - _LEVEL) < 3.3 * math.sqrt(_LEVEL * (1 - _LEVEL) / _RUNS)
    checks.append(Check("system-tree.coverage", "The limit's coverage tends to its level", covers, rows[-1][-1]))
    columns = ("Fewest trials", "Estimate: mean", "sd", "distance", "Limit: mean", "sd", "distance", "Coverage")
    return Section(
        "System trees: Theorems 1.1 and 1.2",
        f"Statistical. {_RUNS:,} seeded data sets at each size, for the tree of Figure 1.1 and a {_LEVEL:.0%} limit. "
        f"The means tend to 0 and {u_alpha:.3f}, and at the largest size each distance from the normal law must be "
        f"below {_KOLMOGOROV:.4f}. With few trials the coverage is not the level. Both theorems assume Condition "
        "1.2: as the trials grow, no node's grow as fast as the 1.5th power of another's. Here they keep their ratios.",
        tuple(checks),
        (Exhibit("system-tree.convergence", "Errors in units of the asymptotic sd", columns, tuple(rows)),),
    )


def _identity() -> Check:
    gaps = []
    for engine in (reference_system, fast_system):
        products = []
        for tree in _trees().values():
            root = engine.virtual_sizes(tree)[tree["name"]]
            variance = engine.information(tree).asymptotic_variance
            products.append(root.total * variance / (root.reliability * root.unreliability))
        gaps.append(max(float(abs(product - 1)) for product in products))
    return Check(
        "system-tree.identity",
        "N* gᵀ I⁻¹ g = θ (1 − θ), as the proof of Lemma 2.5 quotes",
        gaps[0] < 1e-27 and gaps[1] < 1e-11,
        f"largest relative gap {gaps[0]:.1e} in the reference and {gaps[1]:.1e} in fast",
    )


def _update() -> Check:
    leaf = {"name": "leaf", "prior": {"mean": "2/5", "variance": "1/25"}, "trials": 50, "successes": 47}
    found = [engine.estimate_tree(leaf, level=_LEVEL)["leaf"] for engine in (reference_system, fast_system)]
    return Check(
        "system-tree.update",
        "With S = s + s̃ in (1.1), the moments of Beta(2, 3) and 47 of 50 give its true posterior, Beta(49, 6)",
        all(math.isclose(node.alpha, 49) and math.isclose(node.beta, 6) for node in found),
        f"Beta({float(found[0].alpha):g}, {float(found[0].beta):g})",
    )


def _quantiles() -> Check:
    leaf = {"name": "leaf", "prior": {"beta": [1000, 10**9]}}
    found = [engine.estimate_tree(leaf, level="0.95")["leaf"].lower_limit for engine in (reference_system, fast_system)]
    found += [
        reference_special.beta_quantile(1000, 10**9, Fraction(1, 20)),
        fast_special.beta_quantile(1000, 1e9, 0.05),
    ]
    passed = all(math.isclose(limit, 9.485589257e-7, rel_tol=1e-9) for limit in found)
    return Check("system-tree.quantiles", "The 5% point of Beta(1000, 1e9) is 9.485589257e-7", passed, str(found[0]))


def _classes() -> Check:
    prior = {"class": {"mean": "0.01", "variance": "1e-4"}, "of": "unreliability"}
    pair = _node("top", "series", 0, 0, *(_leaf(name, 220, 1) | {"prior": prior} for name in "ab"))
    found = [engine.bound_tree(pair)["top"].lower for engine in (reference_system, fast_system)]
    claim = "Two parts in series, each with the upper bound 0.02 of robust-bayes Table 3, have the lower bound 0.98²"
    return Check("system-tree.classes", claim, all(math.isclose(low, 0.98**2) for low in found), str(found[0]))


def _independence() -> Check:
    tree = _node("top", "parallel", 0, 0, _leaf("a", 5, 0), _leaf("a", 5, 0))
    answers = [engine.solve({"kind": "system", "level": _LEVEL, "tree": tree}) for engine in (reference, fast)]
    refused = all("named twice" in answer.get("message", "") for answer in answers)
    return Check("system-tree.independence", "A component named twice is refused", refused)


def _conflict() -> Check:
    """The likelihood-ratio statistics are about 3 and 10, on either side of the 1% point."""

    def warns(engine: Any, failures: int) -> bool:
        tree = _node("top", "series", 20, failures, _leaf("a", 100, 5), _leaf("b", 100, 0))
        return "warnings" in engine.solve({"kind": "system", "level": _LEVEL, "tree": tree})

    found = [warns(engine, failures) for engine in (reference, fast) for failures in (4, 7)]
    return Check("system-tree.conflict", "Both engines warn of conflicting tests only", found == [False, True] * 2)


def _condition() -> Check:
    def warns(engine: Any, trials: int) -> bool:
        tree = _node("top", "series", 0, 0, _leaf("a", 100, 1), _leaf("b", trials, 1))
        return "Condition 1.2" in str(engine.solve({"kind": "system", "level": _LEVEL, "tree": tree}).get("warnings"))

    found = [warns(engine, trials) for engine in (reference, fast) for trials in (1000, 10**6)]
    claim = "Parts with 100 and a million trials draw a warning about Condition 1.2, and 100 and 1,000 do not"
    return Check("system-tree.condition-1.2", claim, found == [False, True] * 2)


def _approximation() -> Section:
    rows, gaps = [], []
    for name, tree in _trees().items():
        problem = {"kind": "system", "level": _LEVEL, "tree": tree}
        true, quick = reference.solve(problem), fast.solve(problem)
        keys = ("estimate", "lower_limit", "unreliability", "unreliability_limit")
        gaps += [abs(float(quick[key]) / float(true[key]) - 1) for key in keys]
        errors = (f"{float(true[key]):+.2%}" for key in ("unreliability_error", "variance_error"))
        rows.append((name, *(f"{float(true[key]):.6f}" for key in ("unreliability", "exact_unreliability")), *errors))
    # Two uniform parts in series and one success of the whole: E[(ab)²] / E[ab] = (1/9) / (1/4).
    pair = _node("top", "series", 1, 0, _leaf("a", 0, 0), _leaf("b", 0, 0))
    exact = reference_system.exact_posterior(pair)["top"].estimate
    checks = (
        _update(),
        _identity(),
        _quantiles(),
        _classes(),
        _independence(),
        _condition(),
        Check("system-tree.engines", "The engines agree to 1e-9", max(gaps) < 1e-9, f"largest gap {max(gaps):.1e}"),
        Check(
            "system-tree.exact",
            "The exact posterior mean of two uniform parts in series, after one success, is 4/9",
            abs(Fraction(str(exact)) - Fraction(4, 9)) < 1e-29,
            str(exact),
        ),
        _conflict(),
    )
    columns = ("Tree", "Unreliability", "Exact", "Its error", "Error of the variance")
    return Section(
        "System trees: the recursion and its error",
        "The method is approximate. A negative error means that it is optimistic: the unreliability, or the variance "
        "behind the limit, is below that of the exact posterior.",
        checks,
        (Exhibit("system-tree.errors", "The approximation against the exact posterior", columns, tuple(rows)),),
    )


def run() -> list[Section]:
    """The checks on system trees."""
    return [_approximation(), _theorems()]
