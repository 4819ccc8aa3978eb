"""Seeded problems that strain a solver: unimodal classes, and round numbers under data that conflict with them."""

import math
from fractions import Fraction

BOUNDS = ("posterior_mean", "exceedance", "posterior_moment", "prediction")


def _pick(random, words):
    return Fraction(random.choice(words.split()))


def _as_text(value):
    if isinstance(value, dict):
        return {str(key): _as_text(entry) for key, entry in value.items()}
    return [_as_text(entry) for entry in value] if isinstance(value, list) else str(value)


def _problem(random, kinds, prior, scale, due):
    """A problem about a class whose values are near ``scale``, with a test in which ``due`` failures are expected."""
    kind, size = random.choice(kinds), random.choice(["demands", "exposure"])
    count = math.ceil(due / scale)
    failures = min(count, random.choice([0, 0, 1, 1, 2, 3, 5, 10, 50, 2000 if due > 500 else 4]))
    problem = {"data": {"failures": failures, size: count}, "prior": prior}
    if kind in ("exceedance", "test_plan"):
        problem["threshold"] = scale * _pick(random, "0.5 1 2 3 10")
    if kind in ("credible_interval", "test_plan"):
        problem["level"] = _pick(random, "0.5 0.9 0.95 0.99")
    if kind == "posterior_moment":
        problem["order"] = random.randint(1, 8)
    if kind == "prediction":
        problem["future"] = {size: math.ceil(_pick(random, "1e-6 0.01 1 5 100") / scale)}
    if kind == "bayes_risk":
        del problem["data"]["failures"]
        problem["assumed_prior"] = {"beta" if size == "demands" else "gamma": [2, 2 / scale]}
    return {"kind": kind} | _as_text(problem)


def round_problem(random, kinds=BOUNDS, *, unimodal=False):
    """Round multiples of the mean, which often admit exactly one prior that avoids the likely values."""
    mean = _pick(random, "1 1 1.5 2.5 5") / 10 ** random.randint(3, 9)
    prior = {"mean": mean} if random.random() < 0.85 else {}
    if prior and random.random() < 0.5:
        prior["variance"] = mean**2 * _pick(random, "0.25 0.5 1 1 2 4 9")
    places = {
        "0.05": "0.05 0.1 0.5",
        "0.25": "0.25 0.5",
        "0.5": "0.5 1",
        "0.75": "1.5 2",
        "0.9": "2 3 5",
        "0.95": "3 5 10",
    }
    if levels := random.sample(sorted(places), random.choice([0, 1, 1, 1, 2, 3])):
        prior["quantiles"] = {level: mean * _pick(random, places[level]) for level in levels}
    if random.random() < 0.4:
        prior["support"] = [mean * _pick(random, "0 0 0 0.1"), mean * _pick(random, "2 4 5 10 20 100")]
    if unimodal:
        prior["mode"] = mean * _pick(random, "0 0 0.1 0.5 1 1.5")
    return _problem(random, kinds, prior, mean, _pick(random, "0.1 1 10 100 100 1000"))


def unimodal_problem(random, kinds=BOUNDS):
    """Any mix of constraints, exact or ranges, that describes a mixture of many uniforms. The class is never empty."""
    scale = Fraction(1, 10 ** random.randint(3, 12))
    spread = random.choice([0.001, 0.3, 1, 1, 2])

    def near_scale():
        return scale * Fraction(f"{math.exp(random.uniform(-2, 2) * spread):.8g}")

    mode = near_scale() if random.random() < 0.75 else 0
    pieces = [sorted((mode, near_scale())) for _ in range(12)]

    def stated(value, most=math.inf):
        return value if random.random() < 0.75 else [value * Fraction(9, 10), min(value * Fraction(11, 10), most)]

    def moment(order):
        return sum((high ** (order + 1) - low ** (order + 1)) / (high - low) for low, high in pieces) / (order + 1) / 12

    def probability(below):
        mass = sum(min(max((below - low) / (high - low), 0), 1) for low, high in pieces) / Fraction(12)
        return {"below": below, "probability": stated(mass, 1)}

    cuts = [mode if random.random() < 0.1 else near_scale() for _ in range(random.choice([0, 1, 2, 3, 3, 5]))]
    prior = {
        "mode": mode,
        "moments": [stated(moment(order + 1)) for order in range(random.choice([0, 1, 1, 1, 2, 2, 3, 4, 6]))],
        "probabilities": list(map(probability, cuts)),
    }
    if random.random() < 0.25:
        prior["support"] = [min(low for low, _ in pieces) / 2, scale * 100]
    return _problem(random, kinds, prior, scale, _pick(random, "0 0.01 0.3 1 3 10 100 1000"))
