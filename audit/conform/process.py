"""One run of the program under test. Nothing that it does or leaves undone can block the harness."""

import contextlib
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from typing import IO, Any, Self

from priorbound import limits
from priorbound.audit.running.signals import leave
from priorbound.errors import InvalidInputError
from priorbound.reading.exact import quoted

_KEPT_ERROR_BYTES = 1_000
_GRACE_SECONDS = 2.0
_POLL_SECONDS = 0.2


def _interrupt_on_termination() -> dict[int, Any]:
    """Treat a request to end as Ctrl-C, since the program has a session of its own and would outlive the harness."""
    if threading.current_thread() is not threading.main_thread():
        return {}
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    fatal = [number for number in numbers if signal.getsignal(number) in (signal.SIG_DFL, leave)]
    return {number: signal.signal(number, signal.default_int_handler) for number in fatal}


class Process:
    """A running program whose whole input is already written. Leaving the ``with`` block ends it and its children.

    The input is a file and not a pipe, so a program may read all of it before it answers, or none of it.
    """

    def __init__(self, command: Sequence[str], given: bytes) -> None:
        with tempfile.TemporaryFile() as source:
            source.write(given)
            source.seek(0)
            try:
                self._process = subprocess.Popen(
                    command, stdin=source, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True
                )
            except OSError as error:
                raise InvalidInputError(f"cannot start {quoted(command[0])}: {error.strerror}") from error
        self._handlers = _interrupt_on_termination()
        self._lines: queue.Queue[bytes] = queue.Queue(maxsize=16)  # a flood waits in the program, not in memory
        self._errors = b""
        self._stopped = False
        self._error_reader = threading.Thread(target=self._read_errors, args=[self._process.stderr], daemon=True)
        self._error_reader.start()
        threading.Thread(target=self._read_lines, args=[self._process.stdout], daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._kill()
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        self._process.wait()
        self._stopped = True
        while not self._lines.empty():  # frees the reader if the queue is full
            self._lines.get()

    def next_line(self, deadline: float) -> bytes | None:
        """The next line of output; empty once the output has ended; None if ``time.monotonic`` passes the deadline."""
        while (left := deadline - time.monotonic()) > 0:
            try:
                return self._lines.get(timeout=min(left, _POLL_SECONDS))
            except queue.Empty:
                if self._process.poll() is not None:
                    self._kill()  # a child that outlives the program would hold the output open
        return None

    def ending(self) -> str:
        """Give the program a moment to exit, and say how it ended, with the last of its standard error."""
        try:
            status = self._process.wait(_GRACE_SECONDS)
            how = f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
        except subprocess.TimeoutExpired:
            how = "closed its output"
        self._kill()
        self._error_reader.join(_GRACE_SECONDS)
        last_lines = self._errors.decode(errors="replace").strip().splitlines()[-3:]
        return how + (f", after writing: {' / '.join(map(str.strip, last_lines))}" if last_lines else "")

    def _kill(self) -> None:
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(self._process.pid)], capture_output=True, check=False)
        else:
            with contextlib.suppress(ProcessLookupError, PermissionError):  # the group has already gone
                os.killpg(self._process.pid, signal.SIGKILL)

    def _read_lines(self, output: IO[bytes]) -> None:
        with output:
            while not self._stopped:
                self._lines.put(line := output.readline(limits.ANSWER_LINE.most))
                if not line:
                    return

    def _read_errors(self, errors: IO[bytes]) -> None:
        with errors:
            while chunk := os.read(errors.fileno(), 2**16):
                self._errors = (self._errors + chunk)[-_KEPT_ERROR_BYTES:]
