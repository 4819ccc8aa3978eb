"""JSON with exact numbers: one document, a list of them, or JSON Lines."""

import itertools
import json
import re
import uuid
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, TextIO

from priorbound import limits
from priorbound.audit.files.source import PathLike, Source, decoded, open_bytes, source_name, warn_of_code_page
from priorbound.errors import InvalidInputError, LimitError
from priorbound.reading.exact import quoted

_STRING = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?')
_BRACKET = re.compile(r"[][{}]")
_BLANK = " \t\r\n\ufeff\x1a"
_CONTENT = re.compile(f"[^{_BLANK}]")
_NUMBER_TAG = uuid.uuid4().hex
_TAGGED_NUMBER = re.compile(f'"{_NUMBER_TAG}([^"]*)"')


@dataclass(frozen=True)
class Document:
    """One JSON value, or the ``error`` that says why there is none. A number with a point is a ``Decimal``."""

    place: str
    value: Any = None
    error: InvalidInputError | None = None


def read_documents(path: PathLike, *, encoding: str | None = None) -> Iterator[Document]:
    """The documents of a file, or of standard input for ``-``. Each line of JSON Lines is given as it arrives."""
    name = source_name(path)
    with open_bytes(path) as file, decoded(file, name, encoding) as text:
        if path != "-" and Path(path).is_file() and encoding is None:
            warn_of_code_page(Source(path))
        lines = _lines(text, name)
        start = list(itertools.islice(lines, 1))
        if start and _goes_on(start[0][1], patient=file.seekable()):
            start += itertools.islice(lines, 1)
            if not _are_json_lines([line for _, line in start]):
                yield from _documents(_joined(itertools.chain(start, lines), name), 1, name)
                return
        for number, line in itertools.chain(start, lines):
            yield from _documents(line.rstrip("\r\n"), number, name)


def read_json(text: str) -> Any:
    """The value of JSON that priorbound wrote itself, with exact numbers."""
    return json.loads(text, parse_float=Decimal)


def json_text(value: object, *, indent: int | None = None) -> str:
    """JSON in ASCII, in which a ``Decimal`` is a number with all its digits."""
    text = json.dumps(value, indent=indent, default=_tagged)
    return _TAGGED_NUMBER.sub(r"\1", text) if _NUMBER_TAG in text else text


def _tagged(value: object) -> str:
    return f"{_NUMBER_TAG}{value}" if isinstance(value, Decimal) and value.is_finite() else str(value)


def _lines(text: TextIO, name: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(iter(lambda: text.readline(limits.JSON_BYTES.most + 1), ""), 1):
        limits.JSON_BYTES.check(len(line), f"{name}, line {number}")
        if line.strip(_BLANK) and not line.lstrip(_BLANK).startswith(("#", "//", "```")):
            yield number, line


def _joined(lines: Iterable[tuple[int, str]], name: str) -> str:
    """The lines as one text, each under its own number."""
    parts, size, last = [], 0, 1
    for number, line in lines:
        parts.append("\n" * (number - last) + line.rstrip("\r\n"))
        size, last = size + len(line), number
        limits.JSON_BYTES.check(size, name)
    return "".join(parts)


def _open_brackets(text: str, place: str) -> int:
    """How many brackets are left open. Deep nesting is refused here, before the parser recurses into it."""
    depth = 0
    for bracket in _BRACKET.finditer(_STRING.sub("", text)):
        depth = depth + 1 if bracket[0] in "[{" else max(depth - 1, 0)
        if depth > limits.NESTING.most:
            limits.NESTING.check(depth, place)
    return depth


def _goes_on(line: str, *, patient: bool) -> bool:
    """Whether a first line may begin a longer document. A pipe's writer may be waiting, so there it must be plain."""
    try:
        return (patient or line.rstrip().endswith(("{", "[", ","))) and _open_brackets(line, "") > 0
    except LimitError:
        return False


def _are_json_lines(start: list[str]) -> bool:
    """Whether an unfinished first line is only a broken line of JSON Lines."""
    first, second = start[0].strip(_BLANK), start[-1].rstrip()
    return not first.startswith("[") and second.startswith("{") and second.endswith("}")


def _exact(text: str) -> Decimal | str:
    try:
        return Decimal(text)
    except InvalidOperation:  # an exponent too large even for Decimal, which the problem's reader refuses by name
        return text


def _integer(text: str) -> int | Decimal:
    return int(text) if len(text) <= limits.NUMBER_LENGTH.most else Decimal(text)


def _documents(text: str, first_line: int, name: str) -> Iterator[Document]:
    """The values in ``text``, with a list of objects giving each of its entries."""
    repeats: dict[int, tuple[object, str]] = {}

    def to_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(fields := dict(pairs)) < len(pairs):
            repeats[id(fields)] = fields, Counter(key for key, _ in pairs).most_common(1)[0][0]
        return fields

    decoder = json.JSONDecoder(object_pairs_hook=to_object, parse_float=_exact, parse_int=_integer, parse_constant=str)
    place, line, counted, end = f"{name}, line {first_line}", first_line, 0, 0
    try:
        if text.count("[") + text.count("{") > limits.NESTING.most:
            _open_brackets(text, place)
        while content := _CONTENT.search(text, end):
            line, counted = line + text.count("\n", counted, content.start()), content.start()
            place = f"{name}, line {line}"
            value, end = decoder.raw_decode(text, content.start())
            if isinstance(value, list) and any(isinstance(entry, dict) for entry in value):
                yield from (_checked(f"{place}, entry {n}", entry, repeats) for n, entry in enumerate(value, 1))
                continue
            if "\n" not in text and text[end:].strip(_BLANK)[:1] not in ("", "{"):  # one line, one answer
                raise json.JSONDecodeError("Extra text after the value", text, end)
            yield _checked(place, value, repeats)
    except LimitError as error:
        yield Document(place, error=error)
    except json.JSONDecodeError as error:
        place = f"{name}, line {first_line + error.lineno - 1}"
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        yield Document(place, error=InvalidInputError(f"{place}, column {error.colno}: not valid JSON: {cause}"))


def _checked(place: str, value: Any, repeats: dict[int, tuple[object, str]]) -> Document:
    """Refuse a document in which some object has a key twice: either value could be the one that was meant."""
    unseen = [value] if repeats else []
    while unseen:
        part = unseen.pop()
        if id(part) in repeats:
            _, key = repeats[id(part)]
            return Document(place, value, InvalidInputError(f"{place}: the key {quoted(key)} is given twice"))
        unseen.extend(part.values() if isinstance(part, dict) else part if isinstance(part, list) else ())
    return Document(place, value)
