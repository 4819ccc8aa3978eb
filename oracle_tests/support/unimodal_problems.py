"""Problems whose class has a mode. Each describes a step density, so one member of the class is known."""

import csv
from fractions import Fraction

from oracle_tests.support.paths import ROOT
from priorbound import Piece, StepDensity

GRID = [Fraction(point) for point in ("0", "0.1", "0.25", "0.5", "0.75", "1")]


def step_density(mode, ends):
    """The mixture that gives each of ``ends`` its share."""
    total = sum(ends.values())
    pieces = (Piece(min(mode, end), max(mode, end), Fraction(share, total)) for end, share in sorted(ends.items()))
    return StepDensity(tuple(pieces))


def moment_of(density, order):
    return sum(
        piece.mass * sum(piece.low**k * piece.high ** (order - k) for k in range(order + 1)) / (order + 1)
        for piece in density.pieces
    )


def mass_up_to(density, cut):
    def share(piece):
        width = piece.high - piece.low
        return min(max((cut - piece.low) / width, 0), 1) if width else piece.low <= cut

    return sum(piece.mass * share(piece) for piece in density.pieces)


def round_example(random, kinds):
    """A few pieces on a coarse grid, where level densities, gaps, forced pieces and cuts at the mode are the rule."""
    size = random.choice(["demands", "exposure"])
    grid = GRID if size == "demands" else [*GRID, Fraction(2)]
    mode = random.choice([0, 0, *grid]) * Fraction(1)
    member = step_density(mode, {end: random.randint(1, 2) for end in random.sample(grid, random.randint(1, 3))})
    prior = _described(random, member, mode, grid, random.choice([0, 0, 0, 1, 1, 1, 2, 2, 3]))
    if random.random() < 0.25:
        prior["support"] = [str(member.pieces[0].low), str(random.choice([member.pieces[-1].high, grid[-1]]))]
    count = random.choice([0, 1, 2, 5, 20, 20, 50])
    data = {"failures": min(count, random.choice([0, 0, 1, 1, 2, 5])), size: count}
    return _asked(random, random.choice(kinds), data, prior, grid), member


def scaled_example(random, kinds):
    """Several pieces about a mode of any size, with data that are sparse."""
    unit = Fraction(1, 10 ** random.randint(3, 9))
    mode = unit * random.choice([0, random.randint(1, 30)])
    member = step_density(mode, {unit * end: random.randint(1, 9) for end in random.sample(range(1, 100), 5)})
    points = [unit * point for point in random.sample(range(1, 70), 4)]
    prior = _described(random, member, mode, points, random.choice([0, 1, 1, 1, 2, 2]))
    count = round(10 ** random.uniform(-3, -0.5) / unit) + 8
    data = {"failures": random.choice([0, 0, 1, 2, 3, 8]), random.choice(["demands", "exposure"]): count}
    return _asked(random, random.choice(kinds), data, prior, points), member


def data_book_rows():
    """Each NRC row's family and parameters, and its printed mean and percentiles with that family's mode."""
    with (ROOT / "tables/data/examples/nrc2020_priors.csv").open() as file:
        for row in csv.DictReader(file):
            a, b = float(row["alpha"]), float(row["beta"])
            mode = max(a - 1, 0) / (a + b - 2 if row["distribution"] == "beta" else b)
            quantiles = {"0.05": row["p05"], "0.5": row["median"], "0.95": row["p95"]}
            yield row, {"mean": row["mean"], "quantiles": quantiles, "mode": f"{mode:.3g}"}


def data_book_problem(random, kinds):
    """An NRC row, with a plant's counts that are made up."""
    row, prior = random.choice(list(data_book_rows()))
    count = round(10 ** random.uniform(-1.5, 1) / float(row["mean"])) + 4
    data = {"failures": random.randint(0, 4), "demands" if row["distribution"] == "beta" else "exposure": count}
    points = [Fraction(row[key]) * factor for key in ("mean", "p95") for factor in (1, 2)]
    return _asked(random, random.choice(kinds), data, prior, points)


def _described(random, member, mode, points, moments):
    def stated(value, most=99):
        if random.random() < 0.75:
            return str(value)
        return [str(value * random.choice([1, Fraction(1, 2), 0])), str(min(value * random.choice([1, 2]), most))]

    cuts = random.choices(points, k=random.choice([0, 1, 1, 2, 3]))
    prior = {
        "moments": [stated(moment_of(member, order)) for order in range(1, moments + 1)],
        "probabilities": [{"below": str(cut), "probability": stated(mass_up_to(member, cut), 1)} for cut in cuts],
    }
    return {key: value for key, value in prior.items() if value} | {"mode": str(mode)}


def _asked(random, kind, data, prior, points):
    problem = {"kind": kind, "data": data, "prior": prior}
    size = "demands" if "demands" in data else "exposure"
    if kind in ("exceedance", "test_plan"):
        problem["threshold"] = str(random.choice(points))
    if kind in ("credible_interval", "test_plan"):
        problem["level"] = random.choice(["0.9", "0.75", "0.5"])
    if kind == "posterior_moment":
        problem["order"] = random.choice([2, 2, 3, 8])
    if kind == "prediction":
        problem["future"] = {size: random.choice([1, 3, 24, data[size] + 2])}
    if kind == "bayes_risk":
        del data["failures"]
        rate = str(random.randint(1, 3) / max(points))
        problem["assumed_prior"] = {"beta" if size == "demands" else "gamma": [random.randint(1, 2), rate]}
    return problem
