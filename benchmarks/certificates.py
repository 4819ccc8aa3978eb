"""Solving and certifying a row of Table 3, against the HiGHS baseline; and the time that checking alone takes."""

import argparse
import time
from functools import partial
from typing import Any

from benchmarks.baseline import TABLE_3, best_seconds, seconds_per_problem
from priorbound import reference
from priorbound.reference.proof import check_answer

TARGET = 10  # times the baseline, at most, at 30 digits


def problem_of(row: dict[str, float]) -> dict[str, Any]:
    data, prior = ({key: row[key] for key in keys} for keys in (("failures", "demands"), ("mean", "variance")))
    return {"kind": "posterior_mean", "data": data, "prior": prior}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="how many runs to take the shortest of")
    parser.add_argument("--cpu", action="store_true", help="measure processor time, on a busy machine")
    arguments = parser.parse_args()
    timing = {"repeats": arguments.repeats, "clock": time.process_time if arguments.cpu else time.perf_counter}
    baseline, met = seconds_per_problem(**timing), True
    print(f"HiGHS on 1,001 points: {baseline * 1e3:.1f} ms a row")
    for digits in 30, 100:
        jobs = [partial(reference.solve, problem_of(row), digits=digits, certify=True) for row in TABLE_3]
        answers = [job() for job in jobs]
        proved = sum(check_answer(answer).proved for answer in answers)
        ratios = [best_seconds(job, **timing) / baseline for job in jobs]
        checking = sum(best_seconds(partial(check_answer, answer), **timing) for answer in answers) / len(answers)
        mean = sum(ratios) / len(ratios)
        print(
            f"{digits} digits: {proved} of {len(answers)} rows proved; {mean * baseline * 1e3:.0f} ms a row, which is "
            f"{mean:.1f} times the baseline (slowest row {max(ratios):.1f}); checking takes {checking * 1e3:.1f} ms"
        )
        met &= proved == len(answers) and (digits != 30 or max(ratios) <= TARGET)
    print(f"Target, at most {TARGET} times the baseline at 30 digits: {'met' if met else 'missed'}")
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
