"""The approximate Bayes method: system-tree (1.1) to (1.9).

From the leaves up, each node matches a beta to the first two moments of its prior or its parts, and adds its counts.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from priorbound.distributions import Beta, StepPrior
from priorbound.reading.exact import Number, read_digits, read_level
from priorbound.reference.distributions.single_priors import exact_mean_and_variance
from priorbound.reference.distributions.special import beta_quantile_and_complement
from priorbound.reference.precision import DEFAULT_DIGITS, Context, Real, context, real, result
from priorbound.reference.system.structures import Chances, Posterior, TwoTrials, two_trials
from priorbound.system.estimates import NodeEstimate, impossible_tests, positions_of, read_single_prior_tree
from priorbound.system.priors import TwoMoments
from priorbound.system.problem import Node, Tree


class Update(NamedTuple):
    """A node's beta before its own counts are added, and after."""

    before: Posterior
    after: Posterior


def working_context(digits: int) -> Context:
    """A variance is a difference, and counts until the standard deviation is too small to move a limit's last digit."""
    return context(3 * digits + 60)


def _matched(mp: Context, moments: TwoTrials) -> Posterior:
    """(1.2) and (1.3): ñ + 1 = (m_1 − m_2) / (m_2 − m_1²), and s̃ = (ñ + 1) m_1."""
    variance = moments.both * moments.neither - moments.first_only**2
    is_point = variance <= moments.first_only**2 * mp.ldexp(1, -(2 * mp.prec) // 3)
    return Posterior(moments.one_trial(), mp.inf if is_point else moments.first_only / variance)


def _leaf_prior(mp: Context, node: Node) -> Posterior:
    """(1.2) to (1.5), exactly. For a beta prior they give its own parameters, and so they do in an improper limit."""
    prior = node.prior
    if isinstance(prior, Beta):
        total = prior.alpha + prior.beta
        mean, size = prior.alpha / total if total else Fraction(1, 2), real(mp, total)
    else:
        assert isinstance(prior, StepPrior | TwoMoments)
        mean, variance = (
            exact_mean_and_variance(prior) if isinstance(prior, StepPrior) else (prior.mean, prior.variance)
        )
        size = real(mp, mean * (1 - mean) / variance - 1) if variance else mp.inf
    return Posterior(Chances(real(mp, mean), real(mp, 1 - mean)), size)


def _with_counts(node: Node, prior: Posterior) -> Posterior:
    """(1.1): N = n + ñ and S = s + s̃."""
    if not node.trials:
        return prior
    if not isinstance(node.prior, Beta) and not prior.moment(min(node.successes, 1), min(node.failures, 1)):
        raise impossible_tests(node)
    size = prior.size + node.trials
    if size == prior.size == float("inf"):
        return prior
    alpha, beta = prior.mean.works * prior.size + node.successes, prior.mean.fails * prior.size + node.failures
    return Posterior(Chances(alpha / size, beta / size), size)


def leaf_posterior(mp: Context, node: Node) -> Posterior:
    """Step (1) of the method."""
    return _with_counts(node, _leaf_prior(mp, node))


def updates(mp: Context, tree: Tree) -> list[Update]:
    """Steps (1) and (2) of the method, for every node."""
    found: dict[int, Update] = {}
    for position, node in reversed(list(enumerate(tree))):
        parts = [found[part].after for part in node.parts]
        before = _matched(mp, two_trials(mp, node, parts)) if parts else _leaf_prior(mp, node)
        found[position] = Update(before, _with_counts(node, before))
    return [found[position] for position in range(len(tree))]


def deviance(mp: Context, node: Node, update: Update) -> Real:
    """The likelihood-ratio statistic for one reliability behind the node's counts and its parts' virtual counts."""
    samples = [(node.successes, node.failures)]
    if update.before.size != mp.inf:
        samples.append((update.before.mean.works * update.before.size, update.before.mean.fails * update.before.size))
    total = mp.zero
    for counts in samples:
        for count, pooled in zip(counts, update.after.mean, strict=True):
            if count < 10**40:  # the node's few trials cannot move a larger count
                expected = sum(counts) * pooled
                total += expected - count + (count * mp.ln(count / expected) if count else 0)
    return 2 * total


def node_estimate(mp: Context, posterior: Posterior, level: Fraction, digits: int) -> NodeEstimate[Real]:
    """(1.8) and (1.9)."""
    mean, size = posterior
    alpha, beta = (share * size if share else mp.zero for share in mean)
    if size == mp.inf:
        limit = mean
    elif min(alpha, beta) < real(mp, min(level, 1 - level)) / 10**12:  # the limit is within exp(−1e12) of 0 or 1
        at_zero = mean.works <= real(mp, level) * (1 + mp.mpf(10) ** -digits * real(mp, 1 - level))
        limit = Chances(0, 1) if at_zero else Chances(1, 0)
    else:
        limit = Chances(*beta_quantile_and_complement(alpha, beta, 1 - level, digits=digits))
    numbers = (mean.works, limit.works, mean.fails, limit.fails, mean.works * mean.fails / (size + 1), alpha, beta)
    return NodeEstimate(*(result(number, digits) for number in numbers))


def estimate_tree(
    tree: object, *, level: Number, nodes: Iterable[str] | None = None, digits: int = DEFAULT_DIGITS
) -> dict[str, NodeEstimate[Real]]:
    """The estimate and lower limit of every node of a tree in its JSON form, or of the named ``nodes``."""
    read, digits, confidence = read_single_prior_tree(tree), read_digits(digits), read_level(level, "level")
    wanted = range(len(read)) if nodes is None else positions_of(read, list(nodes), "nodes")
    mp = working_context(digits)
    found = updates(mp, read)
    return {read[position].name: node_estimate(mp, found[position].after, confidence, digits) for position in wanted}
