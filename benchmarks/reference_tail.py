"""The reference's processor time on varied problems: the median, the slowest, and some that are known to be hard."""

import argparse
import json
import statistics
import time
from random import Random
from typing import Any

from benchmarks.baseline import seconds_per_problem
from priorbound import reference
from priorbound.audit.conform.random_problems.prior_classes import CLASS_KINDS, FORESIGHT_KINDS, random_example

KINDS = (*CLASS_KINDS, *FORESIGHT_KINDS)
TARGET = 50  # times the baseline, at most, for each hard problem: a few seconds

_EXPONENTIAL = ["0.01", "2e-4", "6e-6", "2.4e-7", "1.2e-8", "7.2e-10"]
HARD: dict[str, dict[str, Any]] = {
    "a prior that predicts millions of failures": {
        "kind": "posterior_mean",
        "data": {"failures": 2, "exposure": 1e6},
        "prior": {"mean": 4, "variance": 8.993},
    },
    "an interval with ranges on the mean and two quantiles": {
        "kind": "credible_interval",
        "level": 0.9,
        "data": {"failures": 2, "demands": 220},
        "prior": {"mean": [0.008, 0.012], "quantiles": {"0.05": [4e-4, 6e-4], "0.95": [0.025, 0.035]}},
    },
    **{
        f"{count} moments and {failures} failures": {
            "kind": "posterior_mean",
            "data": {"failures": failures, "demands": 220},
            "prior": {"moments": _EXPONENTIAL[:count]},
        }
        for count in (5, 6)
        for failures in (2, 20, 100)
    },
}


def varied_problem(seed: int) -> dict[str, Any]:
    """Every kind and shape of class in turn, with a mode in one of four."""
    return random_example(Random(seed), KINDS, unimodal=seed % 4 == 3).problem


def seconds_for(problem: dict[str, Any]) -> tuple[float, bool]:
    """The processor time at 30 digits, and whether the problem got an answer."""
    start = time.process_time()
    status = reference.solve(problem)["status"]
    return time.process_time() - start, status != "failed"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1_000, help="how many varied problems to solve")
    count = parser.parse_args().count
    baseline = seconds_per_problem(clock=time.process_time)
    print(f"HiGHS on 1,001 points: {baseline * 1e3:.1f} ms a problem")

    def described(seconds: float) -> str:
        return f"{seconds:.2f} s, {seconds / baseline:.1f} times the baseline"

    seconds_for(varied_problem(0))  # loads the modules
    met = True
    for name, problem in HARD.items():
        seconds, answered = seconds_for(problem)
        print(f"{name}: {described(seconds) if answered else 'failed'}")
        met &= answered and seconds <= TARGET * baseline
    results = [seconds_for(varied_problem(seed)) for seed in range(count)]
    times, failed = sorted(seconds for seconds, _ in results), sum(not answered for _, answered in results)
    print(f"{count:,} varied problems, {failed} failed")
    print(f"  median: {described(statistics.median(times))}")
    print(f"  99 in 100 within: {described(times[99 * (count - 1) // 100])}")
    print(f"  slowest: {described(times[-1])}")
    print(f"  {json.dumps(varied_problem(max(range(count), key=results.__getitem__)))}")
    met &= not failed
    print(f"Target, no failure and each hard problem within {TARGET} times the baseline: {'met' if met else 'missed'}")
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
