"""The exact posterior mean and variance of each node, given the tests in its subtree, where the work is bearable."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

from priorbound import limits
from priorbound.distributions import Beta, StepPrior
from priorbound.errors import UnsupportedError
from priorbound.reading.exact import read_digits
from priorbound.reference.precision import DEFAULT_DIGITS, Real, context, result
from priorbound.reference.system.moments import (
    Moments,
    counts_failure,
    exact_prior,
    inner_moments,
    leaf_moments,
    over_one_denominator,
)
from priorbound.system.estimates import impossible_tests, read_single_prior_tree
from priorbound.system.problem import Node, Tree

_WORD = 30  # bits in a digit of Python's integers
_OVERHEAD = 200  # word operations that cost as much as one step of a Python loop


@dataclass(frozen=True)
class ExactPosterior:
    """A node's posterior mean reliability, its complement, and its variance."""

    estimate: Real
    unreliability: Real
    variance: Real


def _orders(tree: Tree) -> list[int]:
    """The highest moment that each node must supply."""
    orders = [2] * len(tree)
    for node, order in zip(tree, orders, strict=True):
        for index, part in enumerate(node.parts):
            needed = (order + node.trials) * (node.polynomial.degrees[index] if node.polynomial else 1)
            orders[part] = min(needed, limits.EXACT_WORK.most)
    return orders


def _of_failure(tree: Tree, node: Node) -> bool:
    """Whether a node must supply the moments of its unreliability."""
    return node.parent is not None and counts_failure(tree[node.parent])


def _leaf_words(node: Node, order: int) -> float:
    prior = exact_prior(node)
    if isinstance(prior, Beta):
        (a, b), unit = over_one_denominator([prior.alpha, prior.beta])
        return order * math.log2(a + b + (node.trials + order) * unit) / _WORD
    return (
        (order + node.trials * (len(prior) > 1))
        * math.log2(2 * over_one_denominator([at for at, _ in prior])[1])
        / _WORD
    )


def _product_work(words: float, other: float) -> float:
    """Karatsuba's cost for two integers of these lengths."""
    return _OVERHEAD + max(words, other) * min(shorter := min(words, other) + 1, 6 * math.pow(shorter, 0.585))


def is_within_reach(tree: Tree) -> bool:
    """Whether an estimate of the work, from the number and the length of the integers, is within the limit."""
    orders, words, work = _orders(tree), [0.0] * len(tree), 0.0
    for position, node in reversed(list(enumerate(tree))):
        order, lengths = orders[position], [words[part] for part in node.parts]
        if not node.parts:
            words[position] = _leaf_words(node, order)
            atoms = len(node.prior.atoms) if isinstance(node.prior, StepPrior) else 0
            work += (order + 1) * (_OVERHEAD + 10 * words[position] + atoms * _product_work(*[words[position]] * 2))
        elif (copies := order + node.trials) > 10**6:
            return False
        else:
            words[position] = sum(lengths)
            work += _inner_work(node, copies, lengths)
            other = node.successes if counts_failure(node) else node.failures
            turned = order if counts_failure(node) != _of_failure(tree, node) else 0
            work += (other * (order + other / 2) + turned**2 / 2) * (words[position] + _OVERHEAD / 4)
        if work > limits.EXACT_WORK.most:
            return False
    return True


def _inner_work(node: Node, copies: int, lengths: Sequence[float]) -> float:
    if node.polynomial:
        by_degree = math.prod(copies * degree + 1 for degree in node.polynomial.degrees) * copies // (len(lengths) + 1)
        terms = min(by_degree, math.comb(copies + len(node.polynomial.terms), len(node.polynomial.terms)))
        each = 2 * _OVERHEAD * len(node.polynomial.terms) + _product_work(max(lengths), copies)
        return terms * each + copies**2 * _product_work(sum(lengths), max(lengths))
    fatal = min(node.needed, node.fatal)
    moves = min(math.comb(copies + 2 * fatal - 1, min(copies, 2 * fatal - 1)), limits.EXACT_WORK.most)
    earlier = itertools.accumulate(lengths, initial=0.0)
    return moves * sum(fatal * _OVERHEAD + _product_work(*pair) for pair in zip(earlier, lengths, strict=False))


def exact_posteriors(tree: Tree, digits: int) -> list[ExactPosterior]:
    """Each node's exact posterior, for a tree that :func:`is_within_reach`."""
    mp, orders = context(digits + 10), _orders(tree)
    moments: dict[int, Moments] = {}
    found = []
    for position, node in reversed(list(enumerate(tree))):
        of_failure = _of_failure(tree, node)
        if node.parts:
            parts = [moments.pop(part) for part in node.parts]
            moments[position] = inner_moments(node, parts, orders[position], of_failure)
        else:
            moments[position] = leaf_moments(node, orders[position], of_failure)
        total, first, second = moments[position][:3]
        if not total:
            raise impossible_tests(node)
        works, fails = (total - first, first) if of_failure else (first, total - first)
        scale = mp.mpf(total)
        numbers = (works / scale, fails / scale, (second * total - first**2) / scale**2)
        found.append(ExactPosterior(*(result(number, digits) for number in numbers)))
    return found[::-1]


def left_out() -> str:
    """Why there is no exact posterior."""
    return (
        f"the exact posterior is left out: it is past the limit of {limits.EXACT_WORK.most:,} {limits.EXACT_WORK.unit}"
    )


def exact_posterior(tree: object, *, digits: int = DEFAULT_DIGITS) -> dict[str, ExactPosterior]:
    """The exact posterior of every node of a tree in its JSON form, given the tests of that node and those below it."""
    read = read_single_prior_tree(tree)
    if not is_within_reach(read):
        raise UnsupportedError(f"tree: {left_out()}")
    return {node.name: exact for node, exact in zip(read, exact_posteriors(read, read_digits(digits)), strict=True)}
