"""Credible intervals for a mean and three percentiles, against the HiGHS baseline. ``python -m benchmarks.intervals``.

The exit status is 1 if the speed falls short of its target, a problem is not solved, or an error passes 1e-9.
"""

import argparse
import sys

import numpy as np

from benchmarks import baseline
from benchmarks.bounds import MOST_ERROR, Workload, mean_and_percentiles, row_of, worse_error
from priorbound import fast, reference

WORKLOAD = Workload("95% credible interval", mean_and_percentiles, 100, 500)
LEVEL = 0.95


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.intervals", description=__doc__)
    parser.add_argument("--problems", type=int, default=10_000, help="how many to solve (default 10,000)")
    parser.add_argument("--sample", type=int, default=6, help="how many the reference checks (default 6)")
    options = parser.parse_args()
    if options.problems < 2 or options.sample < 1:
        parser.error("give at least 2 problems and a sample of at least 1")
    batches = WORKLOAD.batches(options.problems)

    def solve() -> list:
        return [fast.credible_interval(level=LEVEL, **batch) for batch in batches]

    results = solve()  # this also compiles
    seconds = baseline.best_seconds(solve) / sum(len(found.lower) for found in results)
    ratio = baseline.seconds_per_problem() / seconds
    unsolved = sum(int(np.count_nonzero(found.status != "ok")) for found in results)
    error = max(
        worse_error(found.lower[row], found.upper[row], reference.credible_interval(**problem, level=LEVEL, digits=15))
        for batch, found in zip(batches, results, strict=True)
        for row in np.flatnonzero(found.status == "ok")[: (options.sample + 1) // 2]
        for problem in [row_of(batch, row)]
    )
    met = ratio >= WORKLOAD.target and not unsolved and error <= MOST_ERROR
    print(f"{WORKLOAD.name}: {seconds * 1e6:,.1f} µs a problem, worst error {error:.1e}, {unsolved:,} unsolved")
    print(f"{ratio:,.0f} × baseline; target {WORKLOAD.target}, aim {WORKLOAD.aim}: {'met' if met else 'MISSED'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
