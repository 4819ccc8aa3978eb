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
    return f"{VERSION} (source {digest.hexdigest()[:16]})"


def _run_if_same(identity: str, work: bytes) -> Any:
    """Each task checks for itself, because a worker may join at any time. Other code does not even unpack it."""
    if code_identity() != identity:
        raise InvalidInputError(
            f"--scheduler: a worker's code differs: it has priorbound {code_identity()}, and not {identity}; {_ADVICE}"
        )
    return pickle.loads(work)()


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

    def task(work: Callable[[], Any]) -> Callable[[], Any]:
        # Bound in a partial, because Dask searches plain arguments for keys and tasks of its own.
        return partial(_run_if_same, code_identity(), pickle.dumps(work))

    with client:
        if not (threads := sum(client.nthreads().values())):
            warn(f"waiting for a worker to join {address}")
        for worker, outcome in client.run(task(int), on_error="return").items():
            if isinstance(outcome, InvalidInputError):
                raise InvalidInputError(str(outcome).replace("a worker's code", f"the code of the worker {worker}"))
            if isinstance(outcome, ImportError | AttributeError):
                raise InvalidInputError(
                    f"--scheduler: the code of the worker {worker} differs: it has no priorbound {VERSION}; {_ADVICE}"
                )
        try:
            yield (lambda function, item: client.submit(task(partial(function, item)), pure=False)), threads
        except (distributed.KilledWorker, CancelledError, ImportError, RuntimeError) as error:
            raise PriorboundError(f"the cluster could not finish a problem: {error}; {_ADVICE}") from None
