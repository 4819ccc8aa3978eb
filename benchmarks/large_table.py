"""``priorbound bounds`` on a million rows: ``python -m benchmarks.large_table``.

The targets are at most 12 times the time of a tenth as many rows, under 1 GB, and for CSV at most twice the time that
pandas takes only to read that input and write that output. Each run is a process of its own, as a user would start it.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

MOST_TIME_RATIO = 12
MOST_PANDAS_RATIO = 2
MOST_BYTES = 10**9


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    peak_bytes: int


def write_table(path: Path, rows: int) -> None:
    """Varied components, no two alike: by mean and variance, by a gamma prior, and by two percentiles."""
    draw = random.Random(9)
    with path.open("w") as file:
        file.write("name,failures,demands,exposure,mean,variance,distribution,alpha,beta,p05,p95\n")
        for row in range(rows):
            mean, failures = 10 ** draw.uniform(-7, -2), draw.randrange(5)
            size, shape = round(10 ** draw.uniform(-0.5, 1) / mean), draw.uniform(0.3, 5)
            cells = (
                f"{size},,{mean:.4e},{mean * mean / shape:.4e},,,,,",
                f",{size},,,gamma,{shape:.3f},{shape / mean:.4e},,",
                f",{size},,,,,,{mean / 10:.4e},{mean * (1 + shape):.4e}",
            )
            file.write(f"component {row},{failures},{cells[row % 3]}\n")


def measure(folder: Path, rows: int, form: str) -> Cost:
    """The cost of answering a table of so many rows. Every row must get its answer."""
    write_table(table := folder / "table.csv", rows)
    command = [sys.executable, "-m", "priorbound.audit", "bounds", table, "--format", form, "-o", folder / "bounds"]
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"priorbound bounds ended with status {os.waitstatus_to_exitcode(status)}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak)


def pandas_cost(folder: Path) -> tuple[float, float]:
    """The seconds, and those of the processor, of reading the last table and writing its results. Imports are free."""
    import pandas as pd

    results = pd.read_csv(folder / "bounds", low_memory=False)
    start, processor_start = time.perf_counter(), time.process_time()
    pd.read_csv(folder / "table.csv")
    results.to_csv(folder / "by_pandas.csv", index=False)
    return time.perf_counter() - start, time.process_time() - processor_start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--format", choices=["table", "csv", "json", "xlsx"], default="csv")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        measure(Path(folder), 3_000, arguments.format)  # compiles the kernels
        costs = {rows: measure(Path(folder), rows, arguments.format) for rows in (arguments.rows // 10, arguments.rows)}
        by_pandas = pandas_cost(Path(folder)) if arguments.format == "csv" else None
    for rows, (seconds, processor_seconds, peak) in costs.items():
        print(f"{rows:>9,} rows  {seconds:7.1f} s  ({processor_seconds:.1f} s of processor)  {peak / 1e6:5.0f} MB")
    small, large = costs.values()
    ratio = large.seconds / small.seconds
    print(f"time ratio {ratio:.1f} (target: at most {MOST_TIME_RATIO}); memory target: under {MOST_BYTES / 1e6:.0f} MB")
    is_met = ratio <= MOST_TIME_RATIO and large.peak_bytes < MOST_BYTES
    if by_pandas:
        wall, processor = large.seconds / by_pandas[0], large.processor_seconds / by_pandas[1]
        print(f"pandas reads and writes in {by_pandas[0]:.1f} s ({by_pandas[1]:.1f} s of processor)")
        print(f"against pandas {wall:.2f} ({processor:.2f} in processor time; target: at most {MOST_PANDAS_RATIO})")
        is_met &= wall <= MOST_PANDAS_RATIO
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
