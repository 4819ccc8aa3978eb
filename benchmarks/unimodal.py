"""Bounds over a unimodal class: the fast engine against the HiGHS baseline. ``python -m benchmarks.unimodal``.

The exit status is 1 if the speed falls short of its target, a problem is not solved, or an error passes 1e-9.
"""

import argparse
import sys
from typing import Any

import numpy as np
from scipy.stats import gamma

from benchmarks import baseline
from benchmarks.bounds import Arguments, Random, Workload, log_uniform, measure


def mean_percentiles_and_mode(random: Random, mean: Any) -> Arguments:
    """Those of a gamma. Three in ten have a shape below 1, and so a mode of 0."""
    shape = log_uniform(random, 0.3, 20, len(mean))
    quantiles = {level: gamma.ppf(level, shape) * mean / shape for level in (0.05, 0.5, 0.95)}
    return {"mean": mean, "quantiles": quantiles, "mode": np.maximum(shape - 1, 0) * mean / shape}


WORKLOAD = Workload("mean, percentiles, mode", mean_percentiles_and_mode, 200, 1_000)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.unimodal", description=__doc__)
    parser.add_argument("--problems", type=int, default=20_000, help="how many to solve (default 20,000)")
    parser.add_argument("--sample", type=int, default=20, help="how many the reference checks (default 20)")
    options = parser.parse_args()
    if options.problems < 2 or options.sample < 1:
        parser.error("give at least 2 problems and a sample of at least 1")
    seconds = baseline.seconds_per_problem()
    print(f"{'':<26}{'µs/problem':>12}{'× baseline':>12}{'worst error':>13}{'target':>9}{'aim':>9}{'unsolved':>10}")
    print(f"{'HiGHS baseline, Table 3':<26}{seconds * 1e6:>12,.0f}{1:>12}")
    return 0 if measure(WORKLOAD, options.problems, options.sample, seconds) else 1


if __name__ == "__main__":
    sys.exit(main())
