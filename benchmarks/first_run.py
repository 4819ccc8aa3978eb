"""A newcomer's first table, against ``import numba, scipy.special``: ``python -m benchmarks.first_run``.

``priorbound bounds`` reads the 50 NRC priors, with made-up counts, and has no compiled kernel to start from. Python's
own bytecode is there for both commands, as after ``pip install``. The exit status is 1 if the target is missed.
"""

import argparse
import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import baseline
from priorbound.tables.storage import DATA

TARGET, AIM = 15, 8


def write_table(path: Path) -> int:
    """Each prior gets a test in which 0.1 to 10 failures are expected, and 0 to 4 are seen. Returns how many rows."""
    draw = random.Random(17)
    with (DATA / "examples" / "nrc2020_priors.csv").open() as source, path.open("w", newline="") as table:
        rows = list(csv.DictReader(source))
        writer = csv.DictWriter(table, dict.fromkeys([*rows[0], "failures", "demands", "exposure"]))
        writer.writeheader()
        for row in rows:
            size = max(4, round(10 ** draw.uniform(-1, 1) / float(row["mean"])))
            size_key = "demands" if row["distribution"] == "beta" else "exposure"
            writer.writerow(row | {"failures": draw.randrange(5), size_key: size})
    return len(rows)


def children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.first_run", description=__doc__)
    parser.add_argument("--processor-time", action="store_true", help="in place of the wall's, for a busy machine")
    clock = children_seconds if parser.parse_args().processor_time else time.perf_counter
    with tempfile.TemporaryDirectory() as folder:
        rows = write_table(table := Path(folder, "table.csv"))
        environment = os.environ | {"PYTHONPYCACHEPREFIX": str(Path(folder, "bytecode")), "PYTHONDONTWRITEBYTECODE": ""}

        def python(*arguments: str) -> str:
            variables = environment | {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)}
            command = [sys.executable, *arguments]
            return subprocess.run(command, env=variables, check=True, capture_output=True, text=True).stdout

        def bounds() -> None:
            answers = csv.DictReader(
                python("-m", "priorbound.audit", "bounds", str(table), "--format", "csv").splitlines()
            )
            if [answer["status"] for answer in answers] != ["ok"] * rows:
                raise SystemExit("priorbound bounds did not answer every row")

        first = baseline.best_seconds(bounds, 3, clock)  # the first of these also writes the bytecode
        importing = baseline.best_seconds(lambda: python("-c", "import numba, scipy.special"), 6, clock)
    ratio = first / importing
    print(f"first run on {rows} rows: {first:.2f} s; import numba, scipy.special: {importing:.2f} s")
    print(f"{ratio:.1f} × the import; target {TARGET}, aim {AIM}: {'met' if ratio <= TARGET else 'MISSED'}")
    return 0 if ratio <= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
