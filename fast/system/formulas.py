"""The moments (1.6) and (1.7) of a node with a polynomial formula.

The formula is expanded in the polynomials that are orthonormal under its parts' betas. The constant term is then the
mean, and the squares of the others add up to the variance, with no cancellation between E[θ²] and E[θ]².
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy import logaddexp

from priorbound.fast.system.structures import Logs
from priorbound.formula.polynomials import Polynomial

_SMALLEST = 1e-280  # below this, terms that underflowed may have counted


def coefficients_of(polynomials: Sequence[Polynomial]) -> Logs:
    """The Bernstein coefficients of θ and of 1 − θ, for polynomials of like degrees: (2, *degrees + 1, nodes, 1)."""
    sides = [[[float(c), float(1 - c)] for c in polynomial.bernstein] for polynomial in polynomials]
    return np.array(sides).T.reshape(2, *(degree + 1 for degree in polynomials[0].degrees), -1, 1)


def _choices(count: int) -> Logs:
    return np.array([float(math.comb(count, j)) for j in range(count + 1)])


class _Urn:
    """Logarithms of a beta's rising factorials, each over (size + 1) a step, so that sizes 0 and ∞ need no care."""

    def __init__(self, beta: Logs) -> None:
        self.p, self.q, size = beta
        self.old, self.new = -logaddexp(0, -size), -logaddexp(0, size)

    def rising(self, share: Logs | float, start: int, count: int) -> Logs:
        """Row j is the product of (share × size + i) / (size + 1) for i from ``start`` ≥ 1 to below start + j."""
        factors = logaddexp(share + self.old, np.log(np.arange(start, start + count))[:, None, None] + self.new)
        return np.concatenate([np.zeros((1, *self.p.shape)), np.cumsum(factors, axis=0)])

    def draws(self, count: int, seen: int = 0) -> Logs:
        """Row j is E[θ^j (1 − θ)^(count − j)], after ``seen`` more successes and as many more failures."""
        if seen:
            works, fails = self.rising(self.p, seen, count), self.rising(self.q, seen, count)
            return np.asarray(works + fails[::-1] - self.rising(0.0, 2 * seen, count)[-1])
        none = np.zeros((1, *self.p.shape))
        works, fails = (np.concatenate([none, x + self.rising(x, 1, count - 1)]) for x in (self.p, self.q))
        chances = works + fails[::-1] - self.rising(0.0, 1, count - 1)[-1]
        chances[1:-1] += self.old
        return np.asarray(chances)

    def orthonormal(self, degree: int) -> Logs:
        """Entry (k, j) is E[φ_k B_j], which Rodrigues' formula turns into a mean of B_j's k-th derivative."""
        rows = [_choices(degree)[:, None, None] * np.exp(self.draws(degree))]
        for k in range(1, degree + 1):
            weight = self.p + self.q + self.new
            if k > 1:
                weight = weight + sum(self.rising(share, 1, k - 1)[-1] for share in (self.p, self.q))
                weight += self.old + (k - 1) * self.new - math.lgamma(k + 1)
                weight -= self.rising(0.0, 1, 2 * k - 1)[-1] + self.rising(0.0, k - 1, k)[-1]
            means = _choices(degree - k)[:, None, None] * np.exp(self.draws(degree - k, k) + weight / 2)
            rows.append(math.perm(degree, k) * np.tensordot(np.diff(np.eye(degree + 1), k), means, 1))
        return np.array(rows)

    def gram(self, degree: int) -> Logs:
        """Entry (i, j) is E[B_i B_j]."""
        index, ways = np.arange(degree + 1), _choices(degree)
        return np.asarray(
            np.outer(ways, ways)[..., None, None] * np.exp(self.draws(2 * degree))[index[:, None] + index]
        )


def transformed(coefficients: Logs, matrices: Sequence[Logs]) -> Logs:
    """Apply each part's matrix (rows, degree + 1, nodes, data sets) along that part's axis: (2, rest, nodes, sets)."""
    for matrix in matrices:
        columns = coefficients.reshape(2, matrix.shape[1], -1, 1, *coefficients.shape[-2:])
        coefficients = np.asarray(sum(columns[:, j] * matrix[:, j] for j in range(matrix.shape[1])))
    return coefficients.reshape(2, -1, *coefficients.shape[-2:])


def formula_moments(coefficients: Logs, parts: Logs) -> Logs:
    """The logarithms of (p, q, v, w), from the parts' betas. NaN where p or q is too small for this method."""
    urns = [(_Urn(parts[:, part]), size - 1) for part, size in enumerate(coefficients.shape[1:-2])]
    expansion = transformed(coefficients, [urn.orthonormal(degree) for urn, degree in urns])
    means = expansion[:, 0]
    rarer = np.where(means[0] < means[1], expansion[0, 1:], expansion[1, 1:])
    scale = np.maximum(np.abs(rarer).max(axis=0), _SMALLEST)
    v = 2 * np.log(scale) + np.log(((rarer / scale) ** 2).sum(axis=0))
    weighted = transformed(coefficients, [urn.gram(degree) for urn, degree in urns])[1]
    w = (coefficients[0].reshape(-1, *coefficients.shape[-2:]) * weighted).sum(axis=0)
    if (tiny := means.min(axis=0) < _SMALLEST).any():
        # A true 0 stays 0 when every chance that is not 0 is made large.
        large = np.where(np.isinf(parts), parts, -1.0)
        rows = [_Urn(large[:, part]).orthonormal(degree)[:1] for part, (_, degree) in enumerate(urns)]
        means = np.where(tiny & transformed(coefficients, rows)[:, 0].all(axis=0), np.nan, means)
    return np.array([*np.log(means), v, np.log(np.maximum(w, 0))])
