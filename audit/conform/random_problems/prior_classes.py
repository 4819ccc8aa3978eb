"""Random problems about prior classes, log-scaled over the range in which the engines must agree.

A class is made by describing a random prior of a few steps, so it is never empty, and one of its members is known.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from random import Random
from typing import Any, TypeAlias

from priorbound import limits
from priorbound.distributions import Atom, Piece, StepDensity, StepPrior
from priorbound.reading.exact import exact_text

CLASS_KINDS = ("posterior_mean", "exceedance", "credible_interval", "bayes_risk", "point_estimates")
FORESIGHT_KINDS = ("posterior_moment", "prediction", "test_plan")
SHAPES = ("mean_variance", "moments", "quantiles", "mean_quantiles", "mixed", "boundary")

Member: TypeAlias = StepPrior[Fraction] | StepDensity[Fraction]


@dataclass(frozen=True)
class Example:
    """A problem in its JSON form, and a prior of its class."""

    problem: dict[str, Any]
    member: Member


def random_example(
    random: Random, kinds: Sequence[str] = CLASS_KINDS, shapes: Sequence[str] = SHAPES, *, unimodal: bool = False
) -> Example:
    """A problem of one of ``kinds``, whose class has one of ``shapes`` and, if ``unimodal``, a mode."""
    kind, shape = random.choice(kinds), random.choice(shapes)
    binomial = random.choice([True, False])
    steps = _random_member(random, binomial, random.randint(1, 3) if shape == "boundary" else random.randint(4, 9))
    mode = _random_mode(random, steps) if unimodal else None
    member = steps if mode is None else _spread(steps, mode)
    mean = _moment(member, 1)
    problem: dict[str, Any] = {
        "id": f"{kind}-{shape}",
        "kind": kind,
        "data": _random_data(random, binomial, mean),
        "prior": _random_class(random, shape, member, binomial) | ({} if mode is None else {"mode": exact_text(mode)}),
    }
    if kind == "exceedance":
        quantiles = list(problem["prior"].get("quantiles", {}).values())
        anywhere = exact_text(_rounded(float(mean) * _log_uniform(random, -1.5, 1.5)))
        problem["threshold"] = random.choice([anywhere, anywhere, *quantiles[:1], *quantiles[-1:]])
    elif kind == "credible_interval":
        problem["level"] = random.choice(["0.9", "0.5", "0.95", "0.999"])
    elif kind == "bayes_risk":
        del problem["data"]["failures"]
        events = _log_uniform(random, -0.5, 2)
        size = events / float(mean) * _log_uniform(random, -0.5, 0.5)
        problem["assumed_prior"] = {"beta" if binomial else "gamma": [exact_text(_rounded(x)) for x in (events, size)]}
    elif kind in FORESIGHT_KINDS:
        problem |= _random_question(random, kind, binomial, float(mean))
    return Example(problem, member)


def _random_question(random: Random, kind: str, binomial: bool, mean: float) -> dict[str, Any]:
    if kind == "posterior_moment":
        return {"order": random.randint(1, limits.POSTERIOR_ORDER.most)}
    if kind == "prediction":
        size = _rounded(_log_uniform(random, -8, 1.5) / mean)
        return {"future": {"demands": min(10**12, math.ceil(size))} if binomial else {"exposure": exact_text(size)}}
    threshold = _rounded(mean * _log_uniform(random, -0.3, 1.5))
    return {"threshold": exact_text(threshold), "level": random.choice(["0.9", "0.5", "0.95", "0.999"])}


def _log_uniform(random: Random, low: float, high: float) -> float:
    return math.pow(10, low + (high - low) * random.randint(0, 1000) / 1000)


def _rounded(value: float) -> Fraction:
    return Fraction(f"{value:.2e}")


def _pieces(member: Member) -> Sequence[Piece[Fraction]]:
    return member.pieces if isinstance(member, StepDensity) else [Piece(a.at, a.at, a.mass) for a in member.atoms]


def _points(member: Member) -> list[Fraction]:
    return sorted({end for piece in _pieces(member) for end in (piece.low, piece.high)})


def _moment(member: Member, order: int) -> Fraction:
    terms = (p.mass * p.low**k * p.high ** (order - k) for p in _pieces(member) for k in range(order + 1))
    return sum(terms, Fraction(0)) / (order + 1)


def _mass_below(member: Member, cut: Fraction) -> Fraction:
    """The distribution function at a point that has no atom."""
    whole = sum((piece.mass for piece in _pieces(member) if piece.high < cut), Fraction(0))
    return whole + sum(p.mass * (cut - p.low) / (p.high - p.low) for p in _pieces(member) if p.low < cut < p.high)


def _random_mode(random: Random, steps: StepPrior[Fraction]) -> Fraction:
    """At 0, on an atom, which then stays one, or near an atom."""
    at = random.choice(steps.atoms).at
    return random.choice([Fraction(0), at, at * Fraction(9, 10), at * Fraction(99, 100)])


def _spread(steps: StepPrior[Fraction], mode: Fraction) -> StepDensity[Fraction]:
    """Each atom's mass, spread evenly from there to the mode."""
    return StepDensity(tuple(Piece(min(atom.at, mode), max(atom.at, mode), atom.mass) for atom in steps.atoms))


