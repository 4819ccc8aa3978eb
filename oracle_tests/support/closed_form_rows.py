"""Seeded rows for the closed forms, log-scaled over the whole range, and the checks that both paths share."""

import sys
from fractions import Fraction

import numpy as np

from priorbound import Range, fast
from priorbound.reference.precision import context


def log_uniform(random, low, high, count):
    return 10 ** random.uniform(low, high, count)


def one_of(random, *choices):
    """For each row, its entry in one of the arrays."""
    choices = np.broadcast_arrays(*choices)
    return np.choose(random.integers(0, len(choices), len(choices[0])), choices)


def random_data(random, binomial, theta):
    """From next to no data up to 1e12 demands and 1e6 failures, which agree with θ or contradict it."""
    count = len(theta)
    expected = [log_uniform(random, *decades, count) for decades in [(-8, 6), (-2, 2), (0, 6)]]
    size = np.minimum(one_of(random, log_uniform(random, 0, 10, count), *(each / theta for each in expected)), 1e12)
    size = np.ceil(size) if binomial else size
    near = [size * theta * log_uniform(random, -spread, spread, count) for spread in (1, 0.01)]
    failures = one_of(random, random.integers(0, 4, count), log_uniform(random, 0, 6, count), *near)
    failures = np.minimum(np.round(failures), np.minimum(size, 1e6) if binomial else 1e6)
    if binomial:
        failures = np.where((random.random(count) < 0.1) & (size < 1e6), size - failures, failures)
    return {"failures": failures, "size": size, "binomial": binomial}


def random_support(random, binomial, bounded, least, most):
    """The whole range of θ, or one that is cut at either end or both, somewhere outside [least, most]."""
    count = len(least)
    low, high = np.zeros(count), np.full(count, 1.0 if binomial else np.inf)
    if bounded:
        low = one_of(random, low, least * log_uniform(random, -4, 0, count))
        high = np.minimum(high, one_of(random, high, *(most * log_uniform(random, 0, top, count) for top in (1, 4))))
    return {"low": low, "high": high}


def moment_rows(seed, count, binomial, bounded):
    random = np.random.default_rng(seed)
    mean = log_uniform(random, -12, 0 if binomial else 3, count)
    if binomial:
        mean = one_of(random, mean, mean, mean, 1 - log_uniform(random, -3, 0, count))
    support = random_support(random, binomial, bounded, mean, mean)
    variance = mean**2 * one_of(random, log_uniform(random, -2, 2, count), log_uniform(random, -12, 10, count))
    most = (mean - support["low"]) * (support["high"] - mean)
    share = one_of(random, log_uniform(random, -3, 0, count), 1 - log_uniform(random, -3, 0, count))
    variance = np.where(variance < most, variance, most * share)
    return random_data(random, binomial, mean) | support | {"mean": mean, "variance": variance}


def quantile_rows(seed, count, binomial, bounded, quantiles):
    random = np.random.default_rng(seed)
    levels = [Fraction(int(level) + 1, 1000) for level in sorted(random.choice(999, quantiles, replace=False))]
    decades = np.cumsum(random.random((count, quantiles)) * log_uniform(random, -4, 0.7, (count, 1)) / quantiles, 1)
    table = log_uniform(random, -12, 0, (count, 1)) * 10**decades
    table = table / (1 + table) if binomial else table
    data = random_data(random, binomial, one_of(random, table[:, 0], table[:, quantiles // 2], table[:, -1]))
    support = random_support(random, binomial, bounded, table[:, 0], table[:, -1])
    return data | support | {"levels": levels, "quantiles": table}


def data_book_arguments(seed, count, binomial, bounded, quantiles, ranged=False):
    """A mean and quantiles. The mean is anywhere that the cells allow, out to a thousandth from either limit."""
    rows, random = quantile_rows(seed, count, binomial, bounded, max(quantiles, 1)), np.random.default_rng([seed, 1])
    edges = np.column_stack([rows["low"], rows["quantiles"][:, :quantiles], rows["high"]])
    masses = np.diff([0, *map(float, rows["levels"][:quantiles]), 1])
    least, most = edges[:, :-1] @ masses, edges[:, 1:] @ masses
    room = np.minimum(most - least, rows["quantiles"][:, -1] * log_uniform(random, -1, 2, count))
    share = one_of(random, random.random(count), log_uniform(random, -3, 0, count))
    given = arguments(rows) | {"mean": least + room * one_of(random, share, share, 1 - share * 0.999)}
    given["quantiles"] = dict(list(given["quantiles"].items())[:quantiles])
    if ranged:

        def widened(value):
            factor = 1 + log_uniform(random, -4, 0, count)
            return Range(value / factor, value * factor)

        given["mean"] = widened(given["mean"])
        given["quantiles"] = {level: widened(value) for level, value in given["quantiles"].items()}
    return given


def rows_at(given, index):
    """Some rows, or one, of a call's arguments."""
    if isinstance(given, dict):
        return {key: rows_at(value, index) for key, value in given.items()}
    return Range(given.low[index], given.high[index]) if isinstance(given, Range) else given[index]


def arguments(rows, index=slice(None)):
    """A kernel's rows, or one of them, as the arguments of either engine's ``posterior_mean_bounds``."""
    given = {key: rows[key][index] for key in ("failures", "mean", "variance") if key in rows}
    given["demands" if rows["binomial"] else "exposure"] = rows["size"][index]
    if "levels" in rows:
        given["quantiles"] = dict(zip(rows["levels"], rows["quantiles"][index].T, strict=True))
    return given | {"support": Range(rows["low"][index], rows["high"][index])}


def assert_close(found, expected):
    """Within 1e-9 relative. A bound too small for a float is 0."""
    np.testing.assert_allclose(found, np.array(expected, float), rtol=1e-9, atol=sys.float_info.min)


def assert_as_the_general_solver(rows, found):
    """A constraint that every prior meets keeps the problem off the closed forms."""
    general = fast.posterior_mean_bounds(**arguments(rows), probabilities=[{"below": 0, "probability": Range(0, 1)}])
    expected = np.stack([general.lower, general.upper], axis=1)[found.settled]
    np.testing.assert_allclose(found.bounds[found.settled], expected, rtol=1e-9, atol=1e-299)


def assert_priors_give_the_bounds(rows, found):
    """Each prior that is not a limit in a point where L = 0, nor in infinity alone, has its bound as its estimate."""
    mp, checked = context(40), 0
    for row, end in np.argwhere(found.settled[:, None] & np.isfinite(found.bounds)):
        failures, size, bound = int(rows["failures"][row]), rows["size"][row], found.bounds[row, end]
        points = [mp.mpf(x) for x in found.atoms[row, end] if x < np.inf]
        if rows["binomial"]:
            likelihoods = [x**failures * (1 - x) ** (int(size) - failures) for x in points]
        else:
            likelihoods = [x**failures * mp.exp(-x * size) for x in points]
        if all(value or not side for value, side in zip(likelihoods, found.sides[row, end], strict=False)):
            weights = [value * mass for value, mass in zip(likelihoods, found.masses[row, end], strict=False)]
            assert_close(bound, mp.fdot(weights, points) / mp.fsum(weights))
            checked += 1
    assert checked > np.count_nonzero(found.settled)
