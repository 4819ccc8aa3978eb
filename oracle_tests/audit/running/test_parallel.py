"""Work gives the same results in the same order wherever it runs, and resumes without being done twice."""

import contextlib
import json
import multiprocessing
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from oracle_tests.audit.commands.test_solve import numbered
from oracle_tests.support.running import run, saved, start
from priorbound import InvalidInputError, PriorboundError
from priorbound.audit.running import cluster as cluster_module
from priorbound.audit.running import parallel
from priorbound.audit.running.journal import open_journal
from priorbound.audit.running.parallel import Spread, ordered_map

ALONE = Spread(workers=1)


def process_of(item):
    return item, os.getpid()


def test_a_short_job_starts_no_process_and_a_long_one_moves_to_other_processes(monkeypatch):
    monkeypatch.setattr(parallel, "_cores", lambda: 2)
    assert list(ordered_map(process_of, range(9))) == [(item, os.getpid()) for item in range(9)]
    monkeypatch.setattr(parallel, "_SECONDS_ALONE", -1)
    items, processes = zip(*ordered_map(eval, [f"{n}, __import__('os').getpid()" for n in range(99)]), strict=True)
    assert items == tuple(range(99))
    assert [process == os.getpid() for process in processes] == [True] + [False] * 98


def test_closing_the_map_stops_workers_in_mid_problem():
    before = set(multiprocessing.active_children())
    with contextlib.closing(ordered_map(time.sleep, [0, 600, 600], Spread(workers=2))) as results:
        next(results)
    assert set(multiprocessing.active_children()) <= before


def test_a_worker_that_dies_is_reported_and_not_waited_for():
    with pytest.raises(PriorboundError, match="worker process died"):
        list(ordered_map(os._exit, [1, 1], Spread(workers=2)))


def test_a_component_table_gives_the_same_rows_in_processes(tmp_path):
    table = saved(tmp_path, "failures,demands,mean\n" + "".join(f"{n},3,0.25\n" for n in range(5)))
    alone, spread = (run("bounds", table, "--digits", 12, "--format", "json", "--workers", n) for n in (1, 2))
    assert alone == spread
    assert [row["status"] for row in json.loads(alone.out)] == ["ok"] * 4 + ["invalid"]


def test_a_journal_gives_back_only_what_the_same_function_did_to_the_same_item(tmp_path):
    path, calls = str(tmp_path / "journal"), []

    def doubled(item):
        calls.append(item)
        if item == "stop":
            raise KeyboardInterrupt
        return 2 * item

    def negated(item):
        return -item

    doubled.resumed = lambda item, recorded: recorded
    with pytest.raises(KeyboardInterrupt), open_journal(path) as journal:
        list(journal.map(doubled, [1, 2, 3, "stop"], ALONE))
    with open_journal(path) as journal:
        assert list(journal.map(doubled, [3, 4, 1, 4, 2], ALONE)) == [6, 8, 2, 8, 4]
        assert list(journal.map(negated, [1], ALONE)) == [-1]
    assert calls == [1, 2, 3, "stop", 4, 4]


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("bounds", "failures,demands,mean,variance\n1,220,0.01,1e-4"),
        (
            "solve",
            json.dumps(
                {"kind": "posterior_mean", "data": {"failures": 1, "demands": 220}, "prior": {"moments": [0.01, 2e-4]}}
            ),
        ),
    ],
)
def test_no_edit_to_a_journal_comes_out_as_proved(tmp_path, monkeypatch, command, text):
    journal = tmp_path / "journal"
    words = command, saved(tmp_path, text), "--certify", "--digits", 6, "--resume", journal
    with monkeypatch.context() as keeping:
        keeping.setattr(Path, "unlink", lambda *_, **__: None)
        true = run(*words).out
    assert "0.0200001" in true
    journal.write_text(journal.read_text().replace("0.0200001", "0.0100001"))
    resumed = run(*words)
    assert ("resuming" in resumed.err, resumed.out) == (True, true)


def test_a_file_that_is_no_journal_is_left_alone(tmp_path):
    path = saved(tmp_path, "precious")
    with pytest.raises(InvalidInputError, match="not a priorbound journal"), open_journal(str(path)):
        pass
    assert path.read_text() == "precious"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The address of a Dask scheduler on loopback, and the processes of its two workers."""
    distributed = pytest.importorskip("distributed")
    private = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=0, protocol="tcp", **private) as local, contextlib.ExitStack() as stack:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address, "--host", "127.0.0.1"]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command += ["--local-directory", str(tmp_path_factory.mktemp("dask"))]
        workers = [stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL)) for _ in range(2)]
        for worker in workers:
            stack.callback(worker.kill)
        local.wait_for_workers(2, timeout=120)
        yield local.scheduler_address, workers


def test_workers_with_other_code_are_refused_even_if_they_join_late(tmp_path, cluster, monkeypatch):
    address, _ = cluster
    with contextlib.ExitStack() as stack:
        submit, _ = stack.enter_context(cluster_module.connected(address))
        assert submit(abs, -1).result() == 1
        monkeypatch.setattr(cluster_module, "code_identity", lambda: "another")
        with pytest.raises(InvalidInputError, match="a worker's code differs"), stack.pop_all():
            submit(abs, -1).result()
    status, out, err = run("solve", saved(tmp_path, numbered(2), "problems.jsonl"), "--scheduler", address)
    assert (status, out) == (2, "")
    assert "--scheduler: tcp://127.0.0.1:" in err


def test_a_worker_without_priorbound_can_unpack_a_task_and_refuse_it():
    packed = pytest.importorskip("cloudpickle").dumps(cluster_module._guarded(int))
    code = "import pickle, sys; sys.modules['priorbound'] = None; pickle.load(sys.stdin.buffer)()"
    worker = subprocess.run([sys.executable, "-c", code], input=packed, capture_output=True)
    assert b"RuntimeError: a worker's code differs: it has an older priorbound, or none" in worker.stderr


def test_any_change_to_the_source_changes_the_identity_of_the_code(monkeypatch):
    identity, read = cluster_module.code_identity(), Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: read(path).replace(b"\n", b"\r\n"))
    assert cluster_module.code_identity.__wrapped__() == identity
    monkeypatch.setattr(Path, "read_bytes", lambda path: read(path) + b"#" * (path.name == "pricing.py"))
    assert cluster_module.code_identity.__wrapped__() != identity


def test_a_cluster_that_loses_a_worker_midway_gives_the_same_answers(tmp_path, cluster):
    address, workers = cluster
    words = ["solve", saved(tmp_path, numbered(16), "problems.jsonl"), "--digits", 12]
    with start(*words, "--scheduler", address) as process:
        first = process.stdout.readline()
        workers[0].kill()
        rest, errors = process.stdout.read(), process.stderr.read()
    assert process.returncode == 0, errors
    assert first + rest == run(*words, "--workers", 1).out
