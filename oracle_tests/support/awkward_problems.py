"""Problems on a coarse grid, where coincidences are the rule: forced atoms, empty classes, atoms on cuts, no data."""

from fractions import Fraction

GRID = [Fraction(point) for point in ("0", "0.1", "0.25", "0.5", "0.75", "1")]


def awkward_problem(random, kinds):
    """A class that describes a prior of a few atoms, now and then wrongly, with ranges that may end at the truth."""
    kind, size = random.choice(kinds), random.choice(["demands", "exposure"])
    grid = GRID if size == "demands" else [*GRID, Fraction(2)]
    shares = {atom: random.randint(1, 2) for atom in random.sample(grid, random.randint(1, 3))}
    masses = {atom: Fraction(share, sum(shares.values())) for atom, share in shares.items()}
    prior = _describe(random, masses, grid)
    count = random.choice([0, 1, 2, 5, 20, 20, 50, 200, 3 if "moments" in prior else 10**12])
    failures = min(count, random.choice([0, 0, 1, 1, 2, 5, min(count, 10**6)]))
    problem = {"kind": kind, "data": {"failures": failures, size: count}, "prior": prior}
    if kind == "exceedance":
        problem["threshold"] = str(random.choice([*grid, *masses]))
    elif kind == "credible_interval":
        problem["level"] = random.choice(["0.9", "1/3", "0.5"])
    elif kind == "bayes_risk":
        del problem["data"]["failures"]
        problem["assumed_prior"] = {
            "beta" if size == "demands" else "gamma": [random.randint(1, 2), random.randint(1, 3)]
        }
    return problem


def _describe(random, masses, grid):
    def stated(value, most=99):
        if random.random() < 0.07:
            return str(min(value * random.choice([Fraction(1, 2), 2]), most))
        if random.random() < 0.7:
            return str(value)
        return [str(random.choice([value, Fraction(value, 2), 0])), str(random.choice([value, min(2 * value, most)]))]

    def probability(cut, strictly):
        mass = sum(mass for atom, mass in masses.items() if atom < cut or (atom == cut and not strictly))
        return {"below": str(cut), "probability": stated(mass, 1)}

    orders = range(1, 1 + random.choice([0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3]))
    cuts = random.choices([*grid, *masses], k=random.choice([0, 0, 1, 1, 2, 3]))
    prior = {
        "moments": [stated(sum(mass * atom**order for atom, mass in masses.items())) for order in orders],
        "probabilities": [probability(cut, random.choice([True, False])) for cut in cuts],
    }
    if random.random() < 0.25:
        prior["support"] = [str(random.choice([0, min(masses)])), str(random.choice([max(masses), max(grid)]))]
    return {key: value for key, value in prior.items() if value}
