"""Writing files whole or not at all, with users' text kept as text."""

import contextlib
import io
import os
import re
import shutil
import sys
import uuid
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import IO, Any, TextIO, cast

from priorbound.audit.files.source import PathLike
from priorbound.errors import InvalidInputError

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
_HARMLESS = re.compile(r"[+-]?(?:[\d.,]+(?:[eE][+-]?\d+)?%?)|-+")
_FORMAT_NAME = re.compile("xls[xmb]?|ods|[ct]sv|json|xml|html?|pdf|docx?|parquet|zip|gz|png|svg")


def output_format(path: str | None, chosen: str | None, formats: Collection[str]) -> str:
    """The format that is ``chosen``, or else the one that the file's name promises, or else ``table``.

    Call it before the work: it refuses a name that promises a format that is not written, and a file that cannot be.
    """
    ending = Path(path or "").suffix.lower().lstrip(".").replace("jsonl", "json")
    if chosen is None and _FORMAT_NAME.fullmatch(ending) and ending not in formats:
        endings = " or ".join(f".{form}" for form in formats if form != "table")
        raise InvalidInputError(f"{path}: this command does not write {ending} files; end the name in {endings}")
    form = chosen or (ending if ending in formats else "table")
    if form == "xlsx" and path in (None, "-"):
        raise InvalidInputError("--format xlsx needs a file: add -o FILE.xlsx")
    check_writable(path)
    return form


def check_writable(path: PathLike | None) -> None:
    """Refuse an output that could not be written, and leave no trace of the trial."""
    if path is None or path == "-":
        return
    if Path(path).is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise InvalidInputError(f"{os.fspath(path)}: cannot be written: it is a folder")
    if is_replaceable(path):
        with _draft(path, binary=True):
            pass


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
    with _draft(path, binary) as file:
        yield file
        file.flush()
        os.fsync(file.fileno())
        file.close()
        Path(file.name).replace(Path(path).resolve())


@contextlib.contextmanager
def _draft(path: PathLike, binary: bool) -> Iterator[IO[Any]]:
    """A hidden file beside ``path``, which is removed afterwards unless it was renamed."""
    target = Path(path).resolve()
    draft = target.with_name(f".{target.name[:100]}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        with _create(draft, "x", binary, path) as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield file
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
