"""Recipes for belief and plausibility. Change no draw."""

from random import Random

from priorbound.audit.conform.recipes.draws import Json, Recipe, rounded


def _tenths(random: Random, count: int) -> list[float]:
    """``count`` masses that sum to 1."""
    edges = [0, *sorted(random.sample(range(1, 10), count - 1)), 10]
    return [(edges[index + 1] - edges[index]) / 10 for index in range(count)]


def _weighted(random: Random, intervals: list[tuple[float, float]]) -> list[list[float]]:
    return [[*ends, mass] for ends, mass in zip(intervals, _tenths(random, len(intervals)), strict=True)]


def _from_samples(inputs: Json, points: list[list[float]], limit: float) -> Json:
    """The output is the sum of the inputs, and is desired up to ``limit``."""
    samples = [dict(zip(inputs, point, strict=True)) | {"y": rounded(sum(point), 6)} for point in points]
    return {"kind": "belief", "inputs": inputs, "desired": {"y": ["-inf", limit]}, "samples": samples}


def _corners_only(random: Random, number: int) -> Json:
    """In the first box the model peaks at 1, and is below the limit at every corner."""
    centre = random.randint(30, 70) / 100
    around = [(rounded(centre - 0.2), rounded(centre + 0.15)), (0, rounded(centre - 0.2))]
    inputs = {"x": _weighted(random, around), "z": _weighted(random, [(0, 0.01), (0.005, 0.02)])}
    peaks = [f"1 - 20*(x - {centre})**2", f"cos(7*(x - {centre}))", f"1/(1 + 40*(x - {centre})**2)"]
    limit = random.randint(70, 95) / 100
    desired = [limit, "inf"] if number % 2 else ["-inf", limit]
    return {"kind": "belief", "inputs": inputs, "desired": {"y": desired}, "model": {"y": f"{peaks[number % 3]} + z"}}


def _open_intervals(random: Random, number: int) -> Json:
    """Every sample lies on edges, and one meets the limit exactly."""
    edges = [tenth / 10 for tenth in sorted(random.sample(range(1, 12), 4))]
    touching = [(edges[index], edges[index + 1]) for index in range(3)]
    inputs = {name: _weighted(random, touching) for name in ("a", "b")}
    points = [[edges[first], edges[second]] for first in (0, 2) for second in (1, 3)]
    return _from_samples(inputs, points, rounded(sum(points[random.randint(0, 2)])))


def _unsampled_boxes(random: Random, number: int) -> Json:
    """Far fewer samples than boxes."""
    size = 3 + number % 5
    inputs = {f"x{index + 1}": _weighted(random, [(0, 0.495), (0.505, 1)]) for index in range(size)}
    hundredths = [value / 100 for value in range(1, 100) if value != 50]
    return _from_samples(inputs, [random.choices(hundredths, k=size) for _ in range(6)], size / 2 + 0.005)


def _one_box_a_sample(random: Random, number: int) -> Json:
    """The intervals overlap, and the last sample lies in every box."""
    size = 2 + number % 2
    overlapping = [(0, 0.605), (0.195, 0.805), (0.395, 1)]
    inputs = {f"x{index + 1}": _weighted(random, overlapping) for index in range(size)}
    points = [[random.randint(1, 99) / 100 for _ in range(size)] for _ in range(4)] + [[0.5] * size]
    return _from_samples(inputs, points, size / 2 + random.choice([-0.095, 0.095]))


def _alpha_ignored(random: Random, number: int) -> Json:
    """One box's only sample misses the limit, by less than α."""
    inputs = {"x": _weighted(random, [(0, 0.3), (0.35, 0.65), (0.7, 1)])}
    points = [[random.randint(low, low + 20) / 100] for low in (5, 40, 75)]
    return _from_samples(inputs, points, rounded(points[number % 3][0] - 0.02)) | {"alpha": 0.03}


RECIPES = {
    "corners-only": Recipe(12, _corners_only),
    "unsampled-boxes": Recipe(10, _unsampled_boxes),
    "one-box-a-sample": Recipe(8, _one_box_a_sample),
    "open-intervals": Recipe(10, _open_intervals),
    "alpha-ignored": Recipe(6, _alpha_ignored),
}
