"""The traps in numba and pandas: caching, forking, interrupts, infinities, and cells that are not read as text."""

import itertools
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numba
import numpy as np
import pytest

import priorbound.fast
from oracle_tests.support.running import run, saved
from priorbound.fast.arrays.compiling import on_all_cores
from priorbound.fast.arrays.notices import expected_seconds
from priorbound.fast.closed_forms.data_book.bounds import bound_rows
from priorbound.fast.solver.optimum import solve_tasks

CALLED = """
from priorbound.fast.arrays.compiling import inner_kernel

@inner_kernel
def mark():
    return 1.0
"""
KERNEL = """
import math
from priorbound.fast.arrays.compiling import kernel
from priorbound.fast.called import mark

@kernel
def mark_impossible(start, stop, logs):
    for row in range(start, stop):
        logs[row] = mark() if math.isinf(logs[row]) else 0.0
"""
SCRIPT = """
import os, signal, sys, numpy, priorbound
priorbound.__path__.insert(0, sys.argv[1])
sys.meta_path = [finder for finder in sys.meta_path if "editable" not in repr(finder).lower()]
from priorbound.fast.arrays.compiling import on_all_cores
from priorbound.fast.trial import mark_impossible

def marked():
    logs = numpy.tile([-numpy.inf, -1.0], 5000)
    on_all_cores(mark_impossible, len(logs), logs)
    return int(logs.sum())

print(first := marked(), flush=True)
if hasattr(os, "fork"):
    if not os.fork():
        signal.alarm(60)
        os._exit(marked() != first)
    sys.exit(os.wait()[1] != 0)
"""
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
NOTICE, PROMISE = "priorbound: compiling", "later runs skip this"

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs HOME, limits, terminals or signals as POSIX has them")


@pytest.fixture
def engine(tmp_path):
    """The part of the fast engine that compiles, installed apart, with a kernel that calls one in another file."""
    folder = tmp_path / "fast"
    shutil.copytree(
        Path(priorbound.fast.__file__).parent / "arrays", folder / "arrays", ignore=lambda *_: ["__pycache__"]
    )
    for name, source in ("__init__.py", ""), ("called.py", CALLED), ("trial.py", KERNEL):
        saved(folder, source, name)
    return folder


def run_kernel(engine, before="", total=5000, stderr=subprocess.PIPE, **variables):
    """Run the kernel on two threads, and again after a fork. Gives what was said on standard error."""
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= {"NUMBA_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": "1", **variables}
    command = [sys.executable, "-c", before + SCRIPT, engine.parent]
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, stderr=stderr, text=True)
    assert (done.returncode, done.stdout) == (0, f"{total}\n"), done.stderr
    return done.stderr


def test_a_kernel_sees_infinities_survives_a_fork_and_is_compiled_again_only_after_a_change(engine):
    said = run_kernel(engine)
    assert (said.count(NOTICE), said.count(PROMISE), said.count("\n")) == (1, 1, 1)
    assert run_kernel(engine) == ""
    before = (engine / "called.py").stat()
    os.utime(saved(engine, CALLED.replace("1.0", "2.0"), "called.py"), ns=(before.st_atime_ns, before.st_mtime_ns))
    assert NOTICE in run_kernel(engine, total=10000)
    assert len(list(engine.rglob("*.kernel"))) == 1


def test_a_damaged_cache_costs_only_time(engine):
    run_kernel(engine)
    [path] = engine.rglob("*.kernel")
    whole = path.read_bytes()
    one = np.float64(1).tobytes()
    for damaged in whole[: len(whole) // 2], whole.replace(one, np.float64(3).tobytes()):
        assert damaged != whole
        path.write_bytes(damaged)
        assert NOTICE in run_kernel(engine)
    assert run_kernel(engine) == ""


@posix_only
def test_a_full_disk_costs_only_time_and_nothing_is_promised(engine):
    said = run_kernel(engine, FULL_DISK)
    assert NOTICE in said
    assert "could not keep" in said
    assert PROMISE not in said
    assert not list((engine / "__pycache__").iterdir())


@posix_only
def test_a_read_only_install_with_no_home_still_runs_and_nothing_is_promised(engine):
    nowhere = str(saved(engine, "", "__pycache__") / "home")  # not even root can make a folder inside a file
    said = run_kernel(engine, HOME=nowhere, XDG_CACHE_HOME=nowhere)
    assert "NUMBA_CACHE_DIR" in said
    assert PROMISE not in said


@posix_only
def test_a_terminal_sees_a_clock_that_is_rubbed_out(engine):
    ours, theirs = os.openpty()
    run_kernel(engine, stderr=theirs)
    os.close(theirs)
    notice, first, *_, last, after = os.read(ours, 65536).decode().replace("\n", "").split("\r")
    os.close(ours)
    assert notice.startswith(NOTICE)
    assert first.startswith("compiling: 0 s of about ")
    assert last.isspace()
    assert not after


def test_the_general_solver_is_expected_to_take_longer_than_a_closed_form():
    assert 3 <= expected_seconds(bound_rows.py_func) <= expected_seconds(solve_tasks.py_func) / 2


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("count", [0, 1, 33, 100_000])
def test_every_row_is_taken_once(monkeypatch, threads, count):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
    shares = []
    on_all_cores(lambda start, stop: shares.append(range(start, stop)), count)
    assert sorted(itertools.chain(*shares)) == list(range(count))


@posix_only
@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.usefixtures("interruptible")
def test_an_interrupt_ends_a_long_call_after_the_shares_in_hand(monkeypatch, threads):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
    sizes = []

    def slow(start, stop):
        sizes.append(stop - start)
        time.sleep(min(1e-3 * (stop - start), 1))
        if start <= 500 < stop:
            os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        on_all_cores(slow, 10**5)
    assert max(sizes) <= 64
    assert sum(sizes) < 10**4


def test_an_error_in_any_thread_is_raised(monkeypatch):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 4)

    def faulty(start, stop):
        time.sleep(1e-3)
        if threading.current_thread() is not threading.main_thread():
            raise MemoryError

    with pytest.raises(MemoryError):
        on_all_cores(faulty, 10**5)


def test_a_component_named_na_keeps_its_name_and_a_small_number_its_digits(tmp_path):
    mean = "0.00000000123456789012"
    table = saved(tmp_path, f"name,failures,demands,mean\nNA,0,1,{mean}\n")
    [row] = run("bounds", table, "--format", "csv", "--engine", "reference").rows
    assert (row["name"], row["mean"], row["upper"]) == ("NA", mean, "1.23456789012e-9")
