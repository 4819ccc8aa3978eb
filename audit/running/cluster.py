"""Work on a Dask cluster, whose workers must run the very code that the client does."""

import contextlib
import hashlib
import importlib
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from functools import cache, partial
from pathlib import Path
from typing import Any

from priorbound.audit.display.terminal import warn
from priorbound.errors import InvalidInputError, PriorboundError
from priorbound.version import VERSION

_CONNECT_SECONDS = 10
_PARTS = ("", "audit", "fast", "reference", "tables")
_DIFFERS = "a worker's code differs"
_ADVICE = "install the same priorbound everywhere, and restart the workers"


@cache
def code_identity() -> str:
    """The version, and a hash of all the source. A checkout and an installed copy of it give the same."""
    sources: dict[str, Path] = {}
    for part in _PARTS:
        folder = Path(str(importlib.import_module(f"priorbound.{part}".rstrip(".")).__file__)).parent
        sources |= {Path(part, path.relative_to(folder)).as_posix(): path for path in folder.rglob("*.py")}
    digest = hashlib.sha256()
    for name, path in sorted(sources.items()):
        digest.update(name.encode() + hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).digest())
    return f"priorbound {VERSION} (source {digest.hexdigest()[:16]})"


def _guarded(work: Callable[[], Any]) -> Callable[[], Any]:
    """``work`` as a task that first compares the worker's code with ours, since a worker may join at any time.

    A nested function travels whole, so even a worker without this module can unpack it, and refuse. It takes no
    arguments, because Dask searches those for keys and tasks of its own.
    """
    identity, packed = code_identity(), pickle.dumps(work)

    def task() -> Any:
        try:
            found = importlib.import_module("priorbound.audit.running.cluster").code_identity()
        except ImportError:
            found = "an older priorbound, or none"
        if found != identity:
            raise RuntimeError(f"{_DIFFERS}: it has {found}, and not {identity}")
        return pickle.loads(packed)()

    return task


@contextlib.contextmanager
def connected(address: str) -> Iterator[tuple[Callable[[Callable[[Any], Any], Any], Any], int]]:
    """A function that submits work, and the number of threads. The scheduler gives a lost worker's work to others."""
    try:
        import distributed
    except ImportError:
        raise InvalidInputError("--scheduler needs Dask: install priorbound with its extra, [dask]") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InvalidInputError(f"--scheduler: cannot connect to {address}: {error}") from None

    with client:
        if not (threads := sum(client.nthreads().values())):
            warn(f"waiting for a worker to join {address}")
        for worker, outcome in client.run(_guarded(int), on_error="return").items():
            if str(outcome).startswith(_DIFFERS):
                raise InvalidInputError(f"--scheduler: {worker}: {outcome}; {_ADVICE}")
        try:
            yield (lambda function, item: client.submit(_guarded(partial(function, item)), pure=False)), threads
        except (distributed.KilledWorker, CancelledError, ImportError, RuntimeError) as error:
            if str(error).startswith(_DIFFERS):
                raise InvalidInputError(f"--scheduler: {error}; {_ADVICE}") from None
            raise PriorboundError(f"the cluster could not finish a problem: {error}") from None
