"""Telling the user that a kernel is being compiled, and for about how long."""

import contextlib
import dis
import logging
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

LOG = logging.getLogger("priorbound.compiling")

_SECONDS_PER_INSTRUCTION = 1.7e-3  # of bytecode, on the processor of docs/performance.md
_WORTH_SAYING = 3  # seconds


def expected_seconds(function: Any) -> int:
    """Roughly how long a kernel takes to compile, from the amount of code in all the kernels that it reaches."""
    reached, waiting = {function}, [function]
    while waiting:
        caller = waiting.pop()
        names = caller.__code__.co_names
        found = [caller.__globals__.get(name) for name in names]
        found += [vars(module).get(name) for module in found if isinstance(module, type(sys)) for name in names]
        callees = {callee.py_func for callee in found if hasattr(callee, "py_func")} - reached
        reached |= callees
        waiting += callees
    seconds = 1 + _SECONDS_PER_INSTRUCTION * sum(len(list(dis.get_instructions(each))) for each in reached)
    return round(seconds) if seconds < 8 else 5 * round(seconds / 5)


class Notices:
    """The first kernel of a run is announced, and a later one only if it takes a while."""

    def __init__(self) -> None:
        self._said = False

    @contextlib.contextmanager
    def compiling(self, function: Any, *, kept: bool) -> Iterator[None]:
        seconds = expected_seconds(function)
        if not self._said or seconds >= _WORTH_SAYING:
            self._said = True
            later = "later runs skip this" if kept else "set NUMBA_CACHE_DIR to a folder where they can be kept"
            LOG.warning("priorbound: compiling the fast kernels, which takes about %d s; %s", seconds, later)
        on_terminal = sys.stderr is not None and sys.stderr.isatty() and LOG.isEnabledFor(logging.WARNING)
        with _clock(seconds) if on_terminal else contextlib.nullcontext():
            yield


@contextlib.contextmanager
def _clock(expected: int) -> Iterator[None]:
    """A line on the terminal that counts the seconds, and is rubbed out at the end."""
    started, done = time.monotonic(), threading.Event()

    def tick() -> None:
        while True:
            line = f"compiling: {time.monotonic() - started:.0f} s of about {expected}"
            print(line, end="\r", file=sys.stderr, flush=True)
            if done.wait(0.5):
                print(" " * len(line), end="\r", file=sys.stderr, flush=True)
                return

    ticking = threading.Thread(target=tick, daemon=True)
    ticking.start()
    try:
        yield
    finally:
        done.set()
        ticking.join()
