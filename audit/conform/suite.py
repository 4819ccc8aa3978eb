"""Choosing the problems of a run: the frozen vectors, and fresh ones from the same recipes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, cycle, islice
from random import Random
from typing import NamedTuple

from priorbound.audit.conform.grading import expectation
from priorbound.audit.conform.recipes import belief, classes, fault_trees, foresight, modes, moments, systems
from priorbound.audit.conform.recipes.draws import Json
from priorbound.audit.running.solving import Solver
from priorbound.tables.vectors import Vector

EDITIONS = {
    1: moments.RECIPES | classes.RECIPES | systems.RECIPES | belief.RECIPES,
    2: moments.LATER_RECIPES | modes.RECIPES | foresight.RECIPES | fault_trees.RECIPES,
}
"""The recipes that each edition of the suite added, by defect. An edition never changes once it is released."""

DIGITS = 20
"""The significant digits of an expected number."""

FRESH_PREFIX = "seed-"


class Drawn(NamedTuple):
    """A problem that is still to be solved."""

    defect: str
    problem: Json
    edition: int = 1


def frozen_problems() -> Iterator[Drawn]:
    """Each frozen vector's problem. A problem is seeded by its id, so it stays the same as others come."""
    numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
    for edition, recipes in EDITIONS.items():
        for defect, recipe in recipes.items():
            for index in range(recipe.count):
                name = f"{defect}-{next(numbers[defect]):03}"
                body = recipe.published[index] if index < len(recipe.published) else recipe.draw(Random(name), index)
                yield Drawn(defect, {"id": name, **body}, edition)


def fresh_problems(seed: int, size: int, like: Sequence[Vector]) -> list[Drawn]:
    """``size`` new problems, of the same defects and kinds as the vectors ``like``.

    Only the earliest edition among those counts, so that what a seed draws does not change as the suite grows.
    """
    edition = min(vector.edition for vector in like)
    like = [vector for vector in like if vector.edition == edition]
    defects, kinds = sorted({vector.defect for vector in like}), {vector.problem["kind"] for vector in like}
    prefix = f"{FRESH_PREFIX}{seed}" + (f"-edition-{edition}" if edition > 1 else "")

    def draws() -> Iterator[Drawn]:
        turns = Random(seed).sample(defects, len(defects))
        for number, defect in zip(count(1), cycle(turns)):
            name = f"{prefix}-{defect}-{number}"
            random = Random(name)
            body = EDITIONS[edition][defect].draw(random, random.randrange(10**6))
            yield Drawn(defect, {"id": name, **body}, edition)

    return list(islice((drawn for drawn in draws() if drawn.problem["kind"] in kinds), size))


def solved_vector(drawn: Drawn) -> Vector:
    """A problem with the reference's answer, which is not certified."""
    answer = Solver("reference", DIGITS)(drawn.problem)
    return Vector(drawn.problem["id"], drawn.defect, False, drawn.problem, expectation(answer), drawn.edition)


def is_answered(vector: Vector) -> bool:
    """Whether the reference gave a vector an answer to hold others against."""
    return vector.expected["status"] not in ("failed", "unsupported")


def in_turn(vectors: Iterable[Vector]) -> list[Vector]:
    """The first vector of every defect, then the second of each, and so on: any start of this is a broad sample."""
    turns: dict[str, Iterator[int]] = {}
    return sorted(vectors, key=lambda vector: next(turns.setdefault(vector.defect, count())))
