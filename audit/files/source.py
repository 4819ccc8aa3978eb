"""Where input comes from, and how its bytes become text."""

import codecs
import contextlib
import io
import os
import sys
import tempfile
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, TextIO, TypeAlias

from priorbound import limits
from priorbound.audit.display.terminal import warn
from priorbound.errors import InvalidInputError

PathLike: TypeAlias = str | os.PathLike[str]

_BLOCK = 2**20
_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "priorbound-cp1252"
"""An error handler that reads what is not UTF-8 as Windows-1252."""


def source_name(path: PathLike) -> str:
    """What messages call the input."""
    if isinstance(path, Source):
        return path.name
    return "standard input" if path == "-" else os.fspath(path)


@contextlib.contextmanager
def open_bytes(path: PathLike) -> Iterator[BinaryIO]:
    """A file, or standard input for ``-``."""
    if path == "-":
        yield sys.stdin.buffer if hasattr(sys.stdin, "buffer") else io.BytesIO(sys.stdin.read().encode())
        return
    try:
        file = Path(path).open("rb")  # noqa: SIM115
    except (OSError, ValueError) as error:
        raise InvalidInputError(f"{source_name(path)}: {getattr(error, 'strerror', error)}") from None
    with file:
        limits.FILE_BYTES.check(os.fstat(file.fileno()).st_size, source_name(path))
        yield file


class Source(os.PathLike[str]):
    """Input that can be read more than once, and that messages call by its ``name``. It serves as a path.

    A pipe is copied to a temporary file, which lives as long as this. So is a file that is ``frozen``, against changes.
    """

    def __init__(self, path: PathLike, *, name: str | None = None, frozen: bool = False) -> None:
        self.name, self.path, self._origin = name or source_name(path), Path(path), path  # a copy's owner must live
        with open_bytes(path) as file:
            if frozen or path == "-" or not self.path.is_file():
                self._copy(file)

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    def _copy(self, file: BinaryIO) -> None:
        descriptor, name = tempfile.mkstemp(prefix="priorbound-")
        self.path = Path(name)
        weakref.finalize(self, self.path.unlink, missing_ok=True)
        with os.fdopen(descriptor, "wb") as copy:
            while block := file.read(_BLOCK):
                limits.FILE_BYTES.check(copy.tell() + len(block), self.name)
                copy.write(block)

    def blocks(self) -> Iterator[bytes]:
        """The bytes, a block at a time."""
        with self.path.open("rb") as file:
            yield from iter(lambda: file.read(_BLOCK), b"")


@contextlib.contextmanager
def decoded(file: BinaryIO, name: str, encoding: str | None) -> Iterator[TextIO]:
    """``file`` as text, with its line ends kept. It never waits for more of a pipe than the line asked for.

    Unless ``encoding`` or the first bytes say otherwise, text is UTF-8, and what is not is Windows-1252.
    """
    buffered = file if isinstance(file, io.BufferedReader) else io.BufferedReader(file)  # type: ignore[type-var]
    marked = _marked_encoding(buffered.peek(4)[:4])
    chosen = marked or encoding or "utf-8"
    try:
        text = io.TextIOWrapper(buffered, chosen, "strict" if marked or encoding else _WESTERN, newline="")
    except LookupError:
        raise InvalidInputError(f"encoding: {encoding!r} is not a text encoding that Python knows") from None
    try:
        yield text
    except UnicodeError:
        raise InvalidInputError(f"{name}: is not valid {chosen} text; save it as UTF-8") from None
    finally:
        if not text.closed:
            text.detach()
            if buffered is not file:
                buffered.detach()


def _marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes beside the first characters."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    zeros = tuple(index for index, byte in enumerate(start) if not byte)
    return {(1, 2, 3): "utf-32-le", (0, 1, 2): "utf-32-be", (1, 3): "utf-16-le", (0, 2): "utf-16-be"}.get(zeros)


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WESTERN, _as_western)


def warn_of_code_page(source: Source) -> None:
    """A file does not say which code page it is in, so say which one is assumed, and where that first matters."""
    decoder, line = codecs.getincrementaldecoder("utf-8")(), 1
    for index, block in enumerate(source.blocks()):
        if index == 0 and _marked_encoding(block[:4]):
            return
        try:
            line += decoder.decode(block).count("\n")
        except UnicodeDecodeError as error:
            line += error.object.count(b"\n", 0, error.start)
            warn(f"{source.name}, line {line}: not UTF-8, so read as Windows-1252; if names look wrong, use --encoding")
            return
