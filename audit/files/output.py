"""Writing files whole or not at all, with users' text kept as text."""

import contextlib
import io
import os
import re
import shutil
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, TextIO, cast

from priorbound.audit.files.source import PathLike
from priorbound.errors import InvalidInputError

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
_HARMLESS = re.compile(r"[+-]?(?:[\d.,]+(?:[eE][+-]?\d+)?%?)|-+")


def is_replaceable(path: PathLike | None) -> bool:
    """Whether ``path`` is, or will be, an ordinary file: not standard output, a device or a pipe."""
    if path is None or path == "-" or os.fspath(path).startswith(("/dev/std", "/dev/fd/")):
        return False
    return Path(path).is_file() or not Path(path).exists()


@contextlib.contextmanager
def write_whole(path: PathLike, *, binary: bool = False) -> Iterator[IO[Any]]:
    """A file, in UTF-8 unless ``binary``, that takes the place of ``path`` only if the block completes."""
    if not is_replaceable(path):
        with _create(Path(path), "a", binary, path) as file:
            yield file
        return
    target = Path(path).resolve()
    draft = target.with_name(f".{target.name[:100]}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        with _create(draft, "x", binary, path) as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _create(path: Path, mode: str, binary: bool, name: PathLike) -> IO[Any]:
    try:
        return path.open(f"{mode}b") if binary else path.open(mode, -1, "utf-8", "backslashreplace", newline="")
    except OSError as error:
        raise InvalidInputError(f"{os.fspath(name)}: cannot be written: {error.strerror}") from None


@contextlib.contextmanager
def open_output(path: PathLike | None) -> Iterator[TextIO]:
    """:func:`write_whole`, or standard output for None or ``-``. Only a terminal keeps an encoding of its own."""
    if path is not None and path != "-":
        with write_whole(path) as file:
            yield cast(TextIO, file)
        return
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    yield sys.stdout


def spreadsheet_text(cell: str) -> str:
    """A CSV cell that no spreadsheet runs: an apostrophe goes before whatever could start a formula."""
    return f"'{cell}" if _FORMULA.match(cell) and not _HARMLESS.fullmatch(cell) else cell
