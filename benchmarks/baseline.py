"""The yardstick: the robust-bayes method as an analyst would write it, with SciPy's HiGHS, on the paper's Table 3."""

import time
from collections.abc import Callable

import numpy as np
from scipy.optimize import linprog
from scipy.stats import binom

TABLE_3 = [{"failures": failures, "demands": 220, "mean": 0.01, "variance": 1e-4} for failures in range(11)]

_GRID = np.linspace(0, 1, 1001)
_TOLERANCE = 1e-9
_MOST_STEPS = 50


def grid_bounds(*, failures: float, demands: float, mean: float, variance: float) -> tuple[float, float]:
    """Both bounds on the posterior mean over 1,001 points, by the ratio iteration: robust-bayes (89) to (92)."""
    likelihood = binom.pmf(failures, demands, _GRID)
    likelihood /= likelihood.max()
    second_moment = variance + mean**2
    rows = np.array([np.ones_like(_GRID), _GRID / mean, _GRID**2 / second_moment])  # scaled, so that HiGHS keeps them

    def bound(sign: int) -> float:
        ratio = mean
        for _ in range(_MOST_STEPS):
            masses = linprog(sign * (_GRID - ratio) * likelihood / mean, A_eq=rows, b_eq=np.ones(3), method="highs").x
            previous, ratio = ratio, float((_GRID * likelihood) @ masses / (likelihood @ masses))
            if abs(ratio - previous) <= _TOLERANCE * ratio:
                break
        return ratio

    return bound(1), bound(-1)


def best_seconds(job: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.perf_counter) -> float:
    """The shortest of several runs of ``job``, so that neither a first call's set-up nor another process counts."""
    times = []
    for _ in range(repeats):
        start = clock()
        job()
        times.append(clock() - start)
    return min(times)


def seconds_per_problem(repeats: int = 3, clock: Callable[[], float] = time.perf_counter) -> float:
    """The baseline's time for both bounds of one row of Table 3, on average over the rows."""
    return best_seconds(lambda: [grid_bounds(**row) for row in TABLE_3], repeats, clock) / len(TABLE_3)


if __name__ == "__main__":
    print(f"HiGHS on 1,001 points: {seconds_per_problem() * 1e3:.1f} ms a problem")
