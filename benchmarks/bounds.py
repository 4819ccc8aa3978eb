"""Bounds on the posterior mean: the fast engine against the HiGHS baseline. ``python -m benchmarks.bounds``.

The exit status is 1 if a speed falls short of its target, a problem is not solved, or an error passes 1e-9.
"""

import argparse
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import gamma

from benchmarks import baseline
from priorbound import fast, reference

Arguments = dict[str, Any]
Random = np.random.Generator

MOST_ERROR = 1e-9


def log_uniform(random: Random, low: float, high: float, count: int) -> Any:
    return np.exp(random.uniform(math.log(low), math.log(high), count))


def varied_data(random: Random, mean: Any, size_key: str) -> Arguments:
    """Tests in which 0.01 to 100 failures are expected. Most see 0 to 10, as in Table 3; one in ten sees up to 300."""
    count = len(mean)
    size = np.ceil(log_uniform(random, 0.01, 100, count) / mean)
    failures = np.where(random.random(count) < 0.9, random.integers(0, 11, count), random.integers(11, 301, count))
    return {"failures": np.minimum(failures, size) if size_key == "demands" else failures, size_key: size}


def mean_and_variance(random: Random, mean: Any) -> Arguments:
    return {"mean": mean, "variance": mean**2 * log_uniform(random, 0.02, 50, len(mean))}


def two_quantiles(random: Random, mean: Any) -> Arguments:
    error_factor = log_uniform(random, 1.5, 30, len(mean))
    return {"quantiles": {0.05: mean / error_factor, 0.95: mean * error_factor}}


def mean_and_percentiles(random: Random, mean: Any) -> Arguments:
    shape = log_uniform(random, 0.3, 20, len(mean))
    return {"mean": mean, "quantiles": {level: gamma.ppf(level, shape) * mean / shape for level in (0.05, 0.5, 0.95)}}


@dataclass(frozen=True)
class Workload:
    """A kind of class, and how many times the baseline's speed it must reach and should reach."""

    name: str
    make_class: Callable[[Random, Any], Arguments]
    target: int
    aim: int

    def batches(self, count: int) -> list[Arguments]:
        """Half binomial and half Poisson problems, with means from 1e-9 to 0.01."""
        random = np.random.default_rng(0)
        means = {key: log_uniform(random, 1e-9, 0.01, count // 2) for key in ("demands", "exposure")}
        return [varied_data(random, mean, key) | self.make_class(random, mean) for key, mean in means.items()]


WORKLOADS = (
    Workload("mean and variance", mean_and_variance, 5_000, 30_000),
    Workload("two quantiles", two_quantiles, 20_000, 20_000),
    Workload("mean, three percentiles", mean_and_percentiles, 5_000, 15_000),
)


def row_of(batch: Arguments, row: int) -> Arguments:
    return {key: row_of(value, row) if isinstance(value, dict) else float(value[row]) for key, value in batch.items()}


def worse_error(lower: float, upper: float, truth: Any) -> float:
    """The worse relative error of the two ends. One that is too small for a float is right if it is 0."""
    pairs = (lower, float(truth.lower)), (upper, float(truth.upper))
    return max(0.0 if found == true else abs(found - true) / max(true, sys.float_info.min) for found, true in pairs)


def error_of(lower: float, upper: float, problem: Arguments) -> float:
    return worse_error(lower, upper, reference.posterior_mean_bounds(**problem, digits=15))


def solve(batches: list[Arguments]) -> list[Any]:
    return [fast.posterior_mean_bounds(**batch) for batch in batches]


def measure(workload: Workload, count: int, sample: int, baseline_seconds: float) -> bool:
    """Print one line of the table, and say whether it meets its targets."""
    batches = workload.batches(count)
    results = solve(batches)  # this also compiles
    seconds = baseline.best_seconds(partial(solve, batches)) / sum(len(found.lower) for found in results)
    unsolved = sum(int(np.count_nonzero(found.status != "ok")) for found in results)
    error = max(
        error_of(found.lower[row], found.upper[row], row_of(batch, row))
        for batch, found in zip(batches, results, strict=True)
        for row in np.flatnonzero(found.status == "ok")[: (sample + 1) // 2]
    )
    ratio = baseline_seconds / seconds
    met = ratio >= workload.target and not unsolved and error <= MOST_ERROR
    print(
        f"{workload.name:<26}{seconds * 1e6:>12,.2f}{ratio:>12,.0f}{error:>13.1e}"
        f"{workload.target:>9,}{workload.aim:>9,}{unsolved:>10,}  {'met' if met else 'MISSED'}"
    )
    return met


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.bounds", description=__doc__)
    parser.add_argument("--problems", type=int, default=100_000, help="problems of each kind (default 100,000)")
    parser.add_argument("--sample", type=int, default=40, help="how many of each the reference checks (default 40)")
    options = parser.parse_args()
    if options.problems < 2 or options.sample < 1:
        parser.error("give at least 2 problems and a sample of at least 1")
    seconds = baseline.seconds_per_problem()
    error = max(error_of(*baseline.grid_bounds(**row), row) for row in baseline.TABLE_3)
    print(f"{'':<26}{'µs/problem':>12}{'× baseline':>12}{'worst error':>13}{'target':>9}{'aim':>9}{'unsolved':>10}")
    print(f"{'HiGHS baseline, Table 3':<26}{seconds * 1e6:>12,.0f}{1:>12}{error:>13.1e}")
    met = [measure(workload, options.problems, options.sample, seconds) for workload in WORKLOADS]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
