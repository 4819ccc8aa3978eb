"""How kernels are compiled, and spread over the cores."""

import contextlib
import gc
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from priorbound.fast.arrays.cache import KernelCache
from priorbound.fast.arrays.linking import InnerCompiler
from priorbound.fast.arrays.notices import Notices

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARE_SECONDS = 0.05  # a kernel cannot be interrupted, so each call of one is kept near this


def _compiled(function: Function, **options: Any) -> Function:
    # No fastmath: it assumes that no value is infinite, and a log-likelihood can be.
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, error_model="numpy", **options)(function)
    with contextlib.suppress(RuntimeError, OSError):  # no cache folder is writable, or there is no source to stamp
        dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile ``function`` on its first call, and keep the machine code on disk where that is possible."""
    return _compiled(function)


def inline_kernel(function: Function) -> Function:
    """A small :func:`kernel` that is copied into its callers."""
    return _compiled(function, inline="always")


def inner_kernel(function: Function) -> Function:
    """A :func:`kernel` that only other kernels call. It compiles faster, and is cached as a part of its callers.

    It cannot make arrays, nor index a tuple of mixed types.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "no_rewrites": True, "_nrt": False}
    return cast(Function, numba.njit(pipeline_class=InnerCompiler, error_model="numpy", **options)(function))


class _Shares:
    """The rows of a call, handed out in turn."""

    def __init__(self, count: int) -> None:
        self._count, self._next, self._lock = count, 0, threading.Lock()

    def take(self, size: int) -> tuple[int, int]:
        with self._lock:
            start, self._next = self._next, min(self._next + size, self._count)
            return start, self._next


def on_all_cores(loop: Callable[..., None], count: int, *arguments: Any, least_share: int = 256) -> None:
    """Call the kernel ``loop(start, stop, *arguments)`` on shares of ``range(count)``, a thread for each core.

    ``least_share`` rows are enough to be worth a thread. These are plain threads that end with the call, and
    ``NUMBA_NUM_THREADS`` sets their number. Numba's own pool would hang a process that forks afterwards.
    The calling thread takes shares too, and the first one, so that Ctrl-C reaches it there and while it compiles.
    """
    shares, first_size = _Shares(count), max(least_share // 8, 1)

    def work() -> None:
        size = first_size
        while range(*(share := shares.take(size))):
            started = time.perf_counter()
            loop(*share, *arguments)
            pace = _SHARE_SECONDS / max(time.perf_counter() - started, 1e-9)
            size = max(1, min(int(size * pace), 4 * size, 8 * least_share))

    loop(*shares.take(first_size), *arguments)
    helpers = min(numba.config.NUMBA_NUM_THREADS, count // least_share) - 1
    if helpers < 1:
        work()
        return
    with ThreadPoolExecutor(helpers) as pool:
        try:
            helping = [pool.submit(work) for _ in range(helpers)]
            work()
        finally:
            shares.take(count)  # after an error or an interrupt, the other threads find nothing left
    for helper in helping:
        helper.result()


class _Compilation(event.Listener):  # type: ignore[misc]
    """Brackets the compiling of one of our outermost kernels. Loading one from the cache is not such an event."""

    def __init__(self) -> None:
        self._outermost: Any = None
        self._notices, self._undo = Notices(), contextlib.ExitStack()

    def on_start(self, started: Any) -> None:
        dispatcher = started.data["dispatcher"]
        if self._outermost is None and dispatcher.py_func.__module__.startswith("priorbound."):
            kept = isinstance(dispatcher._cache, KernelCache) and dispatcher._cache.has_room()
            self._undo.enter_context(self._notices.compiling(dispatcher.py_func, kept=kept))
            self._outermost = dispatcher
            if gc.isenabled():  # the compiler makes millions of objects, and searching them for cycles takes seconds
                gc.disable()
                self._undo.callback(gc.enable)

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"] is self._outermost:
            self._outermost = None
            self._undo.close()


event.register("numba:compile", _Compilation())
