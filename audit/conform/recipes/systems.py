"""Recipes for system trees. Change no draw."""

from random import Random

from priorbound.audit.conform.recipes.draws import Json, Recipe, between


def _counts(trials: float, failures: int) -> Json:
    return {"trials": round(trials), "successes": round(trials) - failures}


def _leaf(random: Random, name: str, least: float = 10, most: float = 200) -> Json:
    prior = {"beta": random.choice([[1, 1], [0.5, 0.5], [9, 1]])}
    return {"name": name, "prior": prior, **_counts(between(random, least, most), random.randint(0, 4))}


def _node(name: str, structure: str, parts: list[Json]) -> Json:
    return {"name": name, "structure": structure, "parts": parts}


def _system(random: Random, tree: Json) -> Json:
    return {"kind": "system", "level": random.choice([0.8, 0.9, 0.95, 0.99]), "tree": tree}


def _inner_tests_ignored(random: Random, number: int) -> Json:
    def tested(name: str, depth: int) -> Json:
        parts = [
            tested(f"{name}{index}", depth - 1) if depth and index == 1 else _leaf(random, f"{name}{index}")
            for index in range(1, random.randint(2, 3) + 1)
        ]
        node = _node(name, random.choice(["series", "parallel"]), parts)
        return node | _counts(between(random, 8, 40), random.randint(0, 2))

    return _system(random, tested("A", number % 3))


def _lost_unreliability(random: Random, number: int) -> Json:
    trains = [_leaf(random, f"train {index + 1}", 2e5, 2e6) for index in range(3 + number % 2)]
    return _system(random, _node("top", "parallel", trains))


def _approximate_quantile(random: Random, number: int) -> Json:
    """One beta distribution, at parameters where library routines fail."""
    failures, prior = [(999, [1, 1]), (0, [0.5, 0.5]), (9_999, [1, 1]), (1, [1, 1])][number % 4]
    counts = _counts(between(random, 1e8, 1e10), failures)
    return _system(random, {"name": "part", "prior": {"beta": prior}, **counts})


def _alike_parts(random: Random, number: int) -> Json:
    size = 3 + number % 3
    channels = [_leaf(random, f"channel {index + 1}") for index in range(size)]
    return _system(random, _node("voter", "k_out_of_n", channels) | {"k": random.randint(2, size - 1)})


def _improper_leaf(random: Random, number: int) -> Json:
    parts = [_leaf(random, f"part {index + 1}") | {"prior": {"beta": [0, 1]}} for index in range(2 + number % 3)]
    return _system(random, _node("top", "series", parts))


RECIPES = {
    "inner-tests-ignored": Recipe(18, _inner_tests_ignored),
    "lost-unreliability": Recipe(10, _lost_unreliability),
    "approximate-quantile": Recipe(12, _approximate_quantile),
    "alike-parts": Recipe(9, _alike_parts),
    "improper-leaf": Recipe(6, _improper_leaf),
}
