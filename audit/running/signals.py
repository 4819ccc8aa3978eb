"""Ending a command in good order when the system asks it to stop."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import NoReturn

_TERMINATIONS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


def leave(number: int, _: object) -> NoReturn:
    """The handler that :func:`unwinding_on_termination` sets."""
    raise SystemExit(128 + number)  # as a shell reports the signal


@contextlib.contextmanager
def unwinding_on_termination() -> Iterator[None]:
    """Turn SIGTERM and SIGHUP into ``SystemExit``, so that drafts are removed and workers stopped on the way out."""
    with contextlib.ExitStack() as stack:
        for number in _TERMINATIONS if threading.current_thread() is threading.main_thread() else ():
            if signal.getsignal(number) == signal.SIG_DFL:  # nohup's choice, or an embedding program's, stands
                stack.callback(signal.signal, number, signal.signal(number, leave))
        yield
