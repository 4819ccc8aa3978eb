"""The approximate Bayes method, system-tree (1.1) to (1.9), for many data sets at once.

A beta is the logarithms of its mean p, of q = 1 − p, and of its size α + β = N + 1. Arrays end in (nodes, data sets).
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy import logaddexp
from numpy.typing import ArrayLike, NDArray

from priorbound import limits
from priorbound.distributions import Beta
from priorbound.errors import ConvergenceError, InvalidInputError
from priorbound.fast.distributions.special import Floats, beta_log_odds_quantile
from priorbound.fast.system.plan import Plan, log_of, plan_for
from priorbound.fast.system.structures import Logs, shares
from priorbound.reading.exact import Number, quoted, read_level
from priorbound.reading.fields import read_mapping
from priorbound.system.estimates import NodeEstimate, impossible_tests, positions_of, read_single_prior_tree

_LEAST_SIZE = np.log(1e-5)  # a smaller beta has so little mass between 0 and 1 that rounding moves a limit there


@dataclass(frozen=True)
class Betas:
    """Each node's beta before and after its own counts. From a node whose counts are ``impossible`` up, it is NaN."""

    before: Logs
    after: Logs
    impossible: NDArray[np.bool_]


def with_counts(prior: Logs, successes: Floats, failures: Floats, is_beta: ArrayLike = False) -> tuple[Logs, Any]:
    """(1.1), and where the counts are impossible under the prior or leave a beta prior improper."""
    p, q, size = prior
    alpha, beta = logaddexp(p + size, np.log(successes)), logaddexp(q + size, np.log(failures))
    unmoved = (size == np.inf) | (successes + failures == 0)
    after = np.where(unmoved, prior, np.array([*shares(alpha - beta), logaddexp(alpha, beta)]))
    worked, failed = successes > 0, failures > 0
    ruled_out = (worked & (p == -np.inf)) | (failed & (q == -np.inf)) | (worked & failed & (size == -np.inf))
    impossible = np.where(is_beta, np.minimum(alpha, beta) == -np.inf, ruled_out)
    return np.where(impossible | np.isnan(successes + failures), np.nan, after), impossible


def propagate(plan: Plan, successes: Floats, failures: Floats) -> Betas:
    """Steps (1) and (2) of the method."""
    before, after = np.empty((2, 3, *successes.shape))
    impossible, nodes = np.empty(successes.shape, dtype=np.bool_), plan.leaves
    with np.errstate(all="ignore"):
        before[:, nodes] = plan.priors
        after[:, nodes], impossible[nodes] = with_counts(plan.priors, successes[nodes], failures[nodes], plan.is_beta)
        for batch in plan.batches:
            nodes = batch.nodes
            before[:, nodes] = prior = batch.matched(after)
            after[:, nodes], impossible[nodes] = with_counts(prior, successes[nodes], failures[nodes])
    return Betas(before, after, impossible)


def summaries(betas: Logs, level: Fraction) -> Floats:
    """The fields of :class:`NodeEstimate`, along the leading axis: (1.8) and (1.9)."""
    p, q, size = betas
    tail = min(level, 1 - level)
    with np.errstate(all="ignore"):
        alpha, beta = (np.where(share == -np.inf, share, share + size) for share in (p, q))
        # A point mass is its own limit. With a vanishing shape, the limit is 0 or 1 to any float's precision.
        at_zero = p - q <= log_of(level / (1 - level)) + 1e-13
        log_odds = np.where(size < np.inf, np.where(at_zero, -np.inf, np.inf), p - q)
        usual = (size < np.inf) & (np.minimum(alpha, beta) > log_of(tail) - 12 * np.log(10))
        log_odds[usual] = beta_log_odds_quantile(alpha[usual], beta[usual], float(tail), upper=tail == level)
        log_odds[usual & (size < _LEAST_SIZE) & (np.abs(log_odds) < 700)] = np.nan
        limit, complement = shares(log_odds)
        return np.exp([p, limit, q, complement, p + q - logaddexp(0, size), alpha, beta])


