"""The traps in numba and pandas: caching, forking, infinities, and cells that are not read as text."""

import os
import subprocess
import sys

import pytest

from oracle_tests.support.running import run, saved

KERNEL = """
import math
from priorbound.fast.arrays.compiling import kernel

@kernel
def mark_impossible(start, stop, logs):
    for row in range(start, stop):
        logs[row] = 1.0 if math.isinf(logs[row]) else 0.0
"""
SCRIPT = """
import os, signal, sys, numpy, priorbound
priorbound.__path__.append(sys.argv[1])
from priorbound.fast.arrays.compiling import on_all_cores
from priorbound.trial import mark_impossible

def marked():
    logs = numpy.tile([-numpy.inf, -1.0], 5000)
    on_all_cores(mark_impossible, len(logs), logs)
    return int(logs.sum())

print(marked(), flush=True)
if hasattr(os, "fork"):
    if not os.fork():
        signal.alarm(60)
        os._exit(marked() != 5000)
    sys.exit(os.wait()[1] != 0)
"""
NOTICE = "priorbound: compiling"


def run_kernel(folder, **variables):
    """Run a small kernel on two threads, and again after a fork. Gives what was said on standard error."""
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"NUMBA_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "1", **variables}
    done = subprocess.run([sys.executable, "-c", SCRIPT, folder], env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "5000\n"), done.stderr
    return done.stderr


def test_a_kernel_sees_infinities_survives_a_fork_and_is_compiled_only_once(tmp_path):
    saved(tmp_path, KERNEL, "trial.py")
    assert run_kernel(tmp_path).count(NOTICE) == 1
    assert NOTICE not in run_kernel(tmp_path)


@pytest.mark.skipif(os.name != "posix", reason="elsewhere the cache is not found through HOME")
def test_a_read_only_install_with_no_home_still_runs(tmp_path):
    saved(tmp_path, KERNEL, "trial.py")
    nowhere = str(saved(tmp_path, "", "__pycache__") / "home")  # not even root can make a folder inside a file
    assert NOTICE in run_kernel(tmp_path, HOME=nowhere, XDG_CACHE_HOME=nowhere)
    assert not list(tmp_path.rglob("*.nbi"))


def test_a_component_named_na_keeps_its_name_and_a_small_number_its_digits(tmp_path):
    mean = "0.00000000123456789012"
    table = saved(tmp_path, f"name,failures,demands,mean\nNA,0,1,{mean}\n")
    [row] = run("bounds", table, "--format", "csv", "--engine", "reference").rows
    assert (row["name"], row["mean"], row["upper"]) == ("NA", mean, "1.23456789012e-9")
