"""Machine code kept on disk: used only if it is whole, and was compiled from exactly the source that is installed.

Numba's own files are stamped with one kernel's source, though its code includes all that it calls, and pip leaves them
behind. They also have no checksum.
"""

import contextlib
import hashlib
import inspect
import os
import pickle
import sys
import tempfile
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize

from priorbound import limits
from priorbound.fast.arrays.notices import LOG

_USUAL_BYTES = 2**20


def _source_stamp() -> bytes:
    """A digest of the fast engine, of the limits that its kernels hold as constants, and of the compiler's version."""
    engine = Path(__file__).parents[1]
    digest = hashlib.sha256(repr((sys.version, numba.__version__, np.__version__)).encode())
    for path in (Path(limits.__file__), *sorted(engine.rglob("*.py"))):
        with contextlib.suppress(FileNotFoundError):  # an editor's lock, or a link to a file that was removed
            digest.update(hashlib.sha256(path.name.encode() + b"\0" + path.read_bytes()).digest())
    return digest.digest()


_STAMP = _source_stamp()


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """One file for each signature, in the folder that Numba chooses. Raises ``RuntimeError`` if none is writable."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        source = Path(inspect.getfile(function))
        self._stamp = _STAMP + hashlib.sha256(source.read_bytes()).digest()
        self._stem = f"{source.stem}.{function.__name__}.{sys.implementation.cache_tag}"

    def _path(self, signature: Any, codegen: Any) -> Path:
        """The name leaves out the stamp, so that new code takes the place of old."""
        variant = hashlib.sha256(f"{signature} {codegen.magic_tuple()}".encode()).hexdigest()[:16]
        return Path(self.cache_path, f"{self._stem}.{variant}.kernel")

    def _checksum(self, path: Path, code: bytes) -> bytes:
        return hashlib.sha256(self._stamp + path.name.encode() + code).digest()

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self._path(signature, context.codegen())
        try:
            content = path.read_bytes()
        except OSError:
            return None
        checksum, code = content[:32], content[32:]
        return self._impl.rebuild(context, pickle.loads(code)) if checksum == self._checksum(path, code) else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not self._impl.check_cachable(compiled):
            return
        path, code = self._path(signature, compiled.codegen), serialize.dumps(self._impl.reduce(compiled))
        draft = path.with_suffix(f".{os.getpid()}.draft")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(self._checksum(path, code) + code)
            draft.replace(path)
        except OSError as error:
            LOG.warning("priorbound: could not keep a compiled kernel in %s: %s", path.parent, error.strerror)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()

    def has_room(self) -> bool:
        """Whether a kernel of the usual size can be kept."""
        try:
            Path(self.cache_path).mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=self.cache_path) as probe:
                probe.write(bytes(_USUAL_BYTES))
        except OSError:
            return False
        return True