def single_result(plan: Plan, betas: Betas, level: Fraction, wanted: list[int]) -> Floats:
    """The summaries of some nodes for one data set, (fields, nodes), or the error that says why there are none."""
    if betas.impossible.any():
        node = plan.tree[np.flatnonzero(betas.impossible)[-1]]
        if isinstance(node.prior, Beta):
            raise InvalidInputError(f"tree[{quoted(node.name)}]: these counts leave the posterior improper")
        raise impossible_tests(node)
    numbers = summaries(betas.after[:, wanted, 0], level)
    if np.isnan(numbers).any():
        node = plan.tree[wanted[np.flatnonzero(np.isnan(numbers).any(axis=0))[-1]]]
        raise ConvergenceError(
            f"tree[{quoted(node.name)}]: is beyond the range or precision of floats; use the reference engine"
        )
    return numbers


def _given_counts(plan: Plan, given: Mapping[str, ArrayLike] | None, place: str) -> dict[int, Floats]:
    counts = read_mapping({} if given is None else given, place)
    try:
        arrays = [np.asarray(count, dtype=np.float64) for count in counts.values()]
    except (TypeError, ValueError, OverflowError):
        raise InvalidInputError(f"{place}: expected numbers or arrays of them") from None
    return dict(zip(positions_of(plan.tree, counts, place), arrays, strict=True))


def _data_sets(plan: Plan, successes: dict[int, Floats], trials: dict[int, Floats]) -> tuple[Floats, Floats]:
    """Every node's successes and failures, (nodes, *shape), with NaN for counts that make no sense."""
    try:
        shape = np.broadcast_shapes(*{array.shape for array in (*successes.values(), *trials.values())})
    except ValueError:
        raise InvalidInputError("successes: the shapes of the arrays do not fit each other") from None
    worked, tried = np.empty((2, len(plan.tree), *shape))
    for position, node in enumerate(plan.tree):
        worked[position], tried[position] = successes.get(position, node.successes), trials.get(position, node.trials)
    whole = (worked == np.floor(worked)) & (tried == np.floor(tried))
    worked[~(whole & (worked >= 0) & (worked <= tried) & (tried <= limits.DEMANDS.most))] = np.nan
    if not shape and np.isnan(worked).any():
        name = plan.tree[np.flatnonzero(np.isnan(worked))[0]].name
        raise InvalidInputError(f"successes[{quoted(name)}]: must be a whole number from 0 to the trials")
    return worked, tried - worked


def estimate_tree(
    tree: object,
    *,
    level: Number,
    nodes: Iterable[str] | None = None,
    successes: Mapping[str, ArrayLike] | None = None,
    trials: Mapping[str, ArrayLike] | None = None,
) -> dict[str, NodeEstimate[Any]]:
    """The estimate and lower limit of every node of a tree in its JSON form, or of the named ``nodes``.

    ``successes`` and ``trials`` replace the named nodes' counts, with arrays that broadcast. The results have their
    shape, and are NaN from a node whose counts are bad or impossible up. Without arrays they are floats.
    """
    plan, confidence = plan_for(read_single_prior_tree(tree)), read_level(level, "level")
    wanted = list(range(len(plan.tree))) if nodes is None else positions_of(plan.tree, list(nodes), "nodes")
    counts = _data_sets(plan, _given_counts(plan, successes, "successes"), _given_counts(plan, trials, "trials"))
    shape, (worked, failed) = counts[0].shape[1:], (count.reshape(len(plan.tree), -1) for count in counts)
    if shape:
        numbers = np.empty((7, len(wanted), worked.shape[1]))
        for start in range(0, worked.shape[1], plan.sets_at_once):
            sets = slice(start, start + plan.sets_at_once)
            after = propagate(plan, worked[:, sets], failed[:, sets]).after
            numbers[..., sets] = summaries(after[:, wanted], confidence)
        rows = list(numbers.reshape(7, len(wanted), *shape).swapaxes(0, 1))
    else:
        rows = single_result(plan, propagate(plan, worked, failed), confidence, wanted).T.tolist()
    return {plan.tree[position].name: NodeEstimate(*row) for position, row in zip(wanted, rows, strict=True)}
