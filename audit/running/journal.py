"""A record of finished work, from which an interrupted run resumes."""

import contextlib
import hashlib
import json
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, Protocol

from priorbound.audit.display.terminal import warn
from priorbound.audit.files import json_text, read_json
from priorbound.audit.running.parallel import Spread, ordered_map
from priorbound.errors import InvalidInputError
from priorbound.version import FORMAT_VERSION, VERSION

_HEADER = json.dumps({"format_version": FORMAT_VERSION, "journal": "priorbound"}).encode() + b"\n"


class Work(Protocol):
    """A function of one item, which its ``repr`` identifies."""

    def __call__(self, item: Any, /) -> Any: ...

    def resumed(self, item: Any, recorded: Any, /) -> Any:
        """The item's result, given what a journal holds for it. Anyone may have edited that."""


class Journal:
    """JSON Lines of results, each under a hash of the release, the function with its options, and the item."""

    def __init__(self, file: BinaryIO | None = None) -> None:
        self._file = file
        self._offsets = {} if file is None else _index(file)

    def __len__(self) -> int:
        return len(self._offsets)

    def map(self, work: Work, items: Iterable[Any], spread: Spread) -> Generator[Any, None, None]:
        """``ordered_map``, skipping what is recorded. Items and results are JSON."""
        if self._file is None:
            yield from ordered_map(work, items, spread)
            return
        waiting: deque[tuple[str, Any]] = deque()

        def unfinished() -> Iterator[Any]:
            for item in items:
                key = hashlib.sha256(json_text([VERSION, repr(work), item]).encode()).hexdigest()
                waiting.append((key, item))
                if key not in self._offsets:
                    yield item

        with contextlib.closing(ordered_map(work, unfinished(), spread)) as results:
            for result in results:
                key, item = waiting.popleft()
                while key in self._offsets:
                    yield work.resumed(item, _recall(self._file, self._offsets[key]))
                    key, item = waiting.popleft()
                self._file.write(json_text({"key": key, "result": result}).encode() + b"\n")
                self._file.flush()
                yield result
        for key, item in waiting:
            yield work.resumed(item, _recall(self._file, self._offsets[key]))


@contextlib.contextmanager
def open_journal(path: str | None) -> Iterator[Journal]:
    """The journal at ``path``, which is removed once the block completes. With no path, nothing is recorded."""
    if path is None:
        yield Journal()
        return
    with Path(path).open("a+b") as file:
        journal = Journal(file)
        if len(journal):
            warn(f"resuming from {path}, which holds {len(journal):,} finished problems")
        try:
            yield journal
        except BaseException:
            if file.seek(0, 2) == len(_HEADER):
                file.close()
                Path(path).unlink()
            raise
    Path(path).unlink()


def _index(file: BinaryIO) -> dict[str, int]:
    """Where each result starts. A last line that the interruption tore is cut off."""
    file.seek(0)
    if not (header := file.readline(len(_HEADER))):
        file.write(_HEADER)
        file.flush()
        return {}
    if header != _HEADER:
        raise InvalidInputError(f"{file.name}: this is not a priorbound journal; move it, or name another")
    offsets, offset = {}, len(header)
    for line in file:
        if not line.endswith(b"\n"):
            break
        with contextlib.suppress(ValueError, LookupError, TypeError):
            offsets[json.loads(line)["key"]] = offset
        offset += len(line)
    file.truncate(offset)
    return offsets


def _recall(file: BinaryIO, offset: int) -> Any:
    file.seek(offset)
    return read_json(file.readline().decode())["result"]
