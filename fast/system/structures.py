"""The moments (1.6) and (1.7) of series, parallel and k-out-of-n nodes.

Everything is a logarithm, because a thousand redundant parts have an unreliability that no float holds. With θ the
reliability, p = E[θ], q = 1 − p, v = Var θ and w = E[θ (1 − θ)]. Each of the four has its own recurrence of positive
terms, so none is found as a small difference. The leading axis of an array lists them, and the next the parts.
"""

import numpy as np
from numpy import logaddexp
from numpy.typing import NDArray

Logs = NDArray[np.float64]

_MIRROR = [1, 0, 2, 3]  # p and q change places


def shares(log_odds: Logs) -> list[Logs]:
    """p and q from their ratio."""
    return [-logaddexp(0, -log_odds), -logaddexp(0, log_odds)]


def beta_moments(betas: Logs) -> Logs:
    """(p, q, v, w) of the betas (p, q, size), where size = α + β may be 0 or infinite."""
    p, q, size = betas
    return np.array([p, q, p + q - logaddexp(0, size), p + q - logaddexp(0, -size)])


def threshold_moments(needed: int, parts: Logs) -> Logs:
    """(p, q, v, w) of a node that works when ``needed`` of its parts do."""
    count = parts.shape[1]
    if needed == count:
        return _series(parts)
    if needed == 1:
        return _series(parts[_MIRROR])[_MIRROR]
    if 2 * needed > count + 1:
        return _at_least(count - needed + 1, parts[_MIRROR])[_MIRROR]
    return _at_least(needed, parts)


def _series(parts: Logs) -> Logs:
    """Join the parts in pairs until one is left, so that rounding grows only as the logarithm of their number."""
    while (count := parts.shape[1]) > 1:
        (p1, q1, v1, w1), (p2, q2, v2, w2) = parts[:, 0 : count - 1 : 2], parts[:, 1::2]
        square = logaddexp(2 * p1, v1)
        joined = np.array(
            [p1 + p2, logaddexp(q1, p1 + q2), logaddexp(v1 + 2 * p2, square + v2), logaddexp(w1 + p2, square + w2)]
        )
        parts = np.concatenate([joined, parts[:, -1:]], axis=1) if count % 2 else joined
    return parts[:, 0]


def _at_least(needed: int, parts: Logs) -> Logs:
    """Add the parts one at a time to G_i, the reliability of "at least i work": G_i ← θ G_(i−1) + (1 − θ) G_i.

    ``products`` has Cov(G_i, G_j) and E[G_i (1 − G_j)]. To the first, the new part's own variance adds
    v E[G_(i−1) − G_i] E[G_(j−1) − G_j].
    """
    count, shape = parts.shape[1], parts.shape[2:]
    exactly, enough = np.full((needed, *shape), -np.inf), np.full(shape, -np.inf)
    products = np.full((2, needed + 1, needed + 1, *shape), -np.inf)
    exactly[0] = products[1, 0, 1:] = 0
    for index in range(count):
        p, q, v, w = parts[:, index]
        first = max(1, needed - (count - 1 - index))  # a lower i cannot reach ``needed`` any more
        same, fewer = slice(first, None), slice(first - 1, -1)
        mixed = logaddexp(products[:, fewer, same], products[:, same, fewer]) + w
        alike = logaddexp(
            products[:, fewer, fewer] + logaddexp(2 * p, v), products[:, same, same] + logaddexp(2 * q, v)
        )
        products[:, same, same] = logaddexp(mixed, alike)
        edge = exactly[first - 1 :]
        products[0, same, same] = logaddexp(products[0, same, same], v + edge[:, None] + edge)
        enough = logaddexp(enough, exactly[-1] + p)
        exactly = one_more_part(exactly, p, q)
        products[1, 0, 1:] = logaddexp.accumulate(exactly)
    return np.array([enough, products[1, 0, -1], *products[:, -1, -1]])


def one_more_part(exactly: Logs, p: Logs, q: Logs) -> Logs:
    """The chances that exactly 0, 1, ... parts work, once another is counted."""
    return np.concatenate([exactly[:1] + q, logaddexp(exactly[1:] + q, exactly[:-1] + p)])
