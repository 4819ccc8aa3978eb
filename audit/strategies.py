"""Hypothesis strategies for problems about prior classes. They need the ``hypothesis`` extra."""

from collections.abc import Sequence
from typing import Any

from hypothesis import strategies

from priorbound.audit.random_problems import CLASS_KINDS, SHAPES, Example, random_example


def class_examples(
    *, kinds: Sequence[str] = CLASS_KINDS, shapes: Sequence[str] = SHAPES
) -> strategies.SearchStrategy[Example]:
    """Problems, each with a prior of its class."""
    return strategies.randoms(use_true_random=False).map(lambda random: random_example(random, kinds, shapes))


def class_problems(
    *, kinds: Sequence[str] = CLASS_KINDS, shapes: Sequence[str] = SHAPES
) -> strategies.SearchStrategy[dict[str, Any]]:
    """Problems in their JSON form. No class is empty."""
    return class_examples(kinds=kinds, shapes=shapes).map(lambda example: example.problem)
