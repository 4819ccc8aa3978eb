"""An ordered map over local processes or a Dask cluster. Where the work runs never changes its results."""

import contextlib
import itertools
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from priorbound.errors import PriorboundError

Item = TypeVar("Item")
Result = TypeVar("Result")
Submit: TypeAlias = Callable[[Callable[[Any], Any], Any], Any]
"""Starts ``function(item)`` somewhere, and returns a future."""

_SECONDS_ALONE = 2.0  # a job shorter than this would not repay starting processes
_AHEAD_PER_WORKER = 16
_LEAST_AHEAD_ON_CLUSTER = 256  # workers may join later
_MOST_WINDOWS_WORKERS = 61


@dataclass(frozen=True, kw_only=True)
class Spread:
    """Where work runs: on a Dask ``scheduler``, or in so many local ``workers``.

    With neither, work starts in this process, and moves to a process for each core once it proves long.
    """

    workers: int | None = None
    scheduler: str | None = None


def ordered_map(
    function: Callable[[Item], Result], items: Iterable[Item], spread: Spread | None = None
) -> Generator[Result, None, None]:
    """``map(function, items)``, reading only a little ahead. Both must pickle. Closing it stops the workers."""
    spread, remaining = spread or Spread(), iter(items)
    workers = spread.workers or _cores()
    if spread.scheduler is None and (workers == 1 or spread.workers is None):
        deadline = time.monotonic() + _SECONDS_ALONE
        for item in remaining:
            yield function(item)
            if workers > 1 and time.monotonic() > deadline:
                break
    first = list(itertools.islice(remaining, workers))
    if spread == Spread() and len(first) == 1:
        yield function(first[0])
    elif first:
        with _cluster(spread.scheduler) if spread.scheduler else _processes(len(first)) as (submit, ahead):
            pending: deque[Any] = deque()
            for item in itertools.chain(first, remaining):
                pending.append(submit(function, item))
                while pending and (len(pending) >= ahead or pending[0].done()):
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def _processes(workers: int) -> Iterator[tuple[Submit, int]]:
    """Fresh processes: a forked one could inherit a lock that some thread holds."""
    import multiprocessing
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    workers = min(workers, _MOST_WINDOWS_WORKERS) if os.name == "nt" else workers
    context = multiprocessing.get_context("spawn")
    lifeline, held_end = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(workers, context, _start_worker, (lifeline,))
    try:
        with _ignoring_interrupts():  # the workers inherit this, so Ctrl-C cannot break into their start
            for _ in range(workers):
                pool.submit(int)
        yield pool.submit, workers * _AHEAD_PER_WORKER
        pool.shutdown()
    except BrokenProcessPool:
        raise PriorboundError("a worker process died, perhaps for lack of memory") from None
    finally:
        held_end.close()
        pool.shutdown()
        lifeline.close()


def _start_worker(lifeline: Any) -> None:
    """End this worker, even in mid-problem, as soon as its parent lets go of the lifeline or dies."""

    def watch() -> None:
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextlib.contextmanager
def _ignoring_interrupts() -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_IGN))
        yield


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[tuple[Submit, int]]:
    from priorbound.audit.running.cluster import connected

    with connected(address) as (submit, threads):
        yield submit, max(_LEAST_AHEAD_ON_CLUSTER, threads * _AHEAD_PER_WORKER)