def _random_member(random: Random, binomial: bool, size: int) -> StepPrior[Fraction]:
    """Atoms in a rising sequence, from a few per cent to a decade apart, with masses in thousandths."""
    decades = _log_uniform(random, -1.5, 0)
    ratios = [1.02 * _log_uniform(random, 0, decades) for _ in range(size - 1)]
    points = list(accumulate(ratios, lambda point, ratio: point * ratio, initial=_log_uniform(random, -12, 0)))
    shrink = min(1, 0.95 / points[-1]) if binomial else 1
    edges = [0, *sorted(random.sample(range(1, 1000), size - 1)), 1000]
    masses = [Fraction(edges[index + 1] - edges[index], 1000) for index in range(size)]
    return StepPrior(tuple(Atom(_rounded(point * shrink), mass) for point, mass in zip(points, masses, strict=True)))


def _random_data(random: Random, binomial: bool, mean: Fraction) -> dict[str, Any]:
    """Mostly sparse data; sometimes plenty, which may agree with the prior or contradict it."""
    if random.randint(0, 3) < 3:
        expected, failures = _log_uniform(random, -2, 1.5), random.randint(0, 8)
    else:
        expected = _log_uniform(random, 0, 6)
        failures = min(10**6, int(expected * _log_uniform(random, -2, 2)))
    size = _rounded(expected / float(mean))
    if not binomial:
        return {"failures": failures, "exposure": exact_text(size)}
    demands = min(10**12, math.ceil(size))
    return {"failures": min(failures, demands), "demands": demands}


def _random_class(random: Random, shape: str, member: Member, binomial: bool) -> dict[str, Any]:
    mean = _moment(member, 1)
    prior: dict[str, Any] = {}
    if shape == "mean_variance":
        prior = {"mean": exact_text(mean), "variance": exact_text(_moment(member, 2) - mean**2)}
    elif shape == "moments":
        prior = {"moments": _moments(member, random.randint(1, limits.MOMENTS.most))}
    elif shape == "boundary":  # k atoms, or k pieces, are the only prior with their first 2k moments
        prior = {"moments": _moments(member, 2 * len(_pieces(member)))}
    elif shape == "quantiles":
        prior = {"quantiles": _quantiles(random, member, random.randint(1, len(_pieces(member)) - 1))}
    elif shape == "mean_quantiles":
        prior = {"mean": exact_text(mean), "quantiles": _quantiles(random, member, 3)}
    else:
        prior = _mixed_class(random, member)
    if random.randint(0, 3) == 3:
        low = random.choice([Fraction(0), _points(member)[0] / 2])
        high = _points(member)[-1] * random.choice([2, 10, 1000])
        prior["support"] = [exact_text(low), exact_text(min(high, Fraction(1)) if binomial else high)]
    return prior


def _moments(member: Member, count: int) -> list[str]:
    return [exact_text(_moment(member, order)) for order in range(1, count + 1)]


def _quantiles(random: Random, member: Member, count: int) -> dict[str, str]:
    """Quantiles that lie half-way between two steps."""
    points = _points(member)
    cuts = [(points[gap] + points[gap + 1]) / 2 for gap in sorted(random.sample(range(len(points) - 1), count))]
    return {exact_text(_mass_below(member, cut)): exact_text(cut) for cut in cuts}


def _mixed_class(random: Random, member: Member) -> dict[str, Any]:
    """Up to three moments, with quantiles and bounds on probabilities, and ranges in place of some values."""

    def value_or_range(value: Fraction, most: Fraction | None = None) -> str | list[str]:
        if random.choice([True, False]):
            return exact_text(value)
        low, high = (value * Fraction(100 + sign * random.randint(1, 60), 100) for sign in (-1, 1))
        return [exact_text(low), exact_text(high if most is None else min(high, most))]

    moments = [value_or_range(_moment(member, order)) for order in range(1, random.randint(0, 3) + 1)]
    quantiles = list(_quantiles(random, member, random.randint(1, 3)).items())
    random.shuffle(quantiles)
    kept = random.randint(0, len(quantiles))
    probabilities = [
        {"below": below, "probability": value_or_range(Fraction(level), Fraction(1))}
        for level, below in quantiles[kept:]
    ]
    prior = {"moments": moments, "quantiles": dict(quantiles[:kept]), "probabilities": probabilities}
    return {key: value for key, value in prior.items() if value}
