"""Hypothesis strategies for problems of every kind. They need the ``hypothesis`` extra."""

from collections.abc import Sequence
from itertools import count, pairwise
from typing import Any

from hypothesis import strategies
from hypothesis.strategies import DrawFn, booleans, composite, integers, lists, sampled_from

from priorbound.audit.conform.random_problems.fault_trees import random_fault_tree
from priorbound.audit.conform.random_problems.prior_classes import CLASS_KINDS, SHAPES, Example, random_example

_FORMULAS = ("{a} + {b}", "{a} * (1 - {a}) + {b} / 4", "{a}**2 - {b} / 2", "exp(-{a}) * {b}")


def problems_of_kind(kind: str, *, modes: bool) -> strategies.SearchStrategy[dict[str, Any]]:
    """Problems of any one kind. With ``modes``, about half of those about a prior class have one."""
    match kind:
        case "system":
            return system_problems()
        case "belief":
            return belief_problems()
        case "fault_tree":
            return strategies.randoms(use_true_random=False).map(random_fault_tree)
    return strategies.one_of([class_problems(kinds=[kind], unimodal=each) for each in sorted({False, modes})])


def class_examples(
    *, kinds: Sequence[str] = CLASS_KINDS, shapes: Sequence[str] = SHAPES, unimodal: bool = False
) -> strategies.SearchStrategy[Example]:
    """Problems, each with a prior of its class."""
    return strategies.randoms(use_true_random=False).map(
        lambda random: random_example(random, kinds, shapes, unimodal=unimodal)
    )


def class_problems(
    *, kinds: Sequence[str] = CLASS_KINDS, shapes: Sequence[str] = SHAPES, unimodal: bool = False
) -> strategies.SearchStrategy[dict[str, Any]]:
    """Problems in their JSON form. No class is empty."""
    return class_examples(kinds=kinds, shapes=shapes, unimodal=unimodal).map(lambda example: example.problem)


@composite
def _counts(draw: DrawFn) -> dict[str, int]:
    trials = draw(integers(1, 99)) * 10 ** draw(integers(0, 7))
    return {"trials": trials, "successes": trials - draw(integers(0, min(trials, 1_000)))}


@composite
def system_problems(draw: DrawFn) -> dict[str, Any]:
    """Trees up to three levels deep, with tests at any level and up to a billion trials."""
    numbers = count(1)

    def node(levels: int) -> dict[str, Any]:
        named = {"name": f"A{next(numbers)}", **(draw(_counts()) if draw(booleans()) else {})}
        if not levels or not draw(booleans()):
            return named | {"prior": {"beta": draw(lists(sampled_from([1, 0.5, 2, 30]), min_size=2, max_size=2))}}
        parts = [node(levels - 1) for _ in range(draw(integers(1, 4)))]
        structure = draw(sampled_from(["series", "parallel", "k_out_of_n"]))
        needed = {"k": draw(integers(1, len(parts)))} if structure == "k_out_of_n" else {}
        return named | {"structure": structure, **needed, "parts": parts}

    return {"id": "system", "kind": "system", "level": draw(sampled_from([0.9, 0.8, 0.99])), "tree": node(2)}


def _tenths() -> strategies.SearchStrategy[float]:
    return integers(0, 10).map(lambda tenths: tenths / 10)


@composite
def _weighted_intervals(draw: DrawFn) -> list[list[float]]:
    edges = [0, *sorted(draw(lists(integers(1, 9), max_size=2, unique=True))), 10]
    return [[*sorted([draw(_tenths()), draw(_tenths())]), (end - start) / 10] for start, end in pairwise(edges)]


@composite
def belief_problems(draw: DrawFn) -> dict[str, Any]:
    """Up to four inputs, with samples that often lie on an edge, or with a formula that only crosses its limit."""
    inputs = {f"x{index + 1}": draw(_weighted_intervals()) for index in range(draw(integers(1, 4)))}
    problem = {"id": "belief", "kind": "belief", "inputs": inputs}
    if draw(booleans()):
        formula = draw(sampled_from(_FORMULAS)).format(a="x1", b=f"x{len(inputs)}")
        limit = round(draw(_tenths()) + 0.0037, 4)
        return problem | {"model": {"y": formula}, "desired": {"y": ["-inf", limit]}}
    records = strategies.fixed_dictionaries({name: _tenths() for name in (*inputs, "y")})
    return problem | {
        "samples": draw(lists(records, min_size=1, max_size=10)),
        "alpha": draw(sampled_from([0, 0.1])),
        "desired": {"y": sorted([draw(_tenths()), draw(_tenths())])},
    }
