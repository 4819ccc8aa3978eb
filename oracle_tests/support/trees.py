"""System trees for tests: short ways to write them, random ones, and their structure function by brute force."""

import itertools
import math
from fractions import Fraction

from hypothesis import strategies as st

FORMULAS = {
    1: ["{0}**2", "1 - (1 - {0})**5", "4 * {0} * (1 - {0})", "1 - {0}", "{0} / 2 + 1 / 4"],
    2: ["{0} * (1 - {1}) + {1} * (1 - {0})", "{0}**2 * (1 - (1 - {1})**3)", "({0} + {1}) / 2"],
    3: ["{0} * ({1} + {2} - {1} * {2})", "{0} * {1} + (1 - {0}) * {2}", "{0} + (1 - {0}) * {1} * {2}**2"],
}


def leaf(name, trials=0, failures=0, **prior):
    return {"name": name, "trials": trials, "failures": failures, "prior": prior or {"beta": [1, 1]}}


def node(structure, *parts, name="top", trials=0, failures=0, **more):
    return {"name": name, "structure": structure, "parts": list(parts), "trials": trials, "failures": failures, **more}


def problem(tree, level="0.9"):
    return {"kind": "system", "level": level, "tree": tree}


def walk(tree):
    yield tree
    for part in tree.get("parts", []):
        yield from walk(part)


def reliability(tree, leaves):
    """The tree's reliability for the leaves' reliabilities, which may be arrays or fractions."""
    if "parts" not in tree:
        return leaves[tree["name"]]
    parts = {part["name"]: reliability(part, leaves) for part in tree["parts"]}
    if "formula" in tree:
        return eval(tree["formula"], {}, parts)
    needed = {"series": len(parts), "parallel": 1}.get(tree["structure"]) or tree["k"]
    states = (state for state in itertools.product([0, 1], repeat=len(parts)) if sum(state) >= needed)
    return sum(math.prod(p if up else 1 - p for up, p in zip(state, parts.values(), strict=True)) for state in states)


def scaled(low, high):
    """Three-digit numbers from 10^low to 10^high."""
    digits, powers = st.integers(100, 999), st.integers(low, high - 1)
    return st.builds(lambda digit, power: Fraction(digit, 100) * Fraction(10) ** power, digits, powers)


small = scaled(-13, 0)
probabilities = st.one_of(small, small.map(lambda p: 1 - p), st.integers(0, 10).map(lambda n: Fraction(n, 10)))
shapes = st.one_of(st.sampled_from([Fraction(1, 2), 1]), scaled(-3, 3), scaled(-8, 13))
wide_priors = st.one_of(
    st.builds(lambda a, b: {"beta": [a, b]}, shapes, shapes),
    st.builds(lambda m, share: {"mean": m, "variance": m * (1 - m) * share}, probabilities, probabilities),
    st.builds(
        lambda *places: {"atoms": [{"at": at, "mass": "1/2"} for at in places]},
        probabilities,
        probabilities,
    ),
)
wide_trials = st.one_of(st.just(0), st.integers(1, 5), scaled(2, 12).map(int))
plain_priors = st.builds(lambda a, b: {"beta": [a, b]}, st.integers(1, 4), st.integers(1, 3))


@st.composite
def trees(draw, priors=wide_priors, trials=wide_trials, most_leaves=7, depth=3):
    """A tree with every kind of structure, and tests at any level."""
    names = (f"n{index}" for index in itertools.count())

    def grow(leaves, levels):
        count = draw(trials)
        rarer = min(count, draw(st.one_of(st.integers(0, 3), st.integers(0, 10**6))))
        tree = {"name": next(names), "trials": count, draw(st.sampled_from(["failures", "successes"])): rarer}
        if not levels or (leaves == 1 and draw(st.integers(0, 3)) < 3):
            return tree | {"prior": draw(priors)}
        structure = draw(st.sampled_from(["k_out_of_n", "formula", "series", "parallel"]))
        width = draw(st.integers(min(2, leaves), min(leaves, 3 if structure == "formula" else 5)))
        parts = [grow(leaves // width, levels - 1) for _ in range(width)]
        if structure == "k_out_of_n":
            tree["k"] = draw(st.integers(min(2, width), width))
        if structure == "formula":
            tree["formula"] = draw(st.sampled_from(FORMULAS[width])).format(*(part["name"] for part in parts))
        return tree | {"structure": structure, "parts": parts}

    return grow(draw(st.integers(min(2, most_leaves), most_leaves)), depth)
