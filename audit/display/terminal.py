"""What a person sees: tables, warnings and progress, with users' text kept as text."""

import contextlib
import logging
import sys
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import TextIO, TypeVar

Item = TypeVar("Item")

_LOG = logging.getLogger("priorbound")
_WIDEST_PADDING = 100  # one long cell does not widen every row
_QUIET_SECONDS = 1.0


def safe_text(text: str) -> str:
    """``text`` on one line, with whatever could steer a terminal or reorder the line written as an escape."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or unicodedata.category(c) == "Zs" else ascii(c)[1:-1] for c in text)


def warn(message: str) -> None:
    """Log a warning. A command shows it on standard error."""
    _LOG.warning("priorbound: warning: %s", safe_text(message), extra={"plain": message})


def print_error(message: str) -> None:
    """Say on standard error what went wrong, a line for each line of ``message``."""
    for line in message.split("\n"):
        print(f"priorbound: {safe_text(line)}", file=sys.stderr)


@contextlib.contextmanager
def showing_warnings() -> Iterator[None]:
    """Show what the package logs on standard error, however logging is set up."""
    handler = logging.StreamHandler(sys.stderr)
    _LOG.addHandler(handler)
    try:
        yield
    finally:
        _LOG.removeHandler(handler)


@contextlib.contextmanager
def recording_warnings(*, shown: bool = True) -> Iterator[list[str]]:
    """A list that takes each different warning that is given in the block. A repeated one is not shown again."""
    recorded: list[str] = []

    def record(entry: logging.LogRecord) -> bool:
        message = getattr(entry, "plain", None) or entry.getMessage()
        if is_new := message not in recorded:
            recorded.append(message)
        return shown and is_new

    _LOG.addFilter(record)
    try:
        yield recorded
    finally:
        _LOG.removeFilter(record)


def progress(items: Iterable[Item], *, total: int | None = None, unit: str = "problems") -> Iterable[Item]:
    """``items``, with a progress bar if standard error is a terminal and the work turns out to be long."""
    if not sys.stderr.isatty():
        return items
    from tqdm import tqdm

    return tqdm(items, total=total, unit=f" {unit}", delay=_QUIET_SECONDS, leave=False, file=sys.stderr)


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], *, right: Collection[int] = (), file: TextIO | None = None
) -> None:
    """Print aligned columns under a ruled header. The columns numbered in ``right`` align to the right.

    ``rows`` is gone through twice unless it is an iterator, so a long table need not be held in memory.
    """
    if isinstance(rows, Iterator):
        rows = list(rows)
    widths = [_width(safe_text(header)) for header in headers]
    for row in rows:
        widths = [max(width, _width(safe_text(cell))) for width, cell in zip(widths, row, strict=True)]
    widths = [min(width, _WIDEST_PADDING) for width in widths]
    for part in [headers, ["-" * width for width in widths]], rows:
        for row in part:
            cells = (_padded(safe_text(cell), widths[index], index in right) for index, cell in enumerate(row))
            print("  ".join(cells).rstrip(), file=file)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def _padded(text: str, width: int, to_right: bool) -> str:
    padding = " " * (width - _width(text))
    return padding + text if to_right else text + padding
