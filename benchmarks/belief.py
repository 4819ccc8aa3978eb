"""Belief from samples: fast against section 5 of interval-sampling in NumPy, vectorised over the samples."""

import argparse
import resource
import sys
import time
from typing import Any

import numpy as np

from priorbound.fast.belief import belief_bounds

INPUTS, SAMPLES, RUNS = 100, 10_000, 100_000
TARGET = 50
MOST_MEGABYTES = 500

# Narrow intervals leave nearly every box empty. With wide ones most boxes hold samples, and no test ends early.
WORKLOADS = {"narrow": [[0, 0.6, 0.5], [0.4, 1, 0.5]], "wide": [[0, 0.92, 0.5], [0.08, 1, 0.5]]}


def section_5(intervals: Any, points: Any, desirable: Any, runs: int) -> tuple[float, float]:
    """The lower and upper estimates. Each run draws one box, and tests all the samples against it at once."""
    generator, (low, high, mass) = np.random.default_rng(0), np.transpose(intervals)
    ends, contradicted, supported = np.cumsum(mass)[:-1], 0, 0
    for _ in range(runs):
        box = np.searchsorted(ends, generator.random(INPUTS))
        held = ((low[box] <= points) & (points <= high[box])).all(axis=1)
        contradicted += bool((held & ~desirable).any())
        supported += bool((held & desirable).any())
    return 1 - contradicted / runs, supported / runs


def measure(name: str, baseline_runs: int) -> bool:
    """Print one workload's figures, and say whether it meets the target with the baseline's answer."""
    points = np.random.default_rng(1).random((SAMPLES, INPUTS))
    columns, output = {f"x{index}": column for index, column in enumerate(points.T)}, points.mean(axis=1)
    problem: dict[str, Any] = {
        "inputs": dict.fromkeys(columns, WORKLOADS[name]),
        "desired": {"y": [0, 0.5]},
        "samples": {**columns, "y": output},
    }
    started = time.perf_counter()
    expected = section_5(WORKLOADS[name], points, output <= 0.5, baseline_runs)
    baseline = (time.perf_counter() - started) * RUNS / baseline_runs
    print(f"{name}: NumPy takes {baseline:.1f} s for {RUNS:,} runs; lower {expected[0]:.4g}, upper {expected[1]:.4g}")
    met = True
    for method in "monte_carlo", "auto":
        started = time.perf_counter()
        found = belief_bounds(**problem, method=method, runs=RUNS)
        seconds = time.perf_counter() - started
        print(f"  {found.method}: {seconds:.2f} s, {baseline / seconds:.0f} times as fast;", end=" ")
        print(f"lower {found.lower:.4g}, upper {found.upper:.4g}")
        met &= np.allclose(expected, (found.lower, found.upper), rtol=0, atol=2.5 / baseline_runs**0.5)
        met &= method != "monte_carlo" or baseline / seconds >= TARGET
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline-runs", type=int, default=2000, help="runs of the baseline to time, then scale up")
    baseline_runs = parser.parse_args().baseline_runs
    for method in "exact", "monte_carlo", "karp_luby":  # compile or load the kernels
        samples = [{"x": 0.1, "y": 0}]
        belief_bounds(inputs={"x": WORKLOADS["narrow"]}, desired={"y": [0, 1]}, samples=samples, method=method)
    met = [measure(name, baseline_runs) for name in WORKLOADS]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    print(f"peak memory of the whole process: {megabytes:.0f} MB")
    print(f"targets: monte_carlo at least {TARGET} times as fast, in under {MOST_MEGABYTES} MB")
    return 0 if all(met) and megabytes < MOST_MEGABYTES else 1


if __name__ == "__main__":
    sys.exit(main())
