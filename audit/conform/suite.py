"""Choosing the problems of a run: the frozen vectors, and fresh ones from the same recipes."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, cycle, islice
from random import Random

from priorbound.audit.conform.grading import expectation
from priorbound.audit.conform.recipes import belief, classes, moments, systems
from priorbound.audit.conform.recipes.draws import Json
from priorbound.audit.running.solving import Solver
from priorbound.tables.vectors import Vector

RECIPES = moments.RECIPES | classes.RECIPES | systems.RECIPES | belief.RECIPES
DIGITS = 20
"""The significant digits of an expected number."""

FRESH_PREFIX = "seed-"


def frozen_problems() -> Iterator[tuple[str, Json]]:
    """Each frozen vector's defect and problem. A problem is seeded by its id, so it stays the same as others come."""
    for defect, recipe in RECIPES.items():
        for number in range(recipe.count):
            name = f"{defect}-{number + 1:03}"
            body = recipe.published[number] if number < len(recipe.published) else recipe.draw(Random(name), number)
            yield defect, {"id": name, **body}


def fresh_problems(seed: int, size: int, like: Sequence[Vector]) -> list[tuple[str, Json]]:
    """``size`` new problems, of the same defects and kinds as the vectors ``like``."""
    defects, kinds = sorted({vector.defect for vector in like}), {vector.problem["kind"] for vector in like}

    def draws() -> Iterator[tuple[str, Json]]:
        turns = Random(seed).sample(defects, len(defects))
        for number, defect in zip(count(1), cycle(turns)):
            name = f"{FRESH_PREFIX}{seed}-{defect}-{number}"
            random = Random(name)
            yield defect, {"id": name, **RECIPES[defect].draw(random, random.randrange(10**6))}

    return list(islice((drawn for drawn in draws() if drawn[1]["kind"] in kinds), size))


def solved_vector(drawn: tuple[str, Json]) -> Vector:
    """A defect's problem with the reference's answer, which is not certified."""
    defect, problem = drawn
    answer = Solver("reference", DIGITS)(problem)
    return Vector(problem["id"], defect, False, problem, expectation(answer))


def is_answered(vector: Vector) -> bool:
    """Whether the reference gave a vector an answer to hold others against."""
    return vector.expected["status"] not in ("failed", "unsupported")


def in_turn(vectors: Iterable[Vector]) -> list[Vector]:
    """The first vector of every defect, then the second of each, and so on: any start of this is a broad sample."""
    turns: dict[str, Iterator[int]] = {}
    return sorted(vectors, key=lambda vector: next(turns.setdefault(vector.defect, count())))
