"""How kernels are compiled, cached and spread over the cores."""

import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from priorbound.fast.arrays.linking import InnerCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_CHUNKS_PER_THREAD = 16  # problems differ in cost, so threads take small shares in turn


def _compiled(function: Function, **options: Any) -> Function:
    # No fastmath: it assumes that no value is infinite, and a log-likelihood can be.
    try:
        dispatcher = numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
    except RuntimeError:  # no cache folder is writable
        dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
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


def on_all_cores(loop: Callable[..., None], count: int, *arguments: Any, least_share: int = 256) -> None:
    """Call the kernel ``loop(start, stop, *arguments)`` on shares of ``range(count)``, a thread for each core.

    These are plain threads that end with the call. Numba's own pool would hang a process that forks afterwards.
    ``NUMBA_NUM_THREADS`` sets their number.
    """
    threads = min(numba.config.NUMBA_NUM_THREADS, count // least_share)
    if threads <= 1:
        loop(0, count, *arguments)
        return
    share = max(least_share, -(-count // (threads * _CHUNKS_PER_THREAD)))
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(lambda start: loop(start, min(start + share, count), *arguments), range(0, count, share)))


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    """Says once that kernels are being compiled. Loading one from the cache is not such an event."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("priorbound."):
            self.said = True
            logging.getLogger("priorbound").warning("priorbound: compiling the fast kernels; later runs skip this")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompilationNotice())
