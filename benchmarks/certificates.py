"""Solving and certifying, against the HiGHS baseline; and the time that checking alone takes.

The exit status is 1 if a row is not proved, or a time is past its target.
"""

import argparse
import csv
import time
from functools import partial
from random import Random
from typing import Any

from benchmarks.baseline import TABLE_3, best_seconds, seconds_per_problem
from priorbound import reference
from priorbound.reference.proof import check_answer
from priorbound.tables import example_path

Problem = dict[str, Any]

TABLE_3_TARGET = 10  # times the baseline, at most, for the slowest row at 30 digits
NRC_TARGET, NRC_AIM = 1, 0.5  # times the baseline, on average


def table_3_rows() -> list[Problem]:
    keys = {"data": ("failures", "demands"), "prior": ("mean", "variance")}
    return [
        {"kind": "posterior_mean"} | {part: {key: row[key] for key in names} for part, names in keys.items()}
        for row in TABLE_3
    ]


def nrc_rows() -> list[Problem]:
    """Each NRC prior as a mean and three percentiles, with made-up counts in which 0.1 to 3 failures are expected."""
    random, problems = Random(0), []
    with example_path("nrc2020_priors").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            size = round(random.uniform(0.1, 3) / float(row["mean"])) + 3
            data = {"failures": random.randint(0, 3), "demands" if row["distribution"] == "beta" else "exposure": size}
            quantiles = {"0.05": row["p05"], "0.5": row["median"], "0.95": row["p95"]}
            prior = {"mean": row["mean"], "quantiles": quantiles}
            problems.append({"kind": "posterior_mean", "data": data, "prior": prior})
    return problems


def ratios_of(name: str, problems: list[Problem], digits: int, baseline: float, **timing: Any) -> list[float]:
    """Each problem's time over the baseline's; infinity where it is not proved."""
    jobs = [partial(reference.solve, problem, digits=digits, certify=True) for problem in problems]
    answers = [job() for job in jobs]
    proved = [check_answer(answer).proved for answer in answers]
    ratios = [best_seconds(job, **timing) / baseline for job in jobs]
    checking = sum(best_seconds(partial(check_answer, answer), **timing) for answer in answers) / len(answers)
    mean = sum(ratios) / len(ratios)
    print(
        f"{name}, {digits} digits: {sum(proved)} of {len(answers)} rows proved; {mean * baseline * 1e3:.0f} ms a row, "
        f"which is {mean:.2f} times the baseline (slowest row {max(ratios):.1f}); checking, {checking * 1e3:.1f} ms"
    )
    return [ratio if is_proved else float("inf") for ratio, is_proved in zip(ratios, proved, strict=True)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="how many runs to take the shortest of")
    parser.add_argument("--cpu", action="store_true", help="measure processor time, on a busy machine")
    arguments = parser.parse_args()
    timing = {"repeats": arguments.repeats, "clock": time.process_time if arguments.cpu else time.perf_counter}
    baseline = seconds_per_problem(**timing)
    print(f"HiGHS on 1,001 points: {baseline * 1e3:.1f} ms a row")
    table_3, longer = (ratios_of("Table 3", table_3_rows(), digits, baseline, **timing) for digits in (30, 100))
    targets = {f"Table 3 in at most {TABLE_3_TARGET} times the baseline": max(table_3) <= TABLE_3_TARGET}
    targets["Table 3 proved to 100 digits"] = max(longer) < float("inf")
    for digits in 15, 30:
        nrc = ratios_of("NRC", nrc_rows(), digits, baseline, **timing)
        targets[f"NRC at {digits} digits in at most {NRC_TARGET} (aim {NRC_AIM})"] = sum(nrc) <= NRC_TARGET * len(nrc)
    for target, met in targets.items():
        print(f"{target}: {'met' if met else 'missed'}")
    return 0 if all(targets.values()) else 1


if __name__ == "__main__":
    raise SystemExit(main())
